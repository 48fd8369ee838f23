//! Manual pages and shell completions, from the argument definitions.

use std::fs;
use std::io;
use std::path::Path;

use clap::Command;
use clap_complete::{Generator, Shell};

use crate::value::{Error, InFile, Result};

/// Writes them for each command, laid out as under `/usr/share`.
pub(crate) fn write(share: &Path, commands: [Command; 3]) -> Result<()> {
    commands
        .into_iter()
        .try_for_each(|command| write_one(share, command))
        .map_err(Error::Write)
        .in_file(share)
}

fn write_one(share: &Path, mut command: Command) -> io::Result<()> {
    let folder = |name: &str| fs::create_dir_all(share.join(name)).map(|()| share.join(name));
    clap_mangen::generate_to(command.clone().disable_help_subcommand(true), folder("man/man1")?)?;

    let name = command.get_name().to_owned();
    for (shell, place, file_name) in [
        (Shell::Bash, "bash-completion/completions", name.clone()),
        (Shell::Zsh, "zsh/site-functions", Shell::Zsh.file_name(&name)),
        (Shell::Fish, "fish/vendor_completions.d", Shell::Fish.file_name(&name)),
    ] {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command, &name, &mut script);
        fs::write(folder(place)?.join(file_name), script)?;
    }
    Ok(())
}

//! The C++ compiler that submissions are built with.
//!
//! A Makefile may spell its compiler in any way, so its text is never searched for one. Make runs
//! as usual, and `build.sh`, `recipe.sh` and `compiler.sh` lead each compiler that it starts to ours.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::os::command::path_from_bytes;
use crate::value::escape::quoted;
use crate::value::{Error, Result};

/// What a build is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flavour {
    /// The program that is scored.
    Plain,
    /// One that reports its own misuses of memory, and functions that end with no `return`.
    Sanitized,
}

impl Flavour {
    fn flags(self) -> &'static str {
        match self {
            // Valgrind cannot check a program that a Makefile has given a sanitizer.
            Self::Plain => "-fno-sanitize=all",
            Self::Sanitized => {
                "-O0 -fsanitize=address,return -fno-omit-frame-pointer -Wuninitialized -Wreturn-type -Wno-error"
            }
        }
    }
}

pub(crate) struct Compiler {
    /// It is absolute, since a build runs in another folder.
    program: PathBuf,
    /// Whatever followed the program in `CXX`.
    flags: String,
}

impl Compiler {
    /// The one that `CXX` names, or else clang++, or else g++.
    pub(crate) fn find() -> Result<Self> {
        require("sh", "a Unix shell; on Windows, use WSL")?;
        let Some(named) = std::env::var_os("CXX").filter(|named| !named.is_empty()) else {
            let found = ["clang++", "g++"].iter().find_map(|name| Self::working(name.as_ref(), ""));
            let problem = "found no C++ compiler; install clang++ or g++, or name one in CXX";
            return found.ok_or_else(|| Error::invalid(problem));
        };
        // A space may be part of the path, or may come before flags.
        let with_flags = || {
            let (program, flags) = named.to_str()?.trim().split_once(' ')?;
            Self::working(program.as_ref(), flags)
        };
        Self::working(&named, "").or_else(with_flags).ok_or_else(|| {
            let named = quoted(named.as_encoded_bytes());
            Error::invalid(format!("CXX is {named}, which cannot be run as a compiler"))
        })
    }

    fn working(name: &OsStr, flags: &str) -> Option<Self> {
        let program = std::path::absolute(find_program(name)?).ok()?;
        output_of(Command::new(&program).args(flags.split_whitespace()).arg("--version"))?;
        Some(Self { program, flags: flags.into() })
    }

    /// The command that runs `words` in `folder`, where `c++` is a name for this compiler.
    pub(super) fn command(
        &self,
        folder: &Path,
        words: &[impl AsRef<OsStr>],
        flavour: Flavour,
    ) -> Command {
        // macOS neither needs this flag nor knows it.
        let link_flags = if std::env::consts::OS == "macos" { "" } else { "-no-pie" };
        let mut command = Command::new("sh");
        command.args(["-c", include_str!("build.sh"), "sh"]);
        command.args([include_str!("compiler.sh"), include_str!("recipe.sh")]);
        command.args(words).current_dir(folder);
        command.env("ZAPLAB_CXX", &self.program).env("ZAPLAB_CXX_FLAGS", &self.flags);
        command.env("ZAPLAB_FLAGS", flavour.flags()).env("ZAPLAB_LINK_FLAGS", link_flags);
        // The messages are read, so they must be in English.
        command.env("CXX", "c++").env("LC_ALL", "C");
        command.env_remove("MAKEFLAGS").env_remove("MAKELEVEL");
        command
    }
}

/// Where the shell finds `name`.
fn find_program(name: &OsStr) -> Option<PathBuf> {
    let line = output_of(Command::new("sh").args(["-c", "command -v \"$0\""]).arg(name))?;
    Some(path_from_bytes(line.trim_ascii_end()))
}

/// Fails unless the shell can find `program`, which is described as `what`.
pub(super) fn require(program: &str, what: &str) -> Result<()> {
    match find_program(program.as_ref()) {
        Some(_) => Ok(()),
        None => Err(Error::invalid(format!("building a submission needs {what}"))),
    }
}

/// What `command` prints, if it succeeds.
fn output_of(command: &mut Command) -> Option<Vec<u8>> {
    let output = command.stdin(Stdio::null()).output().ok()?;
    output.status.success().then_some(output.stdout)
}

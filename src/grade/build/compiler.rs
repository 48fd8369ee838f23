//! The C++ compiler that submissions are built with.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::value::escape::quoted;
use crate::value::{Error, Result};

/// The names that `build.sh` leads to this compiler.
pub(super) const ALIASES: [&str; 3] = ["c++", "clang++", "g++"];

/// A program, and perhaps some flags after it.
pub(crate) struct Compiler(OsString);

impl Compiler {
    /// The one that `CXX` names, or else clang++, or else g++.
    pub(crate) fn find() -> Result<Self> {
        require("sh", "a Unix shell; on Windows, use WSL")?;
        let Some(named) = std::env::var_os("CXX").filter(|named| !named.is_empty()) else {
            let found = ["clang++", "g++"].into_iter().find(|name| works(name.as_ref()));
            let problem = "found no C++ compiler; install clang++ or g++, or name one in CXX";
            return found.map(|name| Self(name.into())).ok_or_else(|| Error::invalid(problem));
        };
        if !works(&named) {
            let named = quoted(named.as_encoded_bytes());
            return Err(Error::invalid(format!(
                "CXX is {named}, which cannot be run as a compiler"
            )));
        }
        // A build runs in another folder.
        let is_relative = named.as_encoded_bytes().starts_with(b".");
        let whole = if is_relative {
            std::path::absolute(&named).map_err(Error::Read)?
        } else {
            named.into()
        };
        Ok(Self(whole.into()))
    }

    /// The command that runs `words` in `folder`, with this compiler under each of its aliases.
    pub(super) fn command(&self, folder: &Path, words: &[String], is_sanitized: bool) -> Command {
        let flags = match is_sanitized {
            true => "-O0 -fsanitize=address -fno-omit-frame-pointer",
            // Valgrind cannot check a program that a Makefile has given a sanitizer.
            false => "-fno-sanitize=all",
        };
        let mut command = Command::new("sh");
        command.args(["-c", include_str!("build.sh"), "sh"]).args(words).current_dir(folder);
        command.env("ZAPLAB_CXX", &self.0).env("ZAPLAB_FLAGS", flags);
        command
            .env("CXX", ALIASES[0])
            .env("LC_ALL", "C")
            .env_remove("MAKEFLAGS")
            .env_remove("MAKELEVEL");
        command
    }
}

fn works(compiler: &std::ffi::OsStr) -> bool {
    succeeds(Command::new("sh").args(["-c", "$0 --version"]).arg(compiler))
}

/// Fails unless the shell can find `program`, which is described as `what`.
pub(super) fn require(program: &str, what: &str) -> Result<()> {
    match succeeds(Command::new("sh").args(["-c", "command -v \"$0\"", program])) {
        true => Ok(()),
        false => Err(Error::invalid(format!("building a submission needs {what}"))),
    }
}

fn succeeds(command: &mut Command) -> bool {
    command.stdin(Stdio::null()).output().is_ok_and(|output| output.status.success())
}

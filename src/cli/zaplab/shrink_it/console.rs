//! The menu's questions, asked as the Stanford library asks them.

use std::io::{self, BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};

use crate::cli::zaplab::files;
use crate::lab::text;
use crate::os::{self, command::Standard};
use crate::stream::PipeReader;
use crate::value::{Error, InFile};

/// Why an entry of the menu did not finish.
pub(crate) enum Stop {
    EndOfInput,
    /// The console itself failed, so the program must end.
    Console(Error),
    /// The entry failed, and the menu goes on.
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) type Step<T = ()> = Result<T, Stop>;

pub(crate) fn print(text: impl AsRef<[u8]>) -> Step {
    files::print(text).map_err(Stop::Console)
}

pub(super) fn say(line: impl AsRef<[u8]>) -> Step {
    print([line.as_ref(), b"\n"].concat())
}

pub(crate) struct Console {
    typed: Box<dyn BufRead>,
    is_first_line: bool,
    /// A terminal shows what is typed. Otherwise we do, so that the log reads the same.
    echoes: bool,
}

impl Console {
    pub(crate) fn new() -> crate::value::Result<Self> {
        let unable = |source| Error::Open { path: "standard input".into(), source };
        let stdin = os::command::standard(Standard::Input).map_err(unable)?;
        let echoes = !stdin.is_terminal();
        // The standard library knows how to read a Windows console.
        let typed: Box<dyn BufRead> = if echoes {
            Box::new(io::BufReader::new(PipeReader::new(stdin)))
        } else {
            Box::new(io::stdin().lock())
        };
        Ok(Self { typed, is_first_line: true, echoes })
    }

    /// A script of answers may have been saved with a byte-order mark, as UTF-16, or with CRs.
    fn read_line(&mut self) -> crate::value::Result<Vec<u8>> {
        let is_first_line = std::mem::take(&mut self.is_first_line);
        if is_first_line && text::is_wide(self.typed.fill_buf().map_err(Error::Read)?) {
            let mut script = Vec::new();
            self.typed.read_to_end(&mut script).map_err(Error::Read)?;
            self.typed = Box::new(io::Cursor::new(text::decode(&script)?.into_owned()));
        }
        let mut line = Vec::new();
        self.typed.read_until(b'\n', &mut line).map_err(Error::Read)?;
        if is_first_line {
            line = text::decode(&line)?.into_owned();
            // With no LF anywhere, that was the whole script, and its lines may end with CR.
            if !line.ends_with(b"\n") && line.contains(&b'\r') {
                line.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
                self.typed = Box::new(io::Cursor::new(line));
                return self.read_line();
            }
        }
        Ok(line)
    }

    pub(super) fn ask(&mut self, prompt: impl AsRef<[u8]>) -> Step<Vec<u8>> {
        print(prompt)?;
        let line = self.read_line().in_file(Path::new("standard input")).map_err(Stop::Console)?;
        if line.is_empty() {
            return Err(Stop::EndOfInput);
        }
        let line = line.strip_suffix(b"\n").unwrap_or(&line);
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        if self.echoes {
            say(line)?;
        }
        Ok(line.into())
    }

    pub(super) fn ask_yes_or_no(&mut self, prompt: impl AsRef<[u8]>) -> Step<bool> {
        loop {
            match self.ask(&prompt)?.first() {
                Some(b'y' | b'Y') => return Ok(true),
                Some(b'n' | b'N') => return Ok(false),
                _ => say("Please type a word that starts with 'Y' or 'N'.")?,
            }
        }
    }

    /// Asks until the answer names a file that opens.
    pub(super) fn ask_for_file(&mut self, prompt: &str) -> Step<PathBuf> {
        loop {
            let path = os::command::path_from_bytes(&self.ask(prompt)?);
            if path.is_file() && std::fs::File::open(&path).is_ok() {
                return Ok(path);
            }
            say("Unable to open that file.  Try again.")?;
        }
    }
}

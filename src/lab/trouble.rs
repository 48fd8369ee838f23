//! Why a file could not be judged or read, where the user can mend that by choosing differently.

use std::io;
use std::path::{Path, PathBuf};

use super::Terms;
use super::courses::symbols::Edition;
use crate::value::{Error, InFile};

#[derive(Debug)]
pub(crate) enum Trouble {
    /// An error whose message is the same in every front end.
    Error(Error),
    /// A bit string has no code table. One was looked for at `expected`.
    NoTable { expected: PathBuf },
    /// A code table has no bit string.
    NoBits,
    /// A frequency list has an `error`, but would be read under the edition `fitting`.
    OtherEdition { error: Error, fitting: Edition },
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl InFile for Trouble {
    fn in_file(self, path: &Path) -> Self {
        match self {
            Self::Error(error) => Self::Error(error.in_file(path)),
            Self::OtherEdition { error, fitting } => {
                Self::OtherEdition { error: error.in_file(path), fitting }
            }
            Self::NoTable { .. } | Self::NoBits => self,
        }
    }
}

impl Trouble {
    /// The error, with the way out in a front end's `terms`.
    pub(crate) fn worded(self, terms: &Terms) -> Error {
        match self {
            Self::Error(error) => error,
            Self::NoTable { expected } => {
                let problem = format!("the code table is not there; name it {}", terms.name_table);
                Error::Read(io::Error::new(io::ErrorKind::NotFound, problem)).in_file(&expected)
            }
            Self::NoBits => Error::invalid(format!(
                "it is a code table, and no bits lie beside it; give their file, and this {}",
                terms.give_table
            )),
            Self::OtherEdition { error, fitting } => {
                let list = match fitting {
                    Edition::Old4a => "a list all on one line",
                    Edition::Handout5a => "a list with TABs",
                };
                with_advice(error, &format!("{list} needs {} {fitting}", terms.edition))
            }
        }
    }
}

fn with_advice(error: Error, advice: &str) -> Error {
    match error {
        Error::InFile { path, error } => with_advice(*error, advice).in_file(&path),
        Error::Invalid { line, problem } => {
            Error::Invalid { line, problem: format!("{problem}; {advice}") }
        }
        other => Error::invalid(format!("{other}; {advice}")),
    }
}

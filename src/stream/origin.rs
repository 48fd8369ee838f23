//! The file behind an input, and noticing that it changes during the work.

use std::fs::{File, Metadata};
use std::time::{Duration, SystemTime};

use crate::value::{Error, Result};

/// What has happened to a file since it was opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    None,
    Grew,
    Other,
}

/// A file's length, and when it was last written.
type Version = (u64, Option<SystemTime>);

fn version(metadata: &Metadata) -> Version {
    (metadata.len(), metadata.modified().ok())
}

#[derive(Default)]
pub(crate) struct Origin {
    /// The file or disk. There is none behind a slice or a pipe.
    pub file: Option<File>,
    /// The file's version when it was opened, if changes are looked for.
    opened_as: Option<Version>,
}

impl Origin {
    /// Changes to `file` are looked for only if `opened_as` is given.
    pub(crate) fn new(file: File, opened_as: Option<&Metadata>) -> Self {
        Self { file: Some(file), opened_as: opened_as.map(version) }
    }

    pub(crate) fn change(&self) -> Result<Change> {
        let (Some(file), Some(then)) = (&self.file, self.opened_as) else {
            return Ok(Change::None);
        };
        let current = || file.metadata().map(|now| version(&now)).map_err(Error::Read);
        let mut now = current()?;
        if now != then && now.0 == then.0 {
            // An append updates the time just before the length, so it may be halfway done. Look
            // again.
            std::thread::sleep(Duration::from_millis(20));
            now = current()?;
        }
        Ok(match now {
            _ if now == then => Change::None,
            _ if now.0 > then.0 => Change::Grew,
            _ => Change::Other,
        })
    }

    pub(crate) fn check_unchanged(&self) -> Result<()> {
        if self.change()? == Change::None { Ok(()) } else { Err(Error::InputChanged) }
    }

    /// Makes `change` report nothing from now on, for a caller that has dealt with one itself.
    pub(crate) fn ignore_changes(&mut self) {
        self.opened_as = None;
    }
}

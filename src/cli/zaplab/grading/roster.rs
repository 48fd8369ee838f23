//! What is to be graded, and whose it is.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::export::{self, METADATA_NAME, Record};
use crate::cli::messages;
use crate::cli::zaplab::files;
use crate::grade::Trouble;
use crate::value::{Error, InFile, Result, suffixed};

pub(super) struct Roster {
    pub entries: Vec<Entry>,
    /// Whether it is an export from Gradescope.
    pub is_export: bool,
}

/// A program, or the folder of a submission.
pub(super) struct Entry {
    pub path: PathBuf,
    /// Only an export has these. One that it should have but lacks is empty.
    pub record: Option<Record>,
}

impl Roster {
    pub(super) fn of_paths(paths: &[PathBuf]) -> Self {
        let entries = paths.iter().map(|path| Entry { path: path.clone(), record: None });
        Self { entries: entries.collect(), is_export: false }
    }

    /// A folder is taken for an export only if it is named alone. Otherwise a student could add rows
    /// to the class by handing in a file of that name.
    pub(super) fn of_folders(folders: &[PathBuf]) -> Result<Self> {
        match folders {
            [only] if is_file_and_no_link(&only.join(METADATA_NAME)) => Self::of_export(only),
            _ => Ok(Self::of_paths(folders)),
        }
    }

    fn of_export(folder: &Path) -> Result<Self> {
        let mut records = export::read(&folder.join(METADATA_NAME))?;
        let warn = |name: &str, doubt: &str| {
            files::expect_printing();
            messages::warn_about("zaplab", &folder.join(name), doubt);
        };
        // This order puts submission_9 before submission_10.
        let mut names: BTreeSet<_> =
            records.keys().map(|name| (name.len(), name.clone())).collect();
        for found in folder.read_dir().map_err(Error::Read).in_file(folder)? {
            let found = found.map_err(Error::Read).in_file(folder)?;
            let name = found.file_name().to_string_lossy().into_owned();
            if export::is_submission(&name) {
                names.insert((name.len(), name));
            } else if found.path().is_dir() && !name.starts_with('.') {
                warn(&name, "it is left out, since it is not named as a submission is");
            }
        }
        if names.is_empty() {
            return Err(Error::invalid("this export has no submissions")).in_file(folder);
        }
        let mut entries = Vec::new();
        for (_, name) in names {
            let record = records.remove(&name).unwrap_or_default();
            if record.submitters.is_empty() {
                warn(&name, &format!("{METADATA_NAME} does not say whose it is"));
            }
            entries.push(Entry { path: folder.join(name), record: Some(record) });
        }
        Ok(Self { entries, is_export: true })
    }

    pub(super) fn is_class(&self) -> bool {
        self.entries.len() > 1 || self.is_export
    }
}

fn is_file_and_no_link(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_file())
}

impl Entry {
    /// Each run has its own folder, so the path must not depend on this one. A bare name is a file
    /// here if there is one, and else is left for `PATH`.
    pub(super) fn locate_program(&self) -> Result<PathBuf, Trouble> {
        let program = &self.path;
        let is_source = ["cpp", "cc", "cxx", "h", "hpp"]
            .iter()
            .any(|kind| program.extension() == Some(kind.as_ref()));
        let is_here = program.exists() || suffixed(program, std::env::consts::EXE_SUFFIX).exists();
        if program.is_dir() {
            Err(Trouble::Other(
                "it is a folder; name the built program in it, or give the folder to zaplab grade"
                    .into(),
            ))
        } else if is_source || program.ends_with("Makefile") {
            Err(Trouble::Other(
                "it is source, not a built program; give its folder to zaplab grade".into(),
            ))
        } else if program.file_name() == Some(program.as_os_str()) && !is_here {
            Ok(program.into())
        } else {
            Ok(std::path::absolute(program).map_err(Error::Read)?)
        }
    }

    pub(super) fn locate_submission(&self) -> Result<PathBuf, Trouble> {
        let problem = match self.path.metadata() {
            // A student's folder can pose as an export, and a link could lead to someone else's work.
            Ok(_) if self.record.is_some() && self.path.is_symlink() => "it is a link, which is not followed in an export".into(),
            Ok(found) if found.is_dir() => return Ok(self.path.clone()),
            Ok(_) if self.path.ends_with(METADATA_NAME) => {
                "it belongs to an export from Gradescope; name only the export's folder".into()
            }
            Ok(_) => "it is not a folder; name the folder of the source, or give a built program to zaplab test".into(),
            Err(cause) if self.record.is_some() => {
                format!("{METADATA_NAME} lists it, but its folder cannot be opened: {cause}")
            }
            Err(cause) => format!("cannot open it: {cause}"),
        };
        Err(Trouble::Other(problem))
    }
}

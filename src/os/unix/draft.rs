//! A file that is written beside its destination, and renamed when whole.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use tempfile::TempPath;

use super::flavour::nameless;
use super::permissions;
use super::signals::Doomed;
use crate::os::paths::{directory_of, name_beside, rename_if_free};

/// Dropping a draft removes it, and so does a fatal signal in a guarded process. Where the system
/// allows, it has no name, so that even SIGKILL leaves nothing behind.
pub(crate) struct Draft {
    file: File,
    name: Option<(TempPath, Doomed)>,
}

impl Draft {
    /// The draft takes the owner and permissions of any file that it has `replaced`, but is never
    /// readable by those who cannot read all its `sources`.
    pub(crate) fn create(
        destination: &Path,
        sources: &[&File],
        replaced: Option<&File>,
    ) -> io::Result<Self> {
        let limits = permissions::Limits::of(sources)?;
        // The umask, or the folder's default ACL, narrows this as usual.
        let mode = if replaced.is_none() && limits.are_public() { 0o666 } else { 0o600 };
        let mut options = OpenOptions::new();
        options.read(true).write(true).mode(mode);
        let draft = match nameless::create(directory_of(destination), options.clone()) {
            Some(file) => Self { file, name: None },
            None => {
                let (file, name) = doomed(destination, |name| options.create_new(true).open(name))?;
                Self { file, name: Some(name) }
            }
        };
        limits.apply_to_draft(&draft.file, replaced)?;
        Ok(draft)
    }

    /// Open for reading and writing.
    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// After a failure, the draft can still be read.
    pub(crate) fn rename(&mut self, destination: &Path, may_replace: bool) -> io::Result<()> {
        let link = |name: &Path| nameless::link(&self.file, name);
        let (mut name, _doomed) = match self.name.take() {
            Some(name) => name,
            None => match link(destination) {
                Err(error) if may_replace && error.kind() == io::ErrorKind::AlreadyExists => {
                    doomed(destination, link)?.1
                }
                linked => return linked,
            },
        };
        if may_replace {
            std::fs::rename(&name, destination)?;
        } else {
            rename_if_free(&name, destination)?;
        }
        name.disable_cleanup(true);
        Ok(())
    }
}

/// As [`name_beside`]. The name is doomed first, so that no moment is left for a signal to miss.
fn doomed<T>(
    destination: &Path,
    create: impl FnOnce(&Path) -> io::Result<T>,
) -> io::Result<(T, (TempPath, Doomed))> {
    let ((value, doomed), name) = name_beside(destination, |name| {
        let doomed = Doomed::new(name);
        create(name).map(|value| (value, doomed))
    })?;
    Ok((value, (name, doomed)))
}

//! A file that is written beside its destination, and renamed when whole.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::sync::Mutex;

use tempfile::TempPath;
use windows_sys::Win32::Foundation::{GENERIC_READ, GENERIC_WRITE};
use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_DISPOSITION_INFO, FileDispositionInfo, SetFileInformationByHandle, WRITE_DAC,
};

use super::{checked, security};
use crate::os::paths::name_beside;

/// Held while a draft exists that is not marked for deletion.
static UNMARKED: Mutex<()> = Mutex::new(());

/// Waits until every draft is marked, and keeps them so.
pub(in crate::os) fn stop_renaming() {
    std::mem::forget(UNMARKED.lock());
}

/// A draft is marked for deletion until it is renamed, so the system removes it however the
/// process ends.
pub(crate) struct Draft {
    file: File,
    name: TempPath,
}

impl Draft {
    pub(crate) fn create(
        destination: &Path,
        sources: &[&File],
        replaced: Option<&File>,
    ) -> io::Result<Self> {
        let _unmarked = UNMARKED.lock();
        let create = |name: &Path, rights: u32| {
            let rights = GENERIC_READ | GENERIC_WRITE | DELETE | rights;
            OpenOptions::new().write(true).create_new(true).access_mode(rights).open(name)
        };
        let (file, name) = name_beside(destination, |name| {
            // A network share may let a user write files but not set their ACLs.
            create(name, WRITE_DAC).or_else(|_| create(name, 0))
        })?;
        if let Some(replaced) = replaced {
            security::copy(replaced, &file)?;
        }
        security::narrow_readers(&file, sources)?;
        let draft = Self { file, name };
        draft.mark_for_deletion(true)?;
        Ok(draft)
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    pub(crate) fn rename(&mut self, destination: &Path, may_replace: bool) -> io::Result<()> {
        if !may_replace && destination.symlink_metadata().is_ok() {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        let _unmarked = UNMARKED.lock();
        self.mark_for_deletion(false)?;
        let renamed = std::fs::rename(&self.name, destination);
        if renamed.is_err() {
            self.mark_for_deletion(true)?;
        }
        renamed
    }

    fn mark_for_deletion(&self, delete: bool) -> io::Result<()> {
        let mark = FILE_DISPOSITION_INFO { DeleteFile: delete };
        let (pointer, size) = ((&raw const mark).cast(), size_of_val(&mark) as u32);
        // SAFETY: the handle is open, and the pointer and size are those of the class named.
        checked(unsafe {
            SetFileInformationByHandle(
                self.file.as_raw_handle(),
                FileDispositionInfo,
                pointer,
                size,
            )
        })
    }
}

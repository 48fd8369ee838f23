//! Windows. The Unix folder documents the names.

mod console;
pub(super) mod draft;
mod identity;
mod security;

use std::fs::File;
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::os::windows::io::{AsRawHandle, IntoRawHandle};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{io, ptr};

pub(crate) use console::write;
pub(crate) use draft::Draft;
pub(crate) use identity::{has_other_names, is_same_file};
pub(crate) use security::narrow_readers;
use windows_sys::Win32::Foundation::CloseHandle;
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_TYPE_DISK, GetFileType, READ_CONTROL, WRITE_DAC,
};
use windows_sys::Win32::System::IO::CancelIoEx;

use super::paths::follow_links;
use super::{Kind, Place, Readiness};

/// The result of a call that gives zero on failure.
pub(super) fn checked(success: i32) -> io::Result<()> {
    if success == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

pub(super) fn file_type(file: &File) -> u32 {
    // SAFETY: the handle is open.
    unsafe { GetFileType(file.as_raw_handle()) }
}

pub(crate) fn kind(file: &File) -> io::Result<Kind> {
    if file_type(file) != FILE_TYPE_DISK {
        return Ok(Kind::Stream);
    }
    // A raw volume has no metadata.
    Ok(match file.metadata() {
        Ok(metadata) if metadata.is_dir() => Kind::Directory,
        Ok(_) => Kind::Regular,
        Err(_) => Kind::Stream,
    })
}

pub(crate) fn locate(path: &Path) -> io::Result<Place> {
    // Merely looking at a named pipe would use up its connection.
    follow_links(path, |path| {
        let is_device = path.as_os_str().as_encoded_bytes().starts_with(br"\\.\pipe\");
        Ok(is_device.then_some(Place::Foreign))
    })
}

pub(crate) fn make_folder_like(path: &Path, model: &Path) -> io::Result<()> {
    std::fs::create_dir(path)?;
    let open = |folder: &Path, rights: u32| {
        let mut options = File::options();
        options.access_mode(rights).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(folder)
    };
    // Some network shares show no ACLs, or let none be set. Each result is narrowed on its own too.
    match (open(path, READ_CONTROL | WRITE_DAC), open(model, READ_CONTROL)) {
        (Ok(folder), Ok(model)) => narrow_readers(&folder, &[&model]),
        _ => Ok(()),
    }
}

pub(crate) fn read_exact_at(file: &File, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
    while !buffer.is_empty() {
        let length = file.seek_read(buffer, offset)?;
        if length == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        (buffer, offset) = (&mut buffer[length..], offset + length as u64);
    }
    Ok(())
}

pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: the handle was owned by `file`, and is not used again.
    checked(unsafe { CloseHandle(file.into_raw_handle()) })
}

pub(crate) fn wait(_: &File, _: Readiness, _: Duration) -> bool {
    true
}

pub(crate) fn cancel_reads(file: &File) -> bool {
    // SAFETY: the handle is open. A cancelled read fails cleanly in its own thread.
    unsafe { CancelIoEx(file.as_raw_handle(), ptr::null()) };
    true
}

pub(crate) fn can_reserve(_: usize) -> bool {
    true
}

pub(crate) fn prefer_huge_pages(_: &mut [std::mem::MaybeUninit<u8>]) {}

pub(crate) fn temp_dir() -> PathBuf {
    std::env::temp_dir()
}

pub(crate) fn sync_contents(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// NTFS logs changes of names in order, so the new name is never lost while a later removal is kept.
pub(crate) fn sync_name(_: &Path) -> io::Result<()> {
    Ok(())
}

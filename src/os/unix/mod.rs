//! Unix systems. What differs among them is in `flavour`, which again has a folder for each.

mod closing;
pub(super) mod descriptor;
mod draft;
#[cfg(not(target_os = "linux"))]
mod generic;
#[cfg(target_os = "linux")]
pub(super) mod linux;
#[cfg(target_os = "macos")]
mod macos;
mod permissions;
pub(super) mod signals;

use std::fs::File;
use std::io::{self, IoSlice, Write};
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};
use std::path::PathBuf;

pub(crate) use closing::{close, sync_contents, sync_name};
pub(crate) use descriptor::locate;
pub(crate) use draft::Draft;
pub(crate) use flavour::{prefer_huge_pages, wait};
#[cfg(not(any(target_os = "linux", target_os = "macos")))]
use generic as flavour;
#[cfg(target_os = "linux")]
use linux as flavour;
#[cfg(target_os = "linux")]
pub(super) use linux::Processor;
#[cfg(target_os = "macos")]
use macos as flavour;
pub(crate) use permissions::{make_folder_like, narrow_readers};

use super::Kind;

pub(crate) fn kind(file: &File) -> io::Result<Kind> {
    Ok(match file.metadata()?.file_type() {
        found if found.is_file() => Kind::Regular,
        found if found.is_dir() => Kind::Directory,
        found if found.is_block_device() => Kind::Disk,
        _ => Kind::Stream,
    })
}

pub(crate) fn is_same_file(a: &File, b: &File) -> bool {
    let identity = |file: &File| file.metadata().ok().map(|found| (found.dev(), found.ino()));
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

/// Whether `file` has more than one name, which is to say hard links.
pub(crate) fn has_other_names(file: &File) -> bool {
    file.metadata().is_ok_and(|found| found.nlink() > 1)
}

/// May move the file's position.
pub(crate) fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    file.read_exact_at(buffer, offset)
}

/// Writes some of `slices`.
pub(crate) fn write(mut file: &File, slices: &[IoSlice]) -> io::Result<usize> {
    file.write_vectored(slices)
}

/// Interrupts another thread's read, on a system whose [`wait`] cannot tell if one would block.
/// Returns whether this is such a system.
pub(crate) fn cancel_reads(_: &File) -> bool {
    false
}

/// Whether the process's address space has room for `bytes` more.
pub(crate) fn can_reserve(bytes: usize) -> bool {
    use rustix::process::{Resource, getrlimit};
    let is_unlimited = |resource| getrlimit(resource).current.is_none();
    if is_unlimited(Resource::As) && is_unlimited(Resource::Data) {
        return true;
    }
    let (rights, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
    // SAFETY: the system chooses a place that is not in use, and only that place is unmapped.
    unsafe {
        let place = libc::mmap(std::ptr::null_mut(), bytes, rights, kind, -1, 0);
        place != libc::MAP_FAILED && libc::munmap(place, bytes) == 0
    }
}

/// Where temporary files go. An empty `TMPDIR` counts as unset.
pub(crate) fn temp_dir() -> PathBuf {
    Some(std::env::temp_dir()).filter(|path| !path.as_os_str().is_empty()).unwrap_or("/tmp".into())
}

//! Unix systems. What differs among them is in `flavour`, which again has a folder for each.

mod closing;
mod descriptor;
mod draft;
#[cfg(feature = "cli")]
mod family;
#[cfg(not(target_os = "linux"))]
mod generic;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "macos")]
mod macos;
mod mapping;
mod permissions;
mod signals;

use std::fs::File;
use std::io::{self, IoSlice, Write};
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};
use std::path::PathBuf;
#[cfg(feature = "cli")]
use std::{ffi::OsStr, io::IsTerminal, os::unix::ffi::OsStrExt};

pub(crate) use closing::close;
pub(crate) use descriptor::locate;
#[cfg(feature = "cli")]
pub(crate) use descriptor::standard;
pub(crate) use draft::Draft;
#[cfg(feature = "cli")]
pub(crate) use family::{Family, Interrupts};
pub(crate) use flavour::{prefer_huge_pages, wait};
#[cfg(not(any(target_os = "linux", target_os = "macos")))]
use generic as flavour;
#[cfg(target_os = "linux")]
use linux as flavour;
#[cfg(target_os = "linux")]
pub(super) use linux::Processor;
#[cfg(all(feature = "cli", target_os = "linux", target_env = "gnu"))]
pub use linux::start::run_as_main;
#[cfg(target_os = "macos")]
use macos as flavour;
pub(crate) use mapping::map;
pub(crate) use permissions::narrow_readers;
#[cfg(feature = "cli")]
pub(crate) use signals::{die, die_of_closed_pipe};

#[cfg(feature = "cli")]
use super::Guarded;
use super::Kind;

/// Makes fatal signals remove unfinished files, and makes a faulting mapping or a file size limit
/// an error and not a crash.
#[cfg(feature = "cli")]
pub(crate) fn guard() -> Guarded {
    signals::enable();
    Guarded(())
}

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

/// Whether what is written to `a` and to `b` is kept together. A terminal and the null device
/// keep nothing.
#[cfg(feature = "cli")]
pub(crate) fn is_same_stream(a: &File, b: &File) -> bool {
    is_same_file(a, b) && !a.is_terminal() && !descriptor::is_null_device(a)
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
    (is_unlimited(Resource::As) && is_unlimited(Resource::Data))
        || memmap2::MmapMut::map_anon(bytes).is_ok()
}

/// Where temporary files go. An empty `TMPDIR` counts as unset.
pub(crate) fn temp_dir() -> PathBuf {
    Some(std::env::temp_dir()).filter(|path| !path.as_os_str().is_empty()).unwrap_or("/tmp".into())
}

/// The path that someone typed as these bytes.
#[cfg(feature = "cli")]
pub(crate) fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

//! The standard streams, and paths that name descriptors.

use std::fs::{self, File};
use std::io;
use std::os::fd::{FromRawFd, RawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::os::Place;
use crate::os::paths::{directory_of, follow_links};

/// For descriptors 0 to 2. The start-up code opens /dev/null on those that are closed, after which
/// they cannot be told from a /dev/null that the user chose.
static WAS_CLOSED: [AtomicBool; 3] = [const { AtomicBool::new(false) }; 3];

/// The loader calls this before any start-up code.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static NOTE_CLOSED: extern "C" fn() = {
    extern "C" fn note_closed() {
        for (number, was_closed) in (0..).zip(&WAS_CLOSED) {
            // SAFETY: asking for a descriptor's flags is harmless whether or not it is open.
            was_closed.store(unsafe { libc::fcntl(number, libc::F_GETFD) } < 0, Relaxed);
        }
    }
    note_closed
};

/// How many of the three the process was started without.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(in crate::os) fn closed_standard_streams() -> usize {
    WAS_CLOSED.iter().filter(|was_closed| was_closed.load(Relaxed)).count()
}

pub(in crate::os) fn duplicate(number: RawFd) -> io::Result<File> {
    // SAFETY: the call fails cleanly for a number that is not open.
    let copy = unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3) };
    if copy < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is new, so nothing else owns it.
    let file = unsafe { File::from_raw_fd(copy) };
    // A program that uses the library may have put a real file there since.
    if WAS_CLOSED.get(number as usize).is_some_and(|closed| closed.load(Relaxed))
        && is_null_device(&file)
    {
        return Err(io::Error::from_raw_os_error(libc::EBADF));
    }
    Ok(file)
}

pub(in crate::os) fn is_null_device(file: &File) -> bool {
    file.metadata().is_ok_and(|found| {
        found.file_type().is_char_device()
            && fs::metadata("/dev/null").is_ok_and(|null| null.rdev() == found.rdev())
    })
}

/// What `path` names. Opening /dev/stdout or the like afresh would lose the descriptor's
/// position, and replacing its file would cut the descriptor off.
pub(crate) fn locate(path: &Path) -> io::Result<Place> {
    follow_links(path, |path| {
        let number = path.file_name().and_then(|name| name.to_str()?.parse::<u16>().ok());
        let Some(number) = number else { return Ok(None) };
        let Ok(folder) = fs::canonicalize(directory_of(path)) else { return Ok(None) };
        let is_in_proc = folder.starts_with("/proc") && folder.ends_with("fd");
        let is_ours = || fs::canonicalize("/proc/self").is_ok_and(|own| folder.starts_with(own));
        if folder == Path::new("/dev/fd") || (is_in_proc && is_ours()) {
            return duplicate(number.into()).map(|file| Some(Place::Descriptor(file)));
        }
        Ok(is_in_proc.then_some(Place::Foreign))
    })
}

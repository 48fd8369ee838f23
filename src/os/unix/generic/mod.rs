//! Any other Unix: drafts have names, and ACLs are not seen. The Linux folder documents the names.

use std::ffi::c_int;
use std::fs::File;
use std::os::fd::AsRawFd;
use std::time::Duration;
use std::{ptr, thread};

use crate::os::Readiness;

pub(crate) const LAST_SIGNAL: c_int = 31;
/// SIGIO, and SIGINFO, which not every libc names.
pub(crate) const HARMLESS_SIGNALS: [c_int; 2] = [libc::SIGIO, 29];

/// This uses `select`, since `poll` on macOS misses the end of a FIFO and refuses terminals.
pub(crate) fn wait(file: &File, readiness: Readiness, patience: Duration) -> bool {
    let number = file.as_raw_fd();
    if number as usize >= libc::FD_SETSIZE {
        thread::yield_now();
        return true;
    }
    let mut patience =
        libc::timeval { tv_sec: patience.as_secs() as _, tv_usec: patience.subsec_micros() as _ };
    // SAFETY: zeros are an empty set, the descriptor fits it, and the pointers are to locals.
    unsafe {
        let mut set: libc::fd_set = std::mem::zeroed();
        libc::FD_SET(number, &mut set);
        let (read, write) = match readiness {
            Readiness::Read => (&raw mut set, ptr::null_mut()),
            Readiness::Write => (ptr::null_mut(), &raw mut set),
        };
        libc::select(number + 1, read, write, ptr::null_mut(), &mut patience) != 0
    }
}

/// The BSDs tell the file system only of a file's last close, and we often close a duplicate.
pub(crate) fn needs_sync_to_report(file: &File) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.is_file())
}

pub(crate) fn prefer_huge_pages(_: &mut [std::mem::MaybeUninit<u8>]) {}

pub(crate) mod nameless {
    use std::fs::{File, OpenOptions};
    use std::{io, path::Path};

    pub(crate) fn create(_: &Path, _: OpenOptions) -> Option<File> {
        None
    }

    pub(crate) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

pub(crate) mod acl {
    use std::{fs::File, io};

    use crate::os::unix::permissions::Entry;

    pub(crate) fn entries(_: &File) -> io::Result<Option<Vec<Entry>>> {
        Ok(None)
    }

    pub(crate) fn set_entries(_: &File, _: &[Entry]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(crate) fn remove_entries(_: &File) -> io::Result<()> {
        Ok(())
    }

    #[cfg(not(target_os = "macos"))]
    pub(crate) fn has_other_kind(_: &File) -> bool {
        false
    }

    #[cfg(not(target_os = "macos"))]
    pub(crate) fn copy_other_kind(_: Option<&File>, _: &File) -> io::Result<()> {
        Ok(())
    }
}

//! Unix systems.

mod account;
mod family;
mod mapping;
#[cfg_attr(target_os = "linux", path = "offspring/linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "offspring/generic.rs")]
mod offspring;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) mod start;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

pub(crate) use account::Account;
pub(crate) use family::{Family, Interrupts, cap_descriptors};
pub(crate) use mapping::map;
pub(crate) use offspring::container_memory;
pub(super) use signals::die;

use super::{CLOSED_PIPE, Guarded, Standard};
use crate::os::unix::{descriptor, is_same_file, signals};

/// Makes fatal signals remove unfinished files, and makes a faulting mapping or a file size limit
/// an error and not a crash.
pub(crate) fn guard() -> Guarded {
    signals::enable();
    Guarded(())
}

/// Ends the process by SIGPIPE. A parent such as tar, which closes the pipe once it has read
/// enough, takes that for a normal end, but takes any exit code other than 0 for a failure.
pub(crate) fn die_of_closed_pipe() -> ! {
    signals::on_termination(libc::SIGPIPE);
    // The signal is blocked, or this is a container's first process, which it cannot kill.
    std::process::exit(CLOSED_PIPE)
}

/// A duplicate of a standard stream. It is an error if the process was started without it.
pub(crate) fn standard(stream: Standard) -> io::Result<File> {
    descriptor::duplicate(match stream {
        Standard::Input => libc::STDIN_FILENO,
        Standard::Output => libc::STDOUT_FILENO,
        Standard::Error => libc::STDERR_FILENO,
    })
}

/// Whether what is written to `a` and to `b` is kept together. A terminal and the null device
/// keep nothing.
pub(crate) fn is_same_stream(a: &File, b: &File) -> bool {
    is_same_file(a, b) && !a.is_terminal() && !descriptor::is_null_device(a)
}

/// The path that someone typed as these bytes.
pub(crate) fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

/// Opens a file for reading. A plain `open` of a FIFO would wait for a writer.
pub(crate) fn open_without_waiting(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY).open(path)
}

/// Gives the owner back any right to a file or folder that it lacks.
pub(crate) fn unlock(path: &Path, metadata: &fs::Metadata) {
    let (mode, rights) =
        (metadata.permissions().mode(), if metadata.is_dir() { 0o700 } else { 0o600 });
    if mode & rights != rights {
        let _ = fs::set_permissions(path, fs::Permissions::from_mode(mode | rights));
    }
}

/// For a copy of someone else's file, which must not run with the rights of whoever copied it.
pub(crate) fn ordinary_permissions(metadata: &fs::Metadata) -> fs::Permissions {
    fs::Permissions::from_mode(metadata.permissions().mode() & 0o777)
}

/// The room that is left on the disk that holds `path`, if the system knows it.
pub(crate) fn free_bytes(path: &Path) -> Option<u64> {
    let disk = rustix::fs::statvfs(path).ok().filter(|disk| disk.f_blocks > 0)?;
    // Some blocks are kept for root.
    let blocks = if rustix::process::geteuid().is_root() { disk.f_bfree } else { disk.f_bavail };
    Some(blocks.saturating_mul(disk.f_frsize))
}

pub(crate) fn is_out_of_descriptors(error: &io::Error) -> bool {
    // tempfile hides the number of an error to which it adds a path, but keeps its text.
    [libc::EMFILE, libc::ENFILE]
        .iter()
        .any(|number| error.to_string().contains(&format!("(os error {number})")))
}

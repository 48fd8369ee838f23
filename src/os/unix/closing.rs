//! Closing and syncing an output, which is when a network file system reports a full disk or quota.

use std::fs::File;
use std::io;
use std::os::fd::IntoRawFd;
use std::path::Path;

use rustix::io::{Errno, retry_on_intr};

use super::flavour;

/// How file systems say that they have no such way to sync.
const CANNOT_SYNC: [Errno; 5] =
    [Errno::INVAL, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS, Errno::NOTTY];

/// Closes `file`, and reports any write that the system accepted earlier but could not finish.
pub(crate) fn close(file: File) -> io::Result<()> {
    if flavour::needs_sync_to_report(&file) {
        // `File::sync_all` would be `F_FULLFSYNC` on macOS, which flushes the whole drive.
        sync_if_possible(|| rustix::fs::fsync(&file))?;
    }
    // SAFETY: the descriptor was owned by `file`, and is not used again.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}

/// Waits until the contents of `file` are on the disk.
pub(crate) fn sync_contents(file: &File) -> io::Result<()> {
    match file.sync_all() {
        // On macOS that was `F_FULLFSYNC`, which most network shares refuse.
        Err(error) if Errno::from_io_error(&error).is_some_and(|it| CANNOT_SYNC.contains(&it)) => {
            sync_if_possible(|| rustix::fs::fsync(file))
        }
        outcome => outcome,
    }
}

/// Waits until the name of a new file is on the disk, as far as that can be asked for. A folder that
/// may be written but not read cannot be opened, and so cannot be synced.
pub(crate) fn sync_name(path: &Path) -> io::Result<()> {
    match File::open(crate::os::paths::directory_of(path)) {
        Ok(folder) => sync_if_possible(|| rustix::fs::fsync(&folder)),
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Ok(()),
        Err(error) => Err(error),
    }
}

/// Some mounts cannot sync at all, which says nothing against the data.
fn sync_if_possible(sync: impl FnMut() -> Result<(), Errno>) -> io::Result<()> {
    match retry_on_intr(sync) {
        Err(error) if !CANNOT_SYNC.contains(&error) => Err(error.into()),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_quota_is_reported_but_a_mount_that_cannot_sync_is_not() {
        let answering = |answers: &[Errno]| {
            let mut answers = answers.iter();
            sync_if_possible(|| answers.next().map_or(Ok(()), |&error| Err(error)))
                .map_err(|error| error.raw_os_error())
        };
        assert_eq!(answering(&[Errno::INTR, Errno::DQUOT]), Err(Some(libc::EDQUOT)));
        assert_eq!(answering(&[Errno::NOTSUP]), Ok(()));
    }
}

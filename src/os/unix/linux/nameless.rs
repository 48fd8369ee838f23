//! Files that get a name only when they are whole.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD, linkat};

/// A file with no name, if the file system has those and /proc is there to link it by.
pub(crate) fn create(directory: &Path, mut options: OpenOptions) -> Option<File> {
    let file = options.custom_flags(libc::O_TMPFILE).open(directory);
    file.ok().filter(|file| handle(file).exists())
}

pub(crate) fn link(file: &File, name: &Path) -> io::Result<()> {
    Ok(linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

fn handle(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

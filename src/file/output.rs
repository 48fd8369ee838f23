//! Output that appears whole or not at all.
//!
//! A regular file is drafted in its own directory and renamed into place. Where the system
//! allows, the draft has no name until then, so that even SIGKILL leaves nothing behind.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, IoSlice, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::permissions;
use super::signals::Doomed;
use crate::error::InFile;
use crate::{Error, Result};

/// The most links followed, as in Linux.
const MAX_LINKS: usize = 40;

pub struct Output {
    file: File,
    name: PathBuf,
    /// Absent for what is written in place: a device, a pipe or an open descriptor.
    draft: Option<Draft>,
}

struct Draft {
    /// The output's path with its links followed.
    destination: PathBuf,
    temporary_name: Option<(TempPath, Doomed)>,
}

impl Output {
    /// Prepares to write `path`. `sources` are the files that the data comes from: they are
    /// never overwritten, and the output is no more public than any of them.
    pub fn create(path: &Path, sources: &[&Metadata]) -> Result<Self> {
        let unable = |source| Error::Open { path: path.into(), source };
        let existing = match fs::metadata(path) {
            Ok(metadata) => Some(metadata),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(unable(error)),
        };
        refuse_same_file(sources, existing.as_ref()).in_file(path)?;
        let destination = follow_links(path).map_err(unable)?;
        let (file, draft) = match (destination, &existing) {
            (Some(destination), None) => draft(destination, sources, None),
            (Some(destination), Some(existing)) if existing.is_file() => {
                // Renaming would get round a read-only file, which the user means to keep.
                OpenOptions::new().write(true).open(path).map_err(unable)?;
                draft(destination, sources, Some(existing))
            }
            // A file behind a descriptor was truncated by the shell, if that was wanted.
            _ => {
                let append = existing.as_ref().is_some_and(Metadata::is_file);
                OpenOptions::new().write(true).append(append).open(path).map(|file| (file, None))
            }
        }
        .map_err(unable)?;
        Ok(Self { file, name: path.into(), draft })
    }

    /// Unbuffered standard output.
    pub fn stdout(sources: &[&Metadata]) -> Result<Self> {
        let name = PathBuf::from("standard output");
        let file = stdout_file().map_err(|source| Error::Open { path: name.clone(), source })?;
        refuse_same_file(sources, file.metadata().ok().as_ref()).in_file(&name)?;
        Ok(Self { file, name, draft: None })
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether a line printed to standard output would land among the data.
    pub fn shares_stdout(&self) -> bool {
        if self.draft.is_some() || self.name == Path::new("/dev/null") {
            return false;
        }
        let stdout = stdout_file().and_then(|stdout| stdout.metadata());
        matches!((self.file.metadata(), stdout), (Ok(a), Ok(b)) if is_same_file(&a, &b))
    }

    /// Puts the file in place. Dropping an output instead discards it.
    pub fn publish(self) -> Result<()> {
        let Some(Draft { destination, temporary_name }) = self.draft else { return Ok(()) };
        let publish = || {
            let (temporary, _doomed) = match temporary_name {
                Some(name) => {
                    // Network file systems report a full disk only when the data is sent.
                    self.file.sync_data()?;
                    name
                }
                None => match nameless::link(&self.file, &destination) {
                    Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                        name_beside(&destination, |name| nameless::link(&self.file, name))?.1
                    }
                    linked => return linked,
                },
            };
            temporary.persist(&destination).map_err(|failure| failure.error)
        };
        publish().map_err(Error::Write).in_file(&self.name)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn write_vectored(&mut self, slices: &[IoSlice<'_>]) -> io::Result<usize> {
        self.file.write_vectored(slices)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn stdout_file() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

fn refuse_same_file(sources: &[&Metadata], output: Option<&Metadata>) -> Result<()> {
    let is_source =
        output.is_some_and(|output| sources.iter().any(|source| is_same_file(source, output)));
    if is_source { Err(Error::SameFile) } else { Ok(()) }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where writing to `path` would land, even through a dangling link. Gives `None` for an open
/// descriptor, such as /dev/stdout, since replacing its file would cut the descriptor off.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            return Ok((!path.starts_with("/dev/fd")).then_some(path));
        };
        let directory = fs::canonicalize(directory_of(&path))?;
        if directory.starts_with("/proc") {
            return Ok(None);
        }
        path = directory.join(target);
    }
    Err(io::Error::from_raw_os_error(libc::ELOOP))
}

fn draft(
    destination: PathBuf,
    sources: &[&Metadata],
    replaced: Option<&Metadata>,
) -> io::Result<(File, Option<Draft>)> {
    if destination.as_os_str().as_encoded_bytes().last().is_none_or(|&last| last == b'/') {
        return Err(io::Error::from_raw_os_error(libc::ENOENT));
    }
    let mode = permissions::creation_mode(sources, replaced);
    let (file, temporary_name) = match nameless::create(directory_of(&destination), mode) {
        Some(file) => (file, None),
        None => {
            let create =
                |name: &Path| OpenOptions::new().write(true).create_new(true).mode(mode).open(name);
            let (file, name) = name_beside(&destination, create)?;
            (file, Some(name))
        }
    };
    if let Some(replaced) = replaced {
        permissions::inherit(&file, sources, replaced);
    }
    Ok((file, Some(Draft { destination, temporary_name })))
}

/// Has `create` make a file under an unused name beside `destination`. The name is removed on
/// drop, or on a fatal signal.
fn name_beside<T>(
    destination: &Path,
    mut create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, (TempPath, Doomed))> {
    let created = tempfile::Builder::new().prefix(".zap-").rand_bytes(12).make_in(
        directory_of(destination),
        // Doomed first, so that there is no moment when a signal would miss it.
        |name| {
            let doomed = Doomed::new(name);
            create(name).map(|value| (value, doomed))
        },
    )?;
    let ((value, doomed), name) = created.into_parts();
    Ok((value, (name, doomed)))
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::{File, OpenOptions};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, linkat};

    /// A file with no name, if the file system has those and /proc is there to link it by.
    pub fn create(directory: &Path, mode: u32) -> Option<File> {
        let file =
            OpenOptions::new().write(true).custom_flags(libc::O_TMPFILE).mode(mode).open(directory);
        file.ok().filter(|file| handle(file).exists())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::{fs::File, io, path::Path};

    pub fn create(_directory: &Path, _mode: u32) -> Option<File> {
        None
    }

    pub fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

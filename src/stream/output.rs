//! Output that appears whole or not at all.
//!
//! For a regular file, the bytes go to a draft: a temporary file in the same folder, which is
//! renamed into place when it is complete. Where renaming is not allowed, the finished draft is
//! copied in. Anything else, such as a pipe or a device, is written directly.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, IoSlice, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::{Sink, channel};
use crate::os::{self, Draft, Kind, Place};
use crate::value::{Error, InFile, Result};

/// An output that is being written. `seal` and then `publish` put it in place, and dropping it
/// discards the draft.
pub(crate) struct Output {
    /// The draft, or the destination itself if there is no draft.
    file: File,
    name: PathBuf,
    /// Absent for an output that is written directly.
    pending: Option<Pending>,
}

/// A draft and what will become of it.
struct Pending {
    store: Store,
    /// The output's path with its links followed.
    destination: PathBuf,
    /// The file that the draft will replace, if there is one.
    old: Option<File>,
    /// The files that the data comes from. The output may have no reader whom they keep out.
    sources: Vec<File>,
    manner: Manner,
    /// The time of last modification to give it.
    modified: Option<SystemTime>,
}

/// How a draft is put in place.
#[derive(Clone, Copy)]
pub(crate) struct Manner {
    pub may_replace: bool,
    /// Whether the file and its name must be on the disk before `publish` returns.
    pub is_synced: bool,
}

enum Store {
    /// A draft in the destination's folder.
    Beside(Draft),
    /// A file in the temporary folder, for when no file can be made in the destination's.
    Elsewhere(File),
}

/// An output that is fully written, but not yet in place. A command with several outputs seals them
/// all before it publishes any.
pub(crate) struct Sealed {
    name: PathBuf,
    pending: Option<Pending>,
}

impl Output {
    /// Prepares to write `path`. `sources` are the files that the data comes from: they are
    /// never overwritten, and the output is no more public than any of them.
    pub(crate) fn create(path: &Path, sources: &[&File]) -> Result<Self> {
        let unable = |source| Error::Open { path: path.into(), source };
        let destination = match os::locate(path).map_err(unable)? {
            Place::Entry(destination) => destination,
            Place::Descriptor(file) => return Self::direct(Ok(file), path, sources),
            // The path names another process's descriptor. If that leads to a file, the shell has
            // already truncated it or not, as the user wished, so this only appends.
            Place::Foreign => {
                return Self::direct(File::options().append(true).open(path), path, sources);
            }
        };
        // The old file is opened for writing although it will be replaced. A rename would succeed
        // even if it were read-only, and the user means to keep such a file.
        let old = match for_writing().open(path) {
            Ok(file) if os::kind(&file).map_err(unable)? == Kind::Regular => Some(file),
            Ok(file) => return Self::direct(Ok(file), path, sources),
            Err(error) if error.kind() == ErrorKind::NotFound && !names_a_folder(&destination) => {
                None
            }
            Err(error) => {
                if path.is_file() {
                    if let Ok(read_only) = File::open(path) {
                        refuse_same_file(&read_only, sources).in_file(path)?;
                    }
                }
                return Err(unable(error));
            }
        };
        old.iter().try_for_each(|old| refuse_same_file(old, sources)).in_file(path)?;
        let store = match Draft::create(&destination, sources, old.as_ref()) {
            Ok(draft) => Store::Beside(draft),
            Err(error) if old.is_some() && is_refusal(&error) => Store::Elsewhere(
                tempfile::tempfile_in(os::temp_dir()).map_err(no_draft).in_file(path)?,
            ),
            Err(error) => return Err(unable(error)),
        };
        let sources = sources.iter().map(|source| source.try_clone()).collect::<io::Result<_>>();
        let (sources, manner) =
            (sources.map_err(unable)?, Manner { may_replace: true, is_synced: false });
        Self::drafting(path, Pending { store, destination, old, sources, manner, modified: None })
            .map_err(unable)
    }

    fn drafting(name: &Path, pending: Pending) -> io::Result<Self> {
        Ok(Self {
            file: pending.store.file().try_clone()?,
            name: name.into(),
            pending: Some(pending),
        })
    }

    /// Prepares a new file with the owner, permissions and time of `model`, if there is one. Whatever
    /// `path` names is replaced, and never written through.
    pub(crate) fn create_like(path: &Path, model: Option<&File>, manner: Manner) -> Result<Self> {
        let draft = || {
            let modified = model.map(|model| model.metadata()?.modified()).transpose()?;
            let store = Store::Beside(Draft::create(path, model.as_slice(), model)?);
            let (destination, sources) = (path.into(), Vec::new());
            Self::drafting(
                path,
                Pending { store, destination, old: None, sources, manner, modified },
            )
        };
        draft().map_err(Error::Write).in_file(path)
    }

    /// Writes to `file` as the bytes come.
    pub(crate) fn direct(file: io::Result<File>, name: &Path, sources: &[&File]) -> Result<Self> {
        let file = file.map_err(|source| Error::Open { path: name.into(), source })?;
        refuse_same_file(&file, sources).in_file(name)?;
        Ok(Self { file, name: name.into(), pending: None })
    }

    pub(crate) fn name(&self) -> &Path {
        &self.name
    }

    /// The file that the path names now, if any: the one being written directly, or the one to be
    /// replaced.
    pub(crate) fn existing(&self) -> Option<&File> {
        self.pending.as_ref().map_or(Some(&self.file), |pending| pending.old.as_ref())
    }

    /// The file that the bytes go to.
    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    pub(crate) fn sink(&self) -> Sink<'_> {
        Sink::calling(|pieces| channel::write_all(&self.file, pieces).map_err(Error::Write))
    }

    /// Closes the file, which is when a network file system may report that a write failed.
    pub(crate) fn seal(self) -> Result<Sealed> {
        os::close(self.file).map_err(Error::Write).in_file(&self.name)?;
        Ok(Sealed { name: self.name, pending: self.pending })
    }
}

impl Sealed {
    /// Puts the file in place.
    pub(crate) fn publish(self) -> Result<()> {
        self.pending.map_or(Ok(()), Pending::publish).map_err(Error::Write).in_file(&self.name)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        channel::write(&self.file, &[IoSlice::new(bytes)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Store {
    fn file(&self) -> &File {
        match self {
            Self::Beside(draft) => draft.file(),
            Self::Elsewhere(file) => file,
        }
    }
}

impl Pending {
    fn publish(mut self) -> io::Result<()> {
        // Windows will not rename over a file that is open.
        let is_replacing = self.old.take().is_some();
        if let Store::Beside(draft) = &mut self.store {
            // Some file systems keep no times, which is no reason to fail.
            let _ = self.modified.map(|time| draft.file().set_modified(time));
            if self.manner.is_synced {
                os::sync_contents(draft.file())?;
            }
            match draft.rename(&self.destination, self.manner.may_replace) {
                Ok(()) if self.manner.is_synced => return os::sync_name(&self.destination),
                Err(error) if is_replacing && is_refusal(&error) => {}
                renamed => return renamed,
            }
        }
        let target = for_writing().open(&self.destination)?;
        os::narrow_readers(&target, &Vec::from_iter(&self.sources)).map_err(|error| {
            let problem = "more users can read it than can read the input, and it can be neither replaced nor made private";
            io::Error::new(error.kind(), format!("{problem}: {error}"))
        })?;
        copy_in(self.store.file(), target)
    }
}

/// Overwrites `target` with `draft`. The part beyond the target's old length is written first, so
/// that a full disk is most likely to be met while the old contents are still whole.
fn copy_in(mut draft: &File, mut target: File) -> io::Result<()> {
    let (length, old_length) = (draft.metadata()?.len(), target.metadata()?.len());
    let mut copy = |target: &mut File, start: u64, end: u64| {
        draft.seek(SeekFrom::Start(start))?;
        target.seek(SeekFrom::Start(start))?;
        io::copy(&mut draft.take(end - start), target)
    };
    let overlap = length.min(old_length);
    if let Err(error) = copy(&mut target, overlap, length) {
        let _ = target.set_len(old_length);
        return Err(error);
    }
    copy(&mut target, 0, overlap)
        .and_then(|_| target.set_len(length))
        .and_then(|()| os::close(target))
        .map_err(|error| io::Error::new(error.kind(), format!("{error}; it is partly overwritten")))
}

fn for_writing() -> OpenOptions {
    File::options().write(true).clone()
}

fn names_a_folder(path: &Path) -> bool {
    let last = path.as_os_str().as_encoded_bytes().last();
    last.is_none_or(|&last| std::path::is_separator(last.into()))
}

/// Whether the system forbids creating or renaming a file here, in which case copying into the old
/// file may still work. Any other error, such as a full disk, would stop that too.
fn is_refusal(error: &io::Error) -> bool {
    use ErrorKind::{CrossesDevices, PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy | CrossesDevices)
}

fn no_draft(error: io::Error) -> Error {
    let problem = "neither its folder nor TMPDIR takes a temporary file";
    Error::Write(io::Error::new(error.kind(), format!("{problem}: {error}")))
}

fn refuse_same_file(output: &File, sources: &[&File]) -> Result<()> {
    let is_source = sources.iter().any(|source| os::is_same_file(source, output));
    if is_source { Err(Error::SameFile) } else { Ok(()) }
}

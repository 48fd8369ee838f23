//! Input from memory, a file or a pipe, behind one type.
//!
//! An input is a stored part, which can be read in any order and more than once, followed by a
//! rest, which can be read once. A large file is all stored; a pipe starts as all rest.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::Window;
use super::mapper::{Access, Mapper};
use crate::{Error, Result};

/// Smaller files are read to their real end, since those in /proc and /sys misreport their sizes.
const MIN_IN_PLACE_BYTES: u64 = 128 << 10;
/// Piped input beyond this is stored in a temporary file.
const MAX_BUFFERED_BYTES: u64 = 16 << 20;
const SPOOL_CHUNK_BYTES: u64 = 256 << 10;

/// How far a pass over the input has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub pass: &'static str,
    pub done: u64,
    pub total: Option<u64>,
}

pub struct Input<'a> {
    stored: Stored<'a>,
    rest: Option<Box<dyn Read + Send + 'a>>,
    /// Where `next` goes on.
    cursor: u64,
    name: PathBuf,
    /// The file or disk behind the input, as it was when opened.
    opened_as: Option<Metadata>,
    mapper: Mapper,
    pass: &'static str,
    watcher: Option<Box<dyn FnMut(Progress) + Send + 'a>>,
}

enum Stored<'a> {
    Slice(&'a [u8]),
    Buffer(Vec<u8>),
    File { file: File, start: u64, length: u64, is_spool: bool },
}

impl<'a> Input<'a> {
    fn new(stored: Stored<'a>, rest: Option<Box<dyn Read + Send + 'a>>) -> Self {
        let (name, mapper) = (PathBuf::new(), Mapper::new(Access::Read));
        Self { stored, rest, cursor: 0, name, opened_as: None, mapper, pass: "", watcher: None }
    }

    pub fn from_slice(bytes: &'a [u8]) -> Self {
        Self::new(Stored::Slice(bytes), None)
    }

    pub fn from_reader(reader: impl Read + Send + 'a) -> Self {
        Self::new(Stored::Buffer(Vec::new()), Some(Box::new(reader)))
    }

    pub fn open(path: &Path, access: Access) -> Result<Self> {
        Self::from_file(File::open(path), path, access)
    }

    pub fn stdin(access: Access) -> Result<Self> {
        let file = io::stdin().as_fd().try_clone_to_owned().map(File::from);
        Self::from_file(file, Path::new("standard input"), access)
    }

    fn from_file(file: io::Result<File>, name: &Path, access: Access) -> Result<Self> {
        let open = || {
            let mut file = file?;
            let metadata = file.metadata()?;
            if metadata.is_dir() {
                return Err(io::ErrorKind::IsADirectory.into());
            }
            let input = if metadata.is_file() && metadata.len() >= MIN_IN_PLACE_BYTES {
                // Standard input may be part-read already, and should be left at its end.
                let start = file.stream_position()?;
                let length = metadata.len().saturating_sub(start);
                file.seek(SeekFrom::Start(start + length))?;
                if let Access::Map(guarded) = access {
                    guarded.name_mapped_file(name);
                }
                Self::new(Stored::File { file, start, length, is_spool: false }, None)
            } else {
                Self::from_reader(file)
            };
            let holds_data = metadata.is_file() || metadata.file_type().is_block_device();
            let opened_as = holds_data.then_some(metadata);
            Ok(Self { name: name.into(), opened_as, mapper: Mapper::new(access), ..input })
        };
        open().map_err(|source| Error::Open { path: name.into(), source })
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    /// The metadata of the file or disk behind the input.
    pub fn metadata(&self) -> Option<&Metadata> {
        self.opened_as.as_ref()
    }

    /// Calls `watcher` as each window is loaded.
    pub fn watch(&mut self, watcher: impl FnMut(Progress) + Send + 'a) {
        self.watcher = Some(Box::new(watcher));
    }

    /// Names the work for the watcher, and moves `next` back to the start.
    pub fn begin_pass(&mut self, pass: &'static str) {
        debug_assert!(self.cursor <= self.stored_len(), "part of a pipe is gone");
        (self.pass, self.cursor) = (pass, 0);
        self.mapper.keep_for_next_pass(false);
    }

    /// As `begin_pass`, when another pass will follow.
    pub fn begin_first_pass(&mut self, pass: &'static str) {
        self.begin_pass(pass);
        self.mapper.keep_for_next_pass(true);
    }

    pub fn stored_len(&self) -> u64 {
        match &self.stored {
            Stored::Slice(bytes) => bytes.len() as u64,
            Stored::Buffer(bytes) => bytes.len() as u64,
            Stored::File { length, .. } => *length,
        }
    }

    /// The length, once the end has been seen.
    pub fn known_len(&self) -> Option<u64> {
        self.rest.is_none().then(|| self.stored_len().max(self.cursor))
    }

    /// Stores the first `wanted` bytes, or all there are, and returns how many are stored.
    pub fn store(&mut self, wanted: u64) -> Result<u64> {
        let mut chunk = Window::default();
        while self.stored_len() < wanted {
            let length = (wanted - self.stored_len()).min(SPOOL_CHUNK_BYTES) as usize;
            let Some(rest) = &mut self.rest else { break };
            chunk.read_from(rest, length).map_err(Error::Read)?;
            if chunk.len() < length {
                self.rest = None;
            }
            self.stored.append(&chunk).map_err(Error::Spool)?;
            self.report("reading", self.stored_len());
        }
        Ok(self.stored_len())
    }

    /// The first `length` bytes, or all there are.
    pub fn head(&mut self, length: usize) -> Result<Window<'a>> {
        self.store(length as u64)?;
        let mut window = Window::default();
        self.load(0..length as u64, &mut window)?;
        Ok(window)
    }

    /// The whole input, in memory.
    pub fn read_all(&mut self) -> Result<Vec<u8>> {
        let mut window = Window::default();
        self.next(usize::MAX, &mut window)?;
        Ok(std::mem::take(window.make_mut()))
    }

    /// Points `window` at the part of `range` that is stored.
    pub fn load(&mut self, range: Range<u64>, window: &mut Window<'a>) -> Result<()> {
        let end = range.end.min(self.stored_len());
        let begin = range.start.min(end);
        self.report(self.pass, end);
        let length = (end - begin) as usize;
        match &self.stored {
            Stored::Slice(bytes) => window.borrow_from(&bytes[begin as usize..][..length]),
            Stored::Buffer(bytes) => {
                bytes[begin as usize..][..length].clone_into(window.reuse_buffer())
            }
            Stored::File { file, start, .. } => {
                self.mapper.load(file, start + begin, length, window)?
            }
        }
        Ok(())
    }

    /// Points `window` at the next `length` bytes, or fewer at the end.
    pub fn next(&mut self, length: usize, window: &mut Window<'a>) -> Result<()> {
        self.load(self.cursor..self.cursor.saturating_add(length as u64), window)?;
        if let Some(rest) = self.rest.as_mut().filter(|_| window.len() < length) {
            window.append_from(rest, length - window.len()).map_err(Error::Read)?;
            if window.len() < length {
                self.rest = None;
            }
        }
        self.cursor += window.len() as u64;
        self.report(self.pass, self.cursor);
        Ok(())
    }

    fn report(&mut self, pass: &'static str, done: u64) {
        let total = self.known_len();
        if let Some(watcher) = &mut self.watcher {
            watcher(Progress { pass, done: done.max(self.cursor), total });
        }
    }

    /// Fails if a file that was read in place has been modified since it was opened.
    pub fn check_unchanged(&self) -> Result<()> {
        let (Stored::File { file, is_spool: false, .. }, Some(then)) =
            (&self.stored, &self.opened_as)
        else {
            return Ok(());
        };
        let version =
            |metadata: &Metadata| (metadata.len(), metadata.mtime(), metadata.mtime_nsec());
        let now = file.metadata().map_err(Error::Read)?;
        if version(&now) == version(then) { Ok(()) } else { Err(Error::InputChanged) }
    }
}

impl Stored<'_> {
    fn append(&mut self, more: &[u8]) -> io::Result<()> {
        match self {
            Self::Buffer(bytes) if (bytes.len() + more.len()) as u64 > MAX_BUFFERED_BYTES => {
                // It has no name, so it cannot be left behind.
                let mut file = tempfile::tempfile()?;
                file.write_all(bytes)?;
                *self = Self::File { file, start: 0, length: bytes.len() as u64, is_spool: true };
                self.append(more)?;
            }
            Self::Buffer(bytes) => bytes.extend_from_slice(more),
            Self::File { file, length, .. } => {
                file.write_all(more)?;
                *length += more.len() as u64;
            }
            Self::Slice(_) => unreachable!("a slice has no rest"),
        }
        Ok(())
    }
}

//! Input from memory, a file or a pipe, behind one type.
//!
//! An input has two parts. The stored part comes first, and can be read in any order and more than
//! once. The rest can be read only once. A slice or a large file is all stored. A pipe starts with
//! nothing stored, and a format that needs two passes calls `store` to keep what arrives. A format
//! takes the bytes one `Window` at a time, and a command may add a watcher that is told how far it is.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Window;
use super::channel::{PipeReader, retry};
use super::origin::Origin;
use super::store::{MapFile, Store};
use crate::os::{self, Kind, Place};
use crate::value::{Error, Result};

/// A file of this size or more is read in place: as a stored part of the length that the system
/// reports. A smaller one is read like a pipe, to its real end, since the files in /proc and /sys
/// misreport their sizes.
const MIN_IN_PLACE_BYTES: u64 = 128 << 10;
/// How much of a pipe is read and stored at a time.
const SPOOL_CHUNK_BYTES: u64 = 256 << 10;

/// How far a pass over the input has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub pass: &'static str,
    pub done: u64,
    pub total: Option<u64>,
}

pub(crate) struct Input<'a> {
    stored: Store<'a>,
    rest: Option<Box<dyn Read + Send + 'a>>,
    /// The offset of the first byte that `next` will give.
    cursor: u64,
    name: PathBuf,
    pub origin: Origin,
    /// The pipe behind `rest`, if there is one, so that a read that waits for it can be abandoned.
    pipe: Option<PipeReader>,
    mappings: Option<Box<dyn MapFile>>,
    /// What the watcher is told that the current pass is doing, such as "counting".
    pass: &'static str,
    watcher: Option<Box<dyn FnMut(Progress) + Send + 'a>>,
}

impl<'a> Input<'a> {
    fn new(stored: Store<'a>, rest: Option<Box<dyn Read + Send + 'a>>) -> Self {
        Self {
            stored,
            rest,
            cursor: 0,
            name: PathBuf::new(),
            origin: Origin::default(),
            pipe: None,
            mappings: None,
            pass: "",
            watcher: None,
        }
    }

    pub(crate) fn from_slice(bytes: &'a [u8]) -> Self {
        Self::new(Store::Slice(bytes), None)
    }

    pub(crate) fn from_reader(reader: impl Read + Send + 'a) -> Self {
        Self::new(Store::Buffer(Vec::new()), Some(Box::new(reader)))
    }

    /// An empty input to `append` to. It moves to a temporary file when it grows large.
    pub(crate) fn growing() -> Self {
        Self::new(Store::Buffer(Vec::new()), None)
    }

    pub(crate) fn append(&mut self, more: &[u8]) -> Result<()> {
        self.stored.append(more).map_err(Error::Spool)
    }

    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = os::locate(path).and_then(|place| match place {
            Place::Descriptor(file) => Ok(file),
            Place::Entry(_) | Place::Foreign => File::open(path),
        });
        Self::from_file(file, path)
    }

    pub(crate) fn from_file(file: io::Result<File>, name: &Path) -> Result<Self> {
        let input = file.and_then(Self::over);
        let input = input.map_err(|source| Error::Open { path: name.into(), source })?;
        Ok(Self { name: name.into(), ..input })
    }

    fn over(mut file: File) -> io::Result<Self> {
        let metadata = match os::kind(&file)? {
            Kind::Directory => return Err(io::ErrorKind::IsADirectory.into()),
            Kind::Stream => {
                let pipe = PipeReader::new(file);
                return Ok(Self { pipe: Some(pipe.clone()), ..Self::from_reader(pipe) });
            }
            Kind::Disk => None,
            Kind::Regular => {
                let metadata = file.metadata()?;
                if metadata.len() >= MIN_IN_PLACE_BYTES { Some(metadata) } else { None }
            }
        };
        let origin = Origin::new(file.try_clone()?, metadata.as_ref());
        let Some(metadata) = metadata else {
            return Ok(Self { origin, ..Self::from_reader(file) });
        };
        // Another program may have read some of standard input already, so the input starts at the
        // current position. The position is left at the end, as if all had been read in order.
        let start = file.stream_position()?;
        let length = metadata.len().saturating_sub(start);
        file.seek(SeekFrom::Start(start + length))?;
        Ok(Self { origin, ..Self::new(Store::File { file, start, length }, None) })
    }

    pub(crate) fn name(&self) -> &Path {
        &self.name
    }

    pub(super) fn pipe(&self) -> Option<PipeReader> {
        self.pipe.clone()
    }

    /// Calls `watcher` as each window is loaded.
    pub(crate) fn watch(&mut self, watcher: impl FnMut(Progress) + Send + 'a) {
        self.watcher = Some(Box::new(watcher));
    }

    /// Starts a pass over the input: moves `next` back to the start, and names the pass for the
    /// watcher.
    pub(crate) fn begin_pass(&mut self, pass: &'static str) {
        debug_assert!(self.cursor <= self.stored_len(), "part of a pipe is gone");
        self.pass = pass;
        self.cursor = 0;
        if let Some(mappings) = &mut self.mappings {
            mappings.begin_pass(false);
        }
    }

    /// As `begin_pass`, when another pass will follow. Some mappings are then kept for that one.
    pub(crate) fn begin_first_pass(&mut self, pass: &'static str) {
        self.begin_pass(pass);
        if let Some(mappings) = &mut self.mappings {
            mappings.begin_pass(true);
        }
    }

    pub(crate) fn stored_len(&self) -> u64 {
        self.stored.len()
    }

    /// The whole input, if it is all in memory.
    pub(crate) fn in_memory(&self) -> Option<&[u8]> {
        match &self.stored {
            Store::Slice(bytes) => Some(bytes),
            Store::Buffer(bytes) if self.rest.is_none() => Some(bytes),
            _ => None,
        }
    }

    /// The length of the whole input. For a pipe, it is known only once the end has been read.
    pub(crate) fn known_len(&self) -> Option<u64> {
        if self.rest.is_some() { None } else { Some(self.stored_len().max(self.cursor)) }
    }

    /// Stores the first `wanted` bytes, or all there are, and returns how many are stored.
    pub(crate) fn store(&mut self, wanted: u64) -> Result<u64> {
        let mut chunk = Window::default();
        while self.stored_len() < wanted {
            let length = (wanted - self.stored_len()).min(SPOOL_CHUNK_BYTES) as usize;
            let Some(rest) = &mut self.rest else { break };
            chunk.reuse_buffer().clear();
            chunk.append_from(rest, length).map_err(Error::Read)?;
            if chunk.len() < length {
                self.rest = None;
            }
            self.stored.append(&chunk).map_err(Error::Spool)?;
            self.report("reading", self.stored_len());
        }
        Ok(self.stored_len())
    }

    /// The first `length` bytes, or all there are.
    pub(crate) fn head(&mut self, length: usize) -> Result<Window<'a>> {
        self.store(length as u64)?;
        let mut window = Window::default();
        self.load(0..length as u64, &mut window)?;
        Ok(window)
    }

    /// The whole input, in memory.
    pub(crate) fn read_all(&mut self) -> Result<Vec<u8>> {
        let mut window = Window::default();
        self.next(usize::MAX, &mut window)?;
        Ok(std::mem::take(window.make_mut()))
    }

    /// Points `window` at the part of `range` that is stored.
    pub(crate) fn load(&mut self, range: Range<u64>, window: &mut Window<'a>) -> Result<()> {
        let end = range.end.min(self.stored_len());
        self.report(self.pass, end);
        self.stored.load(range.start.min(end)..end, &mut self.mappings, window)
    }

    /// Lets the windows of a large file be mapped. Otherwise each is a copy.
    pub(crate) fn map_with(&mut self, mappings: Box<dyn MapFile>) {
        self.mappings = Some(mappings);
    }

    /// Points `window` at the next `length` bytes, or fewer at the end. Returns whether there were any.
    pub(crate) fn next(&mut self, length: usize, window: &mut Window<'a>) -> Result<bool> {
        self.load(self.cursor..self.cursor.saturating_add(length as u64), window)?;
        if let Some(rest) = self.rest.as_mut().filter(|_| window.len() < length) {
            window.append_from(rest, length - window.len()).map_err(Error::Read)?;
            if window.len() < length {
                self.rest = None;
            }
        }
        self.cursor += window.len() as u64;
        self.report(self.pass, self.cursor);
        Ok(!window.is_empty())
    }

    /// Stores up to `most` more bytes, and waits only for the first of them.
    pub(crate) fn store_what_comes(&mut self, most: usize) -> Result<()> {
        let mut bytes = vec![0; most];
        let length = self.read_rest(&mut bytes).map_err(Error::Read)?;
        self.append(&bytes[..length])
    }

    /// Moves the place that `read` goes on from. All of the input must be stored.
    pub(crate) fn seek_by(&mut self, distance: i64) {
        self.cursor = self.cursor.saturating_add_signed(distance);
    }

    fn read_rest(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(rest) = &mut self.rest else { return Ok(0) };
        let length = retry(|| rest.read(buffer))?;
        if length == 0 && !buffer.is_empty() {
            self.rest = None;
        }
        Ok(length)
    }

    fn report(&mut self, pass: &'static str, done: u64) {
        let total = self.known_len();
        if let Some(watcher) = &mut self.watcher {
            watcher(Progress { pass, done: done.max(self.cursor), total });
        }
    }
}

/// Reads on from where `next` would. What comes from a pipe is not stored.
impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = match self.stored_len().saturating_sub(self.cursor).min(buffer.len() as u64) {
            0 => self.read_rest(buffer)?,
            stored => {
                self.stored.copy(self.cursor, &mut buffer[..stored as usize])?;
                stored as usize
            }
        };
        self.cursor += length as u64;
        self.report(self.pass, self.cursor);
        Ok(length)
    }
}

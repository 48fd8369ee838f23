//! Bytes that can be read in any order: a slice, a buffer, or a range of a file.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;

use super::Window;
use crate::os;
use crate::value::{Error, Result};

/// A buffer that would grow beyond this moves to a temporary file.
const MAX_BUFFERED_BYTES: usize = 16 << 20;

pub(super) enum Store<'a> {
    Slice(&'a [u8]),
    Buffer(Vec<u8>),
    File { file: File, start: u64, length: u64 },
}

/// A way to reach a file's bytes without copying them.
pub(crate) trait MapFile: Send {
    fn begin_pass(&mut self, another_follows: bool);

    /// Points `window` at `range` of `file`, unless that range had better be read.
    fn map(&mut self, file: &File, range: Range<u64>, window: &mut Window) -> Option<()>;
}

impl<'a> Store<'a> {
    pub(super) fn len(&self) -> u64 {
        match self {
            Self::Slice(bytes) => bytes.len() as u64,
            Self::Buffer(bytes) => bytes.len() as u64,
            Self::File { length, .. } => *length,
        }
    }

    /// Points `window` at `range`, which must be within the store.
    pub(super) fn load(
        &self,
        range: Range<u64>,
        mappings: &mut Option<Box<dyn MapFile>>,
        window: &mut Window<'a>,
    ) -> Result<()> {
        let length = (range.end - range.start) as usize;
        if let Self::Slice(bytes) = self {
            window.borrow_from(&bytes[range.start as usize..][..length]);
            return Ok(());
        }
        if let (Self::File { file, start, .. }, Some(mappings)) = (self, mappings) {
            if mappings.map(file, start + range.start..start + range.end, window).is_some() {
                return Ok(());
            }
        }
        let buffer = window.reuse_buffer();
        buffer
            .try_reserve(length.saturating_sub(buffer.len()))
            .map_err(|_| Error::Read(io::ErrorKind::OutOfMemory.into()))?;
        buffer.resize(length, 0);
        self.copy(range.start, buffer)
    }

    /// Fills `buffer` with the bytes from `offset`, of which there must be enough.
    pub(super) fn copy(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let bytes: &[u8] = match self {
            Self::Slice(bytes) => bytes,
            Self::Buffer(bytes) => bytes,
            Self::File { file, start, .. } => {
                let read = os::read_exact_at(file, buffer, start + offset);
                return read.map_err(|error| match error.kind() {
                    io::ErrorKind::UnexpectedEof => Error::InputChanged,
                    _ => Error::Read(error),
                });
            }
        };
        buffer.copy_from_slice(&bytes[offset as usize..][..buffer.len()]);
        Ok(())
    }

    pub(super) fn append(&mut self, more: &[u8]) -> io::Result<()> {
        match self {
            Self::Buffer(bytes)
                if os::HAS_FILES && bytes.len() + more.len() > MAX_BUFFERED_BYTES =>
            {
                // The file has no name, so it cannot be left behind.
                let mut file = tempfile::tempfile_in(os::temp_dir())?;
                file.write_all(bytes)?;
                *self = Self::File { file, start: 0, length: bytes.len() as u64 };
                self.append(more)?;
            }
            Self::Buffer(bytes) => bytes.extend_from_slice(more),
            Self::File { file, length, .. } => {
                file.seek(SeekFrom::End(0))?;
                file.write_all(more)?;
                *length += more.len() as u64;
            }
            Self::Slice(_) => unreachable!("nothing follows a slice"),
        }
        Ok(())
    }
}

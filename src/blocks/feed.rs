//! Taking records' bytes from a caller's reader, which may pause at any byte.

use std::io::{self, Read};

use super::failure::retry;
use crate::format::container::Source;
use crate::stream::Window;
use crate::value::{Error, Result};

/// How much to ask for when looking for the end of padding.
const LOOK_AHEAD_BYTES: usize = 4 << 10;

/// Moves a reader by so many bytes, forward or back.
type SeekBy<R> = fn(&mut R, i64) -> io::Result<()>;

/// A reader, and the bytes that have been taken from it but not yet used.
pub(super) struct Feed<R> {
    pub inner: R,
    /// Whether to act as if nothing followed the first stream.
    pub is_single_stream: bool,
    /// `Read` cannot require `Seek`, so the first seek leaves this for the reads that follow it.
    pub seek_by: Option<SeekBy<R>>,
    /// The bytes of a load that failed midway, or those that were looked at after a stream.
    held: Vec<u8>,
    /// Where `held` starts in the file. `inner` stands at its end.
    offset: u64,
}

impl<R: Read> Feed<R> {
    pub(super) fn new(inner: R) -> Self {
        Self { inner, is_single_stream: false, seek_by: None, held: Vec::new(), offset: 0 }
    }

    fn go_to(&mut self, offset: u64) -> io::Result<()> {
        let inner_offset = self.offset + self.held.len() as u64;
        if (self.offset..=inner_offset).contains(&offset) {
            self.held.drain(..(offset - self.offset) as usize);
        } else {
            let seek_by = self.seek_by.expect("only a seek makes the offsets jump");
            retry(|| seek_by(&mut self.inner, offset.wrapping_sub(inner_offset) as i64))?;
            self.held.clear();
        }
        self.offset = offset;
        Ok(())
    }

    /// Makes `buffer` the next `length` bytes, or fewer at the end, and reads none beyond them.
    fn take(&mut self, length: usize, buffer: &mut Vec<u8>) -> io::Result<()> {
        buffer.clear();
        if self.held.len() > LOOK_AHEAD_BYTES && self.held.len() <= length {
            // A slow socket may pause a large load hundreds of times, so this must not copy.
            std::mem::swap(buffer, &mut self.held);
        } else {
            buffer.extend(self.held.drain(..length.min(self.held.len())));
        }
        // A record's head cannot ask for much more than 1 MiB.
        let missing = length - buffer.len();
        buffer.reserve(missing);
        let read = self.inner.by_ref().take(missing as u64).read_to_end(buffer);
        match read {
            Ok(_) => self.offset += buffer.len() as u64,
            Err(_) => std::mem::swap(buffer, &mut self.held),
        }
        read.map(drop)
    }

    /// Holds at least one byte, unless there are no more.
    fn hold_some(&mut self) -> io::Result<()> {
        if self.held.is_empty() {
            self.held.resize(LOOK_AHEAD_BYTES, 0);
            let read = retry(|| self.inner.read(&mut self.held));
            self.held.truncate(*read.as_ref().unwrap_or(&0));
            read?;
        }
        Ok(())
    }
}

impl<R: Read> Source<'static> for Feed<R> {
    fn load(&mut self, offset: u64, length: usize, window: &mut Window<'static>) -> Result<()> {
        self.go_to(offset).map_err(Error::Read)?;
        self.take(length, window.reuse_buffer()).map_err(Error::Read)
    }

    fn look_beyond_stream(&mut self, offset: u64, window: &mut Window<'static>) -> Result<()> {
        self.go_to(offset).map_err(Error::Read)?;
        let buffer = window.reuse_buffer();
        buffer.clear();
        if !self.is_single_stream {
            self.hold_some().map_err(Error::Read)?;
            buffer.extend_from_slice(&self.held);
        }
        Ok(())
    }
}

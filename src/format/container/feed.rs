//! Taking records' bytes from a reader, which may pause or fail at any byte. What has been read by
//! then is kept, so the same call can be made again.

use std::io::{self, Read};
use std::ops::{Range, RangeInclusive};

use super::source::RecordBytes;
use crate::stream::{Window, retry};
use crate::value::{Error, Result};

/// How much padding is read at a time. Padding of this length or more is remembered.
const PADDING_STEP_BYTES: usize = 4 << 10;
/// Beyond this many, the shortest padding is forgotten.
const MAX_PADDINGS: usize = 1024;

/// Moves a reader by so many bytes, forward or back.
type SeekBy<R> = fn(&mut R, i64) -> io::Result<()>;

pub(crate) struct Feed<R> {
    pub inner: R,
    /// Whether to act as if nothing followed the first stream.
    pub is_single_stream: bool,
    /// `Read` cannot require `Seek`, so the first seek leaves this for the reads that follow it.
    pub seek_by: Option<SeekBy<R>>,
    /// How much to ask `inner` for when less is needed.
    read_ahead: usize,
    buffer: Vec<u8>,
    /// The part of `buffer` that has been read but not yet used. `inner` stands at its end.
    held: Range<usize>,
    /// Where `held` starts in the file.
    offset: u64,
    /// The long runs of zeros that have been found after streams, and any that is being read.
    paddings: Vec<Range<u64>>,
}

impl<R: Read> Feed<R> {
    pub(crate) fn new(inner: R, read_ahead: usize) -> Self {
        Self {
            inner,
            is_single_stream: false,
            seek_by: None,
            read_ahead,
            buffer: Vec::new(),
            held: 0..0,
            offset: 0,
            paddings: Vec::new(),
        }
    }

    /// Makes the held bytes start at `offset`.
    fn go_to(&mut self, offset: u64) -> Result<()> {
        let inner_offset = self.offset + self.held.len() as u64;
        if (self.offset..=inner_offset).contains(&offset) {
            self.held.start += (offset - self.offset) as usize;
        } else {
            let seek_by = self.seek_by.expect("only a seek makes the offsets jump");
            let distance = offset.wrapping_sub(inner_offset) as i64;
            retry(|| seek_by(&mut self.inner, distance)).map_err(Error::Read)?;
            self.held = 0..0;
        }
        self.offset = offset;
        Ok(())
    }

    /// Reads until `least` bytes are held, or there are no more. It never reads beyond `most`.
    fn hold(&mut self, least: usize, most: usize) -> Result<&[u8]> {
        while self.held.len() < least {
            self.move_held_to_start();
            if self.buffer.len() < most {
                self.buffer.resize(most, 0);
            }
            let room = &mut self.buffer[self.held.end..most];
            match retry(|| self.inner.read(room)).map_err(Error::Read)? {
                0 => break,
                length => self.held.end += length,
            }
        }
        Ok(&self.buffer[self.held.clone()])
    }

    fn move_held_to_start(&mut self) {
        if self.held.start > 0 {
            self.buffer.copy_within(self.held.clone(), 0);
            self.held = 0..self.held.len();
        }
    }

    /// The place in `paddings` of the one that starts at `offset`, which is added if it is new.
    fn find_padding(&mut self, offset: u64) -> usize {
        let paddings = &mut self.paddings;
        paddings.iter().position(|zeros| zeros.start == offset).unwrap_or_else(|| {
            if paddings.len() == MAX_PADDINGS {
                paddings.sort_by_key(|zeros| std::cmp::Reverse(zeros.end - zeros.start));
                paddings.pop();
            }
            paddings.push(offset..offset);
            paddings.len() - 1
        })
    }
}

impl<'a, R: Read> RecordBytes<'a> for Feed<R> {
    fn peek(&mut self, offset: u64, wanted: RangeInclusive<usize>) -> Result<&[u8]> {
        let (least, most) = wanted.into_inner();
        self.go_to(offset)?;
        let held = self.hold(least, most.max(self.read_ahead))?;
        Ok(&held[..most.min(held.len())])
    }

    fn load(&mut self, offset: u64, length: usize, window: &mut Window<'a>) -> Result<()> {
        let loaded = window.reuse_buffer();
        self.go_to(offset)?;
        if length <= self.read_ahead.max(PADDING_STEP_BYTES) || length < self.held.len() {
            return self.peek(offset, length..=length).map(|bytes| bytes.clone_into(loaded));
        }
        // A large body is not copied, but read into the window's own buffer. After a pause, that
        // buffer stays here until the rest has come.
        self.move_held_to_start();
        if self.buffer.len() < length {
            loaded.resize(length, 0);
            loaded[self.held.clone()].copy_from_slice(&self.buffer[self.held.clone()]);
            std::mem::swap(loaded, &mut self.buffer);
        }
        let length = self.hold(length, length)?.len();
        std::mem::swap(loaded, &mut self.buffer);
        loaded.truncate(length);
        (self.offset, self.held) = (offset + length as u64, 0..0);
        Ok(())
    }

    fn skip_padding(&mut self, offset: u64) -> Result<Option<u64>> {
        if self.is_single_stream {
            return self.go_to(offset).map(|()| None);
        }
        let place = self.find_padding(offset);
        loop {
            let known_end = self.paddings[place].end;
            let bytes = RecordBytes::peek(self, known_end, 1..=PADDING_STEP_BYTES)?;
            if bytes.is_empty() {
                return Ok(None);
            }
            let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
            let (is_over, end) = (zeros < bytes.len(), known_end + zeros as u64);
            self.paddings[place].end = end;
            if is_over {
                if end - offset < PADDING_STEP_BYTES as u64 {
                    self.paddings.swap_remove(place);
                }
                return Ok(Some(end));
            }
        }
    }

    fn at_hand(&self, offset: u64) -> &[u8] {
        let held = &self.buffer[self.held.clone()];
        held.get((offset - self.offset) as usize..).unwrap_or_default()
    }
}

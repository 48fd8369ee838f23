//! Streaming in [`Format::Blocks`](crate::Format::Blocks) and [`Format::Fast`](crate::Format::Fast):
//! one pass, any size, checksummed.
//!
//! ```
//! use std::io::{Read, Write};
//! use zap::blocks::{Reader, Writer};
//!
//! let mut writer = Writer::new(Vec::new());
//! writer.write_all(b"to be or not to be")?;
//! let mut packed = writer.finish()?;
//!
//! let mut text = String::new();
//! Reader::new(&packed[..]).read_to_string(&mut text)?;
//! assert_eq!(text, "to be or not to be");
//!
//! packed[20] ^= 1;
//! assert!(Reader::new(&packed[..]).finish().is_err());
//! # Ok::<(), std::io::Error>(())
//! ```

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Write};

use crate::format::blocks::{BLOCK_BYTES, Block, RecordReader, RecordWriter};
use crate::options::Options;
use crate::value::{Error, Result, Settings};

/// An inner error that has ended the stream must not look as if trying again would help.
fn fatal(error: io::Error) -> io::Error {
    match error.kind() {
        ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted => {
            io::Error::other(format!("the blocks stream cannot be resumed after: {error}"))
        }
        _ => error,
    }
}

fn flush(inner: &mut impl Write) -> io::Result<()> {
    loop {
        match inner.flush() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            flushed => return flushed.map_err(fatal),
        }
    }
}

/// What an adapter reports after an earlier error, which left the stream in no known state.
fn after_failure() -> io::Error {
    io::Error::other("the blocks stream was abandoned after an earlier error")
}

/// Adds `bytes` to `total`, and fails if that passes the cap.
fn count_output(total: &mut u64, bytes: &[u8], limit: u64) -> Result<()> {
    *total += bytes.len() as u64;
    if *total > limit { Err(Error::OutputLimit { limit }) } else { Ok(()) }
}

/// Compresses what is written to it, on the calling thread.
///
/// The stream is complete only after [`finish`](Self::finish). Dropping the writer leaves one
/// that readers report as cut short, so that abandoned work never passes for finished.
///
/// The sizes of the writes do not affect the result, but [`flush`](Write::flush) ends a block
/// early. After any error, every later call fails, so the inner writer should be a blocking one:
/// its `WouldBlock` or `TimedOut` is reported as [`ErrorKind::Other`].
pub struct Writer<W> {
    inner: W,
    pending: Vec<u8>,
    packed: Vec<u8>,
    /// Absent after an error.
    records: Option<RecordWriter>,
    written: u64,
    settings: Settings,
}

impl<W: Write> Writer<W> {
    /// Starts a stream on `inner`.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, &Options::new())
    }

    /// Starts a stream on `inner`, with the tie rule and the output cap of `options`. It is in
    /// [`Format::Fast`](crate::Format::Fast) if that is their format, and otherwise in version 1.
    pub fn with_options(inner: W, options: &Options) -> Self {
        Self {
            inner,
            pending: Vec::new(),
            packed: Vec::new(),
            records: Some(RecordWriter::new(&options.0)),
            written: 0,
            settings: options.0,
        }
    }

    /// Writes the last block and the end record, flushes, and gives back the inner writer.
    ///
    /// # Errors
    /// If the inner writer fails now or failed before, or the output would pass the cap.
    pub fn finish(mut self) -> Result<W> {
        self.write_pending()?.finish(&mut self.packed);
        self.emit()?;
        flush(&mut self.inner).map_err(Error::Write)?;
        Ok(self.inner)
    }

    /// Takes the stream's state, so that it stays absent unless the caller succeeds too.
    fn write_pending(&mut self) -> Result<RecordWriter> {
        let mut records = self.records.take().ok_or_else(|| Error::Write(after_failure()))?;
        if !self.pending.is_empty() {
            records.append(&self.pending, &self.settings, &mut self.packed)?;
            self.pending.clear();
            self.emit()?;
        }
        Ok(records)
    }

    fn emit(&mut self) -> Result<()> {
        count_output(&mut self.written, &self.packed, self.settings.max_output)?;
        self.inner.write_all(&self.packed).map_err(fatal).map_err(Error::Write)?;
        self.packed.clear();
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        if self.pending.len() == BLOCK_BYTES || self.records.is_none() {
            self.records = Some(self.write_pending()?);
        }
        let taken = data.len().min(BLOCK_BYTES - self.pending.len());
        self.pending.extend_from_slice(&data[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        let records = self.write_pending()?;
        flush(&mut self.inner)?;
        self.records = Some(records);
        Ok(())
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("written", &self.written).finish_non_exhaustive()
    }
}

/// Decompresses one or more concatenated streams of either version, on the calling thread.
///
/// It yields no byte of a block until the whole block has been checked, and reports the end
/// only after an end record. After any error, every later call fails, so the inner reader should
/// be a blocking one: its `WouldBlock` or `TimedOut` is reported as [`ErrorKind::Other`].
pub struct Reader<R> {
    inner: R,
    /// Absent after an error.
    records: Option<RecordReader>,
    block: Block<'static>,
    data: Vec<u8>,
    consumed: usize,
    produced: u64,
    settings: Settings,
}

impl<R: Read> Reader<R> {
    /// Reads from `inner`.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, &Options::new())
    }

    /// Reads from `inner`, with the output cap of `options`.
    pub fn with_options(inner: R, options: &Options) -> Self {
        Self {
            inner,
            records: Some(RecordReader::default()),
            block: Block::default(),
            data: Vec::new(),
            consumed: 0,
            produced: 0,
            settings: options.0,
        }
    }

    /// Checks whatever has not been read yet, and gives back the inner reader at its end.
    ///
    /// # Errors
    /// If the rest is damaged or passes the cap, if the inner reader fails, or if a call failed
    /// before.
    pub fn finish(mut self) -> Result<R> {
        while self.next_record()? {}
        Ok(self.inner)
    }

    fn next_record(&mut self) -> Result<bool> {
        let mut records = self.records.take().ok_or_else(|| Error::Read(after_failure()))?;
        self.data.clear();
        self.consumed = 0;
        let found = records.read(&mut self.block, |length, window| {
            window.read_from(&mut self.inner, length).map_err(fatal).map_err(Error::Read)
        })?;
        if found {
            self.block
                .decode(self.settings.cpu, &mut self.data)
                .and_then(|_| {
                    count_output(&mut self.produced, &self.data, self.settings.max_output)
                })
                .inspect_err(|_| self.data.clear())?;
        }
        self.records = Some(records);
        Ok(found)
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.data.len() && self.next_record()? {}
        Ok(&self.data[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed = self.consumed.saturating_add(amount).min(self.data.len());
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("produced", &self.produced).finish_non_exhaustive()
    }
}

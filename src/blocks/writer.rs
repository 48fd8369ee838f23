//! Compressing through `Write`.

use std::fmt;
use std::io::{self, ErrorKind, Write};

use super::failure::Failure;
use crate::format::container::{BLOCK_BYTES, RecordWriter};
use crate::options::Options;
use crate::stream::retry;
use crate::value::{Error, Result, Settings};

/// Compresses what is written to it, on the calling thread.
///
/// The stream is complete only after [`finish`](Self::finish) or [`try_finish`](Self::try_finish).
/// Dropping the writer leaves one that readers report as cut short, so that abandoned work never
/// passes for finished.
///
/// The sizes of the writes do not affect the result, but [`flush`](Write::flush) ends a block
/// early. A full block of 1 MiB is sent by the next call after the one that filled it.
///
/// # Timeouts and errors
///
/// [`WouldBlock`](ErrorKind::WouldBlock) and [`TimedOut`](ErrorKind::TimedOut) from the inner writer
/// pass through, and the next call goes on with nothing lost. A `write` that fails has taken none
/// of its data. Use it in place of `write_all`, which does not tell how much it wrote before it
/// failed. After any other error, every later call fails with an error of the same kind.
pub struct Writer<W> {
    inner: W,
    /// The data of the next block.
    pending: Vec<u8>,
    /// A record, of which the inner writer has taken the first `sent` bytes.
    packed: Vec<u8>,
    sent: usize,
    /// Absent once the end record has been made.
    records: Option<RecordWriter>,
    /// Whether the caller has asked to finish, even if that has not succeeded yet.
    is_finishing: bool,
    /// The size of all the records made so far.
    written: u64,
    failure: Failure,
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
            sent: 0,
            records: Some(RecordWriter::new(&options.0)),
            is_finishing: false,
            written: 0,
            failure: Failure::default(),
            settings: options.0,
        }
    }

    /// Writes the last block and the end record, flushes, and gives back the inner writer.
    ///
    /// # Errors
    /// If the inner writer fails now or failed before, or the output would pass the cap. The
    /// writer is then gone, so use [`try_finish`](Self::try_finish) where a timeout may pass.
    pub fn finish(mut self) -> Result<W> {
        self.attempt(Self::end_stream).map(|()| self.inner)
    }

    /// As [`finish`](Self::finish), but keeps the writer. It may be called again, to go on after a
    /// timeout or once it has succeeded; the stream gets only one end record. No more data can be
    /// written after it, even if it timed out.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut writer = zap::blocks::Writer::new(Vec::new());
    /// writer.write_all(b"last words")?;
    /// writer.try_finish()?;
    /// writer.try_finish()?;
    /// assert_eq!(zap::decompress(writer.get_ref())?, b"last words");
    /// assert!(writer.write(b"more").is_err());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`finish`](Self::finish). They are I/O errors, like those of `write` and `flush`.
    pub fn try_finish(&mut self) -> io::Result<()> {
        Ok(self.attempt(Self::end_stream)?)
    }

    fn attempt(&mut self, step: fn(&mut Self) -> Result<()>) -> Result<()> {
        self.failure.check().map_err(Error::Write)?;
        let result = step(self);
        self.failure.note(result)
    }

    /// Sends what is left of the last record, and then a block of the pending data.
    fn end_block(&mut self) -> Result<()> {
        self.send()?;
        if let Some(records) = self.records.as_mut().filter(|_| !self.pending.is_empty()) {
            records.append(&self.pending, &self.settings, &mut self.packed)?;
            self.pending.clear();
            self.count_and_send()?;
        }
        Ok(())
    }

    fn end_stream(&mut self) -> Result<()> {
        self.is_finishing = true;
        self.end_block()?;
        if let Some(records) = self.records.take() {
            records.finish(&mut self.packed);
            self.count_and_send()?;
        }
        self.flush_inner()
    }

    /// Sends a record that has just been made, unless it would pass the cap.
    fn count_and_send(&mut self) -> Result<()> {
        self.written += self.packed.len() as u64;
        match self.settings.max_output {
            limit if self.written > limit => Err(Error::OutputLimit { limit }),
            _ => self.send(),
        }
    }

    fn send(&mut self) -> Result<()> {
        while self.sent < self.packed.len() {
            match retry(|| self.inner.write(&self.packed[self.sent..])).map_err(Error::Write)? {
                0 => return Err(Error::Write(ErrorKind::WriteZero.into())),
                taken => self.sent += taken,
            }
        }
        self.packed.clear();
        self.sent = 0;
        Ok(())
    }

    fn flush_inner(&mut self) -> Result<()> {
        retry(|| self.inner.flush()).map_err(Error::Write)
    }
}

impl<W> Writer<W> {
    /// The inner writer. It has everything written so far only after a `flush`.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut writer = zap::blocks::Writer::new(Vec::new());
    /// writer.write_all(b"ping")?;
    /// assert!(writer.get_ref().is_empty());
    /// writer.flush()?;
    /// assert!(!writer.get_ref().is_empty());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// The inner writer. Writing to it before the stream is finished spoils the stream.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut writer = zap::blocks::Writer::new(Vec::new());
    /// writer.write_all(b"ping").and_then(|()| writer.flush())?;
    /// // Take what is ready, to send it in some other way.
    /// let mut sent = std::mem::take(writer.get_mut());
    /// sent.extend(writer.finish()?);
    /// assert_eq!(zap::decompress(&sent)?, b"ping");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.inner
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        self.failure.check()?;
        if self.is_finishing {
            return Err(io::Error::other(
                "the blocks stream is finished, so it takes no more data",
            ));
        }
        // A full block waits until now, so that an error never follows the taking of data.
        if self.pending.len() == BLOCK_BYTES {
            self.attempt(Self::end_block)?;
        }
        let taken = data.len().min(BLOCK_BYTES - self.pending.len());
        self.pending.extend_from_slice(&data[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Self::end_block)?;
        Ok(self.attempt(Self::flush_inner)?)
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("written", &self.written).finish_non_exhaustive()
    }
}

//! Decompressing through `Read`, `BufRead` and `Seek`.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::failure::Failure;
use crate::format::container::{BLOCK_BYTES, Cursor, Feed, Index, Record};
use crate::options::Options;
use crate::stream::retry;
use crate::value::{Error, Result, Settings};

/// Decompresses one or more concatenated streams of either version, on the calling thread. Zeros
/// after a stream are padding, and are skipped.
///
/// It yields no byte of a block until the whole block has been checked, and reports the end only
/// after an end record. If the inner reader can [seek](#impl-Seek-for-Reader<R>), so can this one.
///
/// # Timeouts and errors
///
/// [`WouldBlock`](ErrorKind::WouldBlock) and [`TimedOut`](ErrorKind::TimedOut) from the inner reader
/// pass through, and the next call goes on with nothing lost. That holds for every method of this
/// reader except [`split`](BufRead::split), but not for [`io::read_to_string`], which drops what it
/// has read. After any other error in reading, every later call fails with an error of the same kind.
///
/// ```
/// use std::io::{ErrorKind, Read, Write};
/// use std::net::{TcpListener, TcpStream};
/// use std::time::Duration;
///
/// let packed = zap::Options::new().format(zap::Format::Fast).compress(b"worth the wait")?;
/// let listener = TcpListener::bind("127.0.0.1:0")?;
/// let mut sender = TcpStream::connect(listener.local_addr()?)?;
/// let mut reader = zap::blocks::Reader::new(listener.accept()?.0);
/// let mut text = Vec::new();
///
/// sender.write_all(&packed[..20])?;
/// reader.get_ref().set_read_timeout(Some(Duration::from_millis(10)))?;
/// let pause = reader.read_to_end(&mut text).unwrap_err();
/// assert!(matches!(pause.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut));
///
/// sender.write_all(&packed[20..])?;
/// drop(sender);
/// reader.get_ref().set_read_timeout(None)?;
/// reader.read_to_end(&mut text)?;
/// assert_eq!(text, b"worth the wait");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Reader<R> {
    feed: Feed<R>,
    cursor: Cursor,
    record: Record<'static>,
    /// The last block that was decoded. Before it come any earlier bytes that a call has yet to give
    /// out, such as the start of a line.
    data: Vec<u8>,
    /// Where `data` ends in the whole data.
    data_end: u64,
    /// Where the caller is in the whole data. After a seek, it may be anywhere.
    position: u64,
    /// It stays empty until the first seek.
    index: Index,
    failure: Failure,
    settings: Settings,
}

impl<R: Read> Reader<R> {
    /// Reads from `inner`.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, &Options::new())
    }

    /// Reads from `inner`, with the output cap of `options`. Reading a block that ends beyond
    /// that much data is an error.
    pub fn with_options(inner: R, options: &Options) -> Self {
        Self {
            feed: Feed::new(inner, 0),
            cursor: Cursor::default(),
            record: Record::default(),
            data: Vec::new(),
            data_end: 0,
            position: 0,
            index: Index::default(),
            failure: Failure::default(),
            settings: options.0,
        }
    }

    /// Makes this reader end at the first end record, and read no byte beyond it. That suits a
    /// stream inside other data, or on a socket that stays open. Call it before reading.
    ///
    /// ```
    /// use std::io::Read;
    ///
    /// let mut file = zap::Options::new().format(zap::Format::Fast).compress(b"inside")?;
    /// file.extend(b"outside");
    ///
    /// let mut reader = zap::blocks::Reader::new(&file[..]).single_stream();
    /// assert_eq!(std::io::read_to_string(&mut reader)?, "inside");
    /// assert_eq!(reader.into_inner(), b"outside");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[must_use]
    pub fn single_stream(mut self) -> Self {
        self.feed.is_single_stream = true;
        self
    }

    /// Checks everything from the current position on, and gives back the inner reader at its end.
    ///
    /// # Errors
    /// If the rest is damaged or passes the cap, if the inner reader fails, or if a call failed
    /// before. The reader is then gone, so where a timeout may pass, read to the end and call
    /// [`into_inner`](Self::into_inner).
    pub fn finish(mut self) -> Result<R> {
        self.failure.check().map_err(Error::Read)?;
        loop {
            self.consume(usize::MAX);
            if !self.next_record()? {
                return Ok(self.feed.inner);
            }
        }
    }

    /// Moves one record towards the data after what is unread, and adds to `data` unless the caller
    /// has sought beyond that record. Returns `false` at the end.
    fn next_record(&mut self) -> Result<bool> {
        let unread_bytes = self.unread().len();
        let wanted = self.position + unread_bytes as u64;
        let Self { feed, cursor, record, data, index, .. } = self;
        // Reading on from here is shorter if this lies between the mark and what is wanted.
        let mark = index.place_before(wanted);
        if !(mark.data_bytes()..=wanted).contains(&cursor.data_bytes()) {
            *cursor = mark;
        }
        let Some(head) = cursor.read_head(feed)? else { return Ok(false) };
        let (start, end) = (cursor.data_bytes(), cursor.data_bytes() + head.data_bytes as u64);
        if start < end && end <= wanted.min(index.trusted_bytes()) {
            return cursor.skip_body(head, feed, record).map(|()| true);
        }
        cursor.read_body(head, feed, record)?;
        if start == end {
            record.check()?;
        } else {
            let kept = if start == self.data_end { unread_bytes } else { 0 };
            data.drain(..data.len() - kept);
            data.shrink_to(2 * (kept + BLOCK_BYTES));
            record.decode_onto(self.settings.cpu, data)?;
            self.data_end = end;
        }
        match self.settings.max_output {
            limit if end > limit => Err(Error::OutputLimit { limit }),
            _ => Ok(true),
        }
    }

    /// Decodes until more than `bytes` are unread. Returns `false` if the data ends first.
    fn fill_beyond(&mut self, bytes: usize) -> io::Result<bool> {
        self.failure.check()?;
        while self.unread().len() <= bytes {
            let found = self.next_record();
            if !self.failure.note(found)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl<R> Reader<R> {
    /// The inner reader.
    ///
    /// ```
    /// let packed = zap::Options::new().format(zap::Format::Fast).compress(b"text")?;
    /// let mut reader = zap::blocks::Reader::new(std::io::Cursor::new(&packed));
    /// std::io::copy(&mut reader, &mut std::io::sink())?;
    /// assert_eq!(reader.get_ref().position(), packed.len() as u64);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn get_ref(&self) -> &R {
        &self.feed.inner
    }

    /// The inner reader. Reading from it or moving it before the end spoils the stream.
    ///
    /// This is the way to hand over bytes as they arrive. An inner reader that returns 0 says that
    /// the file has ended, so one that has only run dry must return `WouldBlock`.
    ///
    /// ```
    /// use std::collections::VecDeque;
    /// use std::io::{self, ErrorKind, Read};
    ///
    /// struct Queue(VecDeque<u8>);
    ///
    /// impl Read for Queue {
    ///     fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
    ///         if self.0.is_empty() { Err(ErrorKind::WouldBlock.into()) } else { self.0.read(buffer) }
    ///     }
    /// }
    ///
    /// let packed = zap::Options::new().format(zap::Format::Fast).compress(b"bit by bit")?;
    /// let mut reader = zap::blocks::Reader::new(Queue(VecDeque::new())).single_stream();
    /// let (mut text, mut is_whole) = (Vec::new(), false);
    /// for packet in packed.chunks(7) {
    ///     reader.get_mut().0.extend(packet);
    ///     match reader.read_to_end(&mut text) {
    ///         Ok(_) => is_whole = true,
    ///         Err(error) if error.kind() == ErrorKind::WouldBlock => {}
    ///         Err(error) => return Err(error),
    ///     }
    /// }
    /// assert!(is_whole && text == b"bit by bit");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.feed.inner
    }

    /// Gives back the inner reader, without checking the rest as [`finish`](Self::finish) does.
    ///
    /// It stands at the end only if a read has returned 0: the last byte of data comes out before
    /// the end record is read. Otherwise, whatever was taken from it but not yet yielded is lost.
    ///
    /// ```
    /// use std::io::Read;
    ///
    /// let packed = zap::Options::new().format(zap::Format::Fast).compress(b"text")?;
    /// let mut reader = zap::blocks::Reader::new(&packed[..]);
    /// reader.read_to_end(&mut Vec::new())?;
    /// assert!(reader.into_inner().is_empty());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn into_inner(self) -> R {
        self.feed.inner
    }

    /// The data that is decoded and that the caller has yet to take.
    fn unread(&self) -> &[u8] {
        let length = usize::try_from(self.data_end.saturating_sub(self.position)).ok();
        let start = length.and_then(|length| self.data.len().checked_sub(length));
        start.map_or(&[], |start| &self.data[start..])
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill_beyond(0).map(|_| self.unread())
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount.min(self.unread().len()) as u64;
    }

    /// Takes nothing until it has the whole line, so that `lines` loses nothing to a timeout.
    fn read_line(&mut self, text: &mut String) -> io::Result<usize> {
        let mut length = 0;
        while self.fill_beyond(length)? {
            length += (&self.unread()[length..]).skip_until(b'\n')?;
            if self.unread()[length - 1] == b'\n' {
                break;
            }
        }
        let line = self.unread();
        let read = (&line[..length.min(line.len())]).read_to_string(text);
        self.consume(length);
        read
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }

    /// Takes nothing if it times out.
    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        // Much that an earlier try gave back is added to, and not copied out and back again.
        if self.unread().len() > BLOCK_BYTES && !buffer.is_empty() {
            self.fill_beyond(buffer.len() - 1)?;
        }
        let mut filled = 0;
        while filled < buffer.len() {
            match self.read(&mut buffer[filled..]) {
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Ok(length) => filled += length,
                Err(error) => {
                    if filled > 0 && self.failure.check().is_ok() {
                        buffer[..filled].clone_into(&mut self.data);
                        (self.data_end, self.position) =
                            (self.position, self.position - filled as u64);
                    }
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    /// After a timeout, `text` has every whole character so far, and the next call has the rest.
    fn read_to_string(&mut self, text: &mut String) -> io::Result<usize> {
        let (start, mut split_bytes) = (text.len(), 0);
        loop {
            let has_more = self.fill_beyond(split_bytes)?;
            let unread = self.unread();
            let whole = match std::str::from_utf8(unread) {
                Err(error) if has_more && error.error_len().is_none() => error.valid_up_to(),
                _ => unread.len(),
            };
            split_bytes = unread.len() - whole;
            let read = (&unread[..whole]).read_to_string(text);
            self.consume(whole);
            read.inspect_err(|_| text.truncate(start))?;
            if !has_more {
                return Ok(text.len() - start);
            }
        }
    }
}

/// Seeks in the decompressed data, whose start is where the inner reader stood at first.
///
/// A seek reads the 13 bytes around each block's body, up to the end of the stream that it lands
/// in, and remembers them in at most 1 MiB. The next read decodes only the block that it needs.
/// The lengths that were skipped over must add up to the total in the end record, so a stream
/// that is cut short, or has a damaged length anywhere, gives an error.
///
/// As in a file, a position beyond the end is allowed, and reads nothing. A seek that fails, for any
/// reason, leaves the position as it was, and reading goes on from there.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let numbers: Vec<u8> = (0..1_000_000u32).flat_map(u32::to_le_bytes).collect();
/// let packed = zap::Options::new().format(zap::Format::Fast).compress(&numbers)?;
///
/// let (mut reader, mut number) = (zap::blocks::Reader::new(Cursor::new(packed)), [0; 4]);
/// reader.seek(SeekFrom::Start(4 * 654_321))?;
/// reader.read_exact(&mut number)?;
/// assert_eq!(u32::from_le_bytes(number), 654_321);
/// assert_eq!(reader.seek(SeekFrom::End(0))?, 4_000_000);
/// # Ok::<(), std::io::Error>(())
/// ```
impl<R: Read + Seek> Seek for Reader<R> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.failure.check()?;
        let target = match from {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => {
                self.index_up_to(u64::MAX)?;
                self.index.trusted_bytes().checked_add_signed(distance)
            }
        };
        let target = target.ok_or_else(|| {
            io::Error::new(ErrorKind::InvalidInput, "cannot seek before the start or beyond 2^64")
        })?;
        let at_hand = self.data_end - self.data.len() as u64..=self.data_end;
        if target != self.position && !at_hand.contains(&target) {
            self.index_up_to(target)?;
        }
        self.position = target;
        Ok(target)
    }
}

impl<R: Read + Seek> Reader<R> {
    fn index_up_to(&mut self, position: u64) -> io::Result<()> {
        if self.feed.seek_by.is_none() {
            // A pipe must fail now, since what is read for the index could not be read again.
            retry(|| self.feed.inner.stream_position())?;
            self.feed.seek_by = Some(R::seek_relative);
        }
        Ok(self.index.extend(&mut self.feed, position)?)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("position", &self.position).finish_non_exhaustive()
    }
}

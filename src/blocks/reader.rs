//! Decompressing through `Read`, `BufRead` and `Seek`.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::failure::Failure;
use super::feed::Feed;
use crate::format::container::{Cursor, Index, Record};
use crate::options::Options;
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
/// pass through, and the next call goes on with nothing lost. Use `read` or `read_to_end` there,
/// since `read_exact` does not tell how much it read before it failed. After any other error,
/// every later call fails.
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
    records: Cursor,
    block: Record<'static>,
    /// The data of the block that `records` has just passed, or nothing. After a failure it may
    /// be wrong, but is never given out.
    data: Vec<u8>,
    /// Where the caller is in the whole data. After a seek, it may be anywhere beyond `data`.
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
            feed: Feed::new(inner),
            records: Cursor::default(),
            block: Record::default(),
            data: Vec::new(),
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
        while self.next_record()? {}
        Ok(self.feed.inner)
    }

    /// Moves past one record, and decodes it unless the caller has sought beyond it. Returns
    /// `false` at the end.
    fn next_record(&mut self) -> Result<bool> {
        let Self { feed, records, block, .. } = self;
        let Some(head) = records.read_head(feed, block)? else { return Ok(false) };
        self.data.clear();
        let data_end = records.data_bytes() + head.data_bytes as u64;
        if head.data_bytes > 0 && data_end <= self.position.min(self.index.trusted_bytes()) {
            return records.skip_body(head, feed, block).map(|()| true);
        }
        records.read_body(head, feed, block)?;
        block.decode_to_vector(self.settings.cpu, &mut self.data)?;
        match self.settings.max_output {
            limit if data_end > limit => Err(Error::OutputLimit { limit }),
            _ => Ok(true),
        }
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
    /// ```
    /// use std::collections::VecDeque;
    ///
    /// let mut reader = zap::blocks::Reader::new(VecDeque::new());
    /// reader.get_mut().extend(zap::Options::new().format(zap::Format::Fast).compress(b"text")?);
    /// assert_eq!(std::io::read_to_string(reader)?, "text");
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
        let length = self.records.data_bytes().saturating_sub(self.position);
        &self.data[self.data.len().saturating_sub(length as usize)..]
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.failure.check()?;
        while self.unread().is_empty() {
            let found = self.next_record();
            if !self.failure.note(found)? {
                break;
            }
        }
        Ok(self.unread())
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount.min(self.unread().len()) as u64;
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

/// Seeks in the decompressed data, whose start is where the inner reader stood at first.
///
/// A seek reads the 13 bytes around each block's body, up to the end of the stream that it lands
/// in, and remembers them in at most 1 MiB. The next read decodes only the block that it needs.
/// The lengths that were skipped over must add up to the total in the end record, so a stream
/// that is cut short, or has a damaged length anywhere, gives an error.
///
/// As in a file, a position beyond the end is allowed, and reads nothing. A seek that times out,
/// or that asks for a position before the start, leaves the position as it was.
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
        self.feed.seek_by = Some(R::seek_relative);
        let target = match from {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => {
                self.failure.note(self.index.extend(&mut self.feed, u64::MAX))?;
                self.index.trusted_bytes().checked_add_signed(distance)
            }
        };
        let target = target.ok_or_else(|| {
            io::Error::new(ErrorKind::InvalidInput, "cannot seek before the start or beyond 2^64")
        })?;
        let data_end = self.records.data_bytes();
        let is_at_hand = (data_end - self.data.len() as u64..=data_end).contains(&target);
        if target != self.position && !is_at_hand {
            self.failure.note(self.index.extend(&mut self.feed, target))?;
            self.data.clear();
            let place = self.index.place_before(target);
            // Reading on from here is shorter if this lies between the mark and the target.
            if !(place.data_bytes()..=target).contains(&data_end) {
                self.records = place;
            }
        }
        self.position = target;
        Ok(target)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("position", &self.position).finish_non_exhaustive()
    }
}

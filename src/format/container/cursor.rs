//! Cutting a file into records. Checking and decoding one is the job of `Record`.

use super::decode::Record;
use super::record::{CHECKSUM_BYTES, HEAD_BYTES, Head, Kind};
use super::source::RecordBytes;
use crate::format::detect::{agree, detect};
use crate::format::opening::{MAGIC, OPENING_BYTES, Version};
use crate::value::{Error, Result};

/// A place in a file of any number of streams, and all that is needed to read on from there.
///
/// It moves only when a whole part of a record has been read. So if the source fails, the same
/// call can be made again.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor {
    next: Part,
    /// Where the next part starts in the file.
    offset: u64,
    /// How much data the records so far stand for.
    data_bytes: u64,
    /// The values of those two when the current stream began.
    stream_offset: u64,
    data_before_stream: u64,
    version: Version,
    /// The last record's checksum, which the next record's continues.
    checksum: u32,
    /// Whether skipping a body has led beyond the file's end.
    is_cut_short: bool,
}

#[derive(Clone, Copy, Default)]
enum Part {
    #[default]
    Opening,
    Head,
    /// The body and checksum of the record that has this head.
    Body(Head),
    /// Any number of zeros after an end record.
    Padding,
}

impl Cursor {
    /// How much data the records so far stand for, over all streams.
    pub(crate) fn data_bytes(&self) -> u64 {
        self.data_bytes
    }

    /// How many bytes of the file have been passed.
    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    /// How many bytes of the current stream have been passed.
    pub(super) fn offset_in_stream(&self) -> u64 {
        self.offset - self.stream_offset
    }

    /// Reads a record into `record` without checking its body. Returns `false` at the file's end.
    pub(crate) fn read<'a>(
        &mut self,
        source: &mut impl RecordBytes<'a>,
        record: &mut Record<'a>,
    ) -> Result<bool> {
        let Some(head) = self.read_head(source)? else { return Ok(false) };
        self.read_body(head, source, record).map(|()| true)
    }

    /// Gives the next record's head, or `None` at the file's end. It gives the same head again
    /// until the body has been read or skipped.
    pub(crate) fn read_head<'a>(
        &mut self,
        source: &mut impl RecordBytes<'a>,
    ) -> Result<Option<Head>> {
        loop {
            match self.next {
                Part::Opening => self.read_opening(source)?,
                Part::Head => self.take_head(source.peek(self.offset, HEAD_BYTES..=HEAD_BYTES)?)?,
                Part::Body(head) => return Ok(Some(head)),
                Part::Padding => match source.skip_padding(self.offset)? {
                    Some(offset) => (self.offset, self.next) = (offset, Part::Opening),
                    None => return Ok(None),
                },
            }
        }
    }

    /// Reads the rest of the record whose `head` was just given.
    pub(crate) fn read_body<'a>(
        &mut self,
        head: Head,
        source: &mut impl RecordBytes<'a>,
        record: &mut Record<'a>,
    ) -> Result<()> {
        let length = head.body_bytes + CHECKSUM_BYTES;
        source.load(self.offset, length, &mut record.window)?;
        self.require(&record.window, length, "a block")?;
        record.head = head;
        record.offset = self.offset - HEAD_BYTES as u64;
        record.previous_checksum = self.checksum;
        record.data_before = self.data_bytes - self.data_before_stream;
        self.pass_record(head, record.stored_checksum());
        Ok(())
    }

    /// As `read_body` for a block of data, but skips the body, and so leaves nothing to decode in
    /// `record`. It reads the next head with the checksum, which saves a system call in three.
    pub(crate) fn skip_body<'a>(
        &mut self,
        head: Head,
        source: &mut impl RecordBytes<'a>,
        record: &mut Record<'a>,
    ) -> Result<()> {
        if !self.is_cut_short {
            let (end, length) = (self.offset + head.body_bytes as u64, CHECKSUM_BYTES + HEAD_BYTES);
            if let Some((&checksum, next_head)) =
                source.peek(end, length..=length)?.split_first_chunk()
            {
                self.pass_record(head, u32::from_le_bytes(checksum));
                // If that head is bad, `read_head` will read it again and say so.
                let _ = self.take_head(next_head);
                return Ok(());
            }
            self.is_cut_short = true;
        }
        // Reading the body finds out where the file ends.
        self.read_body(head, source, record)
    }

    /// This fails at the first wrong byte, without waiting for the others.
    fn read_opening<'a>(&mut self, source: &mut impl RecordBytes<'a>) -> Result<()> {
        let mut least = 1;
        loop {
            let opening = source.peek(self.offset, least..=OPENING_BYTES)?;
            if !(least..OPENING_BYTES).contains(&opening.len()) || !agree(opening, MAGIC) {
                return self.take_opening(opening);
            }
            least = opening.len() + 1;
        }
    }

    fn take_opening(&mut self, opening: &[u8]) -> Result<()> {
        if !agree(opening, MAGIC) {
            return Err(match self.offset {
                0 => not_blocks(opening),
                offset => Error::TrailingBytes { offset },
            });
        }
        self.require(opening, OPENING_BYTES, "the header")?;
        let value = opening[MAGIC.len()];
        self.version = Version::from_byte(value)
            .ok_or(Error::Unsupported { field: "blocks version", value })?;
        self.checksum = crc32fast::hash(opening);
        (self.stream_offset, self.data_before_stream) = (self.offset, self.data_bytes);
        self.advance(OPENING_BYTES, Part::Head);
        Ok(())
    }

    fn take_head(&mut self, bytes: &[u8]) -> Result<()> {
        let part =
            if bytes.is_empty() { "the stream, before its end record" } else { "a block's header" };
        self.require(bytes, HEAD_BYTES, part)?;
        let bytes = *bytes.first_chunk().expect("the length was just checked");
        let Some(head) = Head::from_bytes(bytes, self.version) else {
            return Err(Error::Unsupported { field: "block kind", value: bytes[0] });
        };
        if !head.is_possible() {
            let problem = if bytes == [0; HEAD_BYTES] {
                "zeros stand where a block or the end record should, so it is incomplete"
            } else {
                "a block's lengths are impossible"
            };
            return Err(Error::damaged(self.offset, problem));
        }
        self.advance(HEAD_BYTES, Part::Body(head));
        Ok(())
    }

    fn pass_record(&mut self, head: Head, checksum: u32) {
        self.checksum = checksum;
        self.data_bytes += head.data_bytes as u64;
        let next = if head.kind == Kind::End { Part::Padding } else { Part::Head };
        self.advance(head.body_bytes + CHECKSUM_BYTES, next);
    }

    fn advance(&mut self, bytes: usize, next: Part) {
        (self.offset, self.next) = (self.offset + bytes as u64, next);
    }

    /// Fails if the file ended inside the `part` that was `read`.
    fn require(&self, read: &[u8], wanted: usize, part: &'static str) -> Result<()> {
        if read.len() < wanted {
            return Err(Error::Truncated { length: self.offset + read.len() as u64, part });
        }
        Ok(())
    }
}

/// Why a file with this `opening` cannot be read as records.
fn not_blocks(opening: &[u8]) -> Error {
    match detect(opening) {
        Ok(format) => Error::invalid(format!(
            "this is the {format} format, which is not made of blocks; read it with zap::decompress"
        )),
        Err(error @ Error::NotZap { looks_like: Some(_) }) => error,
        Err(_) => Error::damaged(0, "it does not start as a blocks file does"),
    }
}

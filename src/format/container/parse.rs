//! Cutting a file into records. Checking and decoding one is the job of `Record`.

use super::decode::Record;
use super::record::{CHECKSUM_BYTES, HEAD_BYTES, Head, Kind, MAGIC, OPENING_BYTES, Version};
use super::source::Source;
use crate::format::detect;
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

    /// How many bytes of the current stream have been passed.
    pub(super) fn offset_in_stream(&self) -> u64 {
        self.offset - self.stream_offset
    }

    /// Reads a record into `block` without checking its body. Returns `false` at the file's end.
    pub(crate) fn read<'a>(
        &mut self,
        source: &mut impl Source<'a>,
        block: &mut Record<'a>,
    ) -> Result<bool> {
        let Some(head) = self.read_head(source, block)? else { return Ok(false) };
        self.read_body(head, source, block).map(|()| true)
    }

    /// Gives the next record's head, or `None` at the file's end. It gives the same head again
    /// until the body has been read or skipped. `block` only lends its buffer.
    pub(crate) fn read_head<'a>(
        &mut self,
        source: &mut impl Source<'a>,
        block: &mut Record<'a>,
    ) -> Result<Option<Head>> {
        let window = &mut block.small_parts;
        loop {
            match self.next {
                Part::Opening => {
                    source.load(self.offset, OPENING_BYTES, window)?;
                    self.take_opening(window)?;
                }
                Part::Head => {
                    source.load(self.offset, HEAD_BYTES, window)?;
                    self.take_head(window)?;
                }
                Part::Body(head) => return Ok(Some(head)),
                Part::Padding => {
                    source.look_beyond_stream(self.offset, window)?;
                    if window.is_empty() {
                        return Ok(None);
                    }
                    self.take_padding(window);
                }
            }
        }
    }

    /// Reads the rest of the record whose `head` was just given.
    pub(crate) fn read_body<'a>(
        &mut self,
        head: Head,
        source: &mut impl Source<'a>,
        block: &mut Record<'a>,
    ) -> Result<()> {
        let length = head.body_bytes + CHECKSUM_BYTES;
        source.load(self.offset, length, &mut block.window)?;
        self.require(&block.window, length, "a block")?;
        block.head = head;
        block.offset = self.offset - HEAD_BYTES as u64;
        block.previous_checksum = self.checksum;
        block.data_before = self.data_bytes - self.data_before_stream;
        self.pass_record(head, block.stored_checksum());
        Ok(())
    }

    /// As `read_body` for a block of data, but skips the body, and so leaves nothing to decode in
    /// `block`. It reads the next head with the checksum, which saves a system call in three.
    pub(crate) fn skip_body<'a>(
        &mut self,
        head: Head,
        source: &mut impl Source<'a>,
        block: &mut Record<'a>,
    ) -> Result<()> {
        if !self.is_cut_short {
            let window = &mut block.small_parts;
            source.load(
                self.offset + head.body_bytes as u64,
                CHECKSUM_BYTES + HEAD_BYTES,
                window,
            )?;
            if let Some((&checksum, next_head)) = window.split_first_chunk() {
                self.pass_record(head, u32::from_le_bytes(checksum));
                // If that head is bad, `read_head` will read it again and say so.
                let _ = self.take_head(next_head);
                return Ok(());
            }
            self.is_cut_short = true;
        }
        // Reading the body finds out where the file ends.
        self.read_body(head, source, block)
    }

    fn take_opening(&mut self, opening: &[u8]) -> Result<()> {
        if opening.iter().zip(MAGIC).any(|(found, wanted)| found != wanted) {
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
            let problem = match bytes == [0; HEAD_BYTES] {
                true => "zeros stand where a block or the end record should, so it is incomplete",
                false => "a block's lengths are impossible",
            };
            return Err(Error::damaged(self.offset, problem));
        }
        self.advance(HEAD_BYTES, Part::Body(head));
        Ok(())
    }

    fn take_padding(&mut self, bytes: &[u8]) {
        match bytes.iter().position(|&byte| byte != 0) {
            Some(zeros) => self.advance(zeros, Part::Opening),
            None => self.advance(bytes.len(), Part::Padding),
        }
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

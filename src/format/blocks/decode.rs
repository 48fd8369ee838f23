//! Cutting a stream into records, and checking and decoding each.

use crc32fast::Hasher;

use super::fast;
use super::record::{CHECKSUM_BYTES, HEAD_BYTES, Head, Kind, MAGIC, Version};
use crate::format::zap::Header;
#[cfg(feature = "cli")]
use crate::huffman::Tree;
use crate::kernel::{DecodeTable, Unpacker};
use crate::stream::Window;
use crate::value::Cpu;
use crate::value::{Error, Format, Result};

/// One record.
#[derive(Default)]
pub(crate) struct Block<'a> {
    head: Head,
    /// For the few bytes before the body, so that `window` need not shrink and be cleared again.
    preamble: Window<'a>,
    /// The body and then the checksum.
    window: Window<'a>,
    offset: u64,
    previous_checksum: u32,
    stored_checksum: u32,
    /// How much data the stream held before this record.
    data_before: u64,
}

/// Follows the records of any number of concatenated streams.
#[derive(Default)]
pub(crate) struct RecordReader {
    offset: u64,
    /// The last record's checksum. Absent between streams.
    checksum: Option<u32>,
    data_bytes: u64,
    version: Version,
}

impl RecordReader {
    /// Reads a record into `block` without checking its body, or returns `false` at a clean end.
    /// `next` must load the next so many bytes, or fewer at the end. It must not map them, since
    /// what is checked must be what is decoded and given out.
    pub(crate) fn read<'a>(
        &mut self,
        block: &mut Block<'a>,
        mut next: impl FnMut(usize, &mut Window<'a>) -> Result<()>,
    ) -> Result<bool> {
        let window = &mut block.preamble;
        block.previous_checksum = match self.checksum {
            Some(checksum) => checksum,
            None => {
                next(MAGIC.len() + 1, window)?;
                if window.is_empty() && self.offset > 0 {
                    return Ok(false);
                }
                self.open_stream(window)?;
                crc32fast::hash(&self.version.opening())
            }
        };
        (block.offset, block.data_before) = (self.offset, self.data_bytes);

        next(HEAD_BYTES, window)?;
        let part = if window.is_empty() {
            "the stream, before its end record"
        } else {
            "a block's header"
        };
        self.advance(window, HEAD_BYTES, part)?;
        let head = Head::from_bytes(*window.first_chunk().expect("it is whole"), self.version);
        block.head = head.ok_or(Error::Unsupported { field: "block kind", value: window[0] })?;
        if !block.head.is_possible() {
            return Err(Error::damaged(block.offset, "a block's lengths are impossible"));
        }

        let (window, length) = (&mut block.window, block.head.body_bytes + CHECKSUM_BYTES);
        next(length, window)?;
        self.advance(window, length, "a block")?;
        self.data_bytes += block.head.data_bytes as u64;
        block.stored_checksum = u32::from_le_bytes(*window.last_chunk().expect("it is whole"));
        self.checksum = (block.head.kind != Kind::End).then_some(block.stored_checksum);
        Ok(true)
    }

    fn open_stream(&mut self, opening: &[u8]) -> Result<()> {
        if opening.iter().zip(MAGIC).any(|(found, wanted)| found != wanted) {
            return Err(match self.offset {
                0 => Error::damaged(0, "it does not start as a blocks file does"),
                offset => Error::TrailingBytes { offset },
            });
        }
        self.advance(opening, MAGIC.len() + 1, "the header")?;
        self.data_bytes = 0;
        let value = opening[MAGIC.len()];
        self.version = Version::from_byte(value)
            .ok_or(Error::Unsupported { field: "blocks version", value })?;
        Ok(())
    }

    fn advance(&mut self, read: &[u8], wanted: usize, part: &'static str) -> Result<()> {
        self.offset += read.len() as u64;
        if read.len() < wanted {
            Err(Error::Truncated { length: self.offset, part })
        } else {
            Ok(())
        }
    }
}

impl Block<'_> {
    pub(super) fn is_end(&self) -> bool {
        self.head.kind == Kind::End
    }

    pub(super) fn data_bytes(&self) -> usize {
        self.head.data_bytes
    }

    /// The record's tree, if it has just one.
    #[cfg(feature = "cli")]
    pub(crate) fn tree(&self) -> Option<Tree<u8>> {
        let header =
            (self.head.kind == Kind::Huffman).then(|| Header::parse(self.body(), Format::Zap2022));
        header?.ok()?.0.tree()
    }

    fn body(&self) -> &[u8] {
        &self.window[..self.head.body_bytes]
    }

    /// Checks the record, appends its data to `output`, and returns the size of its codes. After
    /// an error, whatever was appended must be dropped.
    pub(crate) fn decode(&self, cpu: Cpu, output: &mut Vec<u8>) -> Result<u64> {
        // Decoding is safe on any bytes and hides the wait for memory, so it goes first.
        let (body, start) = (self.body(), output.len());
        let decoded = match self.head.kind {
            Kind::End => Ok(0),
            Kind::Stored => {
                output.extend_from_slice(body);
                Ok(8 * body.len() as u64)
            }
            Kind::Run => {
                output.resize(start + self.head.data_bytes, body[0]);
                Ok(8)
            }
            Kind::Huffman => decode_codes(cpu, body, output),
            Kind::Fast => fast::decode(cpu, body, self.head.data_bytes, output),
        };
        let mut checksum = Hasher::new_with_initial(self.previous_checksum);
        checksum.update(&self.head.to_bytes());
        checksum.update(body);
        let damaged = |problem: &str| Err(Error::damaged(self.offset, problem));
        match decoded {
            _ if checksum.finalize() != self.stored_checksum => {
                damaged("a block fails its checksum: it is corrupt, or out of place")
            }
            _ if self.is_end() && body != self.data_before.to_le_bytes() => {
                damaged("the end record gives the wrong total length")
            }
            Ok(_) if output.len() - start != self.head.data_bytes => {
                damaged("a block passes its checksum, but it decodes to the wrong length")
            }
            Err(problem) => damaged(&format!("a block passes its checksum, but {problem}")),
            Ok(bits) => Ok(bits),
        }
    }
}

fn decode_codes(cpu: Cpu, body: &[u8], output: &mut Vec<u8>) -> Result<u64, &'static str> {
    let (header, payload) =
        Header::parse(body, Format::Zap2022).map_err(|_| "its tree is malformed")?;
    let outline = header.outline.ok_or("it has no tree")?;
    if payload.end() != body.len() as u64 {
        return Err("its bit count does not fit its length");
    }
    let (codes, bits) = (&body[payload.offset as usize..], header.bits as usize);
    let table = DecodeTable::new(cpu, outline, payload.bits);
    let end = Unpacker::for_stream(payload.bits).unpack(&table, codes, 0..bits, bits, output);
    end.map(|_| payload.bits).map_err(|_| "its bits end inside a code")
}

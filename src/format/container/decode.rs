//! Checking and decoding one record.

use super::fast;
use super::record::{Head, Kind};
use crate::format::zap::Header;
use crate::huffman::Tree;
use crate::kernel::{Appender, Checksum, Cpu, DecodeTable, Unpacker, checksum};
use crate::stream::{Room, Window};
use crate::value::{Error, Format, Result};

/// One record, as `Cursor` has read it. Its buffers are reused for the next.
#[derive(Default)]
pub(crate) struct Record<'a> {
    pub(super) head: Head,
    /// The body and then the checksum.
    pub(super) window: Window<'a>,
    /// Where the record starts in the file.
    pub(super) offset: u64,
    pub(super) previous_checksum: u32,
    /// How much data the record's stream held before it.
    pub(super) data_before: u64,
}

impl Record<'_> {
    pub(super) fn is_end(&self) -> bool {
        self.head.kind == Kind::End
    }

    /// The room that `decode` needs.
    pub(super) fn room(&self) -> Room {
        let Head { kind, data_bytes, body_bytes } = self.head;
        match kind {
            Kind::Huffman => Room::for_codes(8 * body_bytes, data_bytes, data_bytes),
            _ => Room::for_bytes(data_bytes),
        }
    }

    /// The record's tree, if it has just one.
    pub(crate) fn tree(&self) -> Option<Tree<u8>> {
        if self.head.kind != Kind::Huffman {
            return None;
        }
        let (header, _) = Header::parse(self.body(), Format::Zap2022).ok()?;
        header.tree()
    }

    fn body(&self) -> &[u8] {
        &self.window[..self.head.body_bytes]
    }

    pub(super) fn stored_checksum(&self) -> u32 {
        u32::from_le_bytes(*self.window.last_chunk().expect("a record ends with its checksum"))
    }

    /// Checks the record, appends its data to `output`, and returns the size of its codes. After
    /// an error, whatever was appended must be dropped.
    pub(super) fn decode(&self, cpu: Cpu, output: &mut Appender) -> Result<u64> {
        // Decoding is safe on any bytes. It goes before the check because it has work to do while
        // the body arrives from memory, and leaves the body in the cache for the checksum.
        let (body, start) = (self.body(), output.appended());
        let mut summed = Checksum::new(self.checksum_before_body(), body);
        let decoded = match self.head.kind {
            Kind::End => Ok(0),
            Kind::Stored => {
                output.extend(body);
                Ok(8 * body.len() as u64)
            }
            Kind::Run => {
                output.repeat(body[0], self.head.data_bytes);
                Ok(8)
            }
            Kind::Huffman => decode_codes(cpu, body, output),
            Kind::Fast => {
                fast::decode(cpu, body, self.head.data_bytes, output, |left| summed.catch_up(left))
            }
        };
        self.check_against(summed.finish())?;
        let damaged = |problem| {
            Error::damaged(self.offset, format!("a block passes its checksum, but {problem}"))
        };
        let bits = decoded.map_err(damaged)?;
        if output.appended() - start != self.head.data_bytes {
            return Err(damaged("it decodes to the wrong length"));
        }
        Ok(bits)
    }

    /// As `decode`, onto a vector. After an error, that holds what it did before.
    pub(crate) fn decode_onto(&self, cpu: Cpu, data: &mut Vec<u8>) -> Result<u64> {
        let length = data.len();
        data.reserve(self.head.data_bytes + super::SLACK_BYTES);
        let decoded = self.decode(cpu, &mut Appender::new(data));
        // A damaged block can decode to eight times the length in its head. Freeing that keeps many
        // such vectors from adding up to too much memory.
        decoded.inspect_err(|_| {
            data.truncate(length);
            data.shrink_to_fit();
        })
    }

    /// Checks the record's checksum, and an end record's total.
    pub(crate) fn check(&self) -> Result<()> {
        self.check_against(checksum(self.checksum_before_body(), self.body()))
    }

    fn checksum_before_body(&self) -> u32 {
        checksum(self.previous_checksum, &self.head.to_bytes())
    }

    fn check_against(&self, true_checksum: u32) -> Result<()> {
        let problem = if true_checksum != self.stored_checksum() {
            "a block fails its checksum: it is corrupt, or out of place"
        } else if self.is_end() && self.body() != self.data_before.to_le_bytes() {
            "the end record gives the wrong total length"
        } else {
            return Ok(());
        };
        Err(Error::damaged(self.offset, problem))
    }
}

fn decode_codes(cpu: Cpu, body: &[u8], output: &mut Appender) -> Result<u64, &'static str> {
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

//! Turning data into records, and records into a stream.

use crc32fast::Hasher;

use super::record::{HEAD_BYTES, Head, Kind, opening, opening_checksum};
use crate::format::classic::Header;
use crate::huffman::{Tree, coded_bits};
use crate::kernel::{BitBuffer, Carry, Counter, Packer};
use crate::value::{Error, Result, Settings};

/// A record that lacks only its checksum, which depends on the records before it.
#[derive(Default)]
pub(crate) struct UnsealedRecord {
    head: Head,
    /// The body, up to any codes.
    body: Vec<u8>,
    codes: BitBuffer,
    code_bits: u64,
    checksum: Hasher,
}

impl UnsealedRecord {
    pub(crate) fn bits(&self) -> u64 {
        self.code_bits
    }

    fn clear(&mut self) {
        self.body.clear();
        self.codes.reset(Carry::default());
    }

    /// Sets the head and the checksum from the body.
    fn complete(&mut self, kind: Kind, data_bytes: usize) {
        self.code_bits = match kind {
            Kind::Huffman => self.codes.bit_len() as u64,
            _ => 8 * self.body.len() as u64,
        };
        let codes = self.codes.padded();
        self.head = Head { kind, data_bytes, body_bytes: self.body.len() + codes.len() };
        self.checksum = Hasher::new();
        for part in [&self.head.to_bytes()[..], &self.body, codes] {
            self.checksum.update(part);
        }
    }
}

/// One thread's tables, kept from block to block.
pub(crate) struct BlockEncoder {
    settings: Settings,
    counter: Counter,
    packer: Option<Packer>,
}

impl BlockEncoder {
    pub(crate) fn new(settings: &Settings) -> Self {
        Self { settings: *settings, counter: Counter::new(settings.cpu), packer: None }
    }

    /// Makes the smallest record for `data`, which is at most a block.
    pub(crate) fn encode(&mut self, data: &[u8], record: &mut UnsealedRecord) -> Result<()> {
        record.clear();
        let kind = self.write_body(data, record)?;
        record.complete(kind, data.len());
        Ok(())
    }

    fn write_body(&mut self, data: &[u8], record: &mut UnsealedRecord) -> Result<Kind> {
        self.counter.add(data);
        let counts = self.counter.take();
        let tree = Tree::from_counts(&counts, self.settings.ties).expect("a block is not empty");
        if let Some(&byte) = tree.lone_leaf() {
            record.body.push(byte);
            return Ok(Kind::Run);
        }
        let codebook = tree.codebook();
        let bits = coded_bits(&counts, &codebook);
        // Huffman codes never average over 8 bits, so a block's count fits.
        Header { tree: Some(tree), bits: bits as u32 }.write(&mut record.body);
        if record.body.len() + bits.div_ceil(8) as usize >= data.len() {
            data.clone_into(&mut record.body);
            return Ok(Kind::Stored);
        }
        let packer = match &mut self.packer {
            Some(packer) => {
                packer.set_codebook(codebook);
                packer
            }
            none => none.insert(Packer::new(self.settings.cpu, codebook, data.len() as u64)),
        };
        match packer.pack(data, &mut record.codes) {
            Ok(()) if record.codes.bit_len() as u64 == bits => Ok(Kind::Huffman),
            _ => Err(Error::InputChanged),
        }
    }
}

/// Chains records into one stream.
#[derive(Default, PartialEq)]
pub(crate) struct RecordWriter {
    /// The last checksum written. Absent until the stream is opened.
    checksum: Option<u32>,
    data_bytes: u64,
}

impl RecordWriter {
    pub(crate) fn write(
        &mut self,
        record: &UnsealedRecord,
        emit: impl FnOnce(&[&[u8]]) -> Result<()>,
    ) -> Result<()> {
        let opening = if self.checksum.is_none() { opening() } else { Vec::new() };
        let mut chained = Hasher::new_with_initial(self.checksum.unwrap_or_else(opening_checksum));
        chained.combine(&record.checksum);
        let checksum = *self.checksum.insert(chained.finalize());
        self.data_bytes += record.head.data_bytes as u64;
        let head: [u8; HEAD_BYTES] = record.head.to_bytes();
        emit(&[&opening, &head, &record.body, record.codes.padded(), &checksum.to_le_bytes()])
    }

    /// Writes the end record.
    pub(crate) fn finish(mut self, emit: impl FnOnce(&[&[u8]]) -> Result<()>) -> Result<()> {
        let mut end =
            UnsealedRecord { body: self.data_bytes.to_le_bytes().into(), ..Default::default() };
        end.complete(Kind::End, 0);
        self.write(&end, emit)
    }
}

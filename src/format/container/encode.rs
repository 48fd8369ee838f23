//! Turning data into records, and records into a stream.

use crc32fast::Hasher;

use super::fast;
use super::record::{HEAD_BYTES, Head, Kind};
use crate::format::opening::Version;
use crate::format::zap::Header;
use crate::kernel::{self, BitBuffer, Carry, Packer};
use crate::value::{Error, Result, Settings};

/// Appends the head and body of the smallest record for `data`, which is at most a block and not
/// empty. Returns the number of code bits.
fn append_block(data: &[u8], settings: &Settings, output: &mut Vec<u8>) -> Result<u64> {
    let start = output.len();
    output.extend([0; HEAD_BYTES]);
    let (kind, bits) = match Version::of(settings.format) {
        Version::Blocks => append_huffman_body(data, settings, output),
        Version::Fast => append_fast_body(data, settings, output),
    }?;
    let head = Head { kind, data_bytes: data.len(), body_bytes: output.len() - start - HEAD_BYTES };
    output[start..][..HEAD_BYTES].copy_from_slice(&head.to_bytes());
    Ok(bits)
}

/// Appends a run if the data is one byte repeated, a fast body if that is shorter than the data,
/// and otherwise the data itself. Returns which it was, and the number of code bits.
fn append_fast_body(data: &[u8], settings: &Settings, output: &mut Vec<u8>) -> Result<(Kind, u64)> {
    let (start, first) = (output.len(), data[0]);
    if data.chunks(64).all(|piece| piece.iter().fold(0, |other, byte| other | byte ^ first) == 0) {
        output.push(first);
        return Ok((Kind::Run, 8));
    }
    let bits = fast::encode(settings.cpu, data, output)?;
    if output.len() - start < data.len() {
        return Ok((Kind::Fast, bits));
    }
    output.truncate(start);
    output.extend_from_slice(data);
    Ok((Kind::Stored, 8 * data.len() as u64))
}

/// As `append_fast_body`, with a Huffman body.
fn append_huffman_body(
    data: &[u8],
    settings: &Settings,
    output: &mut Vec<u8>,
) -> Result<(Kind, u64)> {
    let (cpu, total) = (settings.cpu, data.len() as u64);
    let counts = kernel::count(cpu, data);
    let (outline, bits) =
        kernel::outline(cpu, &counts, total, settings.ties).expect("a block is not empty");
    if let [lone] = outline.leaves() {
        output.push(lone.byte());
        return Ok((Kind::Run, 8));
    }
    if Header::bytes_with(&outline) + bits.div_ceil(8) as usize >= data.len() {
        output.extend_from_slice(data);
        return Ok((Kind::Stored, 8 * total));
    }
    let packer = Packer::new(cpu, &outline, total, bits);
    // An optimal code averages at most 8 bits a byte, so the bits of a block fit in a u32.
    Header { outline: Some(outline), bits: bits as u32 }.write(output);
    let mut codes = BitBuffer::after(std::mem::take(output), Carry::default());
    let is_as_counted = packer.pack(data, &mut codes).is_ok() && codes.bit_len() as u64 == bits;
    *output = codes.into_vec();
    if is_as_counted { Ok((Kind::Huffman, bits)) } else { Err(Error::InputChanged) }
}

/// Joins records into one stream. Each record's checksum continues the one before, so the records
/// must come here in order.
#[derive(PartialEq)]
pub(crate) struct RecordWriter {
    version: Version,
    /// The last checksum written. Absent until the stream is opened.
    checksum: Option<u32>,
    data_bytes: u64,
    bits: u64,
}

impl RecordWriter {
    pub(crate) fn new(settings: &Settings) -> Self {
        Self { version: Version::of(settings.format), checksum: None, data_bytes: 0, bits: 0 }
    }

    /// The number of code bits so far.
    pub(crate) fn bits(&self) -> u64 {
        self.bits
    }

    /// Appends the whole record for `data`, which is at most a block and not empty.
    pub(crate) fn append(
        &mut self,
        data: &[u8],
        settings: &Settings,
        output: &mut Vec<u8>,
    ) -> Result<()> {
        let start = self.open(output);
        self.bits += append_block(data, settings, output)?;
        self.data_bytes += data.len() as u64;
        self.seal(output, start);
        Ok(())
    }

    /// Adds the checksum to a block that another thread has encoded, and gives `emit` the pieces of
    /// the whole record.
    pub(super) fn adopt(
        &mut self,
        block: &LooseRecord,
        emit: impl FnOnce(&[&[u8]]) -> Result<()>,
    ) -> Result<()> {
        let mut opening = Vec::new();
        self.open(&mut opening);
        let before = kernel::checksum(self.checksum.unwrap_or_default(), &opening);
        let mut chained = Hasher::new_with_initial(before);
        chained.combine(&Hasher::new_with_initial_len(block.checksum, block.record.len() as u64));
        let checksum = *self.checksum.insert(chained.finalize());
        self.data_bytes += block.data_bytes as u64;
        self.bits += block.bits;
        emit(&[&opening, &block.record, &checksum.to_le_bytes()])
    }

    /// Appends the end record.
    pub(crate) fn finish(mut self, output: &mut Vec<u8>) {
        let start = self.open(output);
        let total = self.data_bytes.to_le_bytes();
        output.extend(Head { kind: Kind::End, data_bytes: 0, body_bytes: total.len() }.to_bytes());
        output.extend(total);
        self.seal(output, start);
    }

    /// Appends the stream's opening if nothing has been written yet. Returns the length that
    /// `output` had before, since the next checksum covers everything from there.
    fn open(&self, output: &mut Vec<u8>) -> usize {
        let start = output.len();
        if self.checksum.is_none() {
            output.extend(self.version.opening());
        }
        start
    }

    /// Appends the checksum that covers `output` from `start`.
    fn seal(&mut self, output: &mut Vec<u8>, start: usize) {
        let chained = kernel::checksum(self.checksum.unwrap_or_default(), &output[start..]);
        output.extend(self.checksum.insert(chained).to_le_bytes());
    }
}

/// A record that any thread can make ahead of its turn. It lacks its final checksum, which depends
/// on the records before it, but has a checksum of its own bytes for `RecordWriter::adopt` to
/// combine with theirs.
#[derive(Default)]
pub(crate) struct LooseRecord {
    record: Vec<u8>,
    checksum: u32,
    data_bytes: usize,
    bits: u64,
}

impl LooseRecord {
    pub(crate) fn encode(&mut self, data: &[u8], settings: &Settings) -> Result<()> {
        self.record.clear();
        self.record.reserve(data.len() + super::SLACK_BYTES);
        (self.bits, self.data_bytes) =
            (append_block(data, settings, &mut self.record)?, data.len());
        self.checksum = kernel::checksum(0, &self.record);
        Ok(())
    }
}

//! The parts of a compressed file: its header, its tree, where its codes lie, and its blocks.
//!
//! The functions that take a `head` want the start of a file: `HEAD_BYTES` of it, or all there is.

use super::huf::{self, Frequencies};
use super::zap::{self, Header};
use super::{MAGIC, container};
use crate::huffman::{Codebook, Counts, Outline, Symbol, Ties, Tree};
use crate::kernel::Cpu;
use crate::stream::Input;
use crate::value::{Format, Result};

pub(crate) use super::huf::Frequencies as HufHeader;
pub(crate) use super::payload::Payload;

/// So much of a file holds its whole header, in any format.
pub(crate) const HEAD_BYTES: usize = huf::MAX_HEADER_BYTES;
/// The first byte of a blocks or fast file. It is not ASCII, so saving the file as text changes it.
pub(crate) const BLOCKS_FIRST_BYTE: u8 = MAGIC[0];

/// A file in either edition of the zap format.
pub(crate) struct ZapParts {
    /// The file for an empty text has none.
    pub tree: Option<Tree<u8>>,
    pub payload: Payload,
}

impl ZapParts {
    pub(crate) fn read(head: &[u8], edition: Format) -> Result<Self> {
        let (header, payload) = Header::parse(head, edition)?;
        Ok(Self { tree: header.tree(), payload })
    }
}

/// The bytes that a file of this `edition` starts with, before the length of its tree.
pub(crate) fn zap_stamp(edition: Format) -> &'static [u8] {
    zap::stamp(edition)
}

/// All that comes before the codes in a zap file.
pub(crate) fn zap_header(tree: Option<&Tree<u8>>, bits: u32, edition: Format) -> Vec<u8> {
    let mut bytes = zap::stamp(edition).to_vec();
    Header { outline: tree.map(Outline::of), bits }.write(&mut bytes);
    bytes
}

/// A file in the huf format.
pub(crate) struct HufParts {
    pub header: HufHeader,
    pub payload: Payload,
}

impl HufParts {
    pub(crate) fn read(head: &[u8]) -> Result<Self> {
        let (header, header_bytes) = Frequencies::parse(head)?;
        let payload = huf::locate_payload(&header, header_bytes);
        Ok(Self { header, payload })
    }

    /// The bytes' codes under a tie rule.
    pub(crate) fn codebook(&self, ties: Ties) -> Box<Codebook> {
        huf::byte_codes(&self.header.tree(ties)).0
    }
}

/// A huf header as it was written, which may lack the end marker.
pub(crate) struct HufEntries {
    pub entries: Vec<(Symbol, u64)>,
    pub header_bytes: u64,
}

impl HufEntries {
    pub(crate) fn read(head: &[u8]) -> Result<Self> {
        let (entries, header_bytes) = huf::parse_entries(head)?;
        Ok(Self { entries, header_bytes: header_bytes as u64 })
    }

    pub(crate) fn byte_counts(&self) -> Counts {
        huf::byte_counts(&self.entries)
    }
}

/// One block of a blocks or fast file.
pub(crate) struct Block<'a> {
    record: &'a container::Record<'a>,
    pub text: &'a [u8],
    /// The size of its codes.
    pub bits: u64,
}

impl Block<'_> {
    /// `None` unless the block is coded under one exact tree.
    pub(crate) fn tree(&self) -> Option<Tree<u8>> {
        self.record.tree()
    }
}

/// Decodes each block in turn for `visit`, until the end or the first damage.
pub(crate) fn for_each_block(input: &mut Input, mut visit: impl FnMut(Block)) -> Result<()> {
    container::for_each_block(input, Cpu::detect(), |record, text, bits| {
        visit(Block { record, text, bits });
    })
}

/// The length of the text of a blocks or fast `file`, which is found without decoding it.
pub(crate) fn blocks_text_bytes(file: &[u8]) -> Result<u64> {
    container::data_bytes(file)
}

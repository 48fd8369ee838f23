//! The fixed parts of the layout, shared by reading and writing.

use crate::format::opening::{OPENING_BYTES, Version};

/// The most data in one block, and the longest body.
pub(crate) const BLOCK_BYTES: usize = 1 << 20;
pub(super) const HEAD_BYTES: usize = 9;
pub(super) const CHECKSUM_BYTES: usize = 4;

/// The longest stream for so much data, when only the last block is short. No body is longer than
/// its data, since a block that coding would lengthen is stored.
pub(crate) fn most_stream_bytes(data_bytes: usize) -> usize {
    let records = data_bytes.div_ceil(BLOCK_BYTES) + 1;
    data_bytes
        .saturating_add(OPENING_BYTES + records * (HEAD_BYTES + CHECKSUM_BYTES) + size_of::<u64>())
}

/// What a record's body holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The body is the stream's total data length.
    #[default]
    End = 0,
    /// The body is the data.
    Stored = 1,
    /// The body is the one byte that the data repeats.
    Run = 2,
    /// The body is a zap file without its stamp.
    Huffman = 3,
    /// The body is coded in the fast format, as docs/formats/fast.md describes.
    Fast = 4,
}

impl Kind {
    fn from_byte(byte: u8, version: Version) -> Option<Self> {
        let coded = if version == Version::Fast { Self::Fast } else { Self::Huffman };
        [Self::End, Self::Stored, Self::Run, coded].into_iter().find(|&kind| kind as u8 == byte)
    }
}

/// The start of a record: its kind, the length of the data that it stands for, and the length of
/// its body.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Head {
    pub kind: Kind,
    pub data_bytes: usize,
    pub(super) body_bytes: usize,
}

impl Head {
    pub(crate) fn to_bytes(self) -> [u8; HEAD_BYTES] {
        let mut bytes = [self.kind as u8; HEAD_BYTES];
        bytes[1..5].copy_from_slice(&(self.data_bytes as u32).to_le_bytes());
        bytes[5..].copy_from_slice(&(self.body_bytes as u32).to_le_bytes());
        bytes
    }

    /// Gives `None` for an unknown kind.
    pub(super) fn from_bytes(
        [kind, a, b, c, d, e, f, g, h]: [u8; HEAD_BYTES],
        version: Version,
    ) -> Option<Self> {
        Some(Self {
            kind: Kind::from_byte(kind, version)?,
            data_bytes: u32::from_le_bytes([a, b, c, d]) as usize,
            body_bytes: u32::from_le_bytes([e, f, g, h]) as usize,
        })
    }

    /// Whether the lengths are possible for the kind, and so safe to allocate by.
    pub(super) fn is_possible(self) -> bool {
        let is_block = (1..=BLOCK_BYTES).contains(&self.data_bytes);
        match self.kind {
            Kind::End => self.data_bytes == 0 && self.body_bytes == size_of::<u64>(),
            Kind::Stored => is_block && self.body_bytes == self.data_bytes,
            Kind::Run => is_block && self.body_bytes == 1,
            Kind::Huffman | Kind::Fast => is_block && self.body_bytes <= BLOCK_BYTES,
        }
    }
}

//! The first bytes of a stream in the blocks or fast format.

use crate::value::Format;

pub(crate) const MAGIC: &[u8] = b"\x89ZPB";
/// A stream opens with the magic number and the version.
pub(super) const OPENING_BYTES: usize = MAGIC.len() + 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Version {
    /// The blocks format, whose coded blocks are `Kind::Huffman`.
    #[default]
    Blocks = 1,
    /// The fast format, whose coded blocks are `Kind::Fast`.
    Fast = 2,
}

impl Version {
    /// The version to write when `format` is asked for.
    pub(super) fn of(format: Option<Format>) -> Self {
        if format == Some(Format::Fast) { Self::Fast } else { Self::Blocks }
    }

    pub(super) fn from_byte(byte: u8) -> Option<Self> {
        [Self::Blocks, Self::Fast].into_iter().find(|&version| version as u8 == byte)
    }

    pub(super) fn format(self) -> Format {
        if self == Self::Fast { Format::Fast } else { Format::Blocks }
    }

    /// The first bytes of a stream.
    pub(super) fn opening(self) -> [u8; OPENING_BYTES] {
        [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], self as u8]
    }
}

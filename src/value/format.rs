//! The kinds of compressed file.

use std::fmt;

/// A kind of compressed file. Decompressing detects it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Tufts CS 15's format: one tree and up to 2^32 - 1 bits, with no checksum.
    Zap,
    /// Its 2022 edition, which lacks the `ZAP` stamp.
    Zap2022,
    /// Checksummed blocks: one pass and any size.
    Blocks,
    /// Stanford's Shrink-It format.
    Huf,
    /// Version 2 of [`Format::Blocks`]: much faster, slightly off optimal, and smaller on arrays
    /// of numbers.
    Fast,
}

impl Format {
    pub(crate) fn has_checksum(self) -> bool {
        matches!(self, Self::Blocks | Self::Fast)
    }

    pub(crate) fn limit(self) -> &'static str {
        match self {
            Self::Zap | Self::Zap2022 => "2^32 - 1 bits",
            Self::Blocks | Self::Fast => "2^64 - 1 bytes",
            Self::Huf => "2^31 - 2 bytes",
        }
    }
}

/// Shows its name, such as `zap-2022`.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Zap => "zap",
            Self::Zap2022 => "zap-2022",
            Self::Blocks => "blocks",
            Self::Huf => "huf",
            Self::Fast => "fast",
        })
    }
}

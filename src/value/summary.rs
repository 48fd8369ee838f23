//! What a caller is told.

use super::Format;

/// What was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The format written or found.
    pub format: Format,
    /// The size of the codes, without headers or padding. A stored block counts 8 bits for each
    /// byte, and a run counts 8 in all.
    pub bits: u64,
    /// The bytes written.
    pub output_bytes: u64,
    /// The input was a zap file with a tree but no bits, and so decoded as empty. Encoders that
    /// lose their text write such files.
    pub tree_without_bits: bool,
    /// The input file grew during the work, and only what it held at the start was compressed.
    /// Formats that read it twice fail instead.
    pub input_grew: bool,
}

impl Summary {
    pub(crate) fn new(format: Format, bits: u64, output_bytes: u64) -> Self {
        Self { format, bits, output_bytes, tree_without_bits: false, input_grew: false }
    }
}

/// The line that the course's program prints when it has coded a text in so many bits.
pub(crate) fn success_line(bits: u64) -> String {
    format!("Success! Encoded given text using {bits} bits.")
}

//! The body of a fast block, which version 2 has in place of the Huffman one.
//! docs/formats/fast.md is the specification.

mod decode;
mod encode;
mod tree;

pub(crate) use decode::decode;
pub(crate) use encode::encode;

/// A block's data is cut into segments of this size, each with trees of its own.
const SEGMENT_BYTES: usize = 128 << 10;

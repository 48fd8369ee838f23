//! From counts to a tree to codes, for any symbol type. Nothing here does any I/O.
//!
//! `kernel/plain.rs` counts, encodes and decodes in the plain way.
//! The rest of the plain algorithm is in four files, best read in this order: `tree` has the tree, `build` has
//! Huffman's algorithm, `code` has a symbol's code, and `serial` writes a tree as `I` and `L`.
//! `queue` has the heaps that the courses' tie rules need.
//!
//! `outline` does the same jobs faster, for bytes. `groups` and `fit` are the fast format's tree and
//! the search for it.

mod build;
mod code;
mod estimate;
mod fit;
mod groups;
mod outline;
mod queue;
mod serial;
mod symbol;
mod tree;

pub use build::Ties;
pub(crate) use build::{Leaf, Rule, Side};
pub use code::Code;
pub(crate) use estimate::{entropy, square_root};
pub(crate) use fit::{Search, fit};
pub(crate) use groups::{Group, GroupNode, GroupTree, MAX_GROUPS, ROW};
pub(crate) use outline::{LeafCode, Outline};
pub(crate) use queue::Heap;
pub(crate) use serial::{MAX_SERIAL_BYTES, SerialFault};
pub(crate) use symbol::Symbol;
pub(crate) use tree::{Node, NodeId, Tree};

/// One bit. A mean code length is in 256ths of a bit, so that it can be an integer.
pub(crate) const BIT: usize = 256;

/// How often each byte value occurs.
pub(crate) type Counts = [u64; 256];

/// The code of each byte value. A byte with no code has the empty one.
pub(crate) type Codebook = [Code; 256];

/// The bytes that occur, in rising order, with their counts.
pub(crate) fn occurring(counts: &Counts) -> impl Iterator<Item = (u8, u64)> + '_ {
    (0..=u8::MAX).zip(counts.iter().copied()).filter(|&(_, count)| count > 0)
}

/// How many bits `codebook` spends on data with these counts, saturating at `u64::MAX`.
pub(crate) fn coded_bits(counts: &Counts, codebook: &Codebook) -> u64 {
    occurring(counts)
        .map(|(byte, count)| count.saturating_mul(codebook[usize::from(byte)].len() as u64))
        .fold(0, u64::saturating_add)
}

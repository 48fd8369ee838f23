//! From counts to a tree to codes, for any symbol type. No I/O.

mod build;
mod code;
mod queue;
mod serial;
mod symbol;
mod tree;

pub use build::{Leaf, Rule, Side, Ties};
pub use code::Code;
pub use queue::Heap;
pub use serial::{MAX_SERIAL_BYTES, SerialFault};
pub use symbol::Symbol;
pub use tree::{Node, NodeId, Tree, Visit};

/// How often each byte value occurs.
pub type Counts = [u64; 256];

/// The code of each byte value. A byte with no code has the empty one.
pub type Codebook = [Code; 256];

/// The bytes that occur, in rising order, with their counts.
pub fn occurring(counts: &Counts) -> impl Iterator<Item = (u8, u64)> + '_ {
    (0..=u8::MAX).zip(counts.iter().copied()).filter(|&(_, count)| count > 0)
}

/// How many bits `codebook` spends on data with these counts, saturating at `u64::MAX`.
pub fn coded_bits(counts: &Counts, codebook: &Codebook) -> u64 {
    occurring(counts)
        .map(|(byte, count)| count.saturating_mul(codebook[usize::from(byte)].len() as u64))
        .fold(0, u64::saturating_add)
}

//! Turning codes back into bytes.

mod automaton;
#[cfg(avx512)]
#[clippy::msrv = "1.89"]
mod avx512;
mod backoff;
mod leaves;
mod lookup;
mod message;
mod scratch;
mod stretch;
mod table;
mod unpacker;

pub(crate) use lookup::GUESS_PERIOD;
pub(crate) use message::MessageTable;
pub(crate) use stretch::Stretch;
pub(crate) use table::DecodeTable;
pub(crate) use unpacker::{UnfinishedCode, Unpacker};

/// The payload that the fast loops need after their last bit: the rest of its code, and their
/// own overrun.
pub(crate) const LOOKAHEAD_BYTES: usize = crate::huffman::Code::MAX_BITS / 8 + MAX_OVERRUN_BYTES;
const MAX_OVERRUN_BYTES: usize = 32;

//! Turning codes back into bytes.
//!
//! The difficulty is that nothing says where a code starts until the one before it is decoded. There
//! are four decoders, each with its own way round that, and `choice` says which runs when.
//!
//! | decoder | table | how it finds the starts |
//! |---|---|---|
//! | `lookup` | In memory | Guesses at up to 8 places |
//! | `avx512::lockstep` | In registers | Guesses at 128 places |
//! | `avx512::doubling` | In registers | Decodes at every bit, and then picks the true codes |
//! | `automaton` | In memory, and large | Guesses at 5 places, and takes a whole byte at each step |
//!
//! [`DecodeTable`] and [`Unpacker`] decode a stream, [`Stretch`] lets threads share one, and
//! [`MessageTable`] decodes many messages under one tree.

mod automaton;
#[cfg(avx512)]
#[clippy::msrv = "1.89"]
mod avx512;
mod backoff;
mod leaves;
mod lookup;
mod message;
mod scratch;
mod stream;
mod stretch;

pub(crate) use backoff::Backoff;
pub(super) use leaves::Leaves;
pub(crate) use lookup::GUESS_PERIOD;
pub(super) use lookup::MAX_INDEX_BITS;
pub(crate) use message::MessageTable;
pub(crate) use stream::{DecodeTable, Unpacker};
pub(crate) use stretch::Stretch;

use std::ops::Range;

/// How much of the payload the fast loops need after their last bit: the rest of the code that
/// starts there, and then as much as they read beyond a code.
pub(crate) const LOOKAHEAD_BYTES: usize = crate::huffman::Code::MAX_BITS / 8 + MAX_OVERRUN_BYTES;
const MAX_OVERRUN_BYTES: usize = 40;

/// The bits end inside the code that begins at bit `start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UnfinishedCode {
    pub start: usize,
}

impl UnfinishedCode {
    /// The last code that starts in `bits`. The decoders do not keep its start, so this goes over all
    /// the codes again.
    #[cold]
    fn last_in(leaves: &Leaves, payload: &[u8], bits: Range<usize>) -> Self {
        let starts = std::iter::successors(Some(bits.start), |&start| {
            Some(leaves.decode_one(payload, start).1)
        });
        Self { start: starts.take_while(|&start| start < bits.end).last().unwrap_or(bits.start) }
    }
}

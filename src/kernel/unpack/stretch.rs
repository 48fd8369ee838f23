//! Letting threads share a stream. A stretch is the part that one thread decodes, before it is known
//! where the stretch's first code starts.
//!
//! The stretch is decoded from a guess. Later, two walkers start from the true position and from
//! the guess, and whichever is behind moves, until they stand on the same bit: from there on the
//! guess is right. If they never meet, the stretch is decoded again.

use std::ops::Range;

use super::{DecodeTable, GUESS_PERIOD, UnfinishedCode, Unpacker};
use crate::huffman::BIT;
use crate::kernel::Appender;

/// The walkers are far slower than the decoders, so they give up after the stretch's length
/// divided by this.
const JOIN_PATIENCE: usize = 64;

/// The buffers for one stretch. They are kept for the next.
#[derive(Default)]
pub(crate) struct Stretch {
    /// The bits that the guess covered, if there is one.
    guessed: Option<Range<usize>>,
    /// The bytes decoded from the guess.
    body: Vec<u8>,
    /// How many of those bytes are wrong, because they came before the guess synchronised.
    wrong_bytes: usize,
    /// The true bytes that take their place.
    bridge: Vec<u8>,
    guessing_failed: bool,
}

impl DecodeTable {
    /// A good length for a stretch, in bits. It is a multiple of `GUESS_PERIOD`.
    pub(crate) fn stretch_bits(&self) -> usize {
        (Stretch::OUTPUT_BYTES / BIT * self.leaves().mean_length).next_multiple_of(GUESS_PERIOD)
    }
}

impl Stretch {
    /// A stretch should decode to about this much, which makes joins rare and still fits the L2 cache.
    pub(crate) const OUTPUT_BYTES: usize = 400_000;

    /// Decodes `bits`, guessing that a code starts at its start. This needs nothing from earlier
    /// stretches, and may be left out. The arguments are as for [`Unpacker::unpack`].
    pub(crate) fn guess(
        &mut self,
        unpacker: &mut Unpacker,
        table: &DecodeTable,
        payload: &[u8],
        bits: Range<usize>,
    ) {
        self.body.clear();
        let output = &mut Appender::new(&mut self.body);
        let end = unpacker.unpack(table, payload, bits.clone(), usize::MAX, output);
        self.guessed = end.ok().map(|end| bits.start..end);
    }

    /// Decodes every code that starts in `bits`, and returns where the last one ends. A code must
    /// truly start at the first of `bits`. Any guess must have been about the same payload and end.
    pub(crate) fn finish(
        &mut self,
        unpacker: &mut Unpacker,
        table: &DecodeTable,
        payload: &[u8],
        bits: Range<usize>,
        stream_end: usize,
    ) -> Result<usize, UnfinishedCode> {
        self.guessing_failed = false;
        if let Some(guessed) = self.guessed.take() {
            if guessed.end <= stream_end && self.join(table, payload, bits.clone(), guessed.start) {
                return Ok(guessed.end);
            }
            self.guessing_failed = true;
            // The buffer is freed, because a wrong guess can decode to eight times as much as the truth.
            self.body = Vec::new();
        }
        self.bridge.clear();
        self.body.clear();
        self.wrong_bytes = 0;
        unpacker.unpack(table, payload, bits, stream_end, &mut Appender::new(&mut self.body))
    }

    /// Returns whether the walkers from the start of `bits` and from `guess` meet.
    fn join(
        &mut self,
        table: &DecodeTable,
        payload: &[u8],
        bits: Range<usize>,
        mut guess: usize,
    ) -> bool {
        let give_up = bits.end.min(guess + (bits.len() / JOIN_PATIENCE).max(GUESS_PERIOD));
        let mut position = bits.start;
        self.bridge.clear();
        self.wrong_bytes = 0;
        while position != guess && position.min(guess) < give_up {
            if position < guess {
                let byte;
                (byte, position) = table.leaves().decode_one(payload, position);
                self.bridge.push(byte);
            } else {
                (_, guess) = table.leaves().decode_one(payload, guess);
                self.wrong_bytes += 1;
            }
        }
        position == guess && position < bits.end
    }

    /// Whether the guess about the stretch just finished was wasted.
    pub(crate) fn guessing_failed(&self) -> bool {
        self.guessing_failed
    }

    /// The bytes of the stretch just finished, in order.
    pub(crate) fn pieces(&self) -> [&[u8]; 2] {
        // The range fails only if a mapped payload changed between the guess and the join.
        [&self.bridge, self.body.get(self.wrong_bytes..).unwrap_or_default()]
    }
}

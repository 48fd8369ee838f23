//! Decoding a stretch of a stream by guessing, then joining the guesses to the truth.
//!
//! A decoder started at a wrong bit usually falls into step within a few codes. So each lane
//! starts at a guess. To join one, walk from the true position and from the guess, always
//! moving whichever is behind, until they stand on the same bit: from there on the lane is
//! right. If they never meet, its segment is decoded again from the true position.

use std::ops::Range;

use super::lanes::{self, LANES, Lane};
use super::single_lane;
use super::table::DecodeTable;
use crate::huffman::Code;

/// Guesses are a multiple of this apart. Every length from 1 to 8 divides it, so a code of
/// fixed length, or one short code repeated, is guessed exactly.
pub(crate) const GUESS_PERIOD: usize = 840;
/// A stretch needs this much payload after its end: the rest of its last code, and one load.
pub(crate) const LOOKAHEAD_BYTES: usize = Code::MAX_BITS / 8 + 8;
/// A lane's output is meant to be about this size: long against a join, and all within L2.
const LANE_OUTPUT_BYTES: f32 = 80_000.0;
/// A join gives up after this fraction of its segment, being far slower than a single lane.
const JOIN_PATIENCE: usize = 8;

/// The bits end inside the code that begins at bit `start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UnfinishedCode {
    pub start: usize,
}

/// The buffers for one stretch of a stream. They are kept for the next.
#[derive(Default)]
pub(crate) struct Stretch {
    lanes: [Lane; LANES],
    guessed: bool,
    /// The bytes decoded from the true position before each lane, and after the last.
    bridges: [Vec<u8>; LANES + 1],
    /// How many bytes each lane decoded before it fell into step.
    astray: [usize; LANES],
    lanes_lost: usize,
}

impl DecodeTable {
    /// A good length for a stretch, in bits. It is a multiple of `GUESS_PERIOD`.
    pub(crate) fn stretch_bits(&self) -> usize {
        let segment = (LANE_OUTPUT_BYTES * self.mean_length) as usize;
        segment.next_multiple_of(GUESS_PERIOD) * LANES
    }
}

impl Stretch {
    /// Decodes `bits` in lanes, guessing that a code starts at its start. This needs nothing
    /// from earlier stretches, and may be left out.
    pub(crate) fn guess(&mut self, table: &DecodeTable, payload: &[u8], bits: Range<usize>) {
        let segment = bits.len() / LANES / GUESS_PERIOD * GUESS_PERIOD;
        self.guessed = segment > 0 && table.runs.is_some();
        if !self.guessed {
            return;
        }
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            lane.start = bits.start + index * segment;
            lane.limit = if index + 1 < LANES { lane.start + segment } else { bits.end };
        }
        lanes::decode(table, payload, &mut self.lanes);
    }

    /// Decodes every code that starts in `bits`, whose start is the true start of a code, using
    /// any guesses made about the same payload. The stream ends at bit `stream_end`. Returns
    /// where the last code ends.
    pub(crate) fn finish(
        &mut self,
        table: &DecodeTable,
        payload: &[u8],
        bits: Range<usize>,
        stream_end: usize,
    ) -> Result<usize, UnfinishedCode> {
        let mut position = bits.start;
        self.bridges.iter_mut().for_each(Vec::clear);
        self.astray = [0; LANES];
        self.lanes_lost = 0;
        if std::mem::take(&mut self.guessed) {
            for index in 0..LANES {
                position = self.join(index, table, payload, position);
            }
        } else {
            self.lanes.iter_mut().for_each(|lane| lane.output.clear());
        }
        // Only within a code's length of the stream's end can a code be unfinished.
        let tail = &mut self.bridges[LANES];
        let safe_end = bits.end.min(stream_end.saturating_sub(table.longest));
        position = single_lane::decode(table, payload, position, safe_end, tail);
        while position < bits.end {
            let (byte, end) = table.decode_one(payload, position);
            if end > stream_end {
                return Err(UnfinishedCode { start: position });
            }
            tail.push(byte);
            position = end;
        }
        Ok(position)
    }

    /// Goes from the true `position` through one lane, and returns the position after it.
    fn join(
        &mut self,
        index: usize,
        table: &DecodeTable,
        payload: &[u8],
        mut position: usize,
    ) -> usize {
        let (lane, bridge) = (&mut self.lanes[index], &mut self.bridges[index]);
        // Stopping a code short of the lane's end keeps every step inside the stream.
        let reach = lane.position.saturating_sub(table.longest);
        let patience = (lane.position - lane.start) / JOIN_PATIENCE;
        let give_up = reach.min(lane.start + patience.max(GUESS_PERIOD / 2));
        let (mut guess, mut astray) = (lane.start, 0);
        while position != guess && position.min(guess) < give_up {
            while position < guess.min(give_up) {
                let byte;
                (byte, position) = table.decode_one(payload, position);
                bridge.push(byte);
            }
            while guess < position.min(give_up) {
                (_, guess) = table.decode_one(payload, guess);
                astray += 1;
            }
        }
        if position == guess {
            self.astray[index] = astray;
            return lane.position;
        }
        self.lanes_lost += 1;
        // Freed, because a wrong guess can decode to eight times as much as the truth.
        lane.output = Vec::new();
        single_lane::decode(table, payload, position, reach, bridge)
    }

    /// Whether most guesses of the stretch just finished were wasted.
    pub(crate) fn guessing_failed(&self) -> bool {
        self.lanes_lost > LANES / 2
    }

    /// The bytes of the stretch just finished, in order.
    pub(crate) fn pieces(&self) -> [&[u8]; 2 * LANES + 1] {
        std::array::from_fn(|at| match at % 2 {
            0 => &self.bridges[at / 2][..],
            // The range fails only if a mapped payload changed between the guess and the join.
            _ => self.lanes[at / 2].output.get(self.astray[at / 2]..).unwrap_or_default(),
        })
    }
}

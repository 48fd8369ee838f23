//! Decoding part of a stream from a known position, by guessing at others and joining the guesses up.
//!
//! A decoder started at a wrong bit usually falls into step within a few codes. So each lane but
//! the first starts at a guess, and each runs a little way into the next one's segment:
//!
//! ```text
//! lane 0   |=====================>            true from its start
//! lane 1                   |?????=+===+===+===+====>
//!                                ^^^  single codes, until one ends where a round of lane 1 did
//! ```
//!
//! From there on lane 1 is true too. If they never meet, its segment is decoded again.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::entry::{Entry, LOOKUPS, Lookup};
use super::lanes::{self, Batch, Course, Finds, ROUNDS};
use super::table::ScalarTable;
use super::{gather, single_lane};
use crate::kernel::unpack::backoff::Backoff;
use crate::value::Cpu;

/// Guesses are a multiple of this apart. Every length from 1 to 8 divides it, so a code of
/// fixed length, or one short code repeated, is guessed exactly.
pub(crate) const GUESS_PERIOD: usize = 840;
/// In bits.
const MIN_OVERLAP: usize = 16;
/// A gap of more bits than this is worth the set-up of a lone lane.
const SHORT_GAP: usize = 200;

/// It affects only the speed.
#[derive(Default)]
pub(crate) struct Pace {
    /// How much further than usual each lane runs into the next one's segment, in bits.
    overlap: usize,
    backoff: Backoff,
}

/// As much of a stream as the lanes take in one go.
#[derive(Clone, Copy)]
pub(crate) struct Leg<'a, E> {
    pub(super) table: &'a ScalarTable,
    pub(super) lookup: Lookup<'a, E>,
    pub(super) payload: &'a [u8],
}

impl<E: Entry> Leg<'_, E> {
    /// Decodes most of `bits`, and perhaps the rest of its last code.
    #[inline(never)]
    pub(crate) fn decode<const LANES: usize>(
        self,
        bits: Range<usize>,
        room: &mut [MaybeUninit<Batch<E, LANES>>],
        pace: &mut Pace,
        output: &mut Vec<u8>,
    ) -> usize {
        let cpu = self.table.cpu;
        if pace.backoff.skips_leg() {
            return self.alone(bits, output);
        }
        let overlap = (MIN_OVERLAP + pace.overlap).min(bits.len() / LANES / 4);
        let share = (bits.len() - overlap) / LANES;
        let period =
            if share > 8 * GUESS_PERIOD { GUESS_PERIOD } else { self.table.leaves.shortest.min(8) };
        let segment = share / period * period;
        let start_of = |lane: usize| bits.start + lane * segment;
        let course = Course {
            starts: std::array::from_fn(|lane| start_of(lane) as i32),
            goals: std::array::from_fn(|lane| (start_of(lane + 1) + overlap) as i32),
            limit: bits.end as i32,
            batch_bits: ROUNDS
                * LOOKUPS
                * self.lookup.typical_bits(self.table.leaves.typical_length),
        };
        let Finds { batches, lengths } = lanes::run(
            self.table,
            self.lookup,
            self.payload,
            course,
            room,
            output.as_ptr_range().end,
        );
        let (mut position, mut lost, mut late) = (bits.start, 0, 0);
        cpu.run(
            #[inline(always)]
            || {
                for (lane, length) in lengths.into_iter().enumerate() {
                    let batches = &mut batches[..length];
                    let mut trail = Trail { batches, lane, start: start_of(lane), limit: bits.end };
                    if position + SHORT_GAP < trail.start {
                        position = self.alone(position..trail.start, output);
                    }
                    let from = position.max(trail.start);
                    let patience = (from + segment / 4 + SHORT_GAP).min(bits.end);
                    match self.join(&trail, &mut position, patience, output) {
                        Some(round) => {
                            late += position - from;
                            position = trail.append_from(cpu, round, output);
                        }
                        None => lost += 1,
                    }
                }
            },
        );
        pace.review(LANES, lost, late, segment);
        position
    }

    #[inline(never)]
    pub(super) fn alone(self, bits: Range<usize>, output: &mut Vec<u8>) -> usize {
        #[cfg(avx512)]
        if let Some(vector) = &self.table.vector {
            return vector.unpack_unguessed(&self.table.leaves, self.payload, bits, output);
        }
        self.table.cpu.run(
            #[inline(always)]
            move || single_lane::decode(self.table, self.lookup, self.payload, bits, output),
        )
    }

    /// Decodes from the true `position` until that is where a round of `trail` starts, and gives
    /// that round. It gives up at bit `patience`.
    #[inline(always)]
    fn join<const LANES: usize>(
        self,
        trail: &Trail<E, LANES>,
        position: &mut usize,
        patience: usize,
        output: &mut Vec<u8>,
    ) -> Option<usize> {
        let mut round = 0;
        loop {
            round = trail.first_round_from(*position, round)?;
            let target = trail.start_of(round);
            if target >= patience {
                return None;
            }
            *position = single_lane::step(self.table, self.payload, *position..target, output);
            if *position == target {
                return Some(round);
            }
        }
    }
}

/// What one lane found.
struct Trail<'a, E, const LANES: usize> {
    batches: &'a mut [Batch<E, LANES>],
    lane: usize,
    start: usize,
    /// Only rounds that end before this are meaningful.
    limit: usize,
}

impl<E: Entry, const LANES: usize> Trail<'_, E, LANES> {
    #[inline(always)]
    fn start_of(&self, round: usize) -> usize {
        round.checked_sub(1).map_or(self.start, |earlier| {
            self.batches[earlier / ROUNDS].ends[earlier % ROUNDS][self.lane % LANES] as usize
        })
    }

    /// The first round, of those from `round` on, that starts at or after `position`.
    #[inline(always)]
    fn first_round_from(&self, position: usize, mut round: usize) -> Option<usize> {
        if self.start >= position {
            return Some(0);
        }
        let is_behind =
            |ends: &lanes::Positions<LANES>| (ends[self.lane % LANES] as usize) < position;
        let mut index = round.saturating_sub(1) / ROUNDS;
        while is_behind(&self.batches.get(index)?.ends[ROUNDS - 1]) {
            index += 1;
        }
        round = index * ROUNDS + 1;
        Some(round + self.batches[index].ends.iter().filter(|ends| is_behind(ends)).count())
    }

    /// Appends the bytes of the meaningful rounds from `first` on, and returns where they end.
    #[inline(always)]
    fn append_from(&mut self, cpu: Cpu, first: usize, output: &mut Vec<u8>) -> usize {
        let (lane, mut end) = (self.lane % LANES, self.batches.len() * ROUNDS);
        while end > first && self.start_of(end) >= self.limit {
            end -= 1;
            self.batches[end / ROUNDS].slots[lane][end % ROUNDS] = Default::default();
        }
        if let Some(batch) = self.batches.get_mut(first / ROUNDS) {
            // Without a branch: the rounds before `first` are emptied, or else a spare is.
            let mut spare = [E::default(); LOOKUPS];
            for (round, slots) in batch.slots[lane][..ROUNDS - 1].iter_mut().enumerate() {
                *(if round < first % ROUNDS { slots } else { &mut spare }) = Default::default();
            }
        }
        gather::append(cpu, &self.batches[first / ROUNDS..end.div_ceil(ROUNDS)], lane, output);
        self.start_of(end)
    }
}

impl Pace {
    /// `late` is the number of bits that the joins took.
    fn review(&mut self, lanes: usize, lost: usize, late: usize, segment: usize) {
        // A join's bit costs about as much as a bit more for all the lanes, and even a prompt
        // join takes half a round.
        let excess = late.saturating_sub(lanes * 32);
        self.overlap = (self.overlap * 15 / 16 + excess / 16).min(segment / 4);
        self.backoff.review(lost > lanes / 2);
    }
}

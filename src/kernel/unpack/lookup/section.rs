//! Cutting a stream into sections, sharing each among the lanes, and joining up what they find.
//!
//! A decoder that starts at a wrong bit usually synchronises within a few codes: one of its codes
//! ends where a true code does, and from then on it is right. So each lane but the first starts at a
//! guess, and each runs a little way into the next one's share:
//!
//! ```text
//! lane 0   |=====================>            true from its start
//! lane 1                   |?????=+===+===+===+====>
//!                                ^^^  single codes, until one ends where a round of lane 1 did
//! ```
//!
//! From there on, lane 1 is true too. If the two never meet, its share is decoded again.

use std::array::from_fn;
use std::mem::MaybeUninit;
use std::ops::Range;

use super::lanes::{self, Batch, Entry, ROUNDS};
use super::table::LookupDecoder;
use crate::kernel::Appender;
use crate::kernel::arch::dispatch;
use crate::kernel::choice::{self, LaneCount};
use crate::kernel::unpack::backoff::Backoff;
use crate::kernel::unpack::scratch::LaneScratch;

/// Guesses are a multiple of this many bits from a true start. Every length from 1 to 8 divides it,
/// so they are exact where all codes have one length, or one short code is repeated.
pub(crate) const GUESS_PERIOD: usize = 840;
/// Each lane runs at least this many bits into the next one's share.
const MIN_OVERLAP: usize = 16;
/// A gap between two lanes of up to this many bits is decoded as part of their join.
const SHORT_GAP: usize = 200;

/// Tuning that the decoder learns as it goes. It never changes the output.
#[derive(Default)]
pub(crate) struct Overlap {
    /// How many bits more than `MIN_OVERLAP` each lane runs into the next one's share.
    extra_bits: usize,
    backoff: Backoff,
}

impl<E: Entry> LookupDecoder<'_, E> {
    /// Appends the byte of each code that starts in `bits`, and returns where the last one ends.
    #[inline(always)]
    pub(super) fn unpack(
        self,
        bits: Range<usize>,
        scratch: &mut LaneScratch,
        overlap: &mut Overlap,
        output: &mut Appender,
    ) -> usize {
        let position = match choice::lanes(bits.len(), self.lookup_bits()) {
            LaneCount::One => bits.start,
            LaneCount::Four => self.unpack_sections::<4>(bits.clone(), scratch, overlap, output),
            LaneCount::Eight => self.unpack_sections::<8>(bits.clone(), scratch, overlap, output),
        };
        self.alone(position..bits.end, output)
    }

    /// Decodes sections until too little is left for the lanes, and returns where it has got to.
    #[inline(never)]
    fn unpack_sections<const LANES: usize>(
        self,
        bits: Range<usize>,
        scratch: &mut LaneScratch,
        overlap: &mut Overlap,
        output: &mut Appender,
    ) -> usize {
        scratch.lend(|room: &mut [MaybeUninit<Batch<E, LANES>>]| {
            // A quarter of the room is spare, for a lane that needs more look-ups than usual.
            let longest = LANES * room.len() * ROUNDS * E::LOOKUPS * self.lookup_bits() * 3 / 4;
            let mut position = bits.start;
            while choice::lanes(bits.end.saturating_sub(position), self.lookup_bits())
                != LaneCount::One
            {
                // Positions within a section count from its first byte, so they fit 32 bits.
                let (base, left) = (position / 8 * 8, bits.end - position);
                let decoder = Self { payload: &self.payload[base / 8..], ..self };
                let length = if left <= longest { left } else { left / left.div_ceil(longest) };
                let section = position - base..position - base + length;
                let reached = if overlap.backoff.skips_turn() {
                    decoder.alone(section, output)
                } else {
                    decoder.section(section, room, overlap, output)
                };
                // A section makes no progress if it is shorter than one long code.
                if base + reached == position {
                    break;
                }
                position = base + reached;
            }
            position
        })
    }

    /// Decodes most of `bits`, and returns where it has got to.
    #[inline(never)]
    fn section<const LANES: usize>(
        self,
        bits: Range<usize>,
        room: &mut [MaybeUninit<Batch<E, LANES>>],
        overlap: &mut Overlap,
        output: &mut Appender,
    ) -> usize {
        let overlap_bits = (MIN_OVERLAP + overlap.extra_bits).min(bits.len() / LANES / 4);
        let share = (bits.len() - overlap_bits) / LANES;
        // Rounding a long share up makes the last lane's shorter. Rounding it down would leave so
        // many bits over that they needed a section of their own.
        let period = self.table.leaves.shortest.min(8);
        let share = if share > 8 * GUESS_PERIOD {
            share.next_multiple_of(GUESS_PERIOD)
        } else {
            share / period * period
        };
        let starts = from_fn(|lane| (bits.start + lane * share) as i32);
        let goals = starts.map(|start| start + (share + overlap_bits) as i32);
        let (batches, lengths) =
            lanes::run(self, [starts, goals], bits.end as i32, room, output.next_place());
        dispatch!(self.table.cpu, {
            let (mut position, mut lost_lanes, mut joined_bits) = (bits.start, 0, 0);
            for lane in 0..LANES {
                let track = Track {
                    batches: &batches[..lengths[lane]],
                    lane,
                    start: starts[lane] as usize,
                };
                if position + SHORT_GAP < track.start {
                    position = self.alone(position..track.start, output);
                }
                let from = position.max(track.start);
                let give_up = (from + share / 4 + SHORT_GAP).min(bits.end);
                let Some(first) = self.join(&track, &mut position, give_up, output) else {
                    lost_lanes += 1;
                    continue;
                };
                joined_bits += position - from;
                // A round that ends beyond the section may hold codes that start beyond it.
                let mut end = lengths[lane] * ROUNDS;
                while end > first && track.start_of(end) >= bits.end {
                    end -= 1;
                }
                position = track.start_of(end);
                E::append(self.table.cpu, batches, lane, first..end, output);
            }
            // A bit decoded in a join costs about as much as one more bit for all the lanes. Even a
            // lane that has long been true takes half a round to join.
            let excess = joined_bits.saturating_sub(LANES * 32);
            overlap.extra_bits = (overlap.extra_bits * 15 / 16 + excess / 16).min(share / 4);
            overlap.backoff.review(lost_lanes > LANES / 2);
            position
        })
    }

    /// Decodes from the true `position` until that is where a round of `track` starts, and returns
    /// that round. It gives up at bit `give_up`.
    #[inline(always)]
    fn join<const LANES: usize>(
        self,
        track: &Track<E, LANES>,
        position: &mut usize,
        give_up: usize,
        output: &mut Appender,
    ) -> Option<usize> {
        let mut round = 0;
        loop {
            round = track.first_round_from(*position, round)?;
            let target = track.start_of(round);
            if target >= give_up {
                return None;
            }
            *position = self.table.decode_singly(self.payload, *position..target, output);
            if *position == target {
                return Some(round);
            }
        }
    }

    /// Decodes each code that starts in `bits` with no guesses, and returns where the last one ends.
    #[inline(never)]
    fn alone(self, bits: Range<usize>, output: &mut Appender) -> usize {
        let Self { table, payload, .. } = self;
        #[cfg(avx512)]
        if let Some(registers) = &table.registers {
            return registers.unpack_by_doubling(&table.leaves, payload, bits, output);
        }
        dispatch!(table.cpu, table.decode_singly(payload, bits, output))
    }
}

/// Where one lane was at the start of each of its rounds.
struct Track<'a, E: Entry, const LANES: usize> {
    batches: &'a [Batch<E, LANES>],
    lane: usize,
    start: usize,
}

impl<E: Entry, const LANES: usize> Track<'_, E, LANES> {
    #[inline(always)]
    fn start_of(&self, round: usize) -> usize {
        round.checked_sub(1).map_or(self.start, |earlier| {
            self.batches[earlier / ROUNDS].ends[earlier % ROUNDS][self.lane % LANES] as usize
        })
    }

    /// The first round that starts at or after `position`. It is known to be `round` or a later one.
    #[inline(always)]
    fn first_round_from(&self, position: usize, round: usize) -> Option<usize> {
        if self.start >= position {
            return Some(0);
        }
        let is_behind =
            |ends: &lanes::Positions<LANES>| (ends[self.lane % LANES] as usize) < position;
        let mut batch = round.saturating_sub(1) / ROUNDS;
        while is_behind(&self.batches.get(batch)?.ends[ROUNDS - 1]) {
            batch += 1;
        }
        let behind = self.batches[batch].ends.iter().filter(|ends| is_behind(ends)).count();
        Some(batch * ROUNDS + 1 + behind)
    }
}

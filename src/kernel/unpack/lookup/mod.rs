//! Decoding through tables in memory, which any processor can do: choosing the lanes and the legs.

mod entry;
mod gather;
mod lanes;
mod run_table;
mod section;
mod single_lane;
mod table;

use std::mem::MaybeUninit;
use std::ops::Range;

use super::scratch::Room;
use super::{LOOKAHEAD_BYTES, MAX_OVERRUN_BYTES};
use entry::{Entry, LOOKUPS, Lookup};
use lanes::{Batch, ROUNDS};
use run_table::Runs;
pub(crate) use section::GUESS_PERIOD;
use section::Leg;
pub(super) use section::Pace;
pub(super) use table::ScalarTable;

const _: () = assert!(
    lanes::OVERRUN_BYTES <= MAX_OVERRUN_BYTES && single_lane::OVERRUN_BYTES <= MAX_OVERRUN_BYTES
);

/// The end of a stream is copied, to give it a lookahead of zeros. A short stream is all end.
const MAX_END_BYTES: usize = 2048;
/// Fewer look-ups than this do not repay the joins of four lanes, or of eight.
const MIN_LOOKUPS: usize = 120;
const MIN_LOOKUPS_FOR_EIGHT: usize = 900;

impl ScalarTable {
    /// Appends the byte of each code that starts in `bits`, and returns where the last one ends.
    /// Bits beyond `payload` read as zero.
    pub(super) fn unpack(
        &self,
        payload: &[u8],
        bits: Range<usize>,
        room: &mut Room,
        pace: &mut Pace,
        output: &mut Vec<u8>,
    ) -> usize {
        let covered = payload.len().saturating_sub(LOOKAHEAD_BYTES) * 8;
        let mut position = bits.start;
        let is_short =
            bits.end > covered && payload.len().saturating_sub(position / 8) <= MAX_END_BYTES;
        if position < bits.end && !is_short {
            position =
                self.unpack_covered(payload, position..bits.end.min(covered), room, pace, output);
        }
        if position < bits.end {
            let (base, rest) = (position / 8 * 8, &payload[position / 8..]);
            let mut copy = [MaybeUninit::<u8>::uninit(); MAX_END_BYTES + LOOKAHEAD_BYTES];
            let copy = &mut copy[..rest.len() + LOOKAHEAD_BYTES];
            // SAFETY: the two writes are within `copy`, and together fill it.
            let padded = unsafe {
                let start = copy.as_mut_ptr().cast::<u8>();
                start.add(rest.len()).write_bytes(0, LOOKAHEAD_BYTES);
                start.copy_from_nonoverlapping(rest.as_ptr(), rest.len());
                std::slice::from_raw_parts(start, copy.len())
            };
            position = base
                + self.unpack_covered(padded, position - base..bits.end - base, room, pace, output);
        }
        position
    }

    /// As `unpack`, with `LOOKAHEAD_BYTES` after `bits`.
    fn unpack_covered(
        &self,
        payload: &[u8],
        bits: Range<usize>,
        room: &mut Room,
        pace: &mut Pace,
        output: &mut Vec<u8>,
    ) -> usize {
        let table = self;
        match &self.runs {
            Runs::None => {
                Leg { table, lookup: self.first(), payload }.unpack(bits, room, pace, output)
            }
            Runs::Narrow(runs) => {
                Leg { table, lookup: Lookup::new(runs), payload }.unpack(bits, room, pace, output)
            }
            Runs::Wide(runs) => {
                Leg { table, lookup: Lookup::new(runs), payload }.unpack(bits, room, pace, output)
            }
        }
    }
}

impl<E: Entry> Leg<'_, E> {
    #[inline(always)]
    fn unpack(
        self,
        bits: Range<usize>,
        room: &mut Room,
        pace: &mut Pace,
        output: &mut Vec<u8>,
    ) -> usize {
        let lookup_bits = self.lookup.typical_bits(self.table.leaves.typical_length);
        let mut position = bits.start;
        if bits.len() >= MIN_LOOKUPS_FOR_EIGHT * lookup_bits {
            position = self.unpack_in_legs::<8>(bits.clone(), room, pace, output);
        } else if bits.len() >= MIN_LOOKUPS * lookup_bits {
            position = self.unpack_in_legs::<4>(bits.clone(), room, pace, output);
        }
        self.alone(position..bits.end, output)
    }

    /// Stops when too little is left for the lanes.
    #[inline(never)]
    fn unpack_in_legs<const LANES: usize>(
        self,
        bits: Range<usize>,
        room: &mut Room,
        pace: &mut Pace,
        output: &mut Vec<u8>,
    ) -> usize {
        room.lend(|room: &mut [MaybeUninit<Batch<E, LANES>>]| {
            let lookup_bits = self.lookup.typical_bits(self.table.leaves.typical_length);
            // Some room is spare for a lane that meets shorter runs than usual.
            let longest_leg = LANES * room.len() * ROUNDS * LOOKUPS * lookup_bits * 3 / 4;
            let mut position = bits.start;
            while let Some(left) =
                bits.end.checked_sub(position).filter(|&left| left >= MIN_LOOKUPS * lookup_bits)
            {
                let base = position / 8 * 8;
                let start = position - base;
                let leg = Leg { payload: &self.payload[base / 8..], ..self };
                let length =
                    if left <= longest_leg { left } else { left / left.div_ceil(longest_leg) };
                let reached = base + leg.decode(start..start + length, room, pace, output);
                // A leg can be shorter than one long code.
                if std::mem::replace(&mut position, reached) == reached {
                    break;
                }
            }
            position
        })
    }
}

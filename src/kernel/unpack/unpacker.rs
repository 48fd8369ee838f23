//! Decoding a stream from a known position: choosing the lanes, and finding them room.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::entry::{Entry, LOOKUPS, Lookup};
use super::lanes::{self, Batch, ROUNDS};
use super::leg::{Leg, Pace};
use super::run_table::Runs;
use super::single_lane;
use super::table::DecodeTable;
use crate::huffman::Code;

/// The payload that the fast loops need after their last bit: the rest of its code, and their
/// own overrun.
pub(crate) const LOOKAHEAD_BYTES: usize = Code::MAX_BITS / 8 + 32;
const _: () = assert!(lanes::OVERRUN_BYTES <= 32 && single_lane::OVERRUN_BYTES <= 32);

/// The end of a stream is copied, to give it a lookahead of zeros. A short stream is all end.
const MAX_END_BYTES: usize = 2048;
/// The room for batches on the stack, and on the heap for long streams, where it should stay
/// within the L2 cache.
const STACK_LINES: usize = (24 << 10) / size_of::<Line>();
const HEAP_LINES: usize = (192 << 10) / size_of::<Line>();
/// Fewer look-ups than this do not repay the joins of four lanes, or of eight.
const MIN_LOOKUPS: usize = 120;
const MIN_LOOKUPS_FOR_EIGHT: usize = 900;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([u8; 64]);

/// The bits end inside the code that begins at bit `start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UnfinishedCode {
    pub start: usize,
}

/// One thread's room for decoding, and what it has learnt about the stream.
#[derive(Default)]
pub(crate) struct Unpacker {
    /// Only its capacity is used.
    heap: Vec<Line>,
    pace: Pace,
}

impl Unpacker {
    /// One that is faster than the default on a stream of `total_bits`, but may allocate.
    pub(crate) fn for_stream(total_bits: u64) -> Self {
        let lines = (total_bits / 64).min(HEAP_LINES as u64) as usize;
        let heap = Vec::with_capacity(if lines > STACK_LINES { lines } else { 0 });
        Self { heap, pace: Pace::default() }
    }

    /// Appends the byte of each code that starts in `bits`, whose start is that of a code. The
    /// stream ends at bit `stream_end`, and unless that is within `payload`, there must be
    /// `LOOKAHEAD_BYTES` after `bits`. Returns where the last code ends.
    pub(crate) fn unpack(
        &mut self,
        table: &DecodeTable,
        payload: &[u8],
        bits: Range<usize>,
        stream_end: usize,
        output: &mut Vec<u8>,
    ) -> Result<usize, UnfinishedCode> {
        let length_before = output.len();
        let covered = payload.len().saturating_sub(LOOKAHEAD_BYTES) * 8;
        let mut position = bits.start;
        let is_short =
            bits.end > covered && payload.len().saturating_sub(position / 8) <= MAX_END_BYTES;
        if position < bits.end && !is_short {
            position = self.unpack_covered(table, payload, position..bits.end.min(covered), output);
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
            position =
                base + self.unpack_covered(table, padded, position - base..bits.end - base, output);
        }
        if position <= stream_end {
            return Ok(position);
        }
        // Only the last code can be unfinished, and its start is found by going over them again.
        output.truncate(length_before);
        let starts = std::iter::successors(Some(bits.start), |&start| {
            Some(table.decode_one(payload, start).1)
        });
        Err(UnfinishedCode {
            start: starts.take_while(|&start| start < bits.end).last().unwrap_or(bits.start),
        })
    }

    /// As `unpack`, with `LOOKAHEAD_BYTES` after `bits`.
    fn unpack_covered(
        &mut self,
        table: &DecodeTable,
        payload: &[u8],
        bits: Range<usize>,
        output: &mut Vec<u8>,
    ) -> usize {
        match &table.runs {
            Runs::None => self.unpack_with(table, table.first(), payload, bits, output),
            Runs::Narrow(runs) => self.unpack_with(table, Lookup::new(runs), payload, bits, output),
            Runs::Wide(runs) => self.unpack_with(table, Lookup::new(runs), payload, bits, output),
        }
    }

    #[inline(always)]
    fn unpack_with<E: Entry>(
        &mut self,
        table: &DecodeTable,
        lookup: Lookup<E>,
        payload: &[u8],
        bits: Range<usize>,
        output: &mut Vec<u8>,
    ) -> usize {
        let lookup_bits = lookup.typical_bits(table.typical_length);
        let mut position = bits.start;
        if bits.len() >= MIN_LOOKUPS_FOR_EIGHT * lookup_bits {
            position = self.unpack_in_legs::<E, 8>(table, lookup, payload, bits.clone(), output);
        } else if bits.len() >= MIN_LOOKUPS * lookup_bits {
            position = self.unpack_in_legs::<E, 4>(table, lookup, payload, bits.clone(), output);
        }
        table.cpu.run(
            #[inline(always)]
            move || single_lane::decode(table, lookup, payload, position..bits.end, output),
        )
    }

    /// Stops when too little is left for the lanes.
    #[inline(never)]
    fn unpack_in_legs<E: Entry, const LANES: usize>(
        &mut self,
        table: &DecodeTable,
        lookup: Lookup<E>,
        payload: &[u8],
        bits: Range<usize>,
        output: &mut Vec<u8>,
    ) -> usize {
        let mut stack = [MaybeUninit::<Line>::uninit(); STACK_LINES];
        let heap = self.heap.spare_capacity_mut();
        let lines = if heap.len() > STACK_LINES { heap } else { &mut stack };
        // SAFETY: any bytes are a valid `MaybeUninit`.
        let (_, room, _) = unsafe { lines.align_to_mut::<MaybeUninit<Batch<E, LANES>>>() };
        let lookup_bits = lookup.typical_bits(table.typical_length);
        // Some room is spare for a lane that meets shorter runs than usual.
        let longest_leg = LANES * room.len() * ROUNDS * LOOKUPS * lookup_bits * 3 / 4;
        let mut position = bits.start;
        while let Some(left) =
            bits.end.checked_sub(position).filter(|&left| left >= MIN_LOOKUPS * lookup_bits)
        {
            let base = position / 8 * 8;
            let start = position - base;
            let leg = Leg { table, lookup, payload: &payload[base / 8..] };
            let length = if left <= longest_leg { left } else { left / left.div_ceil(longest_leg) };
            let reached = base + leg.decode(start..start + length, room, &mut self.pace, output);
            // A leg can be shorter than one long code.
            if std::mem::replace(&mut position, reached) == reached {
                break;
            }
        }
        position
    }
}

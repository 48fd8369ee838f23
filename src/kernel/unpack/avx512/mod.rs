//! Decoding with AVX-512, whose shuffles look up 64 codes at once in a table held in registers.
//!
//! A long stream goes through `lockstep`, which guesses. A short one goes through `doubling`, as
//! does whatever the guesses leave over.

mod doubling;
mod lockstep;
mod round;
mod subtrees;
mod table;

use std::ops::Range;

use super::LOOKAHEAD_BYTES;
use super::leaves::Leaves;
use super::scratch::Room;
use crate::value::Cpu;
use lockstep::Leg;
pub(super) use lockstep::Pace;
use table::Table;

/// The mean code length, in 256ths of a bit, below which a table in memory finds so many codes in
/// each look-up that it is faster.
const MIN_TYPICAL_LENGTH: usize = 3 * 256;
/// Above this, half a round's codes too seldom fit its bits.
const MAX_LOCKSTEP_LENGTH: usize = 7 * 256 + 160;
/// Where the mean is no further than this above the shortest, guesses are slow to fall into step.
const MIN_SPREAD: usize = 64;
/// Fewer bits than this do not repay a table.
const MIN_BITS: u64 = 300;
/// Fewer codes than this do not repay the warming up of 128 lanes.
const MIN_LOCKSTEP_CODES: usize = 10_000;
/// A tree with more leaves would hardly fit the small table, and is slow to enter in the large one.
const MAX_SMALL_LEAVES: usize = 120;
/// The share of the code space that a table may leave out, in 65536ths. A code that is left out
/// costs as much as a hundred others.
const MAX_LEFT_OUT: u32 = 500;
/// `doubling` reserves a byte for each bit, so it is given only so many at a time.
const PART_BITS: usize = 8 << 10;
/// Rare codes come in clusters. Where `doubling` stops within so many bits, it resumes only after a
/// code that is no longer.
const CLUSTER_BITS: usize = 10;

/// There is one only if the processor has AVX-512.
pub(super) struct VectorTable(Size);

enum Size {
    Small(Box<Table<2>>),
    Large(Box<Table<4>>),
}

impl VectorTable {
    /// One for `total_bits` in all, unless a table in memory would do better.
    #[inline(always)]
    pub(super) fn for_stream(cpu: Cpu, leaves: &Leaves, total_bits: u64) -> Option<Self> {
        if total_bits < min_lockstep_bits(leaves) as u64 {
            let suits = total_bits >= MIN_BITS && leaves.outline.leaves().len() <= MAX_SMALL_LEAVES;
            return suits.then(|| Self::table(cpu, leaves))?.map(Size::Small).map(Self);
        }
        let spread = leaves.typical_length.saturating_sub(256 * leaves.shortest);
        let suits = spread > MIN_SPREAD && leaves.typical_length <= MAX_LOCKSTEP_LENGTH;
        suits.then(|| Self::table(cpu, leaves))?.map(Size::Large).map(Self)
    }

    /// One for any amount of `unpack_unguessed`.
    pub(super) fn for_reuse(cpu: Cpu, leaves: &Leaves) -> Option<Self> {
        let small = Self::table(cpu, leaves).map(Size::Small);
        small.or_else(|| Self::table(cpu, leaves).map(Size::Large)).map(Self)
    }

    #[inline(always)]
    fn table<const VECTORS: usize>(cpu: Cpu, leaves: &Leaves) -> Option<Box<Table<VECTORS>>> {
        let suits =
            leaves.typical_length >= MIN_TYPICAL_LENGTH && leaves.outline.deep_codes().is_empty();
        if !cpu.has_avx512() || !suits {
            return None;
        }
        // SAFETY: the level was just checked.
        unsafe { Table::new(leaves.outline.leaves(), MAX_LEFT_OUT) }
    }

    /// Appends the byte of each code that starts in `bits`, and returns where the last one ends.
    /// Bits beyond `payload` read as zero.
    #[inline]
    pub(super) fn unpack(
        &self,
        leaves: &Leaves,
        payload: &[u8],
        bits: Range<usize>,
        room: &mut Room,
        pace: &mut Pace,
        output: &mut Vec<u8>,
    ) -> usize {
        let mut position = bits.start;
        if let Size::Large(table) = &self.0 {
            let covered = bits.end.min(payload.len().saturating_sub(LOOKAHEAD_BYTES) * 8);
            position = Leg { table, leaves, payload }.unpack(position..covered, room, pace, output);
        }
        self.unpack_unguessed(leaves, payload, position..bits.end, output)
    }

    /// As `unpack`, with no lanes.
    #[inline]
    pub(super) fn unpack_unguessed(
        &self,
        leaves: &Leaves,
        payload: &[u8],
        bits: Range<usize>,
        output: &mut Vec<u8>,
    ) -> usize {
        match &self.0 {
            Size::Small(table) => unpack_unguessed(table, leaves, payload, bits, output),
            Size::Large(table) => unpack_unguessed(table, leaves, payload, bits, output),
        }
    }
}

fn min_lockstep_bits(leaves: &Leaves) -> usize {
    MIN_LOCKSTEP_CODES * leaves.typical_length / 256
}

#[inline]
fn unpack_unguessed<const VECTORS: usize>(
    table: &Table<VECTORS>,
    leaves: &Leaves,
    payload: &[u8],
    bits: Range<usize>,
    output: &mut Vec<u8>,
) -> usize {
    let mut position = bits.start;
    while position < bits.end {
        let part = position..bits.end.min(position + PART_BITS);
        // SAFETY: there is a table, so the processor has AVX-512.
        position = unsafe { doubling::decode(table, payload, part.clone(), output) };
        let is_cluster = position - part.start <= CLUSTER_BITS;
        while position < part.end {
            let (byte, end) = leaves.decode_one(payload, position);
            output.push(byte);
            if end - std::mem::replace(&mut position, end) <= CLUSTER_BITS || !is_cluster {
                break;
            }
        }
    }
    position
}

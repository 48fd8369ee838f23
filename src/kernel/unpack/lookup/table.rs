//! The tables in memory, and decoding one code at a time.

use std::mem::MaybeUninit;

use super::entry::{Entry, Lookup};
use super::run_table::Runs;
use crate::huffman::Outline;
#[cfg(avx512)]
use crate::kernel::unpack::avx512::VectorTable;
use crate::kernel::unpack::leaves::{Leaves, peek};
use crate::value::Cpu;

/// The widest table of single codes.
const MAX_FIRST_BITS: u32 = 12;
/// Entries that are filled at once, whether or not a code has so many.
const FILL: usize = 32;

pub(crate) struct ScalarTable {
    pub(super) cpu: Cpu,
    pub(in crate::kernel::unpack) leaves: Leaves,
    /// The first code of each value of the next few bits. Where that is longer, the entry's byte
    /// is the number of the last leaf but one that starts so.
    first: Vec<u16>,
    pub(super) runs: Runs,
    /// It is faster than a single lane, but only much use repays it.
    #[cfg(avx512)]
    pub(in crate::kernel::unpack) vector: Option<VectorTable>,
}

impl ScalarTable {
    /// Builds tables sized for decoding `total_bits` in all.
    #[inline(always)]
    pub(in crate::kernel::unpack) fn new(cpu: Cpu, leaves: Leaves, total_bits: u64) -> Self {
        let runs = Runs::new(&leaves.outline, total_bits, leaves.shortest, leaves.typical_length);
        let most =
            if matches!(runs, Runs::None) || total_bits > 1 << 18 { MAX_FIRST_BITS } else { 10 };
        let first = first_codes(
            &leaves.outline,
            (leaves.longest as u32).min(most).min((total_bits | 16).ilog2()),
        );
        Self {
            cpu,
            leaves,
            first,
            runs,
            #[cfg(avx512)]
            vector: None,
        }
    }

    /// Prepares for many messages, or for a long stream in which guessing may fail.
    pub(in crate::kernel::unpack) fn prepare_for_reuse(&mut self) {
        #[cfg(avx512)]
        {
            self.vector = VectorTable::for_reuse(self.cpu, &self.leaves);
        }
    }

    #[inline(always)]
    pub(super) fn first(&self) -> Lookup<'_, u16> {
        Lookup::new(&self.first)
    }

    /// The byte whose code starts at bit `start`, and where the code ends. Bits beyond `payload`
    /// read as zero.
    #[inline(never)]
    pub(super) fn decode_one(&self, payload: &[u8], start: usize) -> (u8, usize) {
        self.decode_long(payload, start)
    }

    /// As `decode_one`, inlined.
    #[inline(always)]
    pub(super) fn decode_long(&self, payload: &[u8], start: usize) -> (u8, usize) {
        let word = peek(payload, start);
        let entry = self.first().get(word);
        let byte = entry.to_le_bytes()[1];
        if entry.bits() > 0 {
            return (byte, start + entry.bits());
        }
        // The leaf is nearly always among the last few that start so. Counting takes no branch.
        let outline = &self.leaves.outline;
        if let (Some(near), []) =
            (outline.leaves()[..usize::from(byte) + 2].last_chunk::<8>(), outline.deep_codes())
        {
            if let Some(index) =
                near.iter().filter(|leaf| leaf.start() <= word).count().checked_sub(1)
            {
                return (near[index].byte(), start + near[index].length() as usize);
            }
        }
        self.leaves.decode_one(payload, start)
    }
}

#[inline(always)]
fn first_codes(outline: &Outline, index_bits: u32) -> Vec<u16> {
    let slots = 1 << index_bits;
    if let [lone] = outline.leaves() {
        return vec![u16::code(lone.byte(), 1, 0); slots];
    }
    let mut table = Vec::with_capacity(slots + FILL);
    let room = table.spare_capacity_mut();
    // Each leaf overwrites whatever the one before it wrote beyond its own slots.
    for (index, leaf) in outline.leaves().iter().enumerate() {
        let fits = leaf.length() <= index_bits;
        let long = (index as u16).wrapping_sub(1) << 8;
        let entry = if fits { u16::code(leaf.byte(), leaf.length(), 0) } else { long };
        let mut slot = (leaf.start() >> (64 - index_bits)) as usize;
        let end = slot + (1 << index_bits.saturating_sub(leaf.length()));
        loop {
            room[slot..slot + FILL].fill(MaybeUninit::new(entry));
            slot += FILL;
            if slot >= end {
                break;
            }
        }
    }
    // SAFETY: every inner node of an outline has two children, so its leaves cover every slot.
    unsafe { table.set_len(slots) };
    table
}

//! Everything the decoder derives from a tree, and decoding one code at a time.

use std::mem::MaybeUninit;

use super::entry::{Entry, Lookup};
use super::run_table::Runs;
use crate::huffman::{Code, Outline};
use crate::value::Cpu;

/// The widest table of single codes.
const MAX_FIRST_BITS: u32 = 12;
/// Entries that are filled at once, whether or not a code has so many.
const FILL: usize = 32;

pub(crate) struct DecodeTable {
    pub(super) cpu: Cpu,
    outline: Outline,
    /// The first code of each value of the next few bits. Where that is longer, the entry's byte
    /// is the number of the last leaf but one that starts so.
    first: Vec<u16>,
    pub(super) runs: Runs,
    pub(super) shortest: usize,
    /// The mean code length in 256ths of a bit, roughly.
    pub(super) typical_length: usize,
}

impl DecodeTable {
    /// Builds tables sized for decoding `total_bits` in all. Under a tree that is a lone leaf,
    /// every bit is that byte.
    pub(crate) fn new(cpu: Cpu, outline: Outline, total_bits: u64) -> Self {
        // This bounds the leaf numbers. An outline's codes have at most `Code::MAX_BITS`, from
        // which every margin is derived.
        assert!(outline.leaves().len() <= Code::MAX_BITS + 1, "too large a tree");
        cpu.run(
            #[inline(always)]
            move || {
                let lengths = outline.leaves().iter().map(|leaf| leaf.length());
                let (shortest, longest) = lengths
                    .fold((u32::MAX, 0), |(low, high), bits| (low.min(bits), high.max(bits)));
                let typical_length = outline.typical_length();
                let runs = Runs::new(&outline, total_bits, shortest as usize, typical_length);
                let most = if matches!(runs, Runs::None) || total_bits > 1 << 18 {
                    MAX_FIRST_BITS
                } else {
                    10
                };
                let first = first_codes(&outline, longest.min(most).min((total_bits | 16).ilog2()));
                Self { cpu, outline, first, runs, shortest: shortest as usize, typical_length }
            },
        )
    }

    /// At least as many bytes as `bits` can decode to.
    pub(crate) fn most_bytes(&self, bits: usize) -> usize {
        (bits >> self.shortest.ilog2()) + 1
    }

    pub(crate) fn outline(&self) -> &Outline {
        &self.outline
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
        // Codes rise from left to right, so the right leaf is the last that is not above the bits.
        let leaves = self.outline.leaves();
        let mut index = usize::from(byte) + 1;
        if !self.outline.deep_codes().is_empty() {
            index = self.find_deep(payload, start);
        }
        // Counting a few at a time mispredicts less than stopping at the first would.
        while let Some(some) = leaves[..=index].last_chunk::<8>() {
            let above = some.iter().filter(|leaf| leaf.start() > word).count();
            index -= above.min(7);
            if above < 8 {
                break;
            }
        }
        while leaves[index].start() > word {
            index -= 1;
        }
        (leaves[index].byte(), start + leaves[index].length() as usize)
    }

    #[cold]
    fn find_deep(&self, payload: &[u8], start: usize) -> usize {
        let half = |at: usize| peek(payload, start + 32 * at) >> 32;
        let words = std::array::from_fn(|at| half(2 * at) << 32 | half(2 * at + 1));
        self.outline.deep_codes().partition_point(|code| code.words() <= words) - 1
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

/// At least 57 bits from `position`, in the top of a word.
#[inline(always)]
fn peek(payload: &[u8], position: usize) -> u64 {
    let rest = payload.get(position / 8..).unwrap_or_default();
    let bytes = rest.first_chunk().copied().unwrap_or_else(|| {
        crate::kernel::rarely();
        std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))
    });
    u64::from_be_bytes(bytes) << (position % 8)
}

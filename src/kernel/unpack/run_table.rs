//! The fast decoder's table: a few bits in, the run of whole codes that they hold out.

use std::ops::BitXorAssign;

use crate::huffman::Code;
use crate::kernel::cpu::settle;
use crate::kernel::zeroed_box;

/// A word loaded at any bit has 57 good bits, and the lanes use one as a marker.
pub(super) const LOAD_BITS: usize = 56;

/// A code of up to 32 bits.
#[derive(Clone, Copy)]
pub(crate) struct ShortCode {
    byte: u8,
    value: u32,
    length: u32,
}

impl ShortCode {
    pub(crate) fn new(byte: u8, code: &Code) -> Option<Self> {
        let (value, length) = code.pieces().next()?;
        (length < 32).then_some(Self { byte, value, length })
    }
}

/// A run's bytes from the top of the integer down, and its length in bits in the lowest byte.
/// So one load serves as both the shift count and, byte-swapped, the output.
pub(crate) trait Entry: Copy + Into<u64> + BitXorAssign {
    /// The most index bits. Each table then about fills the L1 cache.
    const MAX_INDEX_BITS: u32;
    /// Look-ups between loads of input.
    const LOOKUPS: usize = LOAD_BITS / Self::MAX_INDEX_BITS as usize;
    const MAX_RUN: usize = size_of::<Self>() - 1;

    /// Builds an entry from a run laid out as a `u64` entry is.
    fn from_wide(wide: u64) -> Self;
    fn swapped(self) -> Self;
}

impl Entry for u32 {
    const MAX_INDEX_BITS: u32 = 13;

    fn from_wide(wide: u64) -> Self {
        (wide >> 32) as u32 | wide as u32
    }

    #[inline(always)]
    fn swapped(self) -> Self {
        self.to_be()
    }
}

impl Entry for u64 {
    const MAX_INDEX_BITS: u32 = 11;

    fn from_wide(wide: u64) -> Self {
        wide
    }

    #[inline(always)]
    fn swapped(self) -> Self {
        self.to_be()
    }
}

/// The first `1 << index_bits` slots are in use. Where the first code is longer than the index,
/// the run is empty and uses no bits, which stalls a lane until it notices.
#[repr(C)]
pub(crate) struct RunTable<E, const SLOTS: usize> {
    /// Each entry's lowest byte again, for a lone lane: this loads a cycle sooner.
    run_bits: [u8; SLOTS],
    entries: [E; SLOTS],
    run_bytes: [u8; SLOTS],
    index_bits: u32,
}

pub(crate) enum Runs {
    /// Up to three bytes per look-up.
    Narrow(Box<RunTable<u32, { 1 << u32::MAX_INDEX_BITS }>>),
    /// Up to seven, for short codes.
    Wide(Box<RunTable<u64, { 1 << u64::MAX_INDEX_BITS }>>),
}

impl Runs {
    pub(crate) fn new(mut codes: Vec<ShortCode>, total_bits: u64) -> Self {
        codes.sort_unstable_by_key(|code| code.length);
        // Filling a slot costs about as much as decoding 32 bits does.
        let affordable = (total_bits / 32).max(256).ilog2();
        let wide_bits = affordable.min(u64::MAX_INDEX_BITS);
        let mut narrow_bits = affordable.min(u32::MAX_INDEX_BITS);
        let narrow_yield = |bits| bytes_per_load::<u32>(&codes, bits);
        // The last bit doubles the table past the L1 cache, so it must earn its place.
        if narrow_yield(narrow_bits) < 1.05 * narrow_yield(narrow_bits - 1) {
            narrow_bits -= 1;
        }
        // A load with five wide look-ups takes about 1.2 times as long as with four narrow ones.
        if bytes_per_load::<u64>(&codes, wide_bits) > 1.2 * narrow_yield(narrow_bits) {
            Self::Wide(RunTable::new(&codes, wide_bits))
        } else {
            Self::Narrow(RunTable::new(&codes, narrow_bits))
        }
    }
}

/// The bytes that a lane would decode from one load, if each code occurs as often as its length
/// suggests.
fn bytes_per_load<E: Entry>(codes_by_length: &[ShortCode], index_bits: u32) -> f32 {
    // The expected length of a run within each number of bits, allowing one more byte each pass.
    let mut expected = [0.0; 32];
    for _ in 0..E::MAX_RUN {
        let shorter = std::mem::take(&mut expected);
        for codes in codes_by_length.chunk_by(|a, b| a.length == b.length) {
            let length = codes[0].length as usize;
            let chance = codes.len() as f32 / (1u32 << length) as f32;
            for bits in length..=index_bits as usize {
                expected[bits] += chance * (1.0 + shorter[bits - length]);
            }
        }
    }
    expected[index_bits as usize] * E::LOOKUPS as f32
}

impl<E: Entry, const SLOTS: usize> RunTable<E, SLOTS> {
    fn new(codes_by_length: &[ShortCode], index_bits: u32) -> Box<Self> {
        const { assert!(SLOTS == 1 << E::MAX_INDEX_BITS) };
        // SAFETY: `Entry` is implemented only for integers, and so are the other fields.
        let mut table: Box<Self> = unsafe { zeroed_box() };
        table.index_bits = index_bits.min(E::MAX_INDEX_BITS);
        table.extend_run(codes_by_length, 0, table.index_bits, 0, 0);
        let Self { run_bits, entries, index_bits, .. } = &mut *table;
        for (bits, &entry) in run_bits.iter_mut().zip(&entries[..1 << *index_bits]) {
            *bits = entry.into() as u8;
        }
        table
    }

    /// Fills in the runs that go on from `run` within the `1 << spare_bits` slots at `start`.
    fn extend_run(
        &mut self,
        codes: &[ShortCode],
        start: usize,
        spare_bits: u32,
        run: u64,
        bytes: u8,
    ) {
        // The first code of the current length, and its slots.
        let mut model: Option<(&ShortCode, usize)> = None;
        for code in codes.iter().take_while(|code| code.length <= spare_bits) {
            let spare_bits = spare_bits - code.length;
            let (start, slots) = (start + ((code.value as usize) << spare_bits), 1 << spare_bits);
            let placed = |byte: u8| u64::from(byte) << (56 - 8 * bytes);
            match model {
                // Codes of one length are followed by the same runs.
                Some((model, from)) if model.length == code.length && slots > 2 => {
                    self.entries.copy_within(from..from + slots, start);
                    self.run_bytes.copy_within(from..from + slots, start);
                    let change = E::from_wide(placed(model.byte ^ code.byte));
                    self.entries[start..][..slots].iter_mut().for_each(|entry| *entry ^= change);
                }
                _ => {
                    model = Some((code, start));
                    let run = (run | placed(code.byte)) + u64::from(code.length);
                    self.entries[start..][..slots].fill(E::from_wide(run));
                    self.run_bytes[start..][..slots].fill(bytes + 1);
                    if usize::from(bytes + 1) < E::MAX_RUN && spare_bits >= codes[0].length {
                        self.extend_run(codes, start, spare_bits, run, bytes + 1);
                    }
                }
            }
        }
    }

    /// How far to shift a word to leave an index.
    #[inline(always)]
    pub(super) fn index_shift(&self) -> u32 {
        64 - self.index_bits
    }

    /// Decodes the run at the top of `word` to `output`, moves both past it, and returns the
    /// number of bits used. A lane that is `ALONE` spends a load to shorten its wait.
    ///
    /// # Safety
    /// `shift` must be `self.index_shift()`, and `output` must have room for an `E`.
    #[inline(always)]
    pub(crate) unsafe fn step<const ALONE: bool>(
        &self,
        shift: u32,
        word: &mut u64,
        output: &mut *mut u8,
    ) -> u8 {
        let index = word.wrapping_shr(shift) as usize;
        debug_assert!(index < SLOTS);
        // SAFETY: the shift leaves at most `MAX_INDEX_BITS` bits, so the index is below `SLOTS`.
        // A run is shorter than the `E` that the caller has room for.
        unsafe {
            let entry = *self.entries.get_unchecked(index);
            let bits = if ALONE { *self.run_bits.get_unchecked(index) } else { entry.into() as u8 };
            *word = word.wrapping_shl(bits.into());
            // Shifting first frees a register before the store needs one.
            settle!(*word, *output);
            output.cast::<E>().write_unaligned(entry.swapped());
            *output = output.add(usize::from(*self.run_bytes.get_unchecked(index)));
            bits
        }
    }
}

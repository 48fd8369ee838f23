//! The packer's tables: the code of each unit, which is a byte or a pair of bytes.

use super::bit_buffer::FLUSH_BITS;
use crate::kernel::pair_layout::{PAIRS, PART, part_start, scatter};

/// An entry holds a code in its high bits, and the code's length in this many low bits. One load then
/// gives both, and a shift instruction can take the whole entry as its count.
pub(super) const LENGTH_BITS: u32 = 9;
pub(super) const LENGTH_MASK: u32 = (1 << LENGTH_BITS) - 1;
pub(super) const MAX_CODE_BITS: u32 = u32::BITS - LENGTH_BITS;
/// The entry of a unit whose code is missing or too long. Its length overflows any bundle, so
/// the fast loop needs no separate test for it.
pub(super) const AWKWARD: u32 = FLUSH_BITS as u32 + 1;
/// This many entries can be added up before the sum of their lengths spills into their codes.
pub(super) const MAX_BUNDLE: usize = (LENGTH_MASK / AWKWARD) as usize;

/// An index into a table, which stands for one byte or two.
pub(crate) trait Unit: Copy + Into<usize> {
    fn bytes(self) -> impl IntoIterator<Item = u8>;
}

impl Unit for u8 {
    #[inline(always)]
    fn bytes(self) -> impl IntoIterator<Item = u8> {
        [self]
    }
}

impl Unit for u16 {
    #[inline(always)]
    fn bytes(self) -> impl IntoIterator<Item = u8> {
        scatter(self).to_le_bytes()
    }
}

pub(crate) type ByteTable = [u32; 256];

/// The entry for a code of `length` bits that is at the top of the word `start`.
#[inline(always)]
pub(crate) fn entry(start: u64, length: u32) -> u32 {
    let code = start.rotate_left(length) as u32;
    if (1..=MAX_CODE_BITS).contains(&length) { code << LENGTH_BITS | length } else { AWKWARD }
}

/// The codes of all pairs of bytes, laid out as `pair_layout` says. Most data uses only a small part
/// of the table, so only that part is written for each new code.
#[repr(C, align(64))]
pub(crate) struct PairTable {
    pub entries: [u32; PAIRS],
    /// For each row, a bit for each part that may hold anything but `AWKWARD`.
    used_parts: [u8; 256],
}

impl PairTable {
    pub(super) fn boxed() -> Box<Self> {
        let mut table = Box::<Self>::new_uninit();
        // SAFETY: the type holds only integers, and all of them are written.
        unsafe {
            let entries = (&raw mut (*table.as_mut_ptr()).entries).cast::<u32>();
            (0..PAIRS).for_each(|index| entries.add(index).write(AWKWARD));
            (&raw mut (*table.as_mut_ptr()).used_parts).write([0; 256]);
            table.assume_init()
        }
    }

    /// How many entries `fill` would compute.
    #[inline(always)]
    pub(super) fn entries_to_fill(bytes: &ByteTable) -> usize {
        let rows = bytes.iter().filter(|&&entry| entry != AWKWARD).count();
        rows * parts_with_codes(bytes).count_ones() as usize * PART
    }

    #[inline(always)]
    pub(crate) fn fill(&mut self, bytes: &ByteTable) {
        let wanted_parts = parts_with_codes(bytes);
        let lengths = bytes.map(|entry| entry & LENGTH_MASK);
        let codes = bytes.map(|entry| entry & !LENGTH_MASK);
        for (row, (&second, used_parts)) in bytes.iter().zip(&mut self.used_parts).enumerate() {
            let wanted = if second == AWKWARD { 0 } else { wanted_parts };
            // Parts that only the last code used are filled too, which sets them to `AWKWARD` again.
            let mut parts = *used_parts | wanted;
            *used_parts = wanted;
            let shift = second & LENGTH_MASK;
            let room = MAX_CODE_BITS as i32 - shift as i32;
            while parts != 0 {
                let first = parts.trailing_zeros() as usize * PART;
                let entries = &mut self.entries[part_start(first, row)..][..PART];
                for at in 0..PART {
                    let (code, length) = (codes[first + at], lengths[first + at]);
                    let joined = code.wrapping_shl(shift).wrapping_add(second).wrapping_add(length);
                    entries[at] = if length as i32 <= room { joined } else { AWKWARD };
                }
                parts &= parts - 1;
            }
        }
    }
}

/// A bit for each `PART` byte values, which is set if any of them has a code.
#[inline(always)]
fn parts_with_codes(bytes: &ByteTable) -> u8 {
    let has_code = |part: &[u32]| part.iter().fold(0, |any, entry| any | entry ^ AWKWARD) != 0;
    (0..)
        .zip(bytes.chunks_exact(PART))
        .fold(0, |mask, (at, part)| mask | u8::from(has_code(part)) << at)
}

//! The packer's tables: the code of each unit, which is a byte or a pair of bytes.

use super::bit_buffer::FLUSH_BITS;
use crate::huffman::Codebook;
use crate::kernel::pairs::{PAIRS, PART, part_start, scatter};

/// An entry is a code above its length. One load then gives both, and the length is where a
/// shift instruction looks for it.
pub(super) const LENGTH_BITS: u32 = 9;
pub(super) const LENGTH_MASK: u32 = (1 << LENGTH_BITS) - 1;
const MAX_CODE_BITS: u32 = u32::BITS - LENGTH_BITS;
/// The entry of a unit whose code is missing or too long. It overflows any group.
pub(super) const AWKWARD: u32 = FLUSH_BITS as u32 + 1;
/// This many entries can be added before their lengths spill into their codes.
pub(super) const MAX_GROUP: usize = (LENGTH_MASK / AWKWARD) as usize;

/// An index into [`Units`].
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

pub(crate) struct Units<const N: usize>([u32; N]);

impl<const N: usize> Units<N> {
    /// A table that is yet to be filled.
    pub(super) fn boxed() -> Box<Self> {
        // SAFETY: the type holds only integers.
        unsafe { crate::kernel::zeroed_box() }
    }

    #[inline(always)]
    pub(crate) fn entry(&self, unit: impl Unit) -> u32 {
        self.0[unit.into()]
    }
}

impl Units<256> {
    pub(crate) fn fill(&mut self, codebook: &Codebook) {
        for (entry, code) in self.0.iter_mut().zip(codebook) {
            *entry = match code.pieces().next() {
                Some((value, length)) if length <= MAX_CODE_BITS => value << LENGTH_BITS | length,
                _ => AWKWARD,
            };
        }
    }
}

impl Units<PAIRS> {
    #[inline(always)]
    pub(crate) fn fill(&mut self, bytes: &Units<256>) {
        for (row, &second) in bytes.0.iter().enumerate() {
            if second == AWKWARD {
                self.0[row << 8..][..256].fill(AWKWARD);
                continue;
            }
            let shift = second & LENGTH_MASK;
            for (part, firsts) in bytes.0.chunks_exact(PART).enumerate() {
                for (both, &first) in
                    self.0[part_start(part * PART, row)..][..PART].iter_mut().zip(firsts)
                {
                    let length = first & LENGTH_MASK;
                    let joined = ((first - length) << shift) + second + length;
                    *both = if length + shift <= MAX_CODE_BITS { joined } else { AWKWARD };
                }
            }
        }
    }
}

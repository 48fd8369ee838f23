//! The packer's tables: the code of each unit, which is a byte or a pair of bytes.

use super::pairs::{PAIRS, PART, part_start, scatter};
use crate::huffman::Codebook;

/// The length of a unit whose code is missing or over 32 bits. It overflows any group.
pub const AWKWARD: u8 = 64;

/// An index into [`Units`].
pub trait Unit: Copy + Into<usize> {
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

pub struct Units<const N: usize> {
    pub lengths: [u8; N],
    pub values: [u32; N],
}

impl<const N: usize> Units<N> {
    /// A table that is yet to be filled.
    pub fn boxed() -> Box<Self> {
        // SAFETY: the type holds only integers.
        unsafe { super::zeroed_box() }
    }
}

impl Units<256> {
    pub fn fill(&mut self, codebook: &Codebook) {
        for (byte, code) in codebook.iter().enumerate() {
            (self.values[byte], self.lengths[byte]) = match code.pieces().next() {
                Some((value, length)) if code.len() <= 32 => (value, length as u8),
                _ => (0, AWKWARD),
            };
        }
    }
}

impl Units<PAIRS> {
    #[inline(always)]
    pub fn fill(&mut self, bytes: &Units<256>) {
        self.lengths.fill(AWKWARD);
        for first in (0..256).step_by(PART) {
            let first_lengths: [u8; PART] = std::array::from_fn(|at| bytes.lengths[first + at]);
            let first_values: [u32; PART] = std::array::from_fn(|at| bytes.values[first + at]);
            if first_lengths == [AWKWARD; PART] {
                continue;
            }
            for second in (0..256).filter(|&second| bytes.lengths[second] < 32) {
                let (value, length) = (bytes.values[second], bytes.lengths[second]);
                let start = part_start(first, second);
                for (sum, first) in self.lengths[start..][..PART].iter_mut().zip(first_lengths) {
                    *sum = if first + length <= 32 { first + length } else { AWKWARD };
                }
                for (both, first) in self.values[start..][..PART].iter_mut().zip(first_values) {
                    *both = first << length | value;
                }
            }
        }
    }
}

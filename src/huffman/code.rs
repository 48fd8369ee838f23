//! One symbol's code, packed into words.

use std::fmt;

/// The path from the root of a tree to a leaf: 0 for left, 1 for right.
///
/// It displays as a string of `0` and `1`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Code {
    /// The first bit is the highest of the first word. Unused bits are zero.
    words: [u64; 4],
    len: u16,
}

impl Code {
    /// The depth of the deepest tree over 256 bytes and an end marker.
    pub(crate) const MAX_BITS: usize = 256;

    /// The number of bits.
    pub fn len(&self) -> usize {
        usize::from(self.len)
    }

    /// Whether the code has no bits.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits, starting at the root.
    pub fn bits(&self) -> impl Iterator<Item = bool> + use<> {
        let words = self.words;
        (0..self.len()).map(move |at| words[at / 64] >> (63 - at % 64) & 1 == 1)
    }

    /// The bits, from the top of the first word, and then zeros.
    pub(crate) fn words(&self) -> [u64; 4] {
        self.words
    }

    /// This code followed by `bit`. The result must not pass `MAX_BITS`.
    pub(crate) fn then(mut self, bit: bool) -> Self {
        let at = self.len();
        self.words[at / 64] |= u64::from(bit) << (63 - at % 64);
        self.len += 1;
        self
    }

    /// The code in pieces of 1 to 32 bits, each as its value and its length.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        (0..self.len()).step_by(32).map(|at| {
            let length = (self.len() - at).min(32) as u32;
            let aligned = self.words[at / 64] << (at % 64);
            ((aligned >> (64 - length)) as u32, length)
        })
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits: String = self.bits().map(|bit| if bit { '1' } else { '0' }).collect();
        f.pad(&digits)
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Code({self})")
    }
}

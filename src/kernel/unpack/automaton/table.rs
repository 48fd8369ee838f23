//! What each byte of a payload does at each inner node of a tree.

use super::rows;
use crate::huffman::LeafCode;

/// Where some bits have led: the number of an inner node, above how many codes they finished.
/// With the payload's next byte in place of that count, it is an index into the table.
#[derive(Clone, Copy)]
pub(super) struct Step(pub(super) usize);

impl Step {
    pub(super) const ROOT: Self = Self(0);

    #[inline(always)]
    pub(super) fn node(self) -> usize {
        self.0 >> 8
    }

    #[inline(always)]
    pub(super) fn count(self) -> usize {
        self.0 & 0xFF
    }

    #[inline(always)]
    pub(super) fn index(self, byte: u8) -> usize {
        self.0 & !0xFF | usize::from(byte)
    }
}

const INDICES: usize = 1 << 16;
/// Where the table's parts start: a step for each index, its ends, and `WIDTH` bytes of text.
const ENDS: usize = size_of::<u16>() * INDICES;
pub(super) const TEXTS: usize = ENDS + INDICES;

/// One allocation holds all the parts, so that the lanes need only one register for them.
pub(super) struct Table<const WIDTH: usize>(Vec<u8>);

impl<const WIDTH: usize> Table<WIDTH> {
    /// No byte may finish more than `WIDTH` codes.
    pub(super) fn new(leaves: &[LeafCode]) -> Self {
        let nibbles = rows::nibbles(leaves);
        let mut table = vec![0; TEXTS + (nibbles.len() << 8) * WIDTH];
        let mut write = |at: usize, bytes: &[u8]| table[at..][..bytes.len()].copy_from_slice(bytes);
        for part in 0..nibbles.len() * 16 {
            let (index, row) = (part * 16, nibbles[part / 16].after(part % 16, &nibbles));
            let most_codes = row.steps.iter().fold(0, |most, &step| most.max(step as u8));
            assert!(usize::from(most_codes) <= WIDTH);
            let mut texts = [[0; WIDTH]; 16];
            for (bytes, text) in texts.iter_mut().zip(&row.texts) {
                bytes.copy_from_slice(&text.to_le_bytes()[..WIDTH]);
            }
            write(index * size_of::<u16>(), row.steps.map(u16::to_ne_bytes).as_flattened());
            write(ENDS + index, &row.ends);
            write(TEXTS + index * WIDTH, texts.as_flattened());
        }
        Self(table)
    }

    #[inline(always)]
    pub(super) fn entries(&self) -> Entries<'_, WIDTH> {
        Entries(&self.0)
    }
}

/// A table, by value, so that a loop need not fetch its address again after each store.
#[derive(Clone, Copy)]
pub(super) struct Entries<'a, const WIDTH: usize>(pub(super) &'a [u8]);

impl<const WIDTH: usize> Entries<'_, WIDTH> {
    /// Where `byte` leads from `step`, and the bytes that it finishes.
    ///
    /// # Safety
    /// `step` must be the root, or come from this table.
    #[inline(always)]
    pub(super) unsafe fn get(self, step: Step, byte: u8) -> (Step, [u8; WIDTH]) {
        let (table, index) = (self.0.as_ptr(), step.index(byte));
        // SAFETY: each node has 256 steps and 256 texts.
        unsafe {
            let step = table.cast::<u16>().add(index).read_unaligned();
            (Step(step.into()), table.add(TEXTS).cast::<[u8; WIDTH]>().add(index).read())
        }
    }

    /// Bit n is set if a code ends after n + 1 bits of `byte`.
    #[inline(always)]
    pub(super) fn ends(self, step: Step, byte: u8) -> u8 {
        self.0[ENDS + step.index(byte)]
    }
}

//! What each byte of a payload does at each inner node of a tree.

use super::rows;
use crate::huffman::LeafCode;

/// Where a byte has led. The high 8 bits are the number of an inner node, and the low 8 say how many
/// codes ended in the byte. With the next byte in place of that count, it is an index into the table.
#[derive(Clone, Copy)]
pub(super) struct State(pub(super) usize);

impl State {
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
/// The table has three parts, each with an item for every index: the next state, a mask of the bits
/// at which codes end, and `WIDTH` decoded bytes. These are where the second and third parts start.
const ENDS: usize = size_of::<u16>() * INDICES;
pub(super) const TEXTS: usize = ENDS + INDICES;

/// One allocation holds all the parts, so that the lanes need only one register for them.
pub(super) struct Transitions<const WIDTH: usize>(Vec<u8>);

impl<const WIDTH: usize> Transitions<WIDTH> {
    /// No byte may finish more than `WIDTH` codes.
    pub(super) fn new(leaves: &[LeafCode]) -> Self {
        let nibbles = rows::nibbles(leaves);
        let mut table = vec![0; TEXTS + (nibbles.len() << 8) * WIDTH];
        let mut write = |at: usize, bytes: &[u8]| table[at..][..bytes.len()].copy_from_slice(bytes);
        for part in 0..nibbles.len() * 16 {
            let (index, row) = (part * 16, nibbles[part / 16].after(part % 16, &nibbles));
            let most_codes = row.states.iter().fold(0, |most, &state| most.max(state as u8));
            assert!(usize::from(most_codes) <= WIDTH);
            let mut texts = [[0; WIDTH]; 16];
            for (bytes, text) in texts.iter_mut().zip(&row.texts) {
                bytes.copy_from_slice(&text.to_le_bytes()[..WIDTH]);
            }
            write(index * size_of::<u16>(), row.states.map(u16::to_ne_bytes).as_flattened());
            write(ENDS + index, &row.ends);
            write(TEXTS + index * WIDTH, texts.as_flattened());
        }
        Self(table)
    }

    #[inline(always)]
    pub(super) fn entries(&self) -> TransitionsRef<'_, WIDTH> {
        TransitionsRef(&self.0)
    }
}

/// A borrowed table. With a reference to the `Vec`, a loop would fetch the table's address again after
/// each store.
#[derive(Clone, Copy)]
pub(super) struct TransitionsRef<'a, const WIDTH: usize>(pub(super) &'a [u8]);

impl<const WIDTH: usize> TransitionsRef<'_, WIDTH> {
    /// Where `byte` leads from `state`, and the bytes that it finishes.
    ///
    /// # Safety
    /// `state` must be the root, or come from this table.
    #[inline(always)]
    pub(super) unsafe fn get(self, state: State, byte: u8) -> (State, [u8; WIDTH]) {
        let (table, index) = (self.0.as_ptr(), state.index(byte));
        // SAFETY: each node has 256 states and 256 texts.
        unsafe {
            let state = table.cast::<u16>().add(index).read_unaligned();
            (State(state.into()), table.add(TEXTS).cast::<[u8; WIDTH]>().add(index).read())
        }
    }

    /// Bit n is set if a code ends after n + 1 bits of `byte`.
    #[inline(always)]
    pub(super) fn ends(self, state: State, byte: u8) -> u8 {
        self.0[ENDS + state.index(byte)]
    }
}

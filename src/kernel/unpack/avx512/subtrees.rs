//! Sharing out a table's second level among the subtrees that are too deep for its first.

use crate::huffman::LeafCode;

/// With 8 bits before them, these make the longest code that one shift can drop.
const MAX_BITS: usize = 7;

/// The codes that share their first-level index.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
pub(super) struct Subtree {
    pub(super) index: u8,
    /// How many more bits of its codes pick an entry.
    pub(super) bits: u8,
    /// The other bits of its entries' indices.
    pub(super) base: u8,
}

/// Room for them. Each has two leaves at least.
pub(super) struct Subtrees([Subtree; 128]);

impl Subtrees {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self([Subtree::default(); 128])
    }

    /// The subtrees of the leaves whose codes have over `index_bits`, cut down until they fit in a
    /// level, with bases that keep them apart. Gives `None` if there are too many.
    #[inline(always)]
    pub(super) fn share_out(&mut self, long: &[LeafCode], index_bits: u32) -> Option<&[Subtree]> {
        let (mut count, mut height) = (0, 0);
        for leaf in long {
            let opens = leaf.start() << index_bits == 0;
            count += usize::from(opens);
            height = (leaf.length() - index_bits).max(if opens { 0 } else { height });
            let (index, bits) =
                ((leaf.start() >> (64 - index_bits)) as u8, height.min(MAX_BITS as u32) as u8);
            self.0[(count - 1) % 128] = Subtree { index, bits, base: 0 };
        }
        let subtrees = &mut self.0[..count];
        let mut with_bits = [0usize; MAX_BITS + 1];
        subtrees.iter().for_each(|subtree| with_bits[usize::from(subtree.bits)] += 1);

        // All grow a bit at a time up to `cap`, and then there is room for only `lucky` of them to.
        let mut free = (1usize << index_bits).checked_sub(2 * count)?;
        let (mut cap, mut taller) = (1, count - with_bits[1]);
        while taller > 0 && taller << cap <= free {
            (free, cap) = (free - (taller << cap), cap + 1);
            taller -= with_bits[cap];
        }
        let mut lucky = taller.min(free >> cap);
        with_bits[cap] += taller - lucky;

        // Laid out from the largest down, each starts at a multiple of its size. Mirroring such an
        // offset leaves its top bits clear.
        let (mut offsets, mut offset) = ([0; MAX_BITS + 1], lucky << (cap + 1));
        for bits in (1..=cap).rev() {
            (offsets[bits], offset) = (offset, offset + (with_bits[bits] << bits));
        }
        for subtree in &mut *subtrees {
            let is_lucky = (usize::from(subtree.bits) > cap) & (lucky > 0);
            lucky -= usize::from(is_lucky);
            let bits = usize::from(subtree.bits).min(cap) + usize::from(is_lucky);
            (subtree.bits, subtree.base) =
                (bits as u8, (offsets[bits] as u8).reverse_bits() >> (8 - index_bits));
            offsets[bits] += 1 << bits;
        }
        Some(subtrees)
    }
}

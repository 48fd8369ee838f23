//! Sharing out a table's second level among the subtrees that are too deep for its first.

use crate::huffman::LeafCode;

/// The most bits that the second level looks at. With the first 8, that makes codes of up to 15 bits,
/// which is the most that a shift of 16-bit numbers can drop.
const MAX_BITS: usize = 7;

/// The codes that are too long for the first level, and share their `index` there.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
pub(super) struct Subtree {
    pub(super) index: u8,
    /// How many further bits of a code pick its entry in the second level. These are the top bits of
    /// the index there.
    pub(super) bits: u8,
    /// The remaining bits of that index, which no other subtree has.
    pub(super) base: u8,
}

/// Room for all the subtrees. Each has at least two of the 256 leaves.
pub(super) struct Subtrees([Subtree; 128]);

impl Subtrees {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self([Subtree::default(); 128])
    }

    /// Finds the subtrees of the `long` leaves, whose codes have over `index_bits`, and gives each its
    /// own entries in the second level. The tallest may get fewer bits than they need. Returns `None`
    /// if there is not even room for one bit each.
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

        // A subtree of n bits takes 2^n entries. Each starts with one bit. Then all those that are
        // `taller` get another, for as long as there are `free` entries, which brings them to `cap`
        // bits. The entries that are left let a few, the `raised` ones, have one bit more than that.
        let mut free = (1usize << index_bits).checked_sub(2 * count)?;
        let (mut cap, mut taller) = (1, count - with_bits[1]);
        while taller > 0 && taller << cap <= free {
            (free, cap) = (free - (taller << cap), cap + 1);
            taller -= with_bits[cap];
        }
        let mut raised = taller.min(free >> cap);
        with_bits[cap] += taller - raised;

        // The subtrees are laid out from the largest down, so the offset of one with n bits ends in n
        // zeros. Reversing the offset's bits puts those zeros on top, where the code's own bits go.
        let (mut offsets, mut offset) = ([0; MAX_BITS + 1], raised << (cap + 1));
        for bits in (1..=cap).rev() {
            (offsets[bits], offset) = (offset, offset + (with_bits[bits] << bits));
        }
        for subtree in &mut *subtrees {
            let is_raised = (usize::from(subtree.bits) > cap) & (raised > 0);
            raised -= usize::from(is_raised);
            let bits = usize::from(subtree.bits).min(cap) + usize::from(is_raised);
            (subtree.bits, subtree.base) =
                (bits as u8, (offsets[bits] as u8).reverse_bits() >> (8 - index_bits));
            offsets[bits] += 1 << bits;
        }
        Some(subtrees)
    }
}

//! An outline is a byte tree written as the list of its leaves and their codes, which is all that the
//! kernels need.
//!
//! A short message spends more time on its tree than on its bits. So an outline is built, written
//! and read in a few instructions for each leaf, with no branch that depends on the tree's shape.
//! [`Tree`] does the same jobs plainly, and takes over wherever these shortcuts do not apply.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Code, Codebook, Counts, SerialFault, Ties, Tree, coded_bits};

/// A leaf in one word: from the top, the first 48 bits of its code, its byte, and its code's length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct LeafCode(u64);

impl LeafCode {
    pub(crate) const MAX_BITS: u32 = 48;

    /// The code at the top of a word, with zeros below.
    #[inline(always)]
    pub(crate) fn start(self) -> u64 {
        self.0 & !0xFFFF
    }

    #[inline(always)]
    pub(crate) fn byte(self) -> u8 {
        (self.0 >> 8) as u8
    }

    #[inline(always)]
    pub(crate) fn length(self) -> u32 {
        u32::from(self.0 as u8)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Outline {
    /// From left to right, which is in rising order of codes. A lone leaf has the code `0`.
    leaves: Vec<LeafCode>,
    /// Each leaf's whole code if any is over `LeafCode::MAX_BITS`, and otherwise nothing.
    deep: Vec<Code>,
}

/// An item in the heap is a subtree in one word. From the top, it holds the subtree's weight, and then
/// two fields of this many bits: its age, which breaks ties, and its number of leaves.
const FIELD_BITS: u32 = 9;
const FIELD: u64 = (1 << FIELD_BITS) - 1;
/// Counts that sum to at most this give no code over `LeafCode::MAX_BITS`, because a code of 49 bits
/// needs a sum of at least the 51st Fibonacci number.
const MAX_TOTAL: u64 = 1 << 34;

impl Outline {
    /// The outline of `tree`, whose codes must have at most 255 bits.
    pub(crate) fn of(tree: &Tree<u8>) -> Self {
        let leaf = |(&byte, code): (&u8, Code)| {
            let length = u8::try_from(code.len()).expect("too deep a tree");
            LeafCode(code.words()[0] & !0xFFFF | u64::from(byte) << 8 | u64::from(length))
        };
        let leaves: Vec<_> = tree.codes().map(leaf).collect();
        let is_deep = leaves.iter().any(|leaf| leaf.length() > LeafCode::MAX_BITS);
        let deep = if is_deep { tree.codes().map(|(_, code)| code).collect() } else { Vec::new() };
        Self { leaves, deep }
    }

    /// The outline of [`Tree::from_counts`], and the bits that it spends on these counts, whose
    /// sum is `total`.
    #[inline(always)]
    pub(crate) fn from_counts(counts: &Counts, total: u64, ties: Ties) -> Option<(Self, u64)> {
        let age_mask = match ties {
            Ties::Stable if total <= MAX_TOTAL => 0,
            Ties::Newest if total <= MAX_TOTAL => FIELD,
            _ => return Self::from_counts_plainly(counts, ties),
        };
        let item = |weight: u64, id: usize, leaves: u64| {
            Reverse((weight << FIELD_BITS | id as u64 ^ age_mask) << FIELD_BITS | leaves)
        };
        // A leaf's id is its rank among the bytes that occur, and parents follow as they are made.
        let (mut bytes, mut items) = ([0; 256], Vec::with_capacity(128));
        for (row, counts) in counts.chunks_exact(32).enumerate() {
            let mut present = (0..)
                .zip(counts)
                .fold(0u32, |mask, (at, &count)| mask | u32::from(count > 0) << at);
            while present != 0 {
                let at = present.trailing_zeros() as usize;
                bytes[items.len() % 256] = (32 * row + at) as u8;
                items.push(item(counts[at], items.len(), 1));
                present &= present - 1;
            }
        }
        let leaf_count = items.len();
        if leaf_count < 2 {
            return Self::from_counts_plainly(counts, ties);
        }
        let (mut heap, mut merges, mut bits) = (BinaryHeap::from(items), [[0u32; 2]; 255], 0);
        let merges = &mut merges[..leaf_count - 1];
        for (id, merge) in (leaf_count..).zip(merges.iter_mut()) {
            let Reverse(left) = heap.pop()?;
            let mut top = heap.peek_mut()?;
            let Reverse(right) = *top;
            let weight = (left >> (2 * FIELD_BITS)) + (right >> (2 * FIELD_BITS));
            *top = item(weight, id, (left + right) & FIELD);
            *merge = [left as u32, right as u32];
            bits += weight;
        }

        // From the root down, each node gets a word that is laid out as a `LeafCode`. Where the byte
        // would be, it holds the position of the node's leftmost leaf among all the leaves.
        let mut nodes = vec![0u64; 2 * leaf_count - 1];
        let id_of = |item: u32| ((u64::from(item) >> FIELD_BITS ^ age_mask) & FIELD) as usize;
        for (id, &[left, right]) in (leaf_count..nodes.len()).zip(merges.iter()).rev() {
            let child = nodes[id] + 1;
            nodes[id_of(left)] = child;
            let turn = 1u64.rotate_right(child as u32);
            nodes[id_of(right)] = child + turn + ((u64::from(left) & FIELD) << 8);
        }
        let mut leaves = vec![LeafCode(0); leaf_count];
        for (&node, byte) in nodes[..leaf_count].iter().zip(bytes) {
            leaves[usize::from(LeafCode(node).byte())] =
                LeafCode(node & !0xFF00 | u64::from(byte) << 8);
        }
        Some((Self { leaves, deep: Vec::new() }, bits))
    }

    #[inline(never)]
    fn from_counts_plainly(counts: &Counts, ties: Ties) -> Option<(Self, u64)> {
        let tree = Tree::from_counts(counts, ties)?;
        Some((Self::of(&tree), coded_bits(counts, &tree.codebook())))
    }

    /// As [`Tree::deserialize`] on the first `length` bytes of `file`. It is faster if eight more
    /// bytes follow.
    #[inline(always)]
    pub(crate) fn deserialize(file: &[u8], length: usize) -> Result<Self, SerialFault> {
        match Self::deserialize_shallow(file, length) {
            Some(outline) => Ok(outline),
            None => Tree::deserialize(&file[..length]).map(|tree| Self::of(&tree)),
        }
    }

    /// Returns `None` for anything but a well-formed tree of two leaves or more, with no deep code.
    #[inline(always)]
    fn deserialize_shallow(file: &[u8], length: usize) -> Option<Self> {
        if !(5..=super::MAX_SERIAL_BYTES).contains(&length) || length % 3 != 2 {
            return None;
        }
        let mut leaves = vec![LeafCode(0); length / 3 + 1];
        let (mut offset, mut start, mut depth) = (0, 0u64, 0);
        for leaf in &mut leaves {
            // Each `I` before a leaf takes it one level further down and to the left.
            let token = loop {
                let word = u64::from_le_bytes(*file.get(offset..)?.first_chunk()?);
                let inner = (word ^ u64::from_le_bytes([b'I'; 8]) | 1 << 48).trailing_zeros() / 8;
                let token = (word >> (8 * inner)) as u16;
                (offset, depth) = (offset + inner as usize, depth + inner);
                if token as u8 != b'I' {
                    break token;
                }
            };
            if token as u8 != b'L' || !(1..=LeafCode::MAX_BITS).contains(&depth) {
                return None;
            }
            *leaf = LeafCode(start | u64::from(token & 0xFF00) | u64::from(depth));
            // Adding one to this leaf's code gives the code of the next node, whose depth is where the
            // carry stops. After the last leaf the sum wraps to zero. A second tree could make it wrap
            // again, but two trees cannot have a length that leaves 2 when divided by 3.
            start = start.wrapping_add(1u64.rotate_right(depth));
            (offset, depth) = (offset + 2, 64 - start.trailing_zeros());
        }
        (offset == length && start == 0).then_some(Self { leaves, deep: Vec::new() })
    }

    /// The length of the serialized tree.
    pub(crate) fn serial_bytes(&self) -> usize {
        3 * self.leaves.len() - 1
    }

    /// Appends what [`Tree::serialize`] gives.
    #[inline(always)]
    pub(crate) fn serialize(&self, output: &mut Vec<u8>) {
        let base = output.len();
        output.resize(base + self.serial_bytes(), b'I');
        let serial = &mut output[base..];
        for (index, leaf) in self.leaves.iter().enumerate() {
            // Before a leaf come the leaves to its left, an inner node for each of those, and one
            // for each left turn on its own path.
            let right_turns = match self.deep.get(index) {
                Some(code) => code.words().map(u64::count_ones).iter().sum(),
                None => leaf.start().count_ones(),
            };
            let offset = (3 * index + (leaf.length() - right_turns) as usize).min(serial.len() - 2);
            serial[offset..offset + 2].copy_from_slice(&[b'L', leaf.byte()]);
        }
    }

    pub(crate) fn leaves(&self) -> &[LeafCode] {
        &self.leaves
    }

    /// Each leaf's whole code, if any is too long for a [`LeafCode`].
    pub(crate) fn deep_codes(&self) -> &[Code] {
        &self.deep
    }

    /// The mean code length in 256ths of a bit, supposing that a code of n bits makes up one in 2^n
    /// of the codes.
    pub(crate) fn mean_length(&self) -> usize {
        let share = |leaf: &LeafCode| (leaf.length() << 24).checked_shr(leaf.length()).unwrap_or(0);
        (self.leaves.iter().map(share).sum::<u32>() >> 16).max(256) as usize
    }

    pub(crate) fn tree(&self) -> Tree<u8> {
        let mut serial = Vec::new();
        self.serialize(&mut serial);
        Tree::deserialize(&serial).expect("an outline of up to 256 leaves is a tree's")
    }

    pub(crate) fn codebook(&self) -> Box<Codebook> {
        self.tree().codebook()
    }
}

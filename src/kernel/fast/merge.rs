//! Decoding: merging the bytes from the groups of the tree up to its root.

use std::slice::Iter;

use super::ahead::Ahead;
use super::{CHUNK_BYTES, MARGIN_BYTES, NodeScratch, aligned, carve, indices};
use crate::huffman::{GroupNode, GroupTree};
use crate::kernel::arch::vector::{STEP_BYTES, Vector};
use crate::kernel::arch::{CACHE_LINE, dispatch_vectors, prefetch};
use crate::kernel::cache::Cached;
use crate::kernel::{Appender, Cpu};

/// The input ends before a node's data does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CutShort;

pub(crate) struct Merger {
    cpu: Cpu,
    scratch: Cached<NodeScratch>,
}

impl Merger {
    pub(crate) fn new(cpu: Cpu) -> Self {
        Self { cpu, scratch: super::scratch() }
    }

    /// Appends the `count` bytes whose chunks are at the start of `input`, and moves `input` past
    /// those chunks. Returns their number of code bits.
    pub(crate) fn decode(
        &mut self,
        tree: &GroupTree,
        input: &mut &[u8],
        count: usize,
        output: &mut Appender,
    ) -> Result<u64, CutShort> {
        let (spare, scratch) = carve(aligned(&mut self.scratch), count.min(CHUNK_BYTES));
        let padded = PaddedInput { readable: input, left: input.len(), spare };
        let mut ascent = Ascent { cpu: self.cpu, tree, padded, bits: 0, ahead: Default::default() };
        let margin = if matches!(tree.nodes(), [GroupNode::Leaf(_)]) { MARGIN_BYTES } else { 0 };
        for start in (0..count).step_by(CHUNK_BYTES) {
            let length = CHUNK_BYTES.min(count - start);
            let target = output.reserve(length + margin);
            let unread = &input[input.len() - ascent.padded.left..];
            ascent.ahead[0].aim(unread.as_ptr(), unread.len().min(2 * CHUNK_BYTES));
            ascent.ahead[1].aim(target, 2 * CHUNK_BYTES);
            // SAFETY: the room that the root needs was just reserved, and on success this chunk's
            // bytes have been written.
            unsafe {
                ascent.node(&mut tree.nodes().iter(), length, target, scratch)?;
                output.advance_to(target.add(length));
            }
        }
        let (bits, left) = (ascent.bits, ascent.padded.left);
        *input = &input[input.len() - left..];
        Ok(bits)
    }
}

/// The input, arranged so that the loops may read a step beyond whatever they are given.
struct PaddedInput<'a> {
    /// Starts with the input that is `left`.
    readable: &'a [u8],
    left: usize,
    /// Room for a node's data and two steps. The very end of the input is copied there.
    spare: &'a mut [u8],
}

impl<'a> PaddedInput<'a> {
    /// Takes the next `length` bytes, and returns them with a step more that has no meaning.
    fn take(&mut self, length: usize) -> Result<&'a [u8], CutShort> {
        self.left = self.left.checked_sub(length).ok_or(CutShort)?;
        if self.readable.len() < length + STEP_BYTES {
            let copy = std::mem::take(&mut self.spare);
            copy[..self.readable.len()].copy_from_slice(self.readable);
            self.readable = copy;
        }
        let taken = &self.readable[..length + STEP_BYTES];
        self.readable = &self.readable[length..];
        Ok(taken)
    }
}

/// A walk over the tree, which decodes both children of a node and then merges them.
struct Ascent<'a> {
    cpu: Cpu,
    tree: &'a GroupTree,
    padded: PaddedInput<'a>,
    /// The number of code bits so far.
    bits: u64,
    /// For the input, and for the output.
    ahead: [Ahead; 2],
}

impl Ascent<'_> {
    /// Decodes the `count` bytes that pass through the subtree that `nodes` is at.
    ///
    /// # Safety
    /// `target` must have room for `count` bytes. It needs a margin too, unless the node is the root
    /// and is not a leaf.
    unsafe fn node(
        &mut self,
        nodes: &mut Iter<GroupNode>,
        count: usize,
        target: *mut u8,
        scratch: &mut [u8],
    ) -> Result<(), CutShort> {
        // A tree with few merges would otherwise fall behind with its input.
        self.ahead[0].fetch_up_to(self.padded.readable.as_ptr().wrapping_add(8 << 10));
        let is_root = nodes.len() == self.tree.nodes().len();
        if let Some(&GroupNode::Leaf(group)) = nodes.next() {
            let rows = self.padded.take(indices::packed_bytes(count, group.index_bits()))?;
            self.bits += (count * group.index_bits()) as u64;
            // SAFETY: this passes on the caller's promise.
            unsafe {
                match self.tree.members(group) {
                    _ if count == 0 => {}
                    &[byte] => target.write_bytes(byte, count),
                    members => indices::unpack(self.cpu, rows, count, members, target),
                }
            }
            return Ok(());
        }
        let bits = self.padded.take(count.div_ceil(8))?;
        self.bits += count as u64;
        // The children's counts come from the bits themselves, so no file can make them disagree.
        let rights = count_ones(self.cpu, bits, count);
        let (right, scratch) = carve(scratch, rights);
        // SAFETY: each side was carved for its count, with a margin. The bits take exactly those
        // counts, and the last step's spare bits move a side less than a step further. There is a
        // step of input after the bits, and the caller vouches for the target.
        unsafe {
            match nodes.as_slice()[0] {
                // The commonest bytes are often alone in their groups, and those are on the left.
                GroupNode::Leaf(group) if group.members == 1 => {
                    nodes.next();
                    self.node(nodes, rights, right.as_mut_ptr(), scratch)?;
                    let sides = [self.tree.members(group).as_ptr(), right.as_ptr()];
                    self.join::<true>(is_root, count, bits.as_ptr(), sides, target);
                }
                _ => {
                    let (left, scratch) = carve(scratch, count - rights);
                    self.node(nodes, count - rights, left.as_mut_ptr(), scratch)?;
                    self.node(nodes, rights, right.as_mut_ptr(), scratch)?;
                    let sides = [left.as_ptr(), right.as_ptr()];
                    self.join::<false>(is_root, count, bits.as_ptr(), sides, target);
                }
            }
        }
        Ok(())
    }

    /// Merges a node's two sides. The root writes nothing past its last byte, so that it can fill a
    /// caller's slice to the end. Copying the last chunk there instead would take a tenth longer.
    ///
    /// # Safety
    /// As for `merge`, except that the root's target needs room for only `count` bytes.
    #[inline(always)]
    unsafe fn join<const LEFT_REPEATS: bool>(
        &mut self,
        is_root: bool,
        count: usize,
        bits: *const u8,
        sides: [*const u8; 2],
        target: *mut u8,
    ) {
        let rest = if is_root { count % STEP_BYTES } else { 0 };
        let (cpu, ahead, direct) = (self.cpu, &mut self.ahead, count - rest);
        // SAFETY: the root merges only whole steps into the target, and the rest into `last`.
        unsafe {
            let sides = merge::<LEFT_REPEATS>(cpu, direct, bits, sides, target, ahead);
            if rest > 0 {
                let (mut last, bits) = ([0; STEP_BYTES], bits.add(direct / 8));
                merge::<LEFT_REPEATS>(cpu, rest, bits, sides, last.as_mut_ptr(), ahead);
                target.add(direct).copy_from_nonoverlapping(last.as_ptr(), rest);
            }
        }
    }
}

/// How many of the first `count` bits are set, taking the lowest bit of each byte first. Eight more
/// bytes must follow them.
fn count_ones(cpu: Cpu, bits: &[u8], count: usize) -> usize {
    dispatch_vectors!(cpu, |_V| {
        let word = |bytes: &[u8]| u64::from_le_bytes(*bytes.first_chunk().expect("a word follows"));
        let (whole, last) = bits.split_at(count / 64 * 8);
        let ones: u64 =
            whole.chunks_exact(8).map(|bytes| u64::from(word(bytes).count_ones())).sum();
        ones as usize + (word(last) & ((1 << (count % 64)) - 1)).count_ones() as usize
    })
}

/// Stores `count` bytes, taking each from the left side or the right as its bit says. Returns
/// where each side has got to.
///
/// # Safety
/// The bits and the target must be valid for `count` rounded up to whole steps. Each side must have
/// as many bytes as all those bits take from it, and a step more. If `LEFT_REPEATS`, the left side
/// is a single byte.
unsafe fn merge<const LEFT_REPEATS: bool>(
    cpu: Cpu,
    count: usize,
    bits: *const u8,
    sides: [*const u8; 2],
    target: *mut u8,
    ahead: &mut [Ahead; 2],
) -> [*const u8; 2] {
    // SAFETY: each side is at the next byte that the bits take from it.
    dispatch_vectors!(cpu, |V| unsafe {
        let [mut left, mut right] = sides;
        let steps = count.div_ceil(STEP_BYTES);
        let [mut input, mut output] = [ahead[0].share(steps), ahead[1].share(steps)];
        for step in 0..steps {
            let (bits, target) = (bits.add(step * (STEP_BYTES / 8)), target.add(step * STEP_BYTES));
            prefetch(target.wrapping_add(1024));
            prefetch(target.wrapping_add(1024 + CACHE_LINE));
            input.fetch_line();
            output.fetch_line();
            let rights = V::merge::<LEFT_REPEATS>(bits, left, right, target);
            right = right.add(rights);
            if !LEFT_REPEATS {
                left = left.add(STEP_BYTES - rights);
            }
        }
        [left, right]
    })
}

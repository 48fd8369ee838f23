//! Encoding: splitting the bytes from the root of the tree down to its groups.
//!
//! Each byte is first replaced by its rank, which is its place among the tree's members from left
//! to right. One comparison then tells which way it goes at any node.

use std::slice::Iter;

use super::{CHUNK_BYTES, MARGIN_BYTES, NodeScratch, aligned, carve, indices};
use crate::huffman::{Group, GroupNode, GroupTree};
use crate::kernel::Cpu;
use crate::kernel::arch::dispatch_vectors;
use crate::kernel::arch::vector::{STEP_BYTES, Vector};
use crate::kernel::cache::Cached;

/// So many steps get their bits worked out, and are then split while they are still in the L1 cache.
const BATCH_STEPS: usize = 32;

pub(crate) struct Splitter {
    cpu: Cpu,
    scratch: Cached<NodeScratch>,
}

impl Splitter {
    pub(crate) fn new(cpu: Cpu) -> Self {
        Self { cpu, scratch: super::scratch() }
    }

    /// Appends the chunks of `data`, and returns their number of code bits. Returns `None`, having
    /// appended only a part, if a byte has no code.
    pub(crate) fn encode(
        &mut self,
        tree: &GroupTree,
        data: &[u8],
        output: &mut Vec<u8>,
    ) -> Option<u64> {
        let (ranks, mut descent) = (tree.ranks(), Descent { cpu: self.cpu, tree, output, bits: 0 });
        for chunk in data.chunks(CHUNK_BYTES) {
            let (ranked, scratch) = carve(aligned(&mut self.scratch), chunk.len());
            rank(self.cpu, &ranks, chunk, ranked);
            descent.node(&mut tree.nodes().iter(), ranked, chunk.len(), scratch)?;
        }
        Some(descent.bits)
    }
}

/// Sets the start of `target` to the ranks of the bytes of `data`.
fn rank(cpu: Cpu, ranks: &[u8; 256], data: &[u8], target: &mut [u8]) {
    dispatch_vectors!(cpu, |V| {
        let (table, target) = (V::prepare::<8>(*ranks), &mut target[..data.len()]);
        let Some(last) = data.len().checked_sub(2 * V::WIDTH) else {
            return target
                .iter_mut()
                .zip(data)
                .for_each(|(rank, &byte)| *rank = ranks[usize::from(byte)]);
        };
        // The last two vectors overlap those before them, so as to end where the data does.
        for start in (0..data.len()).step_by(2 * V::WIDTH).map(|start| start.min(last)) {
            // SAFETY: both slices have two vectors from `start`.
            unsafe {
                let (data, target) = (data.as_ptr().add(start), target.as_mut_ptr().add(start));
                let (first, second) = (V::load(data), V::load(data.add(V::WIDTH)));
                // ASCII needs only half of the table.
                if first.or(second).at_least(V::splat(128)) == 0 {
                    first.store_entries::<7>(&table, target);
                    second.store_entries::<7>(&table, target.add(V::WIDTH));
                } else {
                    first.store_entries::<8>(&table, target);
                    second.store_entries::<8>(&table, target.add(V::WIDTH));
                }
            }
        }
    })
}

/// A walk down the tree, which appends each node's data as it meets the node.
struct Descent<'a> {
    cpu: Cpu,
    tree: &'a GroupTree,
    output: &'a mut Vec<u8>,
    /// The number of code bits so far.
    bits: u64,
}

impl Descent<'_> {
    /// Encodes the first `count` of `ranks` under the subtree that `nodes` is at. A margin must
    /// follow those ranks, and is overwritten.
    fn node(
        &mut self,
        nodes: &mut Iter<GroupNode>,
        ranks: &mut [u8],
        count: usize,
        scratch: &mut [u8],
    ) -> Option<()> {
        let first_right_rank = match *nodes.next().expect("an inner node has two subtrees") {
            GroupNode::Inner { first_right_rank } => first_right_rank,
            GroupNode::Leaf(group) => return self.leaf(group, ranks, count),
        };
        self.bits += count as u64;
        let (left, scratch) = carve(scratch, count);
        let rights = split(self.cpu, ranks, count, first_right_rank, [left, scratch], self.output);
        let (right, scratch) = carve(scratch, rights);
        self.node(nodes, left, count - rights, scratch)?;
        self.node(nodes, right, rights, scratch)
    }

    fn leaf(&mut self, group: Group, ranks: &mut [u8], count: usize) -> Option<()> {
        // Bytes with no code have the highest ranks, so they all end up in the last group.
        let end = usize::from(group.first_rank) + usize::from(group.members);
        let may_have_uncoded = end == self.tree.coded_bytes() && end < 256;
        if may_have_uncoded && usize::from(ranks[..count].iter().copied().fold(0, u8::max)) >= end {
            return None;
        }
        self.bits += (count * group.index_bits()) as u64;
        if count > 0 && group.index_bits() > 0 {
            indices::pack(self.cpu, ranks, count, group, self.output);
        }
        Some(())
    }
}

/// Appends a bit to `output` for each of the first `count` of `ranks`, and copies the rank to the
/// left side or the right. Returns how many went right.
fn split(
    cpu: Cpu,
    ranks: &mut [u8],
    count: usize,
    first_right_rank: u8,
    sides: [&mut [u8]; 2],
    output: &mut Vec<u8>,
) -> usize {
    // The last step is filled up with rank 0, which goes left, so the padding bits are zeros.
    ranks[count..][..STEP_BYTES].fill(0);
    assert!(sides.iter().all(|side| side.len() >= count + MARGIN_BYTES));
    output.reserve(count.next_multiple_of(STEP_BYTES) / 8);
    let (ranks, [left, right]) = (ranks.as_ptr(), sides.map(<[u8]>::as_mut_ptr));
    // SAFETY: the ranks fill whole steps, and the room for their bits was just reserved and is all
    // written. Each side has room for all the ranks, the filling and a step more.
    dispatch_vectors!(cpu, |V| unsafe {
        let (bits, mut rights) = (output.as_mut_ptr().add(output.len()), 0);
        let steps = count.div_ceil(STEP_BYTES);
        for batch in
            (0..steps).step_by(BATCH_STEPS).map(|first| first..steps.min(first + BATCH_STEPS))
        {
            for vector in batch.start * STEP_BYTES / V::WIDTH..batch.end * STEP_BYTES / V::WIDTH {
                let word =
                    V::load(ranks.add(vector * V::WIDTH)).at_least(V::splat(first_right_rank));
                bits.add(vector * (V::WIDTH / 8))
                    .copy_from_nonoverlapping(word.to_le_bytes().as_ptr(), V::WIDTH / 8);
            }
            for step in batch {
                let (start, bits) = (step * STEP_BYTES, bits.add(step * (STEP_BYTES / 8)));
                rights +=
                    V::split(bits, ranks.add(start), left.add(start - rights), right.add(rights));
            }
        }
        output.set_len(output.len() + count.div_ceil(8));
        rights
    })
}

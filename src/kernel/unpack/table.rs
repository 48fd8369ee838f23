//! Everything the decoder derives from a tree, and decoding one code at a time.

use super::run_table::{Runs, ShortCode};
use crate::huffman::{Code, Node, Tree};
use crate::value::Cpu;

/// The widest table of single codes. Longer codes finish in the tree.
const MAX_FIRST_BITS: u32 = 11;
/// Below this, no table of runs is built.
const MIN_BITS_FOR_RUNS: u64 = 1 << 13;

/// Where some bits lead.
#[derive(Clone, Copy)]
enum Step {
    Leaf { byte: u8, bits: u8 },
    Inner(u16),
}

pub(crate) struct DecodeTable {
    pub(super) cpu: Cpu,
    /// Each inner node's children, by node id.
    branches: Vec<[Step; 2]>,
    /// Where each value of the next `first_bits` bits leads from the root.
    first: Vec<Step>,
    first_bits: u32,
    pub(super) runs: Option<Runs>,
    pub(super) shortest: usize,
    pub(super) longest: usize,
    /// The mean code length, if each code occurs as often as its length suggests.
    pub(super) mean_length: f32,
}

impl DecodeTable {
    /// Builds tables sized for decoding `total_bits` in all. Under a tree that is a lone leaf,
    /// every bit is that byte.
    pub(crate) fn new(cpu: Cpu, tree: &Tree<u8>, total_bits: u64) -> Self {
        // This bounds the node ids, and the depth that every margin is derived from.
        assert!(tree.nodes().len() <= 2 * Code::MAX_BITS + 1, "too large a tree");
        if let Some(&byte) = tree.lone_leaf() {
            let both_sides = vec![Node::Leaf(byte), Node::Leaf(byte), Node::Inner([0, 1])];
            return Self::new(cpu, &Tree::from_nodes(both_sides), total_bits);
        }
        let step_to = |id: usize, bits: usize| match tree.nodes()[id] {
            Node::Leaf(byte) => Step::Leaf { byte, bits: bits as u8 },
            Node::Inner(_) => Step::Inner(id as u16),
        };
        let first_bits = (total_bits / 16).max(2).ilog2().min(MAX_FIRST_BITS);
        let mut table = Self {
            cpu,
            branches: vec![[Step::Inner(0); 2]; tree.nodes().len()],
            first: Vec::with_capacity(1 << first_bits),
            first_bits,
            runs: None,
            shortest: usize::MAX,
            longest: 0,
            mean_length: 0.0,
        };
        let mut short_codes = Vec::with_capacity(tree.nodes().len() / 2 + 1);
        for visit in tree.preorder() {
            let depth = visit.code.len();
            let node = &tree.nodes()[visit.id];
            match *node {
                Node::Inner(children) => {
                    table.branches[visit.id] = children.map(|child| step_to(child, 1));
                }
                Node::Leaf(byte) => {
                    table.shortest = table.shortest.min(depth);
                    table.longest = table.longest.max(depth);
                    if let Some(code) = ShortCode::new(byte, &visit.code) {
                        table.mean_length += depth as f32 / (1u32 << depth) as f32;
                        short_codes.push(code);
                    }
                }
            }
            // Preorder meets the codes in rising order, so the table fills from its start.
            match (first_bits as usize).checked_sub(depth) {
                Some(spare) if spare == 0 || matches!(node, Node::Leaf(_)) => {
                    table.first.extend(std::iter::repeat_n(step_to(visit.id, depth), 1 << spare));
                }
                _ => {}
            }
        }
        if total_bits >= MIN_BITS_FOR_RUNS {
            table.runs = Some(Runs::new(short_codes, total_bits));
        }
        table
    }

    /// The byte whose code starts at bit `start`, and where the code ends. Bits beyond
    /// `payload` read as zero.
    #[inline(always)]
    pub(super) fn decode_one(&self, payload: &[u8], start: usize) -> (u8, usize) {
        let index = peek(payload, start) >> (64 - self.first_bits);
        match self.first[index as usize] {
            Step::Leaf { byte, bits } => (byte, start + usize::from(bits)),
            Step::Inner(id) => self.walk(payload, start + self.first_bits as usize, id),
        }
    }

    #[inline(never)]
    fn walk(&self, payload: &[u8], mut position: usize, mut id: u16) -> (u8, usize) {
        loop {
            let mut word = peek(payload, position);
            for _ in 0..PEEK_BITS {
                position += 1;
                match self.branches[usize::from(id)][(word >> 63) as usize] {
                    Step::Leaf { byte, .. } => return (byte, position),
                    Step::Inner(child) => id = child,
                }
                word <<= 1;
            }
        }
    }
}

/// Eight bytes hold this many bits from any bit of the first.
const PEEK_BITS: usize = 57;

/// At least `PEEK_BITS` bits from `position`, in the top of a word.
#[inline(always)]
fn peek(payload: &[u8], position: usize) -> u64 {
    let rest = payload.get(position / 8..).unwrap_or_default();
    let bytes = rest.first_chunk().copied().unwrap_or_else(|| {
        crate::kernel::rarely();
        std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))
    });
    u64::from_be_bytes(bytes) << (position % 8)
}

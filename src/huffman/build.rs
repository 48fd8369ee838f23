//! Huffman's algorithm, which builds every course's tree, and the tie rules.

use std::fmt;

use super::queue::{Heap, Item, Queue};
use super::{Counts, Node, NodeId, Tree, occurring};

/// How to choose among subtrees of equal weight.
///
/// Every rule gives an optimal code, so the size is the same; only the bytes differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ties {
    /// Oldest first: leaves in order, then merged nodes as they were made.
    #[default]
    Stable,
    /// As libstdc++'s `std::priority_queue`, which the CS 15 reference program uses.
    Reference,
    /// As libc++'s `std::priority_queue`.
    Llvm,
    /// Newest first.
    Newest,
}

impl Ties {
    pub(crate) const ALL: [Self; 4] = [Self::Stable, Self::Reference, Self::Llvm, Self::Newest];
}

/// Shows its name, such as `stable`.
impl fmt::Display for Ties {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Stable => "stable",
            Self::Reference => "reference",
            Self::Llvm => "llvm",
            Self::Newest => "newest",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

/// A symbol to build with. Among equal weights the least key is taken first.
pub(crate) struct Leaf<S, K> {
    pub symbol: S,
    pub weight: u64,
    pub key: K,
}

/// Everything that differs between the courses' trees.
pub(crate) struct Rule<F> {
    pub heap: Heap,
    /// Which child the first of the two nodes that are taken from the heap becomes.
    pub first: Side,
    /// Makes a parent's key from the left key, the right key and the parent's id.
    pub parent_key: F,
}

impl<S> Tree<S> {
    /// Huffman's algorithm. Weights must be positive, which keeps the depth logarithmic in
    /// their sum. Gives `None` for no leaves.
    pub(crate) fn build<K: Ord>(
        leaves: impl IntoIterator<Item = Leaf<S, K>>,
        mut rule: Rule<impl FnMut(K, K, NodeId) -> K>,
    ) -> Option<Self> {
        let (mut nodes, items): (Vec<_>, Vec<_>) = leaves
            .into_iter()
            .enumerate()
            .map(|(id, Leaf { symbol, weight, key })| {
                debug_assert!(weight > 0);
                (Node::Leaf(symbol), Item { weight: weight.into(), key, id })
            })
            .unzip();
        nodes.reserve(nodes.len());
        let mut queue = Queue::new(rule.heap, items);
        loop {
            let first = queue.pop()?;
            let Some(second) = queue.pop() else {
                return Some(Self::from_nodes(nodes));
            };
            let (left, right) = match rule.first {
                Side::Left => (first, second),
                Side::Right => (second, first),
            };
            let id = nodes.len();
            nodes.push(Node::Inner([left.id, right.id]));
            let key = (rule.parent_key)(left.key, right.key, id);
            queue.push(Item { weight: left.weight + right.weight, key, id });
        }
    }

    /// Builds from weighted symbols, queued in the order given, with the first node taken on
    /// the left.
    pub(crate) fn with_ties(
        symbols: impl IntoIterator<Item = (S, u64)>,
        ties: Ties,
    ) -> Option<Self> {
        // Ids are given out in order, so an id is also a key for age. A sign of 0 compares weights only.
        let (heap, age_sign) = match ties {
            Ties::Stable => (Heap::TotalOrder, 1),
            Ties::Newest => (Heap::TotalOrder, -1),
            Ties::Reference => (Heap::Gnu, 0),
            Ties::Llvm => (Heap::Llvm, 0),
        };
        let key_of = |id: NodeId| age_sign * id as isize;
        let leaves = symbols.into_iter().enumerate().map(|(id, (symbol, weight))| Leaf {
            symbol,
            weight,
            key: key_of(id),
        });
        Self::build(leaves, Rule { heap, first: Side::Left, parent_key: |_, _, id| key_of(id) })
    }
}

impl Tree<u8> {
    /// The tree for the bytes that occur, or `None` if none do.
    pub(crate) fn from_counts(counts: &Counts, ties: Ties) -> Option<Self> {
        Self::with_ties(occurring(counts), ties)
    }
}

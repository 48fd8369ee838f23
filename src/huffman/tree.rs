//! The tree itself, and ways to walk it without recursion.

use super::{Code, Codebook};

/// A node's index in its tree.
pub(crate) type NodeId = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Node<S> {
    Leaf(S),
    /// The children for bit 0 and bit 1.
    Inner([NodeId; 2]),
}

/// A full binary tree with at least one leaf.
#[derive(Clone, Debug)]
pub(crate) struct Tree<S> {
    /// Children come before their parents, so the root is last.
    nodes: Vec<Node<S>>,
}

/// A node as a preorder walk meets it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Visit {
    pub id: NodeId,
    pub code: Code,
}

impl<S> Tree<S> {
    /// Wraps nodes that form one tree, with children before parents, at most
    /// `Code::MAX_BITS` deep.
    pub(crate) fn from_nodes(nodes: Vec<Node<S>>) -> Self {
        debug_assert!(nodes.len() % 2 == 1);
        Self { nodes }
    }

    pub(crate) fn root(&self) -> NodeId {
        self.nodes.len() - 1
    }

    /// All nodes, by id. Children come before their parents.
    pub(crate) fn nodes(&self) -> &[Node<S>] {
        &self.nodes
    }

    /// The symbol of a tree that is a single leaf.
    pub(crate) fn lone_leaf(&self) -> Option<&S> {
        match self.nodes.as_slice() {
            [Node::Leaf(symbol)] => Some(symbol),
            _ => None,
        }
    }

    /// The same shape with other symbols.
    pub(crate) fn map<T>(&self, mut convert: impl FnMut(&S) -> T) -> Tree<T> {
        let nodes = self.nodes.iter().map(|node| match node {
            Node::Leaf(symbol) => Node::Leaf(convert(symbol)),
            Node::Inner(children) => Node::Inner(*children),
        });
        Tree::from_nodes(nodes.collect())
    }

    /// Every node: a parent, then its left subtree, then its right.
    pub(crate) fn preorder(&self) -> impl Iterator<Item = Visit> + '_ {
        let mut pending = vec![Visit { id: self.root(), code: Code::default() }];
        std::iter::from_fn(move || {
            let visit = pending.pop()?;
            if let Node::Inner([left, right]) = self.nodes[visit.id] {
                pending.push(Visit { id: right, code: visit.code.then(true) });
                pending.push(Visit { id: left, code: visit.code.then(false) });
            }
            Some(visit)
        })
    }

    /// The leaves from left to right, with their paths. A lone leaf's path is empty.
    pub(crate) fn paths(&self) -> impl Iterator<Item = (&S, Code)> {
        self.preorder().filter_map(|visit| match &self.nodes[visit.id] {
            Node::Leaf(symbol) => Some((symbol, visit.code)),
            Node::Inner(_) => None,
        })
    }

    /// As `paths`, but a lone leaf gets the code `0`, so that its occurrences can be counted.
    pub(crate) fn codes(&self) -> impl Iterator<Item = (&S, Code)> {
        self.paths()
            .map(|(symbol, path)| (symbol, if path.is_empty() { path.then(false) } else { path }))
    }

    /// The weight of every node, by id, given those of the leaves.
    pub(crate) fn weights(&self, mut leaf_weight: impl FnMut(&S) -> u64) -> Vec<u64> {
        let mut weights: Vec<u64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            weights.push(match node {
                Node::Leaf(symbol) => leaf_weight(symbol),
                Node::Inner([left, right]) => weights[*left].saturating_add(weights[*right]),
            });
        }
        weights
    }

    /// The leaves that `bits` lead to, one after another. A lone leaf takes one bit.
    pub(crate) fn leaves_reached(
        &self,
        bits: impl Iterator<Item = bool>,
    ) -> impl Iterator<Item = NodeId> {
        let mut at = self.root();
        bits.filter_map(move |bit| {
            if let Node::Inner(children) = self.nodes[at] {
                at = children[usize::from(bit)];
            }
            let Node::Leaf(_) = self.nodes[at] else { return None };
            let leaf = at;
            at = self.root();
            Some(leaf)
        })
    }

    /// Follows `bits` from the root to a leaf, or gives `None` if they end first.
    /// A lone leaf takes no bits.
    pub(crate) fn follow(&self, bits: &mut impl Iterator<Item = bool>) -> Option<&S> {
        let mut id = self.root();
        loop {
            match &self.nodes[id] {
                Node::Leaf(symbol) => return Some(symbol),
                Node::Inner(children) => id = children[usize::from(bits.next()?)],
            }
        }
    }
}

impl Tree<u8> {
    /// The code of each byte. A byte on several leaves gets its shortest.
    pub(crate) fn codebook(&self) -> Box<Codebook> {
        let mut codebook = Box::new([Code::default(); 256]);
        for (&byte, code) in self.codes() {
            let slot = &mut codebook[usize::from(byte)];
            if slot.is_empty() || code.len() < slot.len() {
                *slot = code;
            }
        }
        codebook
    }
}

//! A tree as the page draws it.

use serde::Serialize;
use ts_rs::TS;

use super::spelling;
use crate::huffman::{Node, NodeId, Symbol, Ties, Tree};
use crate::lab::check::Usage;

/// A tree with its weights.
#[derive(Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub(super) struct TreeFacts {
    /// A node's id is its index here. Children come before their parents, so the root is last.
    pub nodes: Vec<TreeNode>,
    /// A sentence about the tie rule that built the tree, if one did. The inner nodes are then in
    /// the order in which they were made.
    pub tie_rule: Option<&'static str>,
    /// The bits that the same counts take under an optimal tree.
    pub least_bits: u64,
}

/// A leaf or an inner node.
#[derive(Serialize, TS)]
pub(super) struct TreeNode {
    pub weight: u64,
    /// The path from the root, in 0s and 1s.
    pub code: String,
    /// The ids of an inner node's left and right children.
    pub children: Option<[NodeId; 2]>,
    /// How to write a leaf's symbol.
    pub spelling: Option<String>,
    /// A leaf's symbol, unless that is a word or the end marker.
    pub byte: Option<u8>,
}

impl TreeFacts {
    /// `weights` are by id, and `counts` has one number for each distinct symbol.
    pub(super) fn new(
        tree: &Tree<Symbol>,
        weights: &[u64],
        counts: impl Iterator<Item = u64>,
        ties: Option<Ties>,
    ) -> Self {
        let mut visits: Vec<_> = tree.preorder().collect();
        visits.sort_by_key(|visit| visit.id);
        let mut nodes = Vec::new();
        for visit in visits {
            let (children, symbol) = match tree.nodes()[visit.id] {
                Node::Inner(children) => (Some(children), None),
                Node::Leaf(symbol) => (None, Some(symbol)),
            };
            let byte = match symbol {
                Some(Symbol::Byte(byte)) => Some(byte),
                _ => None,
            };
            // A tree of one byte has no branches, but that byte still takes a bit.
            let is_lone_byte = visit.code.is_empty() && byte.is_some();
            nodes.push(TreeNode {
                weight: weights[visit.id],
                code: if is_lone_byte { "0".into() } else { visit.code.to_string() },
                children,
                spelling: symbol.map(spelling::of_symbol),
                byte,
            });
        }
        Self { nodes, tie_rule: ties.map(explain), least_bits: least_bits(counts) }
    }

    /// The tree that has these leaves at the ends of their codes. There is none if the codes leave
    /// a branch empty.
    pub(super) fn of_codes(leaves: &[Usage]) -> Option<Self> {
        let mut in_order: Vec<_> = leaves.iter().collect();
        in_order.sort_by_key(|leaf| &leaf.code);
        let mut nodes: Vec<TreeNode> = Vec::new();
        // The finished subtrees that still lack a parent, from left to right.
        let mut orphans: Vec<NodeId> = Vec::new();
        for leaf in in_order {
            orphans.push(nodes.len());
            nodes.push(TreeNode {
                weight: leaf.count,
                code: leaf.code.clone(),
                children: None,
                spelling: Some(spelling::of_name(&leaf.name)),
                byte: leaf.name.byte(),
            });
            while let [.., left, right] = orphans[..] {
                let Some(parent) = parent_of(&nodes, left, right) else { break };
                orphans.truncate(orphans.len() - 2);
                orphans.push(nodes.len());
                nodes.push(parent);
            }
        }
        if orphans.len() != 1 || !nodes.last()?.code.is_empty() {
            return None;
        }
        let least_bits = least_bits(leaves.iter().map(|leaf| leaf.count));
        Some(Self { nodes, tie_rule: None, least_bits })
    }
}

/// The parent of two nodes, if their codes say that they are siblings.
fn parent_of(nodes: &[TreeNode], left: NodeId, right: NodeId) -> Option<TreeNode> {
    let code = nodes[left].code.strip_suffix('0')?;
    if nodes[right].code.strip_suffix('1')? != code {
        return None;
    }
    Some(TreeNode {
        weight: nodes[left].weight + nodes[right].weight,
        code: code.into(),
        children: Some([left, right]),
        spelling: None,
        byte: None,
    })
}

fn least_bits(counts: impl Iterator<Item = u64>) -> u64 {
    let leaves = counts.filter(|&count| count > 0).map(|count| (count, count));
    let Some(optimal) = Tree::with_ties(leaves, Ties::Stable) else { return 0 };
    optimal.codes().map(|(count, code)| count * code.len() as u64).sum()
}

/// How `ties` chooses among equal weights, as a sentence for a student.
fn explain(ties: Ties) -> &'static str {
    match ties {
        Ties::Stable => "The stable rule takes the oldest, and leaves enter in byte order.",
        Ties::Newest => "The newest rule takes the newest, and leaves enter in byte order.",
        Ties::Reference => "The reference rule takes whichever g++'s priority_queue has on top.",
        Ties::Llvm => "The llvm rule takes whichever libc++'s priority_queue has on top.",
    }
}

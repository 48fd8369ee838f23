//! Trees of chosen shapes.

use fastrand::Rng;

use crate::fuzz::oracle::shaped_tree as tree;
use crate::huffman::Tree;

/// A tree that is balanced, random or as deep as can be, and how many leaves it has.
pub(super) fn varied_tree(rng: &mut Rng) -> (Tree<u8>, usize) {
    let leaves = rng.choice([1, 2, 3, 4, 8, 34, 66, 128, 129, 256]).unwrap();
    let shape = rng.u8(..4);
    let split = |leaves: usize| match shape {
        0 => leaves / 2,
        1 => 1,
        2 => leaves - 1,
        _ => rng.usize(1..leaves),
    };
    (tree(leaves, split), leaves)
}

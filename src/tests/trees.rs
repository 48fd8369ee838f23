//! Trees of chosen shapes.

use fastrand::Rng;

use crate::Ties;
use crate::fuzz::oracle::shaped_tree as tree;
use crate::huffman::Tree;
use crate::kernel::plain;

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

/// A tree whose bytes from 0 up have codes of these lengths, which must fill the code space.
fn tree_with(lengths: impl IntoIterator<Item = u32> + Clone) -> Tree<u8> {
    let weights = (0..=255).zip(lengths.clone()).map(|(byte, length)| (byte, 1 << (40 - length)));
    let tree = Tree::with_ties(weights, Ties::Stable).unwrap();
    assert!(
        tree.codebook().iter().zip(lengths).all(|(code, length)| code.len() == length as usize)
    );
    tree
}

/// Byte 0 has 2 bits, bytes 1 to 23 have 5, and each later one has a bit more, up to two of 30.
pub(super) fn text_like_tree() -> Tree<u8> {
    tree_with([2].into_iter().chain([5; 23]).chain(6..=30).chain([30]))
}

/// Bytes as they come from random bits, so each as often as its code's length suggests.
pub(super) fn typical_data(rng: &mut Rng, tree: &Tree<u8>, payload_bytes: usize) -> Vec<u8> {
    let (payload, mut data) = (Vec::from_iter((0..payload_bytes).map(|_| rng.u8(..))), Vec::new());
    let _unfinished = plain::decode(tree, &payload, 8 * payload_bytes, &mut data);
    data
}

/// Uneven counts for so many bytes, of the kind that `lockstep` takes.
pub(super) fn natural_tree(rng: &mut Rng, leaves: usize) -> Tree<u8> {
    let (steepness, flatness) = (0.7 + 1.5 * rng.f64(), 1.0 + 8.0 * rng.f64());
    let weight = |rank: u8| (1e7 / (f64::from(rank) + flatness).powf(steepness)) as u64 + 1;
    Tree::with_ties((0..=255).take(leaves).map(|byte| (byte, weight(byte))), Ties::Stable).unwrap()
}

//! The hazards of the kernels for AVX-512. Other levels are held to the same data.

use fastrand::Rng;
use zap_testkit::data::prose;

use super::kernels::{check_both_ways, own_tree};
use crate::Ties;
use crate::fuzz::oracle::{check_count, check_unpack};
use crate::huffman::Tree;
use crate::kernel::plain;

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
fn text_like_tree() -> Tree<u8> {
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

#[test]
fn natural_trees_of_every_size_over_one_leg_and_several() {
    let mut rng = Rng::with_seed(1);
    for leaves in (9..=256).step_by(13) {
        let tree = natural_tree(&mut rng, leaves);
        for payload_bytes in
            [rng.usize(..2000), rng.usize(4000..12_000), rng.usize(50_000..130_000)]
        {
            let data = typical_data(&mut rng, &tree, payload_bytes);
            check_both_ways(&mut rng, &tree, &data);
        }
    }
}

#[test]
fn a_code_of_each_length_at_each_place_in_a_block() {
    let (mut rng, tree) = (Rng::with_seed(2), text_like_tree());
    for byte in 24..=49 {
        for before in 0..70 {
            let data = [
                vec![0; before % 4],
                vec![1; before],
                vec![byte; 1 + before % 2],
                vec![2; before % 3],
            ];
            check_both_ways(&mut rng, &tree, &data.concat());
        }
    }
}

#[test]
fn eight_codes_of_every_total_length() {
    let (mut rng, tree) = (Rng::with_seed(3), text_like_tree());
    // Up to 15 bits each, so from well within one word to nearly two.
    for shortest in 23..=33 {
        let data = Vec::from_iter((0..20_000).map(|_| rng.u8(shortest..=33.min(shortest + 3))));
        check_both_ways(&mut rng, &tree, &data);
    }
}

#[test]
fn more_codes_in_a_block_than_are_followed() {
    let (mut rng, tree) = (Rng::with_seed(4), text_like_tree());
    for run in 40..130 {
        check_both_ways(
            &mut rng,
            &tree,
            &[vec![1; run % 5], vec![0; run], vec![3; run % 7]].concat(),
        );
    }
}

#[test]
fn lanes_that_outrun_their_room_or_meet_only_rare_codes() {
    let (mut rng, tree) = (Rng::with_seed(5), text_like_tree());
    let usual = typical_data(&mut rng, &tree, 20_000);
    for (byte, run) in [(0, 300_000), (0, 3000), (49, 20_000), (40, 500)] {
        check_both_ways(&mut rng, &tree, &[&usual[..], &vec![byte; run], &usual].concat());
    }
}

#[test]
fn lanes_that_never_fall_into_step() {
    let mut rng = Rng::with_seed(6);
    for leaves in [30, 60, 90, 200] {
        let tree = natural_tree(&mut rng, leaves);
        // Zeros read as the first code from any bit, so a wrong guess stays wrong.
        let (&all_zeros, _) = tree.codes().next().unwrap();
        let data = [typical_data(&mut rng, &tree, 20), vec![all_zeros; 400_000]].concat();
        check_both_ways(&mut rng, &tree, &data);
    }
}

#[test]
fn a_long_stream_that_ends_inside_a_code() {
    let text = prose(40_000);
    let tree = own_tree(&text);
    let (payload, bits) = plain::encode(&tree.codebook(), &text).unwrap();
    for bits in bits as usize - 12..bits as usize {
        check_unpack(&tree, &payload, bits, bits / 3);
    }
}

#[test]
fn text_with_each_other_byte_and_with_full_tallies() {
    let text = prose(600);
    for byte in 0..=255 {
        for run in [1, 8192 - text.len(), 20_000] {
            check_count(&[&text[..], &vec![byte; run]].concat());
        }
        check_count(&[byte; 8191]);
    }
}

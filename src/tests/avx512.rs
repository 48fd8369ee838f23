//! The hazards that only the kernels for AVX-512 have.

use crate::kit::data::prose;
use fastrand::Rng;

use super::kernels::check_both_ways;
use super::trees::text_like_tree;
use crate::fuzz::oracle::check_count;

#[test]
#[cfg_attr(not(avx512_runs), ignore = "it needs AVX-512, and Rust 1.89 or later")]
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
#[cfg_attr(not(avx512_runs), ignore = "it needs AVX-512, and Rust 1.89 or later")]
fn eight_codes_of_every_total_length() {
    let (mut rng, tree) = (Rng::with_seed(3), text_like_tree());
    // Up to 15 bits each, so from well within one word to nearly two.
    for shortest in 23..=33 {
        let data = Vec::from_iter((0..20_000).map(|_| rng.u8(shortest..=33.min(shortest + 3))));
        check_both_ways(&mut rng, &tree, &data);
    }
}

#[test]
#[cfg_attr(not(avx512_runs), ignore = "it needs AVX-512, and Rust 1.89 or later")]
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
#[cfg_attr(not(avx512_runs), ignore = "it needs AVX-512, and Rust 1.89 or later")]
fn text_with_each_other_byte_and_with_full_tallies() {
    let text = prose(600);
    for byte in 0..=255 {
        for run in [1, 8192 - text.len(), 20_000] {
            check_count(&[&text[..], &vec![byte; run]].concat());
        }
        check_count(&[byte; 8191]);
    }
}

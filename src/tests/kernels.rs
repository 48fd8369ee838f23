//! The fast kernels against the plain coder, one hazard at a time.

use std::io::Write;

use fastrand::Rng;

use super::trees::{natural_tree, text_like_tree, typical_data, varied_tree};
use crate::Ties;
use crate::fuzz::oracle::{Ways, check_count, check_pack, check_unpack, shaped_tree};
use crate::huffman::{Outline, Tree};
use crate::kernel::{Counter, Cpu, DecodeTable, Stretch, Unpacker, plain};
use crate::kit::data::{self, prose, varied};

pub(super) fn check_both_ways(rng: &mut Rng, tree: &Tree<u8>, data: &[u8]) {
    check_pack(Ways::All, &tree.codebook(), data, rng.usize(..=data.len()));
    let (payload, bits) = plain::encode(&tree.codebook(), data).unwrap();
    check_unpack(Ways::All, tree, &payload, bits as usize, rng.usize(..=bits as usize));
}

pub(super) fn own_tree(data: &[u8]) -> Tree<u8> {
    Tree::from_counts(&crate::steps::count(data), Ties::Stable).unwrap()
}

#[test]
fn random_and_skewed_counts() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..150 {
        let length = rng.usize(1..60_000);
        let data = varied(&mut rng, length);
        check_count(&data);
        check_both_ways(&mut rng, &own_tree(&data), &data);
    }
}

#[test]
fn every_small_length() {
    let mut rng = Rng::with_seed(2);
    let text = prose(2000);
    let tree = own_tree(&text);
    for length in 0..text.len() {
        check_both_ways(&mut rng, &tree, &text[..length]);
    }
}

#[test]
fn lengths_around_chunks_and_spans() {
    let mut rng = Rng::with_seed(3);
    for edge in [512, 768, 1024, 3072, 6144, 12_288, 32 << 10, 192 << 10, 256 << 10] {
        let data = varied(&mut rng, edge + 2);
        for length in edge - 2..=edge + 2 {
            check_count(&data[..length]);
            check_count(&prose(length));
            check_both_ways(&mut rng, &own_tree(&data), &data[..length]);
        }
    }
}

#[test]
fn text_is_counted_whatever_follows_its_start() {
    let mut rng = Rng::with_seed(40);
    for length in [12 << 10, 20_001, 32 << 10, 99_999] {
        let mut data = prose(length);
        // No 0x01 occurs, so taking 0x81 away from its count passes below zero.
        for byte in [0x81, 0xE5, 0xFF, 0x80] {
            (0..50).for_each(|_| data[rng.usize(256..length)] = byte);
            check_count(&data);
        }
        for byte in [b'e', 0xE5] {
            data[256..].fill(byte);
            check_count(&data);
        }
    }
}

#[test]
fn a_counter_can_be_reused() {
    let mut rng = Rng::with_seed(4);
    let mut counter = Counter::new(Cpu::detect());
    for _ in 0..30 {
        let data = [varied(&mut rng, 200_000), varied(&mut rng, 100_001)].concat();
        data.chunks(rng.usize(1..200_000)).for_each(|chunk| counter.add(chunk));
        let expected = std::array::from_fn(|value| {
            data.iter().filter(|&&byte| byte == value as u8).count() as u64
        });
        assert_eq!(counter.take(), expected);
    }
}

#[test]
fn codes_of_every_length_up_to_255() {
    let mut rng = Rng::with_seed(5);
    for deep_side in [|_| 1, |leaves| leaves - 1] {
        let tree = shaped_tree(256, deep_side);
        assert_eq!(tree.codes().map(|(_, code)| code.len()).max(), Some(255));
        for range in [0..=255, 0..=40, 28..=36, 60..=68, 250..=255] {
            let data: Vec<u8> = (0..5000).map(|_| rng.u8(range.clone())).collect();
            check_both_ways(&mut rng, &tree, &data);
        }
    }
}

#[test]
fn foreign_trees_with_unrelated_data() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..120 {
        let (tree, leaves) = varied_tree(&mut rng);
        let mut data = varied(&mut rng, 8000);
        data.iter_mut().for_each(|byte| *byte = (usize::from(*byte) % leaves) as u8);
        check_both_ways(&mut rng, &tree, &data);
    }
}

#[test]
fn any_bits_decode_or_fail_as_the_plain_coder_does() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..300 {
        let (tree, _) = varied_tree(&mut rng);
        let length = rng.usize(1..8000);
        let payload = varied(&mut rng, length);
        let bits = length * 8 - rng.usize(..8);
        check_unpack(Ways::All, &tree, &payload, bits, rng.usize(..=bits));
    }
}

#[test]
fn fixed_lengths() {
    let mut rng = Rng::with_seed(8);
    for width in 1..=8 {
        let data: Vec<u8> = (0..30_000).map(|_| rng.u8(..) >> (8 - width)).collect();
        check_both_ways(&mut rng, &shaped_tree(1 << width, |leaves| leaves / 2), &data);
    }
}

#[test]
fn a_stream_that_never_falls_into_step() {
    // After the one-bit code, `11` repeats at odd positions, and it reads as itself from even
    // ones too.
    let tree = Tree::deserialize(b"ILaILbLc").unwrap();
    let data = [b"a".as_slice(), &[b'c'; 100_000]].concat();
    check_both_ways(&mut Rng::with_seed(9), &tree, &data);

    let (payload, bits) = plain::encode(&tree.codebook(), &data).unwrap();
    let table = DecodeTable::new(Cpu::detect(), Outline::of(&tree), bits);
    let (mut stretch, bits) = (Stretch::default(), bits as usize);
    let unpacker = &mut Unpacker::for_stream(0);
    stretch.guess(unpacker, &table, &payload, 2..bits);
    assert_eq!(stretch.finish(unpacker, &table, &payload, 0..bits, bits), Ok(bits));
    assert!(stretch.guessing_failed());
}

#[test]
fn a_byte_without_a_code_is_noticed_anywhere() {
    let text = prose(3000);
    for at in (0..text.len()).step_by(37) {
        let mut changed = text.clone();
        changed[at] = 0xFF;
        assert!(plain::encode(&own_tree(&text).codebook(), &changed).is_err());
        check_pack(Ways::All, &own_tree(&text).codebook(), &changed, 0);
    }
}

#[test]
#[should_panic(expected = "too large a tree")]
fn a_decode_table_refuses_a_tree_beyond_its_margins() {
    let tree = Tree::with_ties((0..258).map(|_| (0, 1)), Ties::Stable).unwrap();
    DecodeTable::new(Cpu::detect(), Outline::of(&tree), 0);
}

#[test]
fn a_recycled_table_of_pairs_keeps_nothing_of_its_last_code() {
    let (text, binary) = (prose(300_000), data::noise(300_000));
    check_pack(Ways::All, &own_tree(&binary).codebook(), &binary, 0);
    // Every byte here had a code a moment ago, and most have none now.
    check_pack(Ways::All, &own_tree(&text).codebook(), &binary, 0);
    let mut abandoned = Counter::new(Cpu::detect());
    abandoned.add(&binary);
    drop(abandoned);
    check_count(&text);
}

#[test]
fn natural_trees_of_every_size_over_one_section_and_several() {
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
        check_unpack(Ways::All, &tree, &payload, bits, bits / 3);
    }
}

#[test]
fn six_codes_of_every_total_length_around_a_load() {
    // A round of single codes makes six look-ups in about 60 bits, so these overflow it ever more often.
    let (mut rng, tree) = (Rng::with_seed(10), text_like_tree());
    for shortest in 24..=30 {
        let data = Vec::from_iter((0..3000).map(|_| rng.u8(shortest..=shortest + 3)));
        check_both_ways(&mut rng, &tree, &data);
    }
}

/// It writes past the test runner's capture, so that every run shows which kernels it has tested.
#[test]
fn the_levels_that_are_tested_are_shown() {
    let names = Vec::from_iter(Cpu::levels().map(Cpu::name));
    writeln!(std::io::stderr(), "levels tested: {}", names.join(", ")).unwrap();
    assert_eq!(names.contains(&"AVX-512"), cfg!(avx512_runs), "it was built on another processor");
}

//! The fast kernels against the plain coder, one hazard at a time.

use std::io::Write;

use fastrand::Rng;

use super::trees::{natural_tree, text_like_tree, typical_data, varied_tree};
use crate::Ties;
use crate::fuzz::oracle::{Ways, check_count, check_pack, check_unpack, shaped_tree};
use crate::huffman::{Outline, Tree};
use crate::kernel::{Checksum, Counter, Cpu, DecodeTable, Stretch, Unpacker, checksum, plain};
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
    for length in [12 << 10, 20_001, 32 << 10, 99_999, 110_001] {
        // A start of five values suits one kernel, and a start of ASCII another.
        for mut data in [prose(length), b"ACGT\n".repeat(length / 5)] {
            // Each of these is the first or the last of a region of the table of pairs.
            for byte in [0x7F, 0x80, 0xEF, 0xF0, 0xFF, 0] {
                (0..50).for_each(|_| data[rng.usize(3000..length - 5)] = byte);
                check_count(&data);
            }
            for byte in [b'e', 0xE5, 0xFF] {
                data[3000..].fill(byte);
                check_count(&data);
            }
        }
    }
}

#[test]
fn rows_of_rare_bytes_are_packed_wherever_they_lie() {
    let mut rng = Rng::with_seed(41);
    for _ in 0..60 {
        // Each row of 16 byte values is common, rare or absent.
        let weights: [u64; 16] = std::array::from_fn(|_| [0, 1, 40, 3000][rng.usize(..4)]);
        let counts = std::array::from_fn(|byte| weights[byte / 16] * rng.u64(1..9));
        let Some(tree) = Tree::from_counts(&counts, Ties::Stable) else { continue };
        let coded = Vec::from_iter(tree.codes().map(|(&byte, _)| byte));
        let mut data = typical_data(&mut rng, &tree, 9000);
        let length = data.len();
        (0..20).for_each(|_| data[rng.usize(..length)] = coded[rng.usize(..coded.len())]);
        check_pack(Ways::All, &tree.codebook(), &data, rng.usize(..length));
        data[rng.usize(..length)] = rng.u8(..);
        check_pack(Ways::All, &tree.codebook(), &data, 0);
    }
}

#[test]
fn a_checksum_is_the_same_by_any_way_and_in_any_stages() {
    let (mut rng, data) = (Rng::with_seed(42), data::noise(150_000));
    for length in [9600, 9601, 19_199, 19_200, 19_201, 28_800, 77_777, data.len()] {
        let (before, bytes) = (b"before", &data[data.len() - length..]);
        let expected = crc32fast::hash(&[before, bytes].concat());
        let previous = crc32fast::hash(before);
        assert_eq!(checksum(previous, bytes), expected);
        for mut staged in [Checksum::shortening(previous, bytes), Checksum::new(previous, bytes)] {
            (0..3).for_each(|_| staged.catch_up(rng.usize(..=length)));
            assert_eq!(staged.finish(), expected, "{length} bytes");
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
    // One length is counted in the square, and the other in the triangle, once it has been earned.
    for length in [300_000, 99_000, 99_000] {
        let mut abandoned = Counter::new(Cpu::detect());
        abandoned.add(&binary[..length]);
        drop(abandoned);
        check_count(&text[..length]);
    }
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

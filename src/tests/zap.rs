//! The CS 15 format, through the library.

use crate::huffman::{Outline, Tree};
use crate::kernel::{Cpu, DecodeTable, plain};
use crate::{Error, Format, Options, Ties};
use fastrand::Rng;

use super::{every_path, packed};
use crate::fuzz::oracle::shaped_tree;
use crate::kit::data::{prose, varied};
use crate::kit::files::{corpus, entries, read, zap_file};

/// The plain coder's file for `data` under any tree.
pub(super) fn plain_file(tree: &Tree<u8>, data: &[u8]) -> Vec<u8> {
    let (payload, bits) = plain::encode(&tree.codebook(), data).unwrap();
    zap_file(&tree.serialize(), bits, &payload)
}

fn bits_of(options: Options, data: &[u8]) -> u64 {
    options.compress_into(data, &mut Vec::new()).unwrap().bits
}

/// Every path must write the plain coder's file and read it back.
fn check_every_path(data: &[u8]) {
    let expected =
        plain_file(&Tree::from_counts(&crate::steps::count(data), Ties::Stable).unwrap(), data);
    for options in every_path() {
        assert!(options.compress(data).unwrap() == expected, "{} bytes, {options:?}", data.len());
        assert!(
            options.decompress(&expected).unwrap() == data,
            "{} bytes, {options:?}",
            data.len()
        );
    }
}

#[test]
fn banana_has_the_documented_bytes() {
    let expected = b"ZAP\x0b\0\0\0ILaILnILBLN\x0b\0\0\0\xce\x80";
    assert_eq!(crate::compress(b"BaNana"), expected);
    assert_eq!(packed(Format::Zap2022, b"BaNana"), expected[3..]);
}

#[test]
fn empty_input_has_no_tree_and_no_bits() {
    assert_eq!(crate::compress(b""), zap_file(b"", 0, b""));
    assert_eq!(crate::decompress(&[0; 8]).unwrap(), b"");
}

#[test]
fn one_distinct_byte_takes_a_bit_each() {
    assert_eq!(crate::compress(b"xxxxx"), zap_file(b"Lx", 5, &[0]));
    for serial in [&b"Lx"[..], b"ILx"] {
        assert_eq!(crate::decompress(&zap_file(serial, 5, &[0b0101_1000])).unwrap(), b"xxxxx");
    }
}

#[test]
fn awkward_bytes_round_trip() {
    let all: Vec<u8> = (0..=255).collect();
    for data in [b"ILLI\0\0L".to_vec(), crate::compress(&prose(5000)), all] {
        check_every_path(&data);
    }
}

#[test]
fn the_bit_count_is_optimal_under_every_tie_rule() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..100 {
        let data = [varied(&mut rng, 700), b"ab".to_vec()].concat();
        // The cost of a Huffman code is the sum of the weights of its merges.
        let mut weights: Vec<u64> =
            crate::steps::count(&data).into_iter().filter(|&count| count > 0).collect();
        let mut optimal = 0;
        while weights.len() > 1 {
            weights.sort_unstable_by(|a, b| b.cmp(a));
            let merged = weights.pop().unwrap() + weights.pop().unwrap();
            optimal += merged;
            weights.push(merged);
        }
        for ties in Ties::ALL {
            assert_eq!(bits_of(Options::new().ties(ties), &data), optimal);
        }
    }
}

#[test]
fn sizes_around_job_edges() {
    let text = prose((4 << 20) + 1);
    for edge in [512 << 10, 1 << 20, 2 << 20, 4 << 20] {
        (edge - 1..=edge + 1).for_each(|length| check_every_path(&text[..length]));
    }
}

#[test]
fn codes_across_a_stretch_edge() {
    let tree = shaped_tree(256, |_| 1);
    let edge = DecodeTable::new(Cpu::detect(), Outline::of(&tree), u64::MAX).stretch_bits();
    // One-bit codes up to near the edge, then a 255-bit code, which may be the last.
    for before in [0, 1, 7, 8, 100, 254, 255, 256] {
        for after in [0, 3000] {
            let data = [vec![0; edge - before], vec![255], vec![1; after]].concat();
            let file = plain_file(&tree, &data);
            every_path().for_each(|options| assert!(options.decompress(&file).unwrap() == data));
        }
    }
}

#[test]
fn large_varied_inputs() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..8 {
        check_every_path(&[(); 3].map(|()| varied(&mut rng, 900_000)).concat());
    }
}

#[test]
fn long_runs_out_of_phase_with_the_guesses() {
    let tree = Tree::deserialize(b"ILaILbLc").unwrap();
    let data = [b"a".as_slice(), &[b'c'; 70_001]].concat().repeat(100);
    let file = plain_file(&tree, &data);
    every_path().for_each(|options| assert!(options.decompress(&file).unwrap() == data));
}

#[test]
fn fibonacci_counts_need_codes_over_32_bits() {
    let fibonacci = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    let mut data: Vec<u8> =
        (0..34).zip(fibonacci).flat_map(|(byte, (count, _))| vec![byte; count]).collect();
    Rng::with_seed(3).shuffle(&mut data);
    let tree = Tree::from_counts(&crate::steps::count(&data), Ties::Stable).unwrap();
    assert_eq!(tree.codebook()[0].len(), 33);
    check_every_path(&data);
}

#[test]
fn each_kind_of_damage_has_its_own_message() {
    let good = crate::compress(b"BaNana");
    let cases: [(&[u8], &str); 16] = [
        (b"", "not a zap file: it looks like an empty file"),
        (b"plain text", "not a zap file"),
        (&[0; 100], "not a zap file"),
        (b"\x1F\x8B\x08\0\0\0", "not a zap file: it looks like gzip; try gunzip"),
        (b"\x28\xB5\x2F\xFD\x04", "not a zap file: it looks like zstd; try unzstd"),
        (
            b"PK\x03\x04\x14\0",
            "not a zap file: it looks like a zip archive; try the system's unzip",
        ),
        (&good[..5], "cut short: the file ends after 5 bytes, inside the header"),
        (&good[..9], "cut short: the file ends after 9 bytes, inside the tree"),
        (&good[..20], "cut short: the file ends after 20 bytes, inside the bit count"),
        (
            &zap_file(b"Lx", u32::MAX.into(), b"a"),
            "cut short: the file ends after 14 bytes, inside the coded bits",
        ),
        (
            b"ZAP\xFF\xFF\xFF\xFFI",
            "oversized tree: the header claims 4294967295 bytes, but no tree needs over 767",
        ),
        (&zap_file(b"ILaXb", 0, b""), "malformed tree at offset 10: expected I or L but found 'X'"),
        (
            &zap_file(b"IILaLb", 0, b""),
            "malformed tree at offset 13: it ends where a node should start",
        ),
        (
            &zap_file(b"LaLb", 0, b""),
            "malformed tree at offset 9: more bytes follow a complete tree",
        ),
        (&zap_file(b"", 8, b"a"), "malformed tree at offset 7: it is empty, yet 8 bits follow"),
        (
            &[&good[..], b"\n"].concat(),
            "trailing bytes: the compressed data ends at offset 24, but the file goes on",
        ),
    ];
    for (file, message) in cases {
        assert_eq!(crate::decompress(file).unwrap_err().to_string(), message);
    }
}

#[test]
fn every_prefix_of_a_file_is_refused() {
    for format in [Format::Zap, Format::Zap2022] {
        let whole = packed(format, &prose(200));
        (0..whole.len()).for_each(|length| assert!(crate::decompress(&whole[..length]).is_err()));
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "ZAP_CORPUS is not set")]
fn the_corpus_decodes_and_the_reference_is_reproduced() {
    let corpus = corpus("zap");
    let load = |name: &str| read(corpus.join(name));
    let decode = |name: &str| crate::decompress(&load(name)).unwrap();
    assert_eq!(decode("banana.zap"), load("banana.txt"));
    assert_eq!(decode("sentences.zap"), load("sentences.txt"));
    assert_eq!(decode("five_spaces.zap"), b"     ");
    assert!(matches!(crate::decompress(&load("bad_zap_file")), Err(Error::Mismatch { .. })));

    let texts =
        [load("banana.txt"), load("letters.txt"), load("sentences.txt"), decode("ecoli.zap")];
    assert_eq!(texts.map(|text| bits_of(Options::new(), &text)), [11, 43, 931, 9_277_380]);

    let reference = Options::new().format(Format::Zap2022).ties(Ties::Reference);
    for name in ["letters", "sentences"] {
        let (text, zapped) = (load(&format!("{name}.txt")), format!("{name}.reference-2022.zap"));
        assert_eq!(decode(&zapped), text);
        assert_eq!(reference.compress(&text).unwrap(), load(&zapped));
    }
    entries(&corpus, "").iter().for_each(|path| check_every_path(&read(path)));
}

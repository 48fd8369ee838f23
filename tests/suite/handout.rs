//! The CS 15 handout's worked examples, through the public steps.

use zap::steps::{Tree, count};
use zap::{Error, Ties};

const FIGURE_1: &[u8] = b"IIILaLbILeLfILcLd";

fn figure_1() -> Tree {
    Tree::deserialize(FIGURE_1).unwrap()
}

#[test]
fn figure_1_serializes_back() {
    assert_eq!(figure_1().serialize(), FIGURE_1);
}

#[test]
fn figure_1_has_the_listed_codes() {
    let codes: Vec<_> = figure_1()
        .codes()
        .iter()
        .map(|&(byte, code)| format!("{}: {code}", char::from(byte)))
        .collect();
    assert_eq!(codes, ["a: 000", "b: 001", "e: 010", "f: 011", "c: 10", "d: 11"]);
}

#[test]
fn cafe_encodes() {
    assert_eq!(figure_1().encode(b"cafe").unwrap(), "10000011010");
    assert!(matches!(figure_1().encode(b"cage"), Err(Error::Uncoded { byte: b'g', .. })));
}

#[test]
fn face_decodes() {
    assert_eq!(figure_1().decode("01100010010").unwrap(), b"face");
    assert!(matches!(figure_1().decode("012"), Err(Error::Invalid { .. })));
}

#[test]
fn bits_00101_do_not_match() {
    let error = figure_1().decode("00101").unwrap_err();
    assert!(matches!(error, Error::Mismatch { bit: 3, .. }));
    assert_eq!(error.to_string(), "Encoding did not match Huffman tree.");
}

#[test]
fn counts_include_white_space_and_case() {
    let counts = count(b"Apple apple.\nBanana?");
    let listed = [b'A', b'p', b'l', b'e', b' ', b'\n', b'a', b'B', b'n', b'?'];
    assert_eq!(listed.map(|byte| counts[usize::from(byte)]), [1, 4, 2, 2, 1, 1, 4, 1, 2, 1]);
}

#[test]
fn extreme_counts_build_a_tree() {
    assert!(Tree::build(&[0; 256], Ties::Stable).is_none());
    let tree = Tree::build(&[u64::MAX; 256], Ties::Stable).unwrap();
    assert!(tree.codes().iter().all(|(_, code)| code.len() == 8));
}

#[test]
fn the_tie_rules_differ_as_specified() {
    let serial =
        |ties| Tree::build(&count(b"abcde"), ties).unwrap().serialize().escape_ascii().to_string();
    assert_eq!(serial(Ties::Stable), "IILcLdILeILaLb");
    assert_eq!(serial(Ties::Newest), "IILeLdILaILcLb");
    assert_eq!(serial(Ties::Reference), "IILeLdILbILaLc");
    assert_eq!(serial(Ties::Llvm), "IILdLeILcILaLb");
}

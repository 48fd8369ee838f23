//! What programs are tried on.

use std::rc::Rc;

use crate::huffman::{Node, Ties, Tree};
use crate::lab::count;

pub(super) const HANDOUT_TREE: &[u8] = b"IIILaLbILeLfILcLd";
/// The text that a program's verb and edition are found with.
pub(super) const PROBE: &[u8] = b"BaNana";

pub(crate) struct Case {
    /// Such as `decode/one-byte`.
    pub name: String,
    pub(super) trial: Trial,
}

pub(crate) enum Trial {
    Encode(Rc<[u8]>),
    /// Under the text's optimal trees.
    Decode(Rc<[u8]>),
    /// Under this tree, which need not be optimal.
    DecodeUnder(Rc<[u8]>, Tree<u8>),
    Usage(&'static [&'static str]),
    MissingFile {
        is_encoding: bool,
    },
    Mismatch,
}

impl Case {
    pub(crate) fn text(&self) -> Option<&[u8]> {
        match &self.trial {
            Trial::Encode(text) | Trial::Decode(text) | Trial::DecodeUnder(text, _) => Some(text),
            _ => None,
        }
    }

    /// The handout promises only ASCII, and the course's program refuses empty input.
    pub(crate) fn is_advisory(&self) -> bool {
        self.text().is_some_and(|text| text.is_empty() || !text.is_ascii())
    }
}

/// The built-in cases, with those of the named `inputs` after the other texts'.
pub(crate) fn all(inputs: Vec<(String, Vec<u8>)>) -> Vec<Case> {
    let texts = texts().into_iter().map(|(name, text)| (name.to_owned(), text)).chain(inputs);
    let texts: Vec<(String, Rc<[u8]>)> = texts.map(|(name, text)| (name, text.into())).collect();
    let of_texts = |half, trial: fn(Rc<[u8]>) -> Trial| {
        texts.iter().map(move |(name, text)| Case {
            name: format!("{half}/{name}"),
            trial: trial(text.clone()),
        })
    };
    let tree = |serial: &[u8]| Tree::deserialize(serial).expect("the built-in trees are whole");
    // Each byte hangs one level below the one before.
    let ladder: Vec<u8> = (b'!'..b'~').flat_map(|byte| [b'I', b'L', byte]).chain(*b"L~").collect();
    let others = [
        ("decode/handout-tree", Trial::DecodeUnder(b"cafe"[..].into(), tree(HANDOUT_TREE))),
        ("decode/long-codes", Trial::DecodeUnder(b"!~a}A"[..].into(), tree(&ladder))),
        ("usage/no-arguments", Trial::Usage(&[])),
        ("usage/too-few", Trial::Usage(&["zap", "in.txt"])),
        ("usage/too-many", Trial::Usage(&["zap", "in.txt", "out.zap", "more"])),
        ("usage/wrong-verb", Trial::Usage(&["squash", "in.txt", "out.zap"])),
        ("error/missing-text", Trial::MissingFile { is_encoding: true }),
        ("error/missing-zap", Trial::MissingFile { is_encoding: false }),
        ("error/mismatch", Trial::Mismatch),
    ];
    let others = others.map(|(name, trial)| Case { name: name.into(), trial });
    of_texts("encode", Trial::Encode)
        .chain(of_texts("decode", Trial::Decode))
        .chain(others)
        .collect()
}

fn texts() -> Vec<(&'static str, Vec<u8>)> {
    // Two distinct bytes take a bit each.
    let of_bits = |bits| b"ab".iter().copied().cycle().take(bits).collect();
    vec![
        ("banana", PROBE.into()),
        ("hi", b"hi hi\nhi".into()),
        ("apple", b"Apple apple.  \nBanana?".into()),
        ("one-byte", b"a".into()),
        ("one-distinct-byte", b"aaaaaaaaa".into()),
        ("final-newline", b"one\ntwo\n".into()),
        ("no-final-newline", b"one\n\ntwo".into()),
        ("white-space", b" a\tb \n\n c\r\n ".into()),
        ("only-spaces", b"     ".into()),
        ("i-and-l", b"ILL LILI IL".into()),
        ("digits", b"0110 1001".into()),
        ("7-bits", of_bits(7)),
        ("8-bits", of_bits(8)),
        ("9-bits", of_bits(9)),
        ("16-bits", of_bits(16)),
        ("printable", (b' '..=b'~').collect()),
        ("deep-tree", fibonacci_runs()),
        ("large", large_text()),
        ("empty", Vec::new()),
        ("non-ascii", b"caf\xC3\xA9 \x80\xFF end".into()),
    ]
}

/// The shortest text whose tree has 19 levels.
fn fibonacci_runs() -> Vec<u8> {
    let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    (b'a'..=b't')
        .zip(counts)
        .flat_map(|(byte, (count, _))| std::iter::repeat_n(byte, count))
        .collect()
}

/// About 400 kB, in which counts pass 65,535.
fn large_text() -> Vec<u8> {
    (1..=8000u32)
        .flat_map(|n| {
            format!("Line {n} of the text: its square is {}, no less.\n", n * n).into_bytes()
        })
        .collect()
}

/// `tree` with left and right exchanged throughout.
pub(crate) fn mirrored(tree: &Tree<u8>) -> Tree<u8> {
    let flip = |node: &Node<u8>| match *node {
        Node::Inner([left, right]) => Node::Inner([right, left]),
        Node::Leaf(byte) => Node::Leaf(byte),
    };
    Tree::from_nodes(tree.nodes().iter().map(flip).collect())
}

/// Distinct trees that right encoders give `text`. An empty text has one that is absent.
pub(super) fn optimal_trees(text: &[u8]) -> Vec<Option<Tree<u8>>> {
    let build = |ties| Tree::from_counts(&count(text), ties);
    let mut trees = vec![
        build(Ties::Stable),
        build(Ties::Reference),
        build(Ties::Newest).as_ref().map(mirrored),
    ];
    trees.dedup_by_key(|tree| tree.as_ref().map(Tree::serialize));
    trees
}

//! The texts and trees that programs are tried on.

use crate::format::coding::count;
use crate::huffman::{Node, Ties, Tree, occurring};

/// A text with nothing unusual in it. A program's habits are found with it.
pub(crate) const BANANA: &[u8] = b"BaNana";
/// The handout's example of counting. It is too long for C++ to keep a string of it off the heap.
pub(crate) const APPLE: &[u8] = b"Apple apple.  \nBanana?";
/// The first and last characters of ASCII. The handout gives inner nodes the value NUL, so a program
/// that tells leaves by their values fails on it.
pub(crate) const CONTROL_CHARACTERS: &[u8] = b"nul\0del\x7F\0";
/// The size of the largest of the handout's test files.
pub(crate) const COURSE_FILE_BYTES: usize = 5_000_000;
/// A longer text would take too long under valgrind.
pub(crate) const MOST_VALGRIND_BYTES: usize = 100_000;
/// A text of this size or more is long: it can show that a program is slow.
pub(crate) const LONG_BYTES: usize = 1000;

/// The texts that both the encoder and the decoder always get, with their names.
pub(crate) fn built_in() -> Vec<(&'static str, Vec<u8>)> {
    // Two distinct bytes take a bit each.
    let of_bits = |bits| b"ab".iter().copied().cycle().take(bits).collect();
    vec![
        ("banana", BANANA.into()),
        ("hi", b"hi hi\nhi".into()),
        ("apple", APPLE.into()),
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
        // Some of its counts pass 65,535.
        ("large", numbered_lines(400_000)),
        ("empty", Vec::new()),
        ("non-ascii", b"caf\xC3\xA9 \x80\xFF end".into()),
        ("nul-and-del", CONTROL_CHARACTERS.into()),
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

pub(crate) fn numbered_lines(bytes: usize) -> Vec<u8> {
    let line = |n: u64| format!("Line {n} of the text: its square is {}, no less.\n", n * n);
    (1..).flat_map(|n| line(n).into_bytes()).take(bytes).collect()
}

/// Each byte that occurs in `text`, once.
pub(crate) fn distinct_bytes(text: &[u8]) -> Vec<u8> {
    occurring(&count(text)).map(|(byte, _)| byte).collect()
}

/// The tree in the handout's Figure 1, in which the code of `a` is 000.
pub(crate) fn handout_tree() -> Tree<u8> {
    Tree::deserialize(b"IIILaLbILeLfILcLd").expect("the tree is whole")
}

/// The leaves of a very deep tree. They lack `I` and `L`, which some programs fail on for another
/// reason.
pub(crate) fn rungs() -> Vec<u8> {
    (b'!'..=b'~').filter(|byte| !b"IL".contains(byte)).collect()
}

/// A tree in which each of `leaves` hangs one level below the one before.
pub(crate) fn ladder_of(leaves: &[u8]) -> Option<Tree<u8>> {
    let (&last, others) = leaves.split_last()?;
    let serial = others.iter().flat_map(|&byte| [b'I', b'L', byte]).chain([b'L', last]);
    Tree::deserialize(&serial.collect::<Vec<_>>()).ok()
}

/// `tree` with left and right exchanged throughout.
pub(crate) fn mirrored(tree: &Tree<u8>) -> Tree<u8> {
    let flip = |node: &Node<u8>| match *node {
        Node::Inner([left, right]) => Node::Inner([right, left]),
        Node::Leaf(byte) => Node::Leaf(byte),
    };
    Tree::from_nodes(tree.nodes().iter().map(flip).collect())
}

/// The tree that `zap` gives `text`. An empty text has none.
pub(crate) fn usual_tree(text: &[u8]) -> Option<Tree<u8>> {
    Tree::from_counts(&count(text), Ties::Stable)
}

/// Distinct trees that right encoders give `text`, starting with its usual tree.
pub(crate) fn optimal_trees(text: &[u8]) -> Vec<Option<Tree<u8>>> {
    let build = |ties| Tree::from_counts(&count(text), ties);
    let mut trees =
        vec![usual_tree(text), build(Ties::Reference), build(Ties::Newest).as_ref().map(mirrored)];
    trees.dedup_by_key(|tree| tree.as_ref().map(Tree::serialize));
    trees
}

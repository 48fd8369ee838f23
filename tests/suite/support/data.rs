//! Seeded data and trees.

use fastrand::Rng;
use zap::internal::huffman::Tree;

/// Random words, with the letter frequencies of English.
pub fn prose(length: usize) -> Vec<u8> {
    let words: Vec<_> =
        include_str!("../../../testdata/lighthouse.txt").split_inclusive(' ').collect();
    let mut rng = Rng::with_seed(length as u64);
    std::iter::repeat_with(|| words[rng.usize(..words.len())])
        .flat_map(str::bytes)
        .take(length)
        .collect()
}

pub fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    Rng::with_seed(length as u64).fill(&mut bytes);
    bytes
}

/// Bytes from a random alphabet: uniform, mildly skewed or heavily skewed, and sometimes in runs.
pub fn varied(rng: &mut Rng, length: usize) -> Vec<u8> {
    let mut alphabet: Vec<u8> = (0..=255).collect();
    rng.shuffle(&mut alphabet);
    alphabet.truncate(rng.choice([1, 2, 3, 4, 5, 16, 64, 65, 100, 255, 256]).unwrap());
    let ratio = rng.choice([0.1, 0.3, 0.6, 0.9, 0.98, 0.999_999]).unwrap();
    let longest_run = rng.choice([1, 1, 1, 4, 3000]).unwrap();
    let mut data = Vec::new();
    while data.len() < length {
        let byte = alphabet[rng.f64().log(ratio) as usize % alphabet.len()];
        data.extend(std::iter::repeat_n(byte, rng.usize(1..=longest_run)));
    }
    data.truncate(length);
    data
}

/// A tree over bytes from 0 up. `left_leaves` splits a subtree of so many leaves.
pub fn tree(leaves: usize, mut left_leaves: impl FnMut(usize) -> usize) -> Tree<u8> {
    let (mut serial, mut pending, mut bytes) = (Vec::new(), vec![leaves], 0..=255);
    while let Some(leaves) = pending.pop() {
        if leaves == 1 {
            serial.extend([b'L', bytes.next().unwrap()]);
        } else {
            let left = left_leaves(leaves);
            serial.push(b'I');
            pending.extend([leaves - left, left]);
        }
    }
    Tree::deserialize(&serial).unwrap()
}

/// A tree that is balanced, random or as deep as can be, and how many leaves it has.
pub fn varied_tree(rng: &mut Rng) -> (Tree<u8>, usize) {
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

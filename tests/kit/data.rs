//! Seeded data and trees.

use fastrand::Rng;

/// Random words, with the letter frequencies of English.
pub fn prose(length: usize) -> Vec<u8> {
    let words: Vec<_> =
        include_str!("../../testdata/lighthouse.txt").split_inclusive(' ').collect();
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

/// An array of little-endian numbers of `width` bytes, in which each byte's place has a range of
/// values of its own.
pub fn numbers(length: usize, width: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(length as u64);
    let byte = |at: usize| match at % width {
        0 => rng.u8(..),
        place => 30 * place as u8 + rng.u8(..8) + rng.u8(..8),
    };
    (0..length).map(byte).collect()
}

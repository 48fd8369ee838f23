//! The fuzz targets on seeded mutations of their seeds, quickly.

use fastrand::Rng;

use crate::kit::files::{entries, read, root};

fn mutate(rng: &mut Rng, input: &mut Vec<u8>) {
    let at = rng.usize(..=input.len());
    let end = input.len().min(at + rng.usize(..6));
    match rng.u8(..5) {
        0 => input.truncate(at),
        1 => drop(input.drain(at..end)),
        2 => input.insert(at, rng.choice(*b"\0\n\r 01IL|\\\xFF").unwrap()),
        3 => drop(input.splice(at..at, input[at..end].to_vec())),
        _ => input[at..end].iter_mut().take(1).for_each(|byte| *byte ^= 1 << rng.u8(..8)),
    }
}

fn run(name: &str, rounds: usize) {
    let mut rng = Rng::with_seed(1);
    for seed in entries(&root().join("testdata/fuzz").join(name), "") {
        let seed = read(seed);
        for round in 0..rounds {
            let mut input = seed.clone();
            (0..round % 4).for_each(|_| mutate(&mut rng, &mut input));
            crate::fuzz::run(name, &input);
        }
    }
}

macro_rules! targets {
    ($($name:ident: $rounds:literal),*) => {
        $(#[test]
        fn $name() {
            run(stringify!($name), $rounds);
        })*
    };
}

targets!(zap: 2000, blocks: 1000, seek: 1000, fast: 1000, huf: 2000, kernels: 2000, words: 2000, symbols: 2000, huffencode: 2000, explain: 1000);

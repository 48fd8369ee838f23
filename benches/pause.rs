//! Calls that each follow some other work, as a server's do.
//!
//! A processor may run wide vectors slowly for a while after it has run none, which a hot loop never
//! shows. Single calls are hard to time, so each row pools several hundred, on pieces of all the texts.
//! A control races our code against itself, to show how far from 1 a ratio can be by chance.

use std::hint::black_box;
use std::time::{Duration, Instant};

use zap::Format;

use crate::codec::{Codec, Runner};
use crate::huff0::Huff0;
use crate::inputs::Sample;
use crate::levels::with_avx2;
use crate::measure::{Race, Row, race};
use crate::memory::one_thread;

const PAUSE: Duration = Duration::from_millis(2);
const CALLS: usize = 300;

pub fn rows(texts: &[Sample]) {
    for format in [Format::Zap, Format::Fast] {
        let (case, ours) = (format!("{format}, paused"), one_thread(format));
        for bytes in [4000, 32_000, 128_000] {
            let pieces = Vec::from_iter(texts.iter().flat_map(|text| text.some_pieces(bytes, 9)));
            let print = |peer, target, races: [Race; 2]| {
                Row { case: &case, input: "all texts", bytes, pieces: 1, peer, target }
                    .print(races.map(Some));
            };
            print("Huff0", None, compete(&pieces, ours, Huff0::new()));
            if zap::internal::level() == "AVX-512" {
                print("AVX2", Some([0.9; 2]), compete(&pieces, ours, with_avx2(ours)));
            }
            print("itself, as a control", None, compete(&pieces, ours, ours));
        }
    }
}

/// The encoding race and the decoding race. In each round, both rivals code the next piece.
fn compete(pieces: &[&[u8]], ours: impl Codec, peer: impl Codec) -> [Race; 2] {
    let (mut ours, mut peer) = (Runner::new(ours, pieces), Runner::new(peer, pieces));
    [0, 1].map(|side| {
        let (mut ours, mut peer) =
            (paused(&mut ours, side, pieces), paused(&mut peer, side, pieces));
        // The processor learns a piece's branches, which helps the second rival if they share code. So
        // each goes first in half of the rounds.
        let leading = race(CALLS / 2, &mut ours, &mut peer);
        let following = race(CALLS / 2, &mut peer, &mut ours);
        Race { ratio: (leading.ratio / following.ratio).sqrt(), ..leading }
    })
}

/// A function that pauses, and then times the `runner` on the next of its `pieces`.
fn paused(runner: &mut Runner<impl Codec>, side: usize, pieces: &[&[u8]]) -> impl FnMut() -> f64 {
    let mut numbers = (0..pieces.len()).cycle();
    move || {
        let number = numbers.next().unwrap();
        // Otherwise the second rival would find the piece in the cache, where the first had left it.
        black_box(pieces[number].to_vec());
        work_without_vectors();
        runner.time_some(side, number..number + 1)
    }
}

fn work_without_vectors() {
    let (start, mut state) = (Instant::now(), 1u64);
    while start.elapsed() < PAUSE {
        for _ in 0..1000 {
            state = black_box(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
        }
    }
}

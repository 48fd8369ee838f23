//! Pieces of many kinds of text, since one file can be kinder to us than others are.

use zap::Format;

use crate::codec::compete;
use crate::huff0::Huff0;
use crate::inputs::Sample;
use crate::levels::with_avx2;
use crate::measure::{Race, Row, median};
use crate::memory::{LEVEL_NOISE, one_thread};

/// The zap format against Huff0.
pub fn rows(texts: &[Sample]) {
    for bytes in [4000, 32_000, 128_000] {
        let target = if bytes > 4000 { Some([1.0; 2]) } else { None };
        print_rows(texts, bytes, "Huff0", target, |pieces| {
            compete(pieces, one_thread(Format::Zap), [Huff0::new()])
        });
    }
}

/// AVX-512 against AVX2, on pieces that are long enough for the decoder that whole files get.
pub fn level_rows(texts: &[Sample]) {
    let options = one_thread(Format::Zap);
    for bytes in [400_000, 1_300_000] {
        print_rows(texts, bytes, "AVX2", Some([1.0 - LEVEL_NOISE; 2]), |pieces| {
            compete(pieces, options, [with_avx2(options)])
        });
    }
}

/// Prints a row for each text, and then the worst and the median of each direction.
fn print_rows(
    texts: &[Sample],
    bytes: usize,
    peer: &str,
    target: Option<[f64; 2]>,
    run: impl Fn(&[&[u8]]) -> [Race; 2],
) {
    const CASE: &str = "zap, texts";
    // These have the time for one byte.
    let mut all = [Vec::new(), Vec::new()];
    for text in texts {
        let pieces = text.some_pieces(bytes, (16_000_000 / bytes).min(2000));
        let races = run(&pieces);
        Row::of_pieces(CASE, &text.name, &pieces, peer, target).print(races.map(Some));
        for (all, Race { ratio, seconds }) in all.iter_mut().zip(races) {
            all.push(Race { ratio, seconds: seconds / (pieces.len() * pieces[0].len()) as f64 });
        }
    }
    let worst = |races: &[Race]| *races.iter().min_by(|a, b| a.ratio.total_cmp(&b.ratio)).unwrap();
    let middle = |races: &[Race]| Race {
        ratio: median(races.iter().map(|race| race.ratio).collect()),
        seconds: median(races.iter().map(|race| race.seconds).collect()),
    };
    for (input, pick) in [("the worst", worst as fn(&[Race]) -> Race), ("the median", middle)] {
        let races = all.each_ref().map(|races| {
            let Race { ratio, seconds } = pick(races);
            Some(Race { ratio, seconds: seconds * bytes as f64 })
        });
        Row { case: CASE, input, bytes, pieces: 1, peer, target }.print(races);
    }
}

//! The calls that most programs make: default settings, and a fresh vector for each result.
//!
//! Threads cost time to start, so these rows race the default against `threads(1)`, both on an idle
//! machine and with a caller on every processor.

use std::hint::black_box;
use std::sync::Barrier;

use zap::{Format, Options};

use crate::inputs::Sample;
use crate::measure::{Row, race, time};

const SIZES: [usize; 9] =
    [1000, 32_000, 512_000, 1_000_000, 2_500_000, 5_000_000, 10_000_000, 20_000_000, 40_000_000];
/// Short inputs are coded again and again, until each turn has covered so many bytes.
const TURN_BYTES: usize = 2_000_000;
const ROUNDS: usize = 11;

/// The seconds for which the slowest of `callers` threads runs `work`, when they all start at once.
fn time_callers(callers: usize, repeats: usize, work: impl Fn() + Sync) -> f64 {
    let start = Barrier::new(callers);
    let call = || {
        start.wait();
        time(repeats, &work)
    };
    std::thread::scope(|scope| {
        let others = Vec::from_iter((1..callers).map(|_| scope.spawn(call)));
        let own = call();
        others.into_iter().map(|other| other.join().unwrap()).fold(own, f64::max)
    })
}

/// A fresh vector for each result, against one that is reused, both on one thread.
pub fn fresh_rows(Sample { name, data, .. }: &Sample) {
    for format in [Format::Zap, Format::Fast] {
        let options = Options::new().format(format).threads(1);
        let (packed, mut reused) = (options.compress(data).unwrap(), Vec::new());
        let races = [0, 1].map(|side| {
            let fresh = || match side {
                0 => drop(black_box(options.compress(data))),
                _ => drop(black_box(options.decompress(&packed))),
            };
            let mut reuse = || {
                reused.clear();
                _ = black_box(match side {
                    0 => options.compress_into(data, &mut reused),
                    _ => options.decompress_into(&packed, &mut reused),
                });
            };
            Some(race(ROUNDS, || time(1, fresh), || time(1, &mut reuse)))
        });
        Row::of_pieces(&format!("{format}, fresh"), name, &[data], "a reused vector", None)
            .print(races);
    }
}

pub fn rows(Sample { name, data, .. }: &Sample) {
    let processors = std::thread::available_parallelism().unwrap().get();
    // `Options::new()` is what `zap::compress` and `zap::decompress` use.
    let chosen = [Format::Blocks, Format::Fast, Format::Huf]
        .map(|format| (format, Options::new().format(format)));
    for (format, default) in [(Format::Zap, Options::new())].into_iter().chain(chosen) {
        for (company, callers, most_time) in [("alone", 1, 1.1), ("busy", processors, 1.25)] {
            for bytes in SIZES.into_iter().filter(|&bytes| bytes < data.len() * 11 / 10) {
                let data = &data[data.len().saturating_sub(bytes)..];
                let packed = default.compress(data).unwrap();
                assert!(zap::decompress(&packed).unwrap() == data);
                // A pool's threads live long, so they must have time to spread over the processors.
                let repeats = (TURN_BYTES * callers * callers).div_ceil(bytes);
                let races = [0, 1].map(|side| {
                    let turn = |options: Options| {
                        time_callers(callers, repeats, || match side {
                            0 => drop(black_box(options.compress(data))),
                            _ => drop(black_box(options.decompress(&packed))),
                        })
                    };
                    Some(race(ROUNDS, || turn(default), || turn(default.threads(1))))
                });
                let (case, target) = (format!("{format}, {company}"), [1.0 / most_time; 2]);
                Row::of_pieces(&case, name, &[data], "threads(1)", Some(target)).print(races);
            }
        }
    }
}

//! Races in memory, through the public API.

use zap::internal::{portable, spawn_elsewhere};
use zap::{Coder, Format, Options};

use crate::codec::{Runner, compete, rounds};
use crate::huff0::{Huff0, ReusedHuff0};
use crate::inputs::{self, Sample};
use crate::measure::{Race, Row, race, time};

fn one_thread(format: Format) -> Options {
    Options::new().threads(1).format(format)
}

fn versus_huff0(
    case: &str,
    options: Options,
    name: &str,
    pieces: &[&[u8]],
    target: Option<[f64; 2]>,
) {
    let races = compete(pieces, options, [Huff0::new()]);
    Row::of_pieces(case, name, pieces, "Huff0", target).print(races.map(Some));
}

/// The blocks format may be a tenth slower than the zap format should be.
fn target_in(format: Format, zap_target: Option<[f64; 2]>) -> Option<[f64; 2]> {
    let share = if format == Format::Blocks { 0.9 } else { 1.0 };
    zap_target.map(|target| target.map(|ratio| ratio * share))
}

pub fn whole_file_rows(format: Format, samples: &[Sample]) {
    for Sample { name, data, target, .. } in samples {
        versus_huff0(
            &format.to_string(),
            one_thread(format),
            name,
            &[data],
            target_in(format, *target),
        );
    }
}

pub fn piece_rows(format: Format, sample: &Sample) {
    for (bytes, target) in [(256, 1.0), (1000, 1.0), (4000, 1.0), (32_000, 1.1), (128_000, 1.2)] {
        let (pieces, target) = (sample.pieces(bytes), target_in(format, Some([target; 2])));
        versus_huff0(&format.to_string(), one_thread(format), &sample.name, &pieces, target);
    }
}

pub fn fast_rows(samples: &[Sample], is_standard: bool) {
    let fast = one_thread(Format::Fast);
    for Sample { name, data, .. } in samples {
        versus_huff0("fast", fast, name, &[data], Some([1.5, 2.0]));
    }
    if is_standard {
        versus_huff0("fast", fast, &samples[0].name, &samples[0].pieces(32_000), Some([1.2, 1.8]));
    }
}

pub fn portable_fast_rows(samples: &[Sample]) {
    let fast = one_thread(Format::Fast);
    for Sample { name, data, .. } in samples {
        assert!(
            portable(fast).compress(data).unwrap() == fast.compress(data).unwrap(),
            "the paths disagree"
        );
        let races = compete(&[data], portable(fast), [portable(one_thread(Format::Blocks))]);
        Row::of_pieces("fast, portable", name, &[data], "blocks, portable", Some([0.3; 2]))
            .print(races.map(Some));
    }
}

pub fn coder_rows(sample: &Sample) {
    let training = sample.pieces(128)[..1000].concat();
    for bytes in [100, 1000] {
        let pieces = sample.pieces(bytes);
        let races = compete(&pieces, Coder::train([&training]), ReusedHuff0::trained(&training));
        Row::of_pieces("Coder", &sample.name, &pieces, "Huff0, table reused", Some([1.2; 2]))
            .print(races.map(Some));
    }
}

pub fn portable_rows(samples: &[Sample]) {
    for Sample { name, data, .. } in samples {
        let options = portable(one_thread(Format::Zap));
        assert!(options.compress(data).unwrap() == zap::compress(data), "the paths disagree");
        versus_huff0("zap, portable", options, name, &[data], None);
    }
}

pub fn two_thread_row(Sample { name, data, .. }: &Sample) {
    let pieces = &[&data[..]];
    let mut ours = Runner::new(Options::new().threads(2), pieces);
    let [mut here, mut there] = [(); 2].map(|()| Runner::new(one_thread(Format::Zap), pieces));
    let races = [0, 1].map(|side| {
        let mut both = || {
            std::thread::scope(|scope| {
                // Started as zap starts its own threads, so that neither side waits for a processor.
                spawn_elsewhere(scope, || _ = there.time(side)).unwrap();
                here.time(side);
            });
        };
        // The pair does twice the work.
        Some(race(rounds(pieces), || ours.time(side), || time(1, &mut both) / 2.0))
    });
    Row::of_pieces("zap, two threads", name, pieces, "two one-thread runs", Some([0.9; 2]))
        .print(races);
}

pub fn huf_row(Sample { name, data, .. }: &Sample) {
    let races = compete(&[data], one_thread(Format::Huf), [one_thread(Format::Zap)]);
    Row::of_pieces("huf", name, &[data], "zap format", Some([0.5; 2])).print(races.map(Some));
}

pub fn worst_stream_row(english: &Sample) {
    let (packed, data) = inputs::never_synchronising();
    let (options, worst, usual) = (one_thread(Format::Zap), &[&data[..]], &[&english.data[..]]);
    let mut ours = Runner::with_packed(options, worst, vec![packed]);
    let mut peer = Runner::new(options, usual);
    let scale = data.len() as f64 / english.data.len() as f64;
    let decoding: Race = race(rounds(worst), || ours.time(1), || peer.time(1) * scale);
    Row::of_pieces("zap", "never in step", worst, "zap on English", Some([0.25; 2]))
        .print([None, Some(decoding)]);
}

//! Races in memory, through the public API.

use zap::internal::{coder_at_level_of, level, portable, run_together};
use zap::{Coder, Format, Options};

use crate::codec::{Runner, compete, rounds};
use crate::huff0::{Huff0, ReusedHuff0};
use crate::inputs::{self, Sample};
use crate::levels::with_avx2;
use crate::measure::{Race, Row, race, time};

/// Two levels share some kernels, and a race between equals varies by about this much.
pub const LEVEL_NOISE: f64 = 0.03;

pub fn one_thread(format: Format) -> Options {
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

/// What `format` aims for, given what the zap format and the fast format do. Without AVX-512 the
/// zap format aims only to equal Huff0, and the blocks format may be a tenth slower than it.
fn target(format: Format, zap: Option<[f64; 2]>, fast: Option<[f64; 2]>) -> Option<[f64; 2]> {
    let zap = if level() == "AVX-512" { zap } else { zap.map(|_| [1.0; 2]) };
    match format {
        Format::Fast => fast,
        Format::Blocks => zap.map(|ratios| ratios.map(|ratio| ratio * 0.9)),
        _ => zap,
    }
}

pub fn whole_file_rows(format: Format, samples: &[Sample]) {
    let fast_target = if level() == "SSE4" { [1.0, 1.4] } else { [1.5, 2.0] };
    for sample in samples {
        let target = target(format, sample.target, Some(fast_target));
        versus_huff0(
            &format.to_string(),
            one_thread(format),
            &sample.name,
            &[&sample.data],
            target,
        );
    }
}

/// Each size, with the zap format's target and the fast format's.
pub const PIECE_SIZES: [(usize, f64, Option<[f64; 2]>); 5] = [
    (256, 1.0, None),
    (1024, 1.0, Some([0.7, 1.0])),
    (4000, 1.0, Some([1.0, 1.0])),
    (32_000, 1.1, Some([1.2, 1.8])),
    (128_000, 1.2, Some([1.2, 1.8])),
];

/// Where compressing has a target of its own at every level: the format, the inputs, the size of a
/// piece, and the target.
const ENCODING_TARGETS: [(Format, &[&str], usize, f64); 8] = [
    (Format::Zap, &["English", "JSON"], 4000, 1.0),
    (Format::Zap, &["English"], 32_000, 1.25),
    (Format::Zap, &["JSON"], 32_000, 1.1),
    (Format::Zap, &["English"], 128_000, 1.4),
    (Format::Zap, &["JSON"], 128_000, 1.25),
    (Format::Zap, &BINARY, 32_000, 0.9),
    (Format::Fast, &["English", "JSON"], 1024, 1.1),
    (Format::Fast, &BINARY, 4000, 0.9),
];
const BINARY: [&str; 2] = ["executable", "f16 weights"];

/// Pieces of binary data, whose large trees make them zap's worst case.
pub fn binary_piece_rows(samples: &[Sample]) {
    for format in [Format::Fast, Format::Zap, Format::Blocks] {
        for bytes in [4000, 32_000] {
            for sample in samples.iter().filter(|sample| BINARY.contains(&sample.name.as_str())) {
                let target = encoding_target(format, sample, bytes).map(|goal| [goal, 0.0]);
                let (case, pieces) = (format.to_string(), sample.pieces(bytes));
                versus_huff0(&case, one_thread(format), &sample.name, &pieces, target);
            }
        }
    }
}

fn encoding_target(format: Format, sample: &Sample, bytes: usize) -> Option<f64> {
    let row = ENCODING_TARGETS.into_iter().find(|&(its_format, names, its_bytes, _)| {
        (its_format, its_bytes) == (format, bytes) && names.contains(&sample.name.as_str())
    });
    row.map(|(.., goal)| goal)
}

pub fn piece_rows(format: Format, sample: &Sample) {
    for (bytes, zap, fast) in PIECE_SIZES {
        let (pieces, target) = (sample.pieces(bytes), target(format, Some([zap; 2]), fast));
        let own = encoding_target(format, sample, bytes);
        let target = target.map(|[encode, decode]| [own.unwrap_or(encode), decode]);
        versus_huff0(&format.to_string(), one_thread(format), &sample.name, &pieces, target);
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

/// Calls `visit` with a text to train on and some messages, for each size of message.
fn for_messages(sample: &Sample, visit: impl Fn(&[u8], &[&[u8]])) {
    let training = sample.pieces(128)[..1000].concat();
    for bytes in [100, 150, 1000] {
        // Each message has an allocation of its own, as it would in a real program.
        let messages = Vec::from_iter(sample.pieces(bytes).into_iter().map(<[u8]>::to_vec));
        visit(&training, &Vec::from_iter(messages.iter().map(Vec::as_slice)));
    }
}

pub fn coder_rows(sample: &Sample) {
    for_messages(sample, |training, pieces| {
        let races = compete(pieces, Coder::train([training]), ReusedHuff0::trained(training));
        Row::of_pieces("Coder", &sample.name, pieces, "Huff0, table reused", Some([1.2; 2]))
            .print(races.map(Some));
    });
}

/// AVX-512 against AVX2, than which it should never be slower. They race in one process, because
/// the ratios of two runs against Huff0 differ by more than some of theirs do.
pub fn level_rows(samples: &[Sample], has_pieces: bool) {
    let print = |case: &str, name: &str, pieces: &[&[u8]], races: [Race; 2]| {
        Row::of_pieces(case, name, pieces, "AVX2", Some([1.0 - LEVEL_NOISE; 2]))
            .print(races.map(Some));
    };
    let in_pieces = if has_pieces { &samples[..2] } else { &[] };
    for format in [Format::Zap, Format::Blocks, Format::Fast] {
        let whole = samples.iter().map(|sample| (sample, vec![&sample.data[..]]));
        let cut = in_pieces
            .iter()
            .flat_map(|sample| PIECE_SIZES.map(|(bytes, ..)| (sample, sample.pieces(bytes))));
        for (sample, pieces) in whole.chain(cut) {
            let races = compete(&pieces, one_thread(format), [with_avx2(one_thread(format))]);
            print(&format.to_string(), &sample.name, &pieces, races);
        }
    }
    for sample in in_pieces {
        for_messages(sample, |training, pieces| {
            let coder = Coder::train([training]);
            let lower = coder_at_level_of(with_avx2(Options::new()), &coder);
            print("Coder", &sample.name, pieces, compete(pieces, coder, [lower]));
        });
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
        let mut both = || run_together([|| _ = there.time(side)], || _ = here.time(side));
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

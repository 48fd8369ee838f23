//! Races in memory, through the public API.

use zap::internal::{portable, spawn_elsewhere};
use zap::{Format, Options};

use crate::huff0::Huff0;
use crate::inputs::{self, Sample};
use crate::measure::{Race, Row, race, time};

/// Something that can code one input, either way, again and again.
trait Coder: Send {
    fn encode(&mut self);
    fn decode(&mut self);
    /// Checks what was last decoded, and spoils it so that the next check means something.
    fn verify(&mut self, data: &[u8]);
}

struct Zap<'a> {
    options: Options,
    data: &'a [u8],
    packed: Vec<u8>,
    decoded: Vec<u8>,
}

impl<'a> Zap<'a> {
    fn new(options: Options, data: &'a [u8]) -> Self {
        Self { options, data, packed: Vec::new(), decoded: Vec::new() }
    }
}

impl Coder for Zap<'_> {
    fn encode(&mut self) {
        self.packed.clear();
        self.options.compress_into(self.data, &mut self.packed).unwrap();
    }

    fn decode(&mut self) {
        self.decoded.clear();
        self.options.decompress_into(&self.packed, &mut self.decoded).unwrap();
    }

    fn verify(&mut self, data: &[u8]) {
        assert!(self.decoded == data, "zap decoded wrongly");
        self.decoded.fill(0xAA);
    }
}

impl Coder for Huff0<'_> {
    fn encode(&mut self) {
        Huff0::encode(self);
    }

    fn decode(&mut self) {
        Huff0::decode(self);
    }

    fn verify(&mut self, data: &[u8]) {
        assert!(self.decoded == data, "Huff0 decoded wrongly");
        self.decoded.fill(0xAA);
    }
}

/// Two independent runs at once.
struct Both<C>([C; 2]);

impl<C: Coder> Both<C> {
    fn at_once(&mut self, work: fn(&mut C)) {
        let [here, there] = &mut self.0;
        std::thread::scope(|scope| {
            // Started as zap starts its own threads, so that neither side waits for a processor.
            spawn_elsewhere(scope, || work(there)).unwrap();
            work(here);
        });
    }
}

impl<C: Coder> Coder for Both<C> {
    fn encode(&mut self) {
        self.at_once(C::encode);
    }

    fn decode(&mut self) {
        self.at_once(C::decode);
    }

    fn verify(&mut self, data: &[u8]) {
        self.0.iter_mut().for_each(|coder| coder.verify(data));
    }
}

fn rounds(bytes: usize) -> usize {
    if bytes > 100_000_000 { 5 } else { 15 }
}

/// Small inputs are repeated, for a few milliseconds.
fn repeats(bytes: usize) -> usize {
    (10_000_000 / (bytes + 5000)).max(1)
}

fn timed_decode(coder: &mut impl Coder, data: &[u8]) -> f64 {
    let seconds = time(repeats(data.len()), || coder.decode());
    coder.verify(data);
    seconds
}

/// The encoding race and the decoding race.
fn compete(data: &[u8], ours: &mut impl Coder, peer: &mut impl Coder) -> [Race; 2] {
    let (rounds, repeats) = (rounds(data.len()), repeats(data.len()));
    [
        race(rounds, || time(repeats, || ours.encode()), || time(repeats, || peer.encode())),
        race(rounds, || timed_decode(ours, data), || timed_decode(peer, data)),
    ]
}

fn one_thread() -> Options {
    Options::new().threads(1)
}

fn versus_huff0(case: &str, options: Options, name: &str, data: &[u8], target: Option<[f64; 2]>) {
    let mut huff0 = Huff0::new(data);
    let mut races = compete(data, &mut Zap::new(options, data), &mut huff0);
    let mut peer = "Huff0";
    if huff0.declined() {
        peer = "Huff0 declines to code";
        races.iter_mut().for_each(|race| race.ratio = f64::NAN);
    }
    Row { case, input: name, bytes: data.len(), peer, target }.print(races.map(Some));
}

pub fn one_thread_rows(samples: &[Sample]) {
    for sample in samples {
        versus_huff0("one thread", one_thread(), &sample.name, &sample.data, sample.target);
    }
}

pub fn portable_rows(samples: &[Sample]) {
    for sample in samples {
        let portable = portable(one_thread());
        let same = portable.compress(&sample.data).unwrap() == zap::compress(&sample.data);
        assert!(same, "the portable path wrote other bytes");
        versus_huff0("portable", portable, &sample.name, &sample.data, None);
    }
}

pub fn size_rows(english: &Sample) {
    // The dictionary opens with its licence, so the short samples come from further in.
    let prose = &english.data[english.data.len() / 2..];
    for bytes in [20, 1000, 32_000, 1_000_000] {
        versus_huff0("one thread", one_thread(), &english.name, &prose[..bytes], None);
    }
    versus_huff0("one thread", one_thread(), &english.name, &english.data.repeat(10), None);
}

pub fn two_thread_row(sample: &Sample) {
    let data = &sample.data;
    let mut pair = Both([(); 2].map(|()| Zap::new(one_thread(), data)));
    let races = compete(data, &mut Zap::new(Options::new().threads(2), data), &mut pair);
    let peer = "two one-thread runs";
    Row {
        case: "two threads",
        input: &sample.name,
        bytes: data.len(),
        peer,
        target: Some([0.9; 2]),
    }
    // The pair did twice the work.
    .print(races.map(|race| Some(Race { ratio: race.ratio / 2.0, ..race })));
}

pub fn format_rows(sample: &Sample) {
    let data = &sample.data;
    for (format, target) in [(Format::Blocks, 0.9), (Format::Huf, 0.5)] {
        let mut ours = Zap::new(one_thread().format(format), data);
        let races = compete(data, &mut ours, &mut Zap::new(one_thread(), data));
        let (case, target) = (&format!("{format} format"), Some([target; 2]));
        Row { case, input: &sample.name, bytes: data.len(), peer: "zap format", target }
            .print(races.map(Some));
    }
}

pub fn worst_stream_row(english: &Sample) {
    let (packed, data) = inputs::never_synchronising();
    let mut worst = Zap { packed, ..Zap::new(one_thread(), &data) };
    let mut usual = Zap::new(one_thread(), &english.data);
    usual.encode();
    let scale = data.len() as f64 / english.data.len() as f64;
    let decoding = race(
        15,
        || timed_decode(&mut worst, &data),
        || timed_decode(&mut usual, &english.data) * scale,
    );
    let (input, peer) = ("never in step", "zap on English");
    Row { case: "one thread", input, bytes: data.len(), peer, target: Some([0.25; 2]) }
        .print([None, Some(decoding)]);
}

//! Timing rivals in turn, and printing rows.

use std::time::Instant;

/// Seconds for one call of `work`, averaged over `repeats` calls.
pub fn time(repeats: usize, mut work: impl FnMut()) -> f64 {
    let start = Instant::now();
    (0..repeats).for_each(|_| work());
    start.elapsed().as_secs_f64() / repeats as f64
}

/// The result of a race.
#[derive(Clone, Copy)]
pub struct Race {
    /// The median over the rounds of our speed divided by the peer's.
    pub ratio: f64,
    /// Our median time.
    pub seconds: f64,
}

/// Has two rivals take turns, each reporting its own time. A first round warms up.
pub fn race(rounds: usize, mut ours: impl FnMut() -> f64, mut peer: impl FnMut() -> f64) -> Race {
    let times: Vec<_> = (0..=rounds).map(|_| (ours(), peer())).skip(1).collect();
    Race {
        ratio: median(times.iter().map(|(ours, peer)| peer / ours).collect()),
        seconds: median(times.iter().map(|&(ours, _)| ours).collect()),
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn size_label(bytes: usize) -> String {
    match bytes {
        ..1000 => format!("{bytes} B"),
        1000..999_500 => format!("{:.0} kB", bytes as f64 / 1e3),
        _ => format!("{:.0} MB", bytes as f64 / 1e6),
    }
}

pub fn print_heading() {
    print_cells(["case", "input", "peer", "encode", "decode", "target", "zap MB/s"]);
    println!("{}|", "|---".repeat(7));
}

pub fn print_cells([case, input, peer, encode, decode, target, speeds]: [&str; 7]) {
    println!(
        "| {case:16} | {input:23} | {peer:24} | {encode:>10} | {decode:>10} | {target:11} | {speeds:11} |"
    );
}

/// One line of the table.
pub struct Row<'a> {
    pub case: &'a str,
    pub input: &'a str,
    /// The size of each piece, and how many were timed together.
    pub bytes: usize,
    pub pieces: usize,
    pub peer: &'a str,
    pub target: Option<[f64; 2]>,
}

impl<'a> Row<'a> {
    pub fn of_pieces(
        case: &'a str,
        input: &'a str,
        pieces: &[&[u8]],
        peer: &'a str,
        target: Option<[f64; 2]>,
    ) -> Self {
        Self { case, input, bytes: pieces[0].len(), pieces: pieces.len(), peer, target }
    }

    /// Prints the encoding and decoding races, marking any that missed its target.
    pub fn print(&self, races: [Option<Race>; 2]) {
        let each = |cell: &dyn Fn(usize, Race) -> String| {
            [0, 1].map(|side| races[side].map_or("-".into(), |race| cell(side, race)))
        };
        let [encode, decode] = each(&|side, race| match self.target {
            Some(target) if race.ratio < target[side] => format!("miss {:.2}x", race.ratio),
            _ => format!("{:.2}x", race.ratio),
        });
        let target =
            self.target.map(|target| each(&|side, _| format!("{:.2}", target[side])).join(" / "));
        let speeds =
            each(&|_, race| match (self.bytes * self.pieces) as f64 / race.seconds / 1e6 {
                speed @ ..10.0 => format!("{speed:.2}"),
                speed => format!("{speed:.0}"),
            });
        let input = format!("{}, {}", self.input, size_label(self.bytes));
        print_cells([
            self.case,
            &input,
            self.peer,
            &encode,
            &decode,
            &target.unwrap_or_default(),
            &speeds.join(" / "),
        ]);
    }
}

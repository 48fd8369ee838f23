//! Races between whole processes, file to file on tmpfs.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::inputs::Sample;
use crate::measure::{Race, Row, print_cells, race, size_label, time};

const ENCODE: usize = 0;
const DECODE: usize = 1;

/// A program's encoding and decoding command lines. It writes to `OUT` if that is among its
/// arguments, and otherwise to standard output.
#[derive(Clone, Copy)]
pub struct Tool {
    pub name: &'static str,
    commands: [&'static str; 2],
}

pub const ZAP: Tool = Tool { name: "zap", commands: ["./zap zap IN OUT", "./zap unzip IN OUT"] };
pub const BLOCKS: Tool =
    Tool { name: "blocks", commands: ["./zap zap --format blocks IN OUT", "./zap unzip IN OUT"] };
pub const FAST: Tool =
    Tool { name: "fast", commands: ["./zap zap --format fast IN OUT", "./zap unzip IN OUT"] };
pub const PIGZ: Tool = Tool { name: "pigz -H", commands: ["pigz -H -c IN", "pigz -d -c IN"] };
pub const ZSTD: Tool =
    Tool { name: "zstd -1 -T2", commands: ["zstd -q -1 -T2 -c IN", "zstd -q -d -c IN"] };
const IGZIP: Tool = Tool { name: "igzip -0", commands: ["igzip -0 -c IN", "igzip -d -c IN"] };
const HUF: Tool =
    Tool { name: "huf", commands: ["./zap zap --format huf IN OUT", "./zap unzip IN OUT"] };
const ONE_THREAD: Tool = Tool {
    name: "--threads 1",
    commands: ["./zap zap --threads 1 IN OUT", "./zap unzip --threads 1 IN OUT"],
};
const FZAP: Tool = Tool { name: "fzap", commands: ["./fzap IN -o OUT", "./fzap -d IN -o OUT"] };
const CAT: Tool = Tool { name: "cat", commands: ["cat IN", "cat IN"] };

/// A folder holding one input, and what each tool makes of it.
pub struct Bench<'a> {
    folder: TempDir,
    data: &'a [u8],
}

impl<'a> Bench<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
        fs::write(folder.path().join("plain.txt"), data).unwrap();
        Self { folder, data }
    }

    /// The input and the output of one side of a tool.
    fn files(&self, tool: Tool, side: usize) -> [PathBuf; 2] {
        let packed = format!("{}.gz", tool.name);
        let names = if side == ENCODE { ["plain.txt", &packed] } else { [&packed, "decoded"] };
        names.map(|name| self.folder.path().join(name))
    }

    /// Times a command line, with the opening of its output but not the removal of the old one.
    fn run_line(line: &str, [input, output]: &[PathBuf; 2]) -> f64 {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
        let mut words = line.split(' ').map(|word| match word {
            "IN" => input.clone(),
            "OUT" => output.clone(),
            _ if word.starts_with("./") => root.join(word),
            _ => word.into(),
        });
        let mut command = Command::new(words.next().unwrap());
        // Cargo's library path would slow the start of every process.
        command.args(words).env_remove("LD_LIBRARY_PATH");
        let _ = fs::remove_file(output);
        time(1, || {
            let stdout = if line.contains("OUT") {
                Stdio::null()
            } else {
                File::create(output).unwrap().into()
            };
            let status =
                command.stdout(stdout).status().unwrap_or_else(|error| panic!("{line}: {error}"));
            assert!(status.success(), "{line} failed");
        })
    }

    /// Decoding needs an earlier encoding, and checks it.
    fn run(&self, tool: Tool, side: usize) -> f64 {
        let files = self.files(tool, side);
        let seconds = Self::run_line(tool.commands[side], &files);
        if side == DECODE {
            assert!(fs::read(&files[1]).unwrap() == self.data, "{} decoded wrongly", tool.name);
        }
        seconds
    }

    pub fn packed_bytes(&self, tool: Tool) -> usize {
        self.run(tool, ENCODE);
        fs::metadata(&self.files(tool, ENCODE)[1]).unwrap().len() as usize
    }

    /// Races `ours` against whichever of `peers` is fastest in each round.
    fn compete(&self, ours: Tool, peers: &[Tool]) -> [Option<Race>; 2] {
        let rounds = if self.data.len() < 1_000_000 { 201 } else { 11 };
        [ENCODE, DECODE].map(|side| {
            let fastest =
                || peers.iter().map(|&peer| self.run(peer, side)).fold(f64::MAX, f64::min);
            Some(race(rounds, || self.run(ours, side), fastest))
        })
    }

    fn peak_mebibytes(&self, side: usize) -> f64 {
        let report = self.folder.path().join("peak");
        let line = format!("/usr/bin/time -f %M -o {} {}", report.display(), ZAP.commands[side]);
        Self::run_line(&line, &self.files(ZAP, side));
        fs::read_to_string(report).unwrap().trim().parse::<f64>().unwrap() / 1024.0
    }

    fn row(&self, input: &str, ours: Tool, peer: &str, peers: &[Tool], target: Option<[f64; 2]>) {
        let case = &format!("process, {}", ours.name);
        Row { case, input, bytes: self.data.len(), pieces: 1, peer, target }
            .print(self.compete(ours, peers));
    }
}

/// The rows that suit any file. Targets are set only for English.
pub fn peer_rows(sample: &Sample, is_english: bool) {
    let bench = Bench::new(&sample.data);
    let row = |ours, peer, peers: &[Tool], target| {
        bench.row(&sample.name, ours, peer, peers, is_english.then_some(target));
    };
    row(ZAP, "best of zstd, igzip, pigz", &[ZSTD, IGZIP, PIGZ], [4.0, 2.0]);
    row(ZAP, PIGZ.name, &[PIGZ], [3.0, 3.0]);
    row(ZAP, CAT.name, &[CAT], [0.67; 2]);
    row(FAST, CAT.name, &[CAT], [1.0; 2]);
    row(BLOCKS, "zap format", &[ZAP], [0.9; 2]);
    row(HUF, "zap format", &[ZAP], [0.5; 2]);
}

pub fn fast_row(sample: &Sample) {
    Bench::new(&sample.data).row(&sample.name, FAST, ZSTD.name, &[ZSTD], None);
}

/// `fzap` on one large file, and on a folder of 10,000 files of 10 kB.
pub fn fzap_rows(english: &Sample) {
    let bench = Bench::new(&english.data);
    bench.row(&english.name, FZAP, "zap --format fast", &[FAST], Some([0.95; 2]));

    let [many, report] = ["many", "peak"].map(|name| bench.folder.path().join(name));
    fs::create_dir(&many).unwrap();
    let pieces = || english.data.chunks_exact(10_000).cycle().take(10_000).enumerate();
    let path = |number: usize, suffix: &str| many.join(format!("{number}{suffix}"));
    pieces().for_each(|(number, piece)| fs::write(path(number, ""), piece).unwrap());
    // Each run first removes the files that it is to make.
    let run = |line: &str, suffix: &str| {
        pieces().for_each(|(number, _)| _ = fs::remove_file(path(number, suffix)));
        Bench::run_line(line, &[many.clone(), bench.folder.path().join("log")])
    };
    let encoding = race(
        7,
        || run("./fzap -r IN", ".zap"),
        || {
            pieces().for_each(|(number, _)| _ = fs::remove_file(path(number, ".zap")));
            run("zstd -q -1 -r --exclude-compressed IN", ".zst")
        },
    );
    run(&format!("/usr/bin/time -f %M -o {} ./fzap -r IN", report.display()), ".zap");
    assert!(
        pieces().all(|(number, piece)| zap::decompress(&fs::read(path(number, ".zap")).unwrap())
            .unwrap()
            == piece)
    );
    let (case, input, peer) = ("process, fzap -r", "10,000 files of English", "zstd -1 -r");
    Row { case, input, bytes: 100_000_000, pieces: 1, peer, target: Some([2.0; 2]) }
        .print([Some(encoding), None]);
    let peak = fs::read_to_string(report).unwrap().trim().parse::<f64>().unwrap() / 1024.0;
    print_cells(["peak memory", input, "", &format!("{peak:.1} MiB"), "", "under 128", ""]);
}

/// The command with its default threads, at the sizes of the course's files.
pub fn thread_rows(english: &Sample) {
    for bytes in [512_000, 1_250_000, 5_000_000, 10_000_000, 20_000_000] {
        let bench = Bench::new(&english.data[..bytes]);
        bench.row(&english.name, ZAP, ONE_THREAD.name, &[ONE_THREAD], Some([1.0 / 1.1; 2]));
    }
}

pub fn tiny_row(english: &Sample) {
    let prose = &english.data[english.data.len() / 2..];
    Bench::new(&prose[..20]).row(&english.name, ZAP, CAT.name, &[CAT], Some([0.67; 2]));
}

pub fn scaling_rows(english: &Sample) {
    let tenfold = english.data.repeat(10);
    let (small, large) = (Bench::new(&english.data), Bench::new(&tenfold));
    let races = [ENCODE, DECODE]
        .map(|side| Some(race(7, || large.run(ZAP, side), || 10.0 * small.run(ZAP, side))));
    let peer = &format!("zap on {}", size_label(english.data.len()));
    Row {
        case: "process, zap",
        input: &english.name,
        bytes: tenfold.len(),
        pieces: 1,
        peer,
        target: Some([0.91; 2]),
    }
    .print(races);
    for bench in [small, large] {
        let [encode, decode] =
            [ENCODE, DECODE].map(|side| format!("{:.1} MiB", bench.peak_mebibytes(side)));
        let input = format!("{}, {}", english.name, size_label(bench.data.len()));
        print_cells(["peak memory", &input, "", &encode, &decode, "under 128", ""]);
    }
}

pub fn words_row(english: &Sample) {
    let bench = Bench::new(&english.data);
    let file = |extension| bench.folder.path().join("plain").with_extension(extension);
    let encode = || {
        for extension in ["tokens", "freq", "hdr", "code"] {
            let _ = fs::remove_file(file(extension));
        }
        Bench::run_line("./zaplab words encode IN", &[file("txt"), file("log")])
    };
    let encoding = race(7, encode, || Bench::run_line("wc -w IN", &[file("txt"), file("log")]));
    Bench::run_line(
        &format!("./zaplab words decode {} IN", file("hdr").display()),
        &[file("code"), file("log")],
    );
    assert!(fs::read(file("tokens")).unwrap() == fs::read(file("tokens_decoded")).unwrap());
    Row {
        case: "process, words",
        input: &english.name,
        bytes: english.data.len(),
        pieces: 1,
        peer: "wc -w",
        target: Some([0.2; 2]),
    }
    .print([Some(encoding), None]);
}

//! Running the benchmark once for each level of instructions.
//!
//! Each run is a child process that `ZAP_CPU` holds to its level, just as a user would.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use zap::Options;

/// Set for a child, which times the rows itself.
const CHILD_VARIABLE: &str = "ZAP_BENCH_CHILD";

/// A row in which zap raced Huff0.
pub struct Outcome {
    pub case: String,
    pub input: String,
    /// For encoding and decoding.
    pub ratios: [f64; 2],
}

pub struct Run {
    pub level: &'static str,
    pub outcomes: Vec<Outcome>,
}

pub fn is_child() -> bool {
    std::env::var_os(CHILD_VARIABLE).is_some()
}

/// Whether `ONLY` names this group of rows, or names none.
pub fn is_wanted(group: &str) -> bool {
    let only = std::env::var("ONLY").unwrap_or_default();
    only.is_empty() || only.split(' ').any(|word| word == group)
}

/// `options`, held to AVX2. That is the third level, after portable code and SSE4.
pub fn with_avx2(options: Options) -> Options {
    zap::internal::at_each_level(options).nth(2).expect("the processor has AVX2")
}

/// Runs at the best level, and then at AVX2 if the best is AVX-512. SSE4 gets only the rows for
/// whole files in the zap and fast formats, and is not returned for the chart.
pub fn run_each() -> Vec<Run> {
    let best = zap::internal::level();
    let mut runs = vec![run(best, &[])];
    if best == "AVX-512" {
        runs.push(run("AVX2", &[("ZAP_CPU", "avx2")]));
    }
    let groups: Vec<_> = ["whole", "fast"].into_iter().filter(|group| is_wanted(group)).collect();
    if best.starts_with("AVX") && !groups.is_empty() {
        run("SSE4", &[("ZAP_CPU", "sse4"), ("ONLY", &groups.join(" "))]);
    }
    runs
}

fn run(level: &'static str, variables: &[(&str, &str)]) -> Run {
    println!("\n## {level}\n");
    let mut child = Command::new(std::env::current_exe().unwrap())
        .args(std::env::args_os().skip(1))
        .env(CHILD_VARIABLE, "1")
        .envs(variables.iter().copied())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let outcomes = lines.inspect(|line| println!("{line}")).filter_map(parse).collect();
    assert!(child.wait().unwrap().success(), "the run at {level} failed");
    Run { level, outcomes }
}

/// Reads back a line of `measure::print_cells`.
fn parse(line: String) -> Option<Outcome> {
    let cells = Vec::from_iter(line.split('|').map(str::trim));
    let ["", case, input, peer, encode, decode, ..] = cells[..] else { return None };
    let ratio = |cell: &str| cell.trim_start_matches("miss ").strip_suffix('x')?.parse().ok();
    let ratios = [ratio(encode)?, ratio(decode)?];
    peer.starts_with("Huff0").then(|| Outcome { case: case.into(), input: input.into(), ratios })
}

/// The processor's name, as far as the system tells it. A virtual machine may give only the brand,
/// so the family and model numbers follow.
pub fn processor() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    };
    match ["model name", "cpu family", "model"].map(field) {
        [Some(name), Some(family), Some(model)] => {
            format!("{name} (family {family}, model {model})")
        }
        _ => format!("an unnamed {} processor", std::env::consts::ARCH),
    }
}

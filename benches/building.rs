//! How long a user waits for the first build.

use std::path::Path;
use std::process::Command;

use crate::measure::{median, time};

/// Each round builds everything twice over, which takes minutes.
const ROUNDS: usize = 3;
/// The most that `make zap` may take, as a share of the time of `make`.
const TARGET: f64 = 0.7;

/// Seconds for `make GOAL` in a fresh clone of the last commit. The crates are downloaded already.
fn time_make(goal: &str) -> f64 {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let clone = tempfile::tempdir().unwrap();
    let cloned =
        Command::new("git").args(["clone", "--quiet"]).arg(root).arg(clone.path()).status();
    assert!(cloned.unwrap().success(), "the checkout could not be cloned");

    // The cargo and the make that run this benchmark have set variables that a user's shell lacks.
    let mut make = Command::new("make");
    make.arg(goal).current_dir(&clone).env_clear();
    for name in ["PATH", "HOME", "CARGO_HOME", "RUSTUP_HOME"] {
        if let Some(value) = std::env::var_os(name) {
            make.env(name, value);
        }
    }
    time(1, || {
        let output = make.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    })
}

pub fn print() {
    let times: Vec<_> = (0..ROUNDS).map(|_| (time_make("zap"), time_make("all"))).collect();
    let zap = median(times.iter().map(|&(zap, _)| zap).collect());
    let all = median(times.iter().map(|&(_, all)| all).collect());
    let share = median(times.iter().map(|(zap, all)| zap / all).collect());
    let verdict = if share <= TARGET { "within" } else { "a miss of" };
    println!(
        "\nFrom a fresh clone, `make zap` takes {zap:.0} s and `make` takes {all:.0} s. \
         That is a share of {share:.2}, {verdict} the target of {TARGET}."
    );
}

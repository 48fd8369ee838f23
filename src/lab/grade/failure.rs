//! What a failed case shows.

use super::run::{End, Run};
use crate::huffman::Tree;
use crate::lab::check::{Diagnosis, Mistake};
use crate::os::Ending;

/// The most bytes of a text that are shown.
const SHOWN_BYTES: usize = 80;

pub(crate) struct Failure {
    /// The text, for a case that has one.
    pub text: Option<Vec<u8>>,
    /// The tree of the file that a decoder was given.
    pub tree: Option<Tree<u8>>,
    pub arguments: Vec<String>,
    /// These two are printable ASCII, and may have several lines.
    pub expected: String,
    pub actual: String,
    /// There is one at least.
    pub diagnoses: Vec<Diagnosis>,
    pub end: End,
}

impl Failure {
    pub(crate) fn new(
        arguments: &[&str],
        run: &Run,
        expected: String,
        actual: String,
        diagnoses: Vec<Diagnosis>,
    ) -> Self {
        let arguments = arguments.iter().map(|&argument| argument.into()).collect();
        let diagnoses = if diagnoses.is_empty() { vec![diagnose_end(&run.end)] } else { diagnoses };
        Self {
            text: None,
            tree: None,
            arguments,
            expected,
            actual,
            diagnoses,
            end: run.end.clone(),
        }
    }

    /// Failures of one half of a program with the same mistakes are taken to have one cause.
    pub(crate) fn mistakes(&self) -> Vec<Mistake> {
        self.diagnoses.iter().map(|diagnosis| diagnosis.mistake).collect()
    }

    /// Whether the diagnosis says no more than how the run ended.
    pub(super) fn is_vague(&self) -> bool {
        matches!(
            self.mistakes()[..],
            [Mistake::Crash
                | Mistake::Hang
                | Mistake::Runaway
                | Mistake::Unexplained
                | Mistake::NoOutput]
        )
    }
}

fn diagnose_end(end: &End) -> Diagnosis {
    match end {
        End::Own(Ending::Exit(_)) => Mistake::Unexplained.because("no known mistake gives this; follow the program through this input"),
        End::Own(Ending::Abort) => Mistake::Crash.because("it aborted, as after an uncaught exception or a failed assertion"),
        End::Own(Ending::Crash(_)) => Mistake::Crash.because("it crashed; valgrind or a debugger will show where"),
        End::TimedOut(_) => Mistake::Hang.because("it did not end in time; look for a loop that makes no progress, or raise --timeout"),
        _ => Mistake::Runaway.because("it used up far more than the job needs; look for a loop or a recursion that never ends"),
    }
}

/// The start of `bytes`, in quotes and in printable ASCII.
pub(crate) fn show(bytes: &[u8]) -> String {
    let start =
        bytes[..bytes.len().min(SHOWN_BYTES)].escape_ascii().to_string().replace("\\'", "'");
    match bytes.len() {
        ..=SHOWN_BYTES => format!("\"{start}\""),
        length => format!("\"{start}\"... ({length} bytes in all)"),
    }
}

/// How a run ended, and what it printed.
pub(crate) fn describe(run: &Run) -> String {
    let streams = [("stdout", &run.stdout), ("stderr", &run.stderr)]
        .into_iter()
        .filter(|(_, bytes)| !bytes.is_empty());
    let lines = streams.map(|(name, bytes)| {
        let start = &bytes[..bytes.len().min(SHOWN_BYTES)];
        format!("\n{name} {}{}", show(start), if start.len() < bytes.len() { "..." } else { "" })
    });
    run.end.to_string() + &String::from_iter(lines)
}

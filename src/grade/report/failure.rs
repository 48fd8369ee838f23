//! What a failed case shows.

use crate::grade::run::printed::{describe, has_exception};
use crate::grade::run::sanitizer;
use crate::grade::run::{End, Run, Task};
use crate::huffman::Tree;
use crate::lab::check::{Diagnosis, Mistake};
use crate::os::command::Ending;
use crate::value::Result;

/// `None` is a pass.
pub(crate) type Verdict = Result<Option<Failure>>;

#[derive(Clone)]
pub(crate) struct Failure {
    pub task: Task,
    /// The text, for a case that has one.
    pub text: Option<Vec<u8>>,
    /// The tree of the file that a decoder was given, and its bits as digits if they are few.
    pub tree: Option<Tree<u8>>,
    pub bits: Option<String>,
    /// These two are printable ASCII, and may have several lines.
    pub expected: String,
    pub actual: String,
    /// There is one at least.
    pub diagnoses: Vec<Diagnosis>,
    pub end: End,
}

impl Failure {
    /// A failure that shows how `run` ended and what it printed. A sanitizer's report takes the
    /// place of `diagnoses`, and if there are none, the way that it ended is the diagnosis.
    pub(crate) fn of(
        run: &Run,
        expected: impl Into<String>,
        diagnoses: impl IntoIterator<Item = Diagnosis>,
    ) -> Self {
        let mut diagnoses = match sanitizer::Report::find(&run.stderr) {
            Some(report) => vec![report.diagnosis()],
            None => Vec::from_iter(diagnoses),
        };
        if diagnoses.is_empty() {
            diagnoses.push(diagnose_end(run));
        }
        Self {
            task: run.task.clone(),
            text: None,
            tree: None,
            bits: None,
            expected: expected.into(),
            actual: describe(run),
            diagnoses,
            end: run.end.clone(),
        }
    }

    pub(crate) fn mistakes(&self) -> Vec<Mistake> {
        self.diagnoses.iter().map(|diagnosis| diagnosis.mistake).collect()
    }

    pub(crate) fn ran_to_its_end(&self) -> bool {
        self.end == End::SUCCESS
    }

    /// Whether the diagnosis names only a symptom, which many different mistakes can have.
    pub(crate) fn is_vague(&self) -> bool {
        use Mistake::{Crash, Hang, MemoryError, NoOutput, NoTextCoded, Runaway, Unexplained};
        matches!(
            self.mistakes()[..],
            [Crash | Hang | MemoryError | NoOutput | NoTextCoded | Runaway | Unexplained]
        )
    }

    /// Whether the two are taken to have one cause. Failures on texts do if the same half of the
    /// program made the same known mistakes. Any others must agree in every word of the diagnosis,
    /// and in what was expected.
    pub(crate) fn has_cause_of(&self, other: &Self) -> bool {
        if self.text.is_none() || other.text.is_none() {
            return self.diagnoses == other.diagnoses && self.expected == other.expected;
        }
        self.task.arguments == other.task.arguments
            && self.mistakes() == other.mistakes()
            && (!self.is_vague() || self.diagnoses == other.diagnoses)
    }
}

fn diagnose_end(run: &Run) -> Diagnosis {
    match run.end {
        End::Own(Ending::Exit(_)) => Mistake::Unexplained.because("this matches no mistake that we know; step through the program with this input"),
        End::Own(Ending::Abort) if has_exception(&run.stderr) => Mistake::Crash.because("it threw an exception that nothing caught; the exception's message is shown above"),
        End::Own(Ending::Abort) => Mistake::Crash.because("it aborted, as after a failed assertion or a wrong delete; valgrind or a debugger will show where"),
        End::Own(Ending::Crash(_)) => Mistake::Crash.because("it crashed; valgrind or a debugger will show where"),
        End::TimedOut(_) => Mistake::Hang.because("it did not end in the time allowed; look for a loop that makes no progress"),
        _ => Mistake::Runaway.because("it used up far more than the job needs; look for a loop or a recursion that never ends"),
    }
}

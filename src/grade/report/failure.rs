//! What a failed case shows.

use std::sync::Arc;

use super::cause::{Cause, Detail};
use crate::grade::run::printed::{describe, has_exception};
use crate::grade::run::{Run, Stop, Task, sanitizer};
use crate::grade::trouble::Result;
use crate::huffman::Tree;
use crate::lab::check::{Diagnosis, Mistake};

/// How trying a program went. `Ok(None)` is a pass.
pub(crate) type Attempt = Result<Option<Failure>>;

#[derive(Clone)]
pub(crate) struct Failure {
    pub task: Task,
    /// The text, if the failure is that of a routine on a text.
    pub text: Option<Arc<[u8]>>,
    /// The tree of the file that a decoder was given, and its bits as digits if they are few.
    pub tree: Option<Tree<u8>>,
    pub bits: Option<String>,
    /// These two are printable ASCII, and may have several lines.
    pub expected: String,
    pub actual: String,
    /// There is none only if the search for the cause had to be given up.
    pub diagnoses: Vec<Diagnosis>,
    pub stop: Stop,
    pub detail: Detail,
}

impl Failure {
    /// A failure that shows how `run` ended and what it printed. A sanitizer's report takes the
    /// place of `diagnoses`, and if there are none, the way that it ended is the diagnosis.
    pub(crate) fn of(
        run: &Run,
        expected: impl Into<String>,
        diagnoses: impl IntoIterator<Item = Diagnosis>,
    ) -> Self {
        let (mut diagnoses, detail) = match sanitizer::Report::find(&run.stderr) {
            Some(report) => (vec![report.diagnosis()], Detail::Place(report.place())),
            None => (diagnoses.into_iter().collect(), Detail::of_ending(run)),
        };
        if diagnoses.is_empty() {
            diagnoses.push(diagnose_stop(run));
        }
        Self {
            task: run.task.clone(),
            text: None,
            tree: None,
            bits: None,
            expected: expected.into(),
            actual: describe(run),
            diagnoses,
            stop: run.stop.clone(),
            detail,
        }
    }

    pub(crate) fn mistakes(&self) -> Vec<Mistake> {
        self.diagnoses.iter().map(|diagnosis| diagnosis.mistake).collect()
    }

    pub(crate) fn exited_with_zero(&self) -> bool {
        self.stop == Stop::SUCCESS
    }

    /// Whether the diagnosis names only a symptom, which many different mistakes can have.
    pub(crate) fn is_vague(&self) -> bool {
        use Mistake::{Crash, Hang, MemoryError, NoOutput, NoTextCoded, Runaway, Unexplained};
        matches!(
            self.mistakes()[..],
            [] | [Crash | Hang | MemoryError | NoOutput | NoTextCoded | Runaway | Unexplained]
        )
    }

    /// Whether the routine still gave what it is for: a file that holds the text, or a tree.
    pub(crate) fn has_usable_output(&self) -> bool {
        use Mistake::{PoorTree, SuccessLine, TreeMirrored, WrongEdition};
        matches!(self.mistakes()[..], [SuccessLine | PoorTree | TreeMirrored | WrongEdition])
    }

    pub(crate) fn add_rows(&mut self, rows: impl IntoIterator<Item = String>) {
        for row in rows {
            self.actual.push('\n');
            self.actual += &row;
        }
    }

    pub(crate) fn cause(&self) -> Cause {
        let mistakes = self.mistakes();
        // These spoil every task, each in its own way.
        if matches!(mistakes.first(), Some(Mistake::WrongVerb | Mistake::WrongEdition)) {
            return Cause { topic: None, mistakes, detail: None };
        }
        // These mistakes are in one line of code, whichever task reaches it.
        let is_found_by_tool = matches!(
            mistakes[..],
            [Mistake::MemoryError | Mistake::MissingReturn | Mistake::Uninitialised]
        );
        let is_of_one_line = matches!(self.detail, Detail::Place(Some(_)))
            && (self.task.is_under_valgrind || is_found_by_tool);
        // A known mistake on a text can end in many ways, and is still the same mistake.
        let needs_detail = is_of_one_line || self.is_vague() || self.text.is_none();
        Cause {
            topic: if is_of_one_line { None } else { Some(self.task.topic) },
            mistakes,
            detail: if needs_detail { Some(self.detail.clone()) } else { None },
        }
    }
}

fn diagnose_stop(run: &Run) -> Diagnosis {
    match run.stop {
        Stop::Exit(_) => Mistake::Unexplained.because("this matches no mistake that we know; step through the program with this input"),
        Stop::Abort if has_exception(&run.stderr) => Mistake::Crash.because("it threw an exception that nothing caught; the exception's message is shown above"),
        Stop::Abort => Mistake::Crash.because("it aborted, as after a failed assertion or a wrong delete; valgrind or a debugger will show where"),
        Stop::Crash(_) if run.stop.is_illegal_instruction() => Mistake::Crash.because("it crashed in the way that a function does when it reaches its end with no return statement; read the compiler's warnings"),
        Stop::Crash(_) => Mistake::Crash.because("it crashed; valgrind or a debugger will show where"),
        Stop::TimedOut(_) => Mistake::Hang.because("it did not end in the time allowed; look for a loop that makes no progress"),
        _ => Mistake::Runaway.because("it used up far more than the job needs; look for a loop or a recursion that never ends"),
    }
}

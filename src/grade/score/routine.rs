//! The pieces of a student's work that can be run alone on a text.

use crate::grade::diagnose::controls::explain;
use crate::grade::report::failure::Verdict;
use crate::grade::run::{Run, Task};
use crate::grade::score::judge;
use crate::grade::score::phase_one::{Function, Shape};
use crate::grade::score::program::{Half, Program};
use crate::value::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Routine {
    Half(Half),
    Function(Function),
}

impl Routine {
    pub(crate) fn task(self, program: Program, text: &[u8]) -> Result<Task> {
        match self {
            Self::Half(half) => program.task(half, text),
            Self::Function(function) => Ok(function.task(Shape::Huffman, text)),
        }
    }

    /// See [`judge_plainly`].
    pub(crate) fn judge_plainly(self, program: Program, run: &Run, text: &[u8]) -> Verdict {
        match self {
            Self::Half(half) => judge_plainly(program, half, run, text),
            Self::Function(function) => function.judge(program, Shape::Huffman, text),
        }
    }
}

/// Judges a run on `text` as the plain cases of that half would. The other trials use it when they
/// go wrong for a reason that is not their own, so that they join those cases' finding.
pub(crate) fn judge_plainly(program: Program, half: Half, run: &Run, text: &[u8]) -> Verdict {
    explain(program, half, judge::usual(half, run, text)?)
}

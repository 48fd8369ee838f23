//! What a program is asked to do in one run.

use std::ffi::OsString;

use crate::grade::plan::routine::{Function, Half};
use crate::value::Format;

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Task {
    pub topic: Topic,
    pub arguments: Vec<&'static str>,
    /// The names and contents of the files that its folder starts with.
    pub files: Vec<(&'static str, Vec<u8>)>,
    /// The size of the text, which the limits grow with.
    pub text_bytes: usize,
    /// The edition that an encoder must write, if the course accepts only one.
    pub edition: Option<Format>,
    pub is_under_valgrind: bool,
    /// What a sanitizer in the program is to report, beyond misuses of memory.
    pub finds_leaks: bool,
    pub traces_aborts: bool,
    /// The call of a function or the command of a build, as the student is shown it.
    pub call: Option<&'static str>,
}

/// Which of the things that a student's work must do a task tries.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Topic {
    #[default]
    Build,
    Half(Half),
    Function(Function),
    Usage,
    MissingFile(Half),
    Mismatch,
}

impl Task {
    /// Whether it is a run of the student's program, and not a build.
    pub(crate) fn runs_program(&self) -> bool {
        self.topic != Topic::Build
    }

    /// Adds to `options`, for `ASAN_OPTIONS`. Leaks are reported only on request, since a leak would
    /// otherwise change the exit code, and so fail every case.
    pub(super) fn sanitizer_options(&self, mut options: OsString) -> OsString {
        if !self.finds_leaks {
            options.push(":detect_leaks=0");
        }
        if self.traces_aborts {
            options.push(":handle_abort=1:handle_sigill=1");
        }
        options
    }
}

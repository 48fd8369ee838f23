//! Showing on standard error how far grading has got.

use std::io::{self, IsTerminal};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::cli::messages;
use crate::cli::zaplab::files;
use crate::grade::Case;
use crate::value::Result;
use crate::value::escape::ShownPath;

/// A bar on a terminal, which is cleared when this is dropped. Elsewhere, a class gets a line as
/// each program begins, unless those lines would fall among the results.
pub(super) struct Progress {
    bar: ProgressBar,
    programs: usize,
}

impl Progress {
    pub(super) fn start(programs: usize, cases: usize) -> Self {
        let style =
            ProgressStyle::with_template("[{bar:20}] {wide_msg}").expect("the template is valid");
        let bar =
            ProgressBar::new((programs * cases) as u64).with_style(style.progress_chars("=> "));
        Self { bar: bar.with_finish(ProgressFinish::AndClear), programs }
    }

    /// Notes that a program begins, and gives what to call as each of its cases does.
    pub(super) fn begin(&self, program: &Path, index: usize) -> impl Fn(&Case) {
        let place = format!("[{}/{}] {}", index + 1, self.programs, ShownPath(program));
        if self.programs > 1 && !io::stderr().is_terminal() {
            files::expect_printing();
            messages::warn(&place);
        }
        move |case| {
            self.bar.set_message(format!("{place}: {}", case.name));
            self.bar.inc(1);
        }
    }

    /// Prints results on standard output, with the bar out of the way.
    pub(super) fn print(&self, lines: &str) -> Result<()> {
        self.bar.suspend(|| messages::print(lines))
    }
}

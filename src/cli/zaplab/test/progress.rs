//! Showing on standard error how far grading has got.

use std::io::{self, IsTerminal};
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::cli::messages;
use crate::lab::grade::Case;
use crate::value::escape::ShownPath;

/// A bar on a terminal, which is cleared when this is dropped. Elsewhere, a class gets a line for
/// each program, unless those would fall among the results.
pub(crate) struct Progress(ProgressBar);

impl Progress {
    pub(crate) fn start(program: &Path, index: usize, programs: usize, cases: usize) -> Self {
        let place = format!("[{}/{programs}] {}", index + 1, ShownPath(program));
        if programs > 1 && !io::stderr().is_terminal() {
            super::files::expect_printing();
            messages::warn(&place);
        }
        let style = ProgressStyle::with_template("{prefix} [{bar:20}] {wide_msg}")
            .expect("the template is valid");
        let bar = ProgressBar::new(cases as u64).with_style(style.progress_chars("=> "));
        Self(bar.with_prefix(place).with_finish(ProgressFinish::AndClear))
    }

    pub(crate) fn begin(&self, case: &Case) {
        self.0.set_message(case.name.clone());
        self.0.inc(1);
    }
}

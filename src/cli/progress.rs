//! The progress bar.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::stream::Progress;

/// Shorter work shows nothing.
pub(super) const DELAY: Duration = Duration::from_secs(1);

/// A watcher that draws on stderr once the work has lasted a while, and clears up when dropped.
pub(crate) fn watcher() -> impl FnMut(Progress) + Send {
    let started = Instant::now();
    let mut shown: Option<(ProgressBar, &str)> = None;
    move |progress| {
        if started.elapsed() < DELAY {
            return;
        }
        if shown.as_ref().is_some_and(|(_, pass)| *pass != progress.pass) {
            shown = None;
        }
        let (bar, _) = shown.get_or_insert_with(|| (new_bar(progress), progress.pass));
        bar.set_position(progress.done);
    }
}

pub(super) fn new_bar(progress: Progress) -> ProgressBar {
    let (bar, template) = match progress.total {
        Some(total) => (ProgressBar::new(total), "{msg} [{wide_bar}] {bytes} / {total_bytes}"),
        None => (ProgressBar::no_length(), "{msg} {spinner} {bytes}"),
    };
    let style = ProgressStyle::with_template(template).expect("both templates are valid");
    bar.with_style(style.progress_chars("=> ").tick_chars("|/-\\ "))
        .with_message(progress.pass)
        .with_finish(ProgressFinish::AndClear)
}

//! What `fzap` shows: one progress bar for all the files, and a line for a file that needs one.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use indicatif::ProgressBar;

use super::args::{Action, Args};
use super::file::{Done, Sizes};
use crate::cli::{messages, progress};
use crate::os;
use crate::stream::Progress;
use crate::value::escape::ShownPath;
use crate::value::{Error, Result};

/// The bar appears once the work has lasted a while, and is cleared when this is dropped.
pub(super) struct Bar {
    started: Instant,
    total: Option<u64>,
    done: AtomicU64,
    shown: OnceLock<ProgressBar>,
}

impl Bar {
    /// For `total` bytes of input, if that is known.
    pub(super) fn new(total: Option<u64>) -> Arc<Self> {
        Arc::new(Self {
            started: Instant::now(),
            total,
            done: AtomicU64::new(0),
            shown: OnceLock::new(),
        })
    }

    /// The watcher for one input.
    pub(super) fn watcher(self: Arc<Self>) -> impl FnMut(Progress) + Send {
        let mut counted = 0;
        move |progress| {
            let more = progress.done.saturating_sub(counted);
            counted += more;
            let done = self.done.fetch_add(more, Relaxed) + more;
            if self.started.elapsed() >= progress::DELAY {
                let new_bar =
                    || progress::new_bar(Progress { pass: "fzap", done, total: self.total });
                self.shown.get_or_init(new_bar).set_position(done);
            }
        }
    }

    /// Calls `print` with the bar out of the way.
    pub(super) fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match self.shown.get() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

/// Says what there is to say of the file that messages call `name`.
pub(super) fn report(name: &Path, outcome: &Result<Done>, args: &Args) -> Result<()> {
    let shown = ShownPath(name);
    let done = match outcome {
        Ok(done) => done,
        Err(error) => {
            complain(name, error);
            return Ok(());
        }
    };
    if !args.quiet || (done.is_incomplete && args.makes_a_copy()) {
        for warning in &done.warnings {
            messages::warn_about("fzap", name, warning);
        }
    }
    let Sizes { compressed_bytes, data_bytes } = done.sizes;
    let Some(format) = done.format else {
        if args.verbose {
            messages::warn(format_args!("{shown}: not compressed; copied {data_bytes} bytes"));
        }
        return Ok(());
    };
    match (args.action(), &done.output) {
        (Action::List, _) => {
            messages::print(row(done.sizes, &format.to_string(), &shown.to_string()))?;
        }
        _ if !args.verbose => {}
        (_, None) => messages::warn(format_args!("{shown}: ok, {data_bytes} bytes")),
        (_, Some(output)) => messages::warn(format_args!(
            "{shown}: wrote {}; {data_bytes} bytes compress to {compressed_bytes} ({})",
            ShownPath(output),
            ratio(compressed_bytes, data_bytes)
        )),
    }
    Ok(())
}

/// Prints one line that names the file and the cause. If the reader of a pipe has gone, the process
/// ends here instead.
pub(super) fn complain(name: &Path, error: &Error) {
    if messages::is_closed_pipe(error) {
        os::command::die_of_closed_pipe();
    }
    let cause = error.as_about(name, messages::describe);
    messages::complain(format_args!("fzap: {}: {cause}", ShownPath(name)));
}

pub(super) const HEADING: &str = "    compressed   uncompressed    ratio  format    name\n";

/// A row under [`HEADING`].
pub(super) fn row(
    Sizes { compressed_bytes, data_bytes }: Sizes,
    format: &str,
    name: &str,
) -> String {
    let ratio = ratio(compressed_bytes, data_bytes);
    format!("{compressed_bytes:14} {data_bytes:14} {ratio:>8}  {format:8}  {name}\n")
}

fn ratio(compressed_bytes: u64, data_bytes: u64) -> String {
    match data_bytes {
        0 => "-".into(),
        _ => format!("{:.1}%", 100.0 * compressed_bytes as f64 / data_bytes as f64),
    }
}

//! The `fzap` command: many files at a time, with the options of gzip and the habits of zstd.

pub(super) mod args;
mod file;
mod screen;
mod sources;

use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::Path;
use std::process::ExitCode;

use args::{Action, Args};
use file::Done;
use screen::Bar;
use sources::Source;

use super::paths::is_standard;
use super::{jobs, mapping, messages, variables};
use crate::os;
use crate::stream::{BYTES_PER_THREAD_OF_A_FILE, MAX_THREADS};
use crate::value::{Error, Result, Settings};

/// Smaller files are worked on several at once, each by one thread. A larger one has all the threads.
const LARGE_BYTES: u64 = 2 * BYTES_PER_THREAD_OF_A_FILE;
/// How many small files' outcomes are held at once.
const MOST_HELD: usize = 1024;

/// Runs `fzap` with this process's arguments.
pub fn main() -> ExitCode {
    let all_went_well = match Args::read() {
        Ok(args) => run(&args).unwrap_or_else(|error| {
            messages::report("fzap", &error, 1);
            false
        }),
        Err(refusal) => refusal.print().is_ok() && !refusal.use_stderr(),
    };
    if all_went_well { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Returns whether every file succeeded.
fn run(args: &Args) -> Result<bool> {
    variables::check_cpu().map_err(Error::invalid)?;
    let (guarded, settings, sources) =
        (os::command::guard(), args.settings(), sources::gather(args));
    if args.output.is_some() && sources.len() > 1 {
        return Err(Error::invalid(
            "-o takes one file; to join several, use -c and redirect the output",
        ));
    }
    let is_printing = args.stdout
        || args.output.as_deref().is_some_and(is_standard)
        || sources.iter().any(|source| is_standard(&source.path));
    let is_watched =
        !args.quiet && io::stderr().is_terminal() && !(is_printing && io::stdout().is_terminal());
    let bar = Bar::new(sources.iter().map(|source| source.length.clone().unwrap_or(Some(0))).sum());
    let work_on = |source: &Source, is_alone: bool| -> Result<Done> {
        source.length.clone().map_err(Error::invalid)?;
        let mut input = file::open(&source.path, args)?;
        if is_watched {
            input.watch(bar.clone().watcher());
        }
        // A fault under a mapping ends the process, which must not cost the other files.
        if sources.len() == 1 {
            mapping::allow(&mut input, "fzap", guarded);
        }
        let threads = if is_alone { settings.threads } else { 1 };
        file::process(&source.path, &mut input, args, &Settings { threads, ..settings })
    };

    // One file's result could replace another that is about to be removed, so those go in turn.
    let may_share = !(is_printing || (args.force && args.rm));
    let is_small = |source: &Source| may_share && matches!(source.length, Ok(Some(..LARGE_BYTES)));
    let threads = NonZero::new(settings.threads).or(std::thread::available_parallelism().ok());
    let threads = threads.min(NonZero::new(MAX_THREADS)).unwrap_or(NonZero::<usize>::MIN);
    let (mut totals, mut successes) = ([0u64; 2], 0);
    if args.action() == Action::List {
        messages::print(screen::HEADING)?;
    }
    for group in sources
        .chunk_by(|a, b| is_small(a) && is_small(b))
        .flat_map(|group| group.chunks(MOST_HELD))
    {
        let work = |index: usize| (&group[index].path, work_on(&group[index], group.len() == 1));
        let outcomes = jobs::in_order(group.len(), threads, work, |(path, outcome)| {
            let name = if is_standard(path) { Path::new("standard input") } else { path };
            let is_silent = outcome.as_ref().is_ok_and(|done| done.warning.is_none())
                && !args.verbose
                && args.action() != Action::List;
            if is_silent { Ok(()) } else { bar.suspend(|| screen::report(name, outcome, args)) }
        })?;
        for done in outcomes.into_iter().flat_map(|(_, outcome)| outcome) {
            totals = [
                totals[0].saturating_add(done.compressed_bytes),
                totals[1].saturating_add(done.data_bytes),
            ];
            successes += 1;
        }
    }
    if args.action() == Action::List && successes > 1 {
        bar.suspend(|| messages::print(screen::row(totals, "", "(total)")))?;
    }
    Ok(successes == sources.len())
}

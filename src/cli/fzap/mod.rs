//! The `fzap` command: many files at a time, with the options of gzip and the habits of zstd.

pub(super) mod args;
mod destination;
mod file;
mod mirror;
mod order;
mod passed_over;
mod removal;
mod screen;
mod sources;
mod walk;

use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::Path;
use std::process::ExitCode;

use args::{Action, Args};
use file::{Done, Job, Sizes};
use mirror::Mirror;
use screen::Bar;
use sources::{SourceFile, USE_TAR};

use super::paths::is_standard;
use super::{jobs, mapping, messages, variables};
use crate::os;
use crate::os::command::Standard;
use crate::stream::{BYTES_PER_THREAD_OF_A_FILE, MAX_THREADS, affordable_threads};
use crate::value::{Error, Result};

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
    if args.output.is_some() && args.files.len() > 1 {
        return Err(Error::invalid(match args.action() {
            Action::Compress => {
                format!("-o takes one file; to make one file of several, {USE_TAR}")
            }
            _ => "-o takes one file; to join several, use -c and redirect the output".into(),
        }));
    }
    let listing = sources::gather(args);
    let mirror = (args.output_dir_mirror.as_deref())
        .map(|root| Mirror::new(root, args.rm || args.synchronous));
    let mut all_went_well = work_through(&listing.files, args, mirror.as_ref())?;
    if let Some(mirror) = &mirror {
        for folder in &listing.empty_folders {
            if let Err(error) = mirror.make_folders(folder) {
                screen::complain(folder, &error);
                all_went_well = false;
            }
        }
    }
    listing.passed_over.report(args);
    // A copy with gaps must not pass for a whole one, even where no warning can be printed.
    let has_untold_gaps = listing.passed_over.leaves_gaps(args) && !messages::can_warn();
    Ok(all_went_well && !has_untold_gaps)
}

/// Does the work on each file, and reports on them in order. Returns whether all succeeded.
fn work_through(sources: &[SourceFile], args: &Args, mirror: Option<&Mirror>) -> Result<bool> {
    let guarded = os::command::guard();
    let is_printing = args.stdout
        || args.output.as_deref().is_some_and(is_standard)
        || sources.iter().any(|source| is_standard(&source.path));
    let prints_on_screen = is_printing && io::stdout().is_terminal();
    let has_room_for_bar = io::stderr().is_terminal() && !prints_on_screen;
    let is_watched = has_room_for_bar && !args.quiet && !args.no_progress;
    let bar = Bar::new(total_bytes(sources));
    let work_on = |source: &SourceFile, is_alone: bool| -> Result<Done> {
        source.length.clone().map_err(Error::invalid)?;
        destination::check_rivals(source, sources, args)?;
        let mut input = file::open(&source.path, args)?;
        if is_watched {
            input.watch(bar.clone().watcher());
        }
        // A fault under a mapping ends the process, which must not cost the other files.
        if sources.len() == 1 {
            mapping::allow(&mut input, "fzap", guarded);
        }
        let mut settings = args.settings();
        if !is_alone {
            settings.threads = 1;
        }
        Job { source, args, settings, mirror }.run(&mut input)
    };

    // One file's result could replace another that is about to be removed, so those go in turn.
    let may_run_in_parallel = !(is_printing || (args.force && args.rm));
    let may_share = |source: &SourceFile| {
        let is_small = matches!(source.length, Ok(Some(..LARGE_BYTES)));
        may_run_in_parallel && is_small && source.rival.is_none()
    };
    let go_together =
        |a: &SourceFile, b: &SourceFile| may_share(a) && may_share(b) && a.urgency == b.urgency;
    let threads = threads_for(sources.len(), args.settings().threads);
    let mut totals = Sizes::default();
    let mut successes = 0;
    if args.action() == Action::List {
        messages::print(screen::HEADING)?;
    }
    for group in sources.chunk_by(go_together).flat_map(|group| group.chunks(MOST_HELD)) {
        let work = |index: usize| (&group[index].path, work_on(&group[index], group.len() == 1));
        let outcomes = jobs::in_order(group.len(), threads, work, |(path, outcome)| {
            let name = if is_standard(path) { Path::new("standard input") } else { path };
            let is_silent = outcome.as_ref().is_ok_and(|done| done.warnings.is_empty())
                && !args.verbose
                && args.action() != Action::List;
            if is_silent { Ok(()) } else { bar.suspend(|| screen::report(name, outcome, args)) }
        })?;
        for (_, outcome) in outcomes {
            let Ok(done) = outcome else { continue };
            totals.add(done.sizes);
            if !done.is_incomplete || messages::can_warn() {
                successes += 1;
            }
        }
    }
    if args.action() == Action::List && successes > 1 {
        bar.suspend(|| messages::print(screen::row(totals, "", "(total)")))?;
    }
    Ok(successes == sources.len())
}

/// The size of all the sources that can be taken, or `None` if one of them is a stream.
fn total_bytes(sources: &[SourceFile]) -> Option<u64> {
    let mut total = 0u64;
    for source in sources {
        if let Ok(length) = source.length {
            total = total.saturating_add(length?);
        }
    }
    Some(total)
}

/// How many files to work on at once: as many as were `asked` for, or one for each processor, but no
/// more than the process's limits on memory and on open files allow.
fn threads_for(files: usize, asked: usize) -> NonZero<usize> {
    if files < 2 {
        return NonZero::<usize>::MIN;
    }
    let wanted = match asked {
        0 => std::thread::available_parallelism().map_or(1, NonZero::get),
        asked => asked,
    };
    let threads = affordable_threads(wanted.min(MAX_THREADS));
    // Only trying tells how many more files can be opened, since some may have been inherited.
    let spare: Vec<_> = (0..threads * file::DESCRIPTORS)
        .map_while(|_| os::command::standard(Standard::Error).ok())
        .collect();
    NonZero::new(spare.len() / file::DESCRIPTORS).unwrap_or(NonZero::<usize>::MIN)
}

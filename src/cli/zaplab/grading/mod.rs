//! `zaplab test`.

mod data;
mod evidence;
mod jobs;
mod progress;
mod wording;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use progress::Progress;
use serde_json::Value;

use super::check::TROUBLE;
use super::files;
use crate::cli::messages;
use crate::grade::{self, Case, Grade, Selection, Weight};
use crate::lab::files::suffixed;
use crate::lab::stored::Stored;
use crate::lab::text::has_byte_order_mark;
use crate::value::escape::ShownPath;
use crate::value::{Error, InFile, Result};

const MAX_INPUT_BYTES: usize = 64 << 20;
const DEFAULT_TIMEOUT: &str = "5";

const AFTER_HELP: &str = "\
Examples:
  zaplab test ./zap                          grade your program
  zaplab test --valgrind --large ./zap       check its memory and its speed too
  zaplab test --jobs 4 --csv */zap           grade a class

This is no sandbox: each program runs with your rights.

Exit status: 0 if every program passes, 1 if any fails, 2 for trouble such as a missing program.";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct Args {
    /// Also check for leaks and memory errors with valgrind, as the course does
    #[arg(long)]
    valgrind: bool,
    /// Also encode and decode a text of 5 MB, and report the times
    #[arg(long)]
    large: bool,
    /// Try this text too; give it once for each
    #[arg(long = "input", value_name = "FILE")]
    inputs: Vec<PathBuf>,
    /// How long one run on a short text may take; a text of 5 MB gets twice as long
    #[arg(long, value_name = "SECONDS", default_value = DEFAULT_TIMEOUT, value_parser = seconds)]
    timeout: Duration,
    /// Run only this case, such as decode/one-byte, or this part: encode, decode, round-trip,
    /// output, usage, error or memory
    #[arg(long, value_name = "CASE")]
    only: Option<String>,
    /// Save the input files of each failure in this folder
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
    /// Make each case that fits PATTERN worth N points, as in 'usage/*=2'; with 0 it is not
    /// counted. Give it once for each pattern
    #[arg(long = "points", value_name = "PATTERN=N")]
    weights: Vec<Weight>,
    /// Grade this many programs at once
    #[arg(long, value_name = "N", default_value = "1", value_parser = jobs)]
    jobs: NonZeroUsize,
    /// Print a JSON array with an object for each program
    #[arg(long, group = "form")]
    json: bool,
    /// Print a table for a spreadsheet, with a row for each program
    #[arg(long, group = "form")]
    csv: bool,
    /// Print one program's results.json for Gradescope
    #[arg(long, group = "form")]
    gradescope: bool,
    /// Built zap programs
    #[arg(value_name = "PROGRAM", required = true)]
    programs: Vec<PathBuf>,
}

fn seconds(typed: &str) -> Result<Duration, &'static str> {
    let duration = typed.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("it must be a number above 0")
}

fn jobs(typed: &str) -> Result<NonZeroUsize, &'static str> {
    typed.parse().or(Err("it must be a whole number above 0"))
}

/// The name of the text in an `--input` file.
fn text_name(input: &Path) -> String {
    format!("input/{}", ShownPath(input))
}

/// A text can look like plain ASCII in an editor when it is not, and its cases would then quietly
/// count for nothing.
fn warn_if_not_counted(input: &Path, text: &[u8]) {
    let cause = match text.iter().position(|byte| !byte.is_ascii()) {
        None if text.is_empty() => "it is empty".into(),
        None => return,
        Some(_) if has_byte_order_mark(text) => {
            "it starts with a byte-order mark, which is not ASCII".into()
        }
        Some(offset) => format!("the byte at offset {offset} is not ASCII"),
    };
    let input = ShownPath(input);
    files::expect_printing();
    messages::warn(format_args!(
        "zaplab: {input}: warning: {cause}, so by default its cases are not counted"
    ));
}

impl Args {
    fn cases(&self) -> Result<Vec<Case>> {
        let read = |path: &PathBuf| {
            let text = Stored::new(files::open(path)?)?.whole(MAX_INPUT_BYTES)?;
            let text = text
                .ok_or_else(|| Error::invalid("an --input may have 64 MiB at most"))
                .in_file(path)?;
            warn_if_not_counted(path, &text);
            Ok((text_name(path), text.to_vec()))
        };
        let selection = Selection {
            inputs: self.inputs.iter().map(read).collect::<Result<_>>()?,
            with_large: self.large,
            with_valgrind: self.valgrind,
            only: self.only.as_deref(),
            weights: &self.weights,
        };
        selection.cases()
    }
}

/// A program, with its grade or with the trouble that kept it from getting one.
struct Graded<'a> {
    args: &'a Args,
    program: &'a Path,
    outcome: Result<Grade<'a>>,
}

/// They are in the order of their exit codes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
enum Verdict {
    Ok = 0,
    Wrong = 1,
    Trouble = TROUBLE,
}

impl Verdict {
    fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Wrong => "wrong",
            Self::Trouble => "trouble",
        }
    }
}

impl Graded<'_> {
    fn verdict(&self) -> Verdict {
        match &self.outcome {
            Ok(grade) if grade.passes() => Verdict::Ok,
            Ok(_) => Verdict::Wrong,
            Err(_) => Verdict::Trouble,
        }
    }
}

/// Each run has its own folder, so the path must not depend on this one. A bare name is a file
/// here if there is one, and else is left for `PATH`.
fn locate(program: &Path) -> Result<PathBuf> {
    if program.is_dir() {
        return Err(Error::invalid("it is a folder; name the built program in it"));
    }
    let is_here = program.exists() || suffixed(program, std::env::consts::EXE_SUFFIX).exists();
    match program.file_name() == Some(program.as_os_str()) && !is_here {
        true => Ok(program.into()),
        false => std::path::absolute(program).map_err(Error::Read),
    }
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let is_class = args.programs.len() > 1;
    for (is_given, option) in [(args.gradescope, "--gradescope"), (args.keep.is_some(), "--keep")] {
        if is_given && is_class {
            return Err(Error::invalid(format!("{option} takes one program")));
        }
    }
    let cases = args.cases()?;
    if args.csv {
        messages::print(data::csv_header(&cases))?;
    }
    let progress = Progress::start(args.programs.len(), cases.len());
    let grade_one = |index: usize| {
        let program = &args.programs[index];
        let on_case = progress.begin(program, index);
        let outcome =
            locate(program).and_then(|path| grade::grade(&path, &cases, args.timeout, on_case));
        Graded { args: &args, program, outcome }
    };
    let print_row = |graded: &Graded| match (args.json || args.gradescope, args.csv) {
        (true, _) => Ok(()),
        (_, true) => progress.print(&graded.csv_row(&cases)),
        _ => progress.print(&graded.line()),
    };
    let class = jobs::in_order(args.programs.len(), args.jobs, grade_one, print_row)?;
    drop(progress);

    if let Some(folder) = &args.keep {
        class[0].keep_files(folder)?;
    }
    if args.json {
        messages::print(format!("{:#}\n", Value::from_iter(class.iter().map(Graded::as_json))))?;
    } else if args.gradescope {
        messages::print(format!("{:#}\n", class[0].for_gradescope()))?;
    } else if !args.csv {
        messages::print(if is_class { wording::summary(&class) } else { class[0].details() })?;
    }
    Ok(class.iter().map(Graded::verdict).max().map_or(0, |worst| worst as u8).into())
}

//! The arguments of `zaplab test` and `zaplab grade`.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use super::rubric;
use crate::cli::choices::{Choices, OneOf, ZAP_EDITIONS};
use crate::cli::messages;
use crate::cli::zaplab::files;
use crate::grade::{self, Case, Course, Selection, Unknown, Weight};
use crate::lab::stored::Stored;
use crate::lab::text::has_byte_order_mark;
use crate::value::escape::{ShownPath, quoted};
use crate::value::{Error, Format, InFile, Result};

const MAX_INPUT_BYTES: usize = 64 << 20;
pub(super) const DEFAULT_TIMEOUT: &str = "5";
const VERBS: Choices<&str> = &[
    ("unzap", "unzap", "As the course's own program has it"),
    ("unzip", "unzip", "As the handout has it"),
];

const TEST_HELP: &str = "\
Examples:
  zaplab test ./zap                          grade your program
  zaplab test --valgrind --large ./zap       check its memory and its speed too
  zaplab test --jobs 4 --csv */zap           grade a class

This is no sandbox: without --user, each program runs with your rights.

Exit status: 0 if every program passes, 1 if any fails, 2 for trouble such as a missing program.";

const GRADE_HELP: &str = "\
Examples:
  zaplab grade .                                       grade the source in this folder
  zaplab grade --phase one .                           grade phaseOne.cpp
  zaplab grade --provided course --csv submissions/*   grade a class
  zaplab grade --rubric rubric.toml --csv export       grade an export from Gradescope

CXX names the compiler. The default is clang++, or else g++. A folder is built in a copy, and is never
changed. This is no sandbox: without --user, each Makefile and program runs with your rights.

Exit status: 0 if every submission passes, 1 if any fails, 2 for trouble such as a missing compiler.";

#[derive(clap::Args)]
#[command(after_help = TEST_HELP)]
pub(crate) struct TestArgs {
    #[command(flatten)]
    pub(super) options: Options,
    /// Built zap programs
    #[arg(value_name = "PROGRAM", required = true)]
    pub(super) programs: Vec<PathBuf>,
}

#[derive(clap::Args)]
#[command(after_help = GRADE_HELP)]
pub(crate) struct GradeArgs {
    #[command(flatten)]
    pub(super) build: BuildOptions,
    #[command(flatten)]
    pub(super) options: Options,
    /// Folders of source, one for each submission; or the one folder of an export from Gradescope
    #[arg(value_name = "FOLDER", required = true)]
    pub(super) folders: Vec<PathBuf>,
}

/// How submissions are built.
#[derive(clap::Args)]
pub(super) struct BuildOptions {
    /// Which hand-in this is
    #[arg(long, default_value = "two")]
    pub phase: Phase,
    /// The course's headers and object files, which replace the student's copies
    #[arg(long, value_name = "FOLDER")]
    pub provided: Option<PathBuf>,
    /// If a Makefile gives no program, fail the two build cases but run the rest on a build of our own
    #[arg(long)]
    pub fallback_build: bool,
    /// Add a case that passes if a file of this name was handed in; give it once for each
    #[arg(long = "require", value_name = "NAME", value_parser = inner_path)]
    pub required: Vec<String>,
    /// Grade nothing: build the program that the first case would run, and save it as FILE
    #[arg(long, value_name = "FILE", conflicts_with = "form")]
    pub save_program: Option<PathBuf>,
}

impl BuildOptions {
    pub(super) fn course(&self) -> Result<Course> {
        let course = Course::new(self.phase.into(), self.provided.as_deref(), self.fallback_build)?;
        for path in course.left_out() {
            let doubt = "it is left out of every build, since it could take the place of a student's own work";
            files::expect_printing();
            messages::warn_about("zaplab", path, doubt);
        }
        Ok(course)
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Phase {
    /// The three functions in phaseOne.cpp
    #[value(alias = "1")]
    One,
    /// The whole program, with its Makefile
    #[value(alias = "2")]
    Two,
}

impl From<Phase> for grade::Phase {
    fn from(phase: Phase) -> Self {
        if phase == Phase::One { Self::One } else { Self::Two }
    }
}

/// What both subcommands take.
#[derive(clap::Args)]
pub(super) struct Options {
    /// Take options from this TOML file, in which each key is an option's name; those given here win
    #[arg(long, value_name = "FILE")]
    pub rubric: Option<PathBuf>,
    #[arg(skip)]
    pub from_rubric: rubric::Origins,
    /// Also check for leaks and memory errors with valgrind, as the course does
    #[arg(long)]
    pub valgrind: bool,
    /// Also encode and decode a text of 5 MB, and report the times
    #[arg(long)]
    pub large: bool,
    /// Try this text too; give it once for each
    #[arg(long = "input", value_name = "FILE")]
    pub inputs: Vec<PathBuf>,
    /// How long one run on a short text may take; a text of 5 MB gets twice as long
    #[arg(long, value_name = "SECONDS", default_value = DEFAULT_TIMEOUT, value_parser = seconds)]
    pub timeout: Duration,
    /// Stop after this long in all, and report the remaining cases as not run
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub deadline: Option<Duration>,
    /// Run only this case, such as decode/one-byte; this part, such as usage; or those that fit this
    /// pattern, such as '*/hi'
    #[arg(long, value_name = "CASE")]
    pub only: Option<String>,
    /// Save the input files of each failure in this folder
    #[arg(long, value_name = "FOLDER")]
    pub keep: Option<PathBuf>,
    /// Save each program's full report in this folder, and for a class a summary, index.html
    #[arg(long, value_name = "FOLDER")]
    pub reports: Option<PathBuf>,
    /// Make each case that fits PATTERN worth N points, as in 'usage/*=2'; with 0 it is not
    /// counted. Give it once for each pattern
    #[arg(long = "points", value_name = "PATTERN=N")]
    pub weights: Vec<Weight>,
    /// Accept only this verb for decoding
    #[arg(long, value_parser = OneOf(VERBS))]
    pub verb: Option<&'static str>,
    /// Accept only this edition of the file format
    #[arg(long, value_parser = OneOf(ZAP_EDITIONS))]
    pub edition: Option<Format>,
    /// On Gradescope, hide the cases that fit this pattern until grades are published; give it once
    /// for each
    #[arg(long = "hide", value_name = "PATTERN")]
    pub hidden: Vec<String>,
    /// Run every build and program under this account, with a clean environment; only root can
    #[arg(long, value_name = "NAME")]
    pub user: Option<OsString>,
    /// Grade this many programs at once
    #[arg(long, value_name = "N", default_value = "1", value_parser = jobs)]
    pub jobs: NonZeroUsize,
    /// Print a JSON array with an object for each program
    #[arg(long, group = "form")]
    pub json: bool,
    /// Print a table for a spreadsheet, with a row for each program
    #[arg(long, group = "form")]
    pub csv: bool,
    /// Print one program's results.json for Gradescope
    #[arg(long, group = "form")]
    pub gradescope: bool,
}

fn seconds(typed: &str) -> Result<Duration, &'static str> {
    let duration = typed.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("it must be a number above 0")
}

fn jobs(typed: &str) -> Result<NonZeroUsize, &'static str> {
    typed.parse().or(Err("it must be a whole number above 0"))
}

fn inner_path(typed: &str) -> Result<String, &'static str> {
    let is_inner = Path::new(typed).components().all(|part| matches!(part, Component::Normal(_)));
    if typed.is_empty() || typed.contains(char::is_control) || !is_inner {
        return Err("it must be a name within a submission, such as README or tests/hi.txt");
    }
    Ok(typed.into())
}

/// The name that the text in the file `input` gets from `--input`.
pub(super) fn text_name(input: &Path) -> String {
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
    files::expect_printing();
    messages::warn_about("zaplab", input, cause + ", so by default its cases are not counted");
}

impl Options {
    /// The name and path of each of the grader's own texts. A rubric's are named as it spells them,
    /// so that its patterns fit from any folder.
    pub(super) fn named_inputs(&self) -> impl Iterator<Item = (String, &Path)> {
        self.inputs.iter().enumerate().map(|(index, path)| {
            (text_name(self.from_rubric.inputs.get(index).unwrap_or(path)), path.as_path())
        })
    }

    /// Whether any part of a grade is shown beyond its row of the table.
    pub(super) fn shows_more_than_a_row(&self) -> bool {
        !self.csv || self.reports.is_some() || self.keep.is_some()
    }

    pub(super) fn cases(&self, build: Option<&BuildOptions>) -> Result<Vec<Case>> {
        let mut inputs = Vec::new();
        for (name, path) in self.named_inputs() {
            let Some(text) = Stored::new(files::open(path)?)?.whole(MAX_INPUT_BYTES)? else {
                return Err(Error::invalid("an --input may have 64 MiB at most")).in_file(path);
            };
            warn_if_not_counted(path, &text);
            inputs.push((name, text.to_vec()));
        }
        let selection = Selection {
            phase: build.map(|build| build.phase.into()),
            inputs,
            with_large: self.large,
            with_valgrind: self.valgrind,
            required: build.map_or(&[], |build| &build.required),
            only: self.only.as_deref(),
            weights: &self.weights,
            hidden: &self.hidden,
        };
        let mut cases = match selection.cases() {
            Ok(cases) => cases,
            Err(unknown) => return self.refuse(unknown),
        };
        for case in &mut cases {
            case.is_hidden &= self.gradescope;
        }
        Ok(cases)
    }

    fn refuse<T>(&self, unknown: Unknown) -> Result<T> {
        const ADVICE: &str =
            "--json lists the cases, and some exist only with --valgrind, --large or --input";
        let (Unknown::Only(pattern) | Unknown::Weighted(pattern) | Unknown::Hidden(pattern)) =
            unknown;
        let shown = quoted(pattern.as_bytes());
        let problem = match unknown {
            Unknown::Only(_) => format!("no case is named {shown}; {ADVICE}"),
            _ => format!("{shown} fits no case; {ADVICE}"),
        };
        if let (Some(rubric), Some(&line)) =
            (&self.rubric, self.from_rubric.pattern_lines.get(pattern))
        {
            let is_option = matches!(unknown, Unknown::Weighted(_)) && rubric::is_key(pattern);
            let problem = if is_option { rubric::misplaced(pattern) } else { problem };
            return Err(Error::on_line(line, problem)).in_file(rubric);
        }
        Err(Error::invalid(match unknown {
            Unknown::Only(_) => problem,
            Unknown::Weighted(_) => format!("--points: {problem}"),
            Unknown::Hidden(_) => format!("--hide: {problem}"),
        }))
    }
}

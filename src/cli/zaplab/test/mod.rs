//! `zaplab test`.

mod progress;
mod wording;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use progress::Progress;
use serde_json::Value;
use wording::Graded;

use super::check::TROUBLE;
use super::files;
use crate::cli::messages;
use crate::lab::grade::{self, Case};
use crate::lab::stored::Stored;
use crate::value::escape::{ShownPath, quoted};
use crate::value::{Error, InFile, Result};

const MAX_INPUT_BYTES: usize = 64 << 20;
const DEFAULT_TIMEOUT: &str = "5";

const AFTER_HELP: &str = "\
This is no sandbox: each program runs with your rights.

Exit status: 0 if every program passes, 1 if any fails, 2 for trouble such as a missing program.";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct Args {
    /// Try this text too; give it once for each
    #[arg(long = "input", value_name = "FILE")]
    inputs: Vec<PathBuf>,
    /// How long one run may take
    #[arg(long, value_name = "SECONDS", default_value = DEFAULT_TIMEOUT, value_parser = seconds)]
    timeout: Duration,
    /// Run only this case, such as decode/one-byte, or one part: encode, decode, usage or error
    #[arg(long, value_name = "CASE")]
    only: Option<String>,
    /// Print a JSON array with an object for each program
    #[arg(long)]
    json: bool,
    /// Print one program's results.json for Gradescope
    #[arg(long, conflicts_with = "json")]
    gradescope: bool,
    /// Built zap programs
    #[arg(value_name = "PROGRAM", required = true)]
    programs: Vec<PathBuf>,
}

fn seconds(typed: &str) -> Result<Duration, &'static str> {
    let duration = typed.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("it must be a number above 0")
}

fn case_name(input: &Path) -> String {
    format!("input/{}", ShownPath(input))
}

impl Args {
    fn cases(&self) -> Result<Vec<Case>> {
        let read = |path: &PathBuf| {
            let text = Stored::new(files::open(path)?)?.whole(MAX_INPUT_BYTES)?;
            let text = text
                .ok_or_else(|| Error::invalid("an --input may have 64 MiB at most"))
                .in_file(path)?;
            Ok((case_name(path), text.to_vec()))
        };
        let mut cases = grade::cases(self.inputs.iter().map(read).collect::<Result<_>>()?);
        if let Some(only) = &self.only {
            cases.retain(|case| {
                case.name
                    .strip_prefix(only)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
            });
            if cases.is_empty() {
                return Err(Error::invalid(format!(
                    "no case is named {}; --json lists them",
                    quoted(only.as_bytes())
                )));
            }
        }
        Ok(cases)
    }
}

/// Each run has its own folder, so the path must not depend on this one. A bare name is a file
/// here if there is one, and else is left for `PATH`.
fn locate(program: &Path) -> Result<PathBuf> {
    if program.is_dir() {
        return Err(Error::invalid("it is a folder; name the built program in it"));
    }
    let is_here =
        program.exists() || files::suffixed(program, std::env::consts::EXE_SUFFIX).exists();
    match program.file_name() == Some(program.as_os_str()) && !is_here {
        true => Ok(program.into()),
        false => std::path::absolute(program).map_err(Error::Read),
    }
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    if args.gradescope && args.programs.len() > 1 {
        return Err(Error::invalid("--gradescope takes one program"));
    }
    let cases = args.cases()?;
    let (mut worst, mut objects) = (0, Vec::new());
    for (index, program) in args.programs.iter().enumerate() {
        let progress = Progress::start(program, index, args.programs.len(), cases.len());
        let outcome = locate(program).and_then(|path| {
            grade::grade(&path, &cases, args.timeout, |case| progress.begin(case))
        });
        drop(progress);
        worst = worst.max(outcome.as_ref().map_or(TROUBLE, |grade| u8::from(!grade.passes())));
        let graded = Graded { args: &args, program, outcome };
        if args.json {
            objects.push(graded.as_json());
        } else if args.gradescope {
            messages::print(format!("{:#}\n", graded.for_gradescope()))?;
        } else if args.programs.len() > 1 {
            messages::print(graded.line())?;
        } else {
            messages::print(graded.line() + &graded.details())?;
        }
    }
    if args.json {
        messages::print(format!("{:#}\n", Value::Array(objects)))?;
    }
    Ok(worst.into())
}

//! What the command line and the environment ask `zap` to do.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Parser;
use clap::error::{ContextKind, ErrorKind};

use super::args::{Args, Verb};
use crate::cli::choices::{FORMATS, TIES};
use crate::cli::variables::{check_cpu, is_on, or_variable};
use crate::format::Direction;
use crate::huffman::Ties;
use crate::value::escape::Shown;
use crate::value::{Format, Settings};

const USAGE: &str = "Usage: ./zap [zap | unzip] inputFile outputFile";
const REFERENCE_USAGE: &str = "Usage: ./zap [zap | unzap] inputFile outputFile";
const FILTER_USAGE: &str = "Usage: zap-filter [-d] < inputFile > outputFile";

pub(crate) struct Request {
    pub direction: Direction,
    pub input: PathBuf,
    pub output: PathBuf,
    pub settings: Settings,
    pub(super) is_quiet: bool,
    /// Whether to compress as the course's own program does.
    pub(super) acts_as_reference: bool,
    /// What is wrong with `ZAP_TIES` when unzipping, where it matters only to a huf file.
    pub(super) unusable_ties: Option<String>,
}

pub(crate) enum Refusal {
    /// The help or the version was asked for.
    Help(clap::Error),
    Misuse(String),
}

impl Request {
    pub(crate) fn parse() -> Result<Self, Refusal> {
        let args = Args::try_parse_from(arguments()).map_err(refuse)?;
        let (direction, input, output) = match (args.verb, args.input, args.output) {
            (Some(Verb::Zap), Some(input), Some(output)) => (Direction::Compress, input, output),
            (Some(Verb::Unzip), Some(input), Some(output)) => {
                (Direction::Decompress, input, output)
            }
            _ if args.decompress => (Direction::Decompress, "-".into(), "-".into()),
            _ => (Direction::Compress, "-".into(), "-".into()),
        };
        let misuse = |problem| Refusal::Misuse(format!("zap: {problem}"));
        check_cpu().map_err(misuse)?;
        let format = match direction {
            Direction::Decompress => None,
            _ if args.filter => Some(Format::Fast),
            _ => or_variable(args.format, "ZAP_FORMAT", FORMATS).map_err(misuse)?,
        };
        let writes_by_verb = direction == Direction::Compress && !args.filter;
        let is_reference =
            args.reference || (writes_by_verb && is_on("ZAP_REFERENCE").map_err(misuse)?);
        let usual_ties = if is_reference { Ties::Reference } else { Ties::Stable };
        // Either option outranks `ZAP_TIES`, which outranks `ZAP_REFERENCE`.
        let asked_ties =
            if args.reference && args.ties.is_none() { Some(Ties::Reference) } else { args.ties };
        let (ties, unusable_ties) = match or_variable(asked_ties, "ZAP_TIES", TIES) {
            Ok(ties) => (ties.unwrap_or(usual_ties), None),
            Err(problem) if writes_by_verb => return Err(misuse(problem)),
            Err(problem) if direction == Direction::Decompress => (Ties::default(), Some(problem)),
            // A filter writes the fast format, which has no tie rule.
            Err(_) => (Ties::default(), None),
        };
        let threads = args.threads.map_or(0, Into::into);
        Ok(Self {
            direction,
            input,
            output,
            settings: Settings { format, ties, threads, ..Settings::default() },
            is_quiet: args.quiet || args.filter,
            acts_as_reference: is_reference && writes_by_verb,
            unusable_ties,
        })
    }
}

/// Under the name `zap-filter`, the command is `zap --filter`. That serves programs such as `sort`,
/// which take a compressor's name but no options for it.
fn is_named_filter() -> bool {
    let program = std::env::args_os().next().unwrap_or_default();
    Path::new(&program).file_stem().is_some_and(|name| name == "zap-filter")
}

fn arguments() -> Vec<OsString> {
    let mut given = std::env::args_os();
    if !is_named_filter() {
        return given.collect();
    }
    let start = given.next().into_iter().chain(["--filter".into()]);
    start.chain(given.filter_map(without_gzip_habits)).collect()
}

/// Programs that run gzip give it `-c`, a level, or `-` for its input. A filter needs none of those.
fn without_gzip_habits(argument: OsString) -> Option<OsString> {
    match argument.to_str().and_then(|word| word.strip_prefix('-')) {
        Some("-stdout") => None,
        Some(letters) if !letters.starts_with('-') => {
            let letters = letters.replace(|letter| matches!(letter, 'c' | '1'..='9'), "");
            if letters.is_empty() { None } else { Some(format!("-{letters}").into()) }
        }
        _ => Some(argument),
    }
}

/// What to say about a command line that clap refuses. A bad value for an option gets clap's own
/// explanation. An unknown option gets the course's usage line, and then a line that names it. Any
/// other mistake gets the usage line alone.
fn refuse(error: clap::Error) -> Refusal {
    let culprit = error.get(ContextKind::InvalidArg).map(ToString::to_string);
    // Whether `word` was given as a long option. After `--` it would be a file name instead.
    let is_option = |word: &String| {
        let mut options = std::env::args_os().take_while(|given| given != "--");
        let name = word.split(' ').next().unwrap_or_default();
        word.starts_with("--") && options.any(|given| given.to_string_lossy().starts_with(name))
    };
    let is_reference = is_option(&"--reference".into()) || is_on("ZAP_REFERENCE") == Ok(true);
    let usage = if is_reference { REFERENCE_USAGE } else { USAGE };
    Refusal::Misuse(match (error.kind(), culprit.clone().filter(is_option)) {
        (ErrorKind::DisplayHelp | ErrorKind::DisplayVersion, _) => return Refusal::Help(error),
        (ErrorKind::InvalidValue | ErrorKind::ValueValidation, Some(_)) => {
            error.render().to_string().trim_end().into()
        }
        (kind, _) if is_named_filter() => {
            let problem = match culprit.filter(|word| word.starts_with('-')) {
                Some(option) if kind == ErrorKind::UnknownArgument => {
                    format!("unknown option '{}'", Shown(option.as_bytes()))
                }
                _ => "it takes no file names, and only a filter's options".into(),
            };
            format!("{FILTER_USAGE}\nzap-filter: {problem}; see zap --help")
        }
        (ErrorKind::UnknownArgument, Some(option)) => {
            format!("{usage}\nzap: unknown option '{}'; see zap --help", Shown(option.as_bytes()))
        }
        _ => usage.into(),
    })
}

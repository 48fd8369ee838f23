//! What the command line and the environment ask `zap` to do.

use std::path::PathBuf;

use clap::error::{ContextKind, ErrorKind};
use clap::{Parser, ValueEnum};

use super::args::{self, Args, Verb};
use crate::format::Direction;
use crate::value::escape::{Shown, quoted};
use crate::value::{Format, Settings};

const USAGE: &str = "Usage: ./zap [zap | unzip] inputFile outputFile";

pub(crate) struct Request {
    pub direction: Direction,
    pub input: PathBuf,
    pub output: PathBuf,
    pub settings: Settings,
    pub(super) is_quiet: bool,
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
        let args = Args::try_parse().map_err(refuse)?;
        let (direction, input, output) = match (args.verb, args.input, args.output) {
            (Some(Verb::Zap), Some(input), Some(output)) => (Direction::Compress, input, output),
            (Some(Verb::Unzip), Some(input), Some(output)) => {
                (Direction::Decompress, input, output)
            }
            _ if args.decompress => (Direction::Decompress, "-".into(), "-".into()),
            _ => (Direction::Compress, "-".into(), "-".into()),
        };
        let misuse = |problem| Refusal::Misuse(format!("zap: {problem}"));
        let format = match direction {
            Direction::Decompress => None,
            _ if args.filter => Some(Format::Fast),
            _ => or_variable::<args::Format>(args.format, "ZAP_FORMAT")
                .map_err(misuse)?
                .map(Into::into),
        };
        let (ties, unusable_ties) = match or_variable::<args::Ties>(args.ties, "ZAP_TIES") {
            Ok(ties) => (ties.map(Into::into).unwrap_or_default(), None),
            Err(problem) if direction == Direction::Compress && !args.filter => {
                return Err(misuse(problem));
            }
            Err(problem) => {
                (Default::default(), Some(problem).filter(|_| direction == Direction::Decompress))
            }
        };
        let threads = args.threads.map_or(0, Into::into);
        Ok(Self {
            direction,
            input,
            output,
            settings: Settings { format, ties, threads, ..Settings::default() },
            is_quiet: args.quiet || args.filter,
            unusable_ties,
        })
    }
}

/// An option's value, or else its variable's. A variable that is empty counts as unset.
fn or_variable<T: ValueEnum>(option: Option<T>, name: &str) -> Result<Option<T>, String> {
    let Some(value) = std::env::var_os(name).filter(|value| option.is_none() && !value.is_empty())
    else {
        return Ok(option);
    };
    T::from_str(&value.to_string_lossy(), false).map(Some).map_err(|_| {
        let known = T::value_variants().iter().filter_map(T::to_possible_value);
        let known: Vec<_> = known.map(|value| value.get_name().to_owned()).collect();
        let value = quoted(value.as_encoded_bytes());
        format!("{name} is {value}, but must be one of {}", known.join(", "))
    })
}

/// A bad option value gets clap's explanation, and an unknown option is named after the course's
/// line. Any other mistake gets that line alone.
fn refuse(error: clap::Error) -> Refusal {
    let culprit = error.get(ContextKind::InvalidArg).map(ToString::to_string);
    // After `--`, such a word is a file name too many.
    let is_option = |word: &String| {
        let mut options = std::env::args_os().take_while(|given| given != "--");
        let name = word.split(' ').next().unwrap_or_default();
        word.starts_with("--") && options.any(|given| given.to_string_lossy().starts_with(name))
    };
    Refusal::Misuse(match (error.kind(), culprit.filter(is_option)) {
        (ErrorKind::DisplayHelp | ErrorKind::DisplayVersion, _) => return Refusal::Help(error),
        (ErrorKind::InvalidValue | ErrorKind::ValueValidation, Some(_)) => {
            error.render().to_string().trim_end().into()
        }
        (ErrorKind::UnknownArgument, Some(option)) => {
            format!("{USAGE}\nzap: unknown option '{}'; see zap --help", Shown(option.as_bytes()))
        }
        _ => USAGE.into(),
    })
}

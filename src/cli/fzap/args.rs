//! The arguments of `fzap`.

use std::path::PathBuf;

use clap::{Arg, ArgAction, CommandFactory, FromArgMatches, Parser, ValueHint};

use crate::cli::choices::{Choices, OneOf, TIES};
use crate::huffman::Ties;
use crate::value::{Format, Settings};

const AFTER_HELP: &str = "\
Examples:
  fzap model.safetensors                write model.safetensors.zap, and keep the source
  fzap -d model.safetensors.zap         get it back
  fzap -r --rm logs                     compress every file in a folder, and remove each source
  tar -I fzap -cf dir.tar.zap dir       compress an archive

The levels -1 to -9, --fast and --best are accepted, and change nothing.

Exit status: 0 if all went well, and 1 if any file failed.";

/// Compress or decompress files with a fast Huffman coder, in the manner of gzip and zstd
#[derive(Parser)]
#[command(name = "fzap", version, after_help = AFTER_HELP, args_override_self = true)]
pub(crate) struct Args {
    /// Compress, which is the default
    #[arg(short = 'z', long, overrides_with_all = ["decompress", "test", "list"])]
    compress: bool,
    /// Decompress any format that zap reads
    #[arg(short, long, visible_alias = "uncompress")]
    decompress: bool,
    /// Decode and check, and write nothing
    #[arg(short, long)]
    test: bool,
    /// Show each compressed file's sizes and format
    #[arg(short, long)]
    list: bool,
    /// Write to standard output, and keep the sources
    #[arg(short = 'c', long, visible_alias = "to-stdout", overrides_with = "output")]
    pub(super) stdout: bool,
    /// Write the one file's result to this file
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath, conflicts_with_all = ["test", "list"])]
    pub(super) output: Option<PathBuf>,
    /// Replace files that exist, and read a named symbolic link or special file
    #[arg(short, long)]
    pub(super) force: bool,
    /// Keep each source, which is the default
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove each source once its result is whole and on the disk
    #[arg(long)]
    pub(super) rm: bool,
    /// Take the files in folders, at any depth
    #[arg(short, long)]
    pub(super) recursive: bool,
    /// Print no warnings and no progress bar
    #[arg(short, long, overrides_with = "verbose")]
    pub(super) quiet: bool,
    /// Print a line for each file
    #[arg(short, long)]
    pub(super) verbose: bool,
    /// The most threads to use, up to 8; with 0 they are chosen to suit the work
    #[arg(short = 'T', long, value_name = "N", default_value = "0")]
    threads: usize,
    /// The format to write
    #[arg(long, default_value = "fast", value_parser = OneOf(FORMATS))]
    format: Format,
    /// The tie rule that a huf file was made with
    #[arg(long, default_value = "stable", hide_possible_values = true, value_parser = OneOf(TIES))]
    ties: Ties,
    /// With none, or with -, standard input is read and standard output is written
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath, default_value = "-", hide_default_value = true)]
    pub(super) files: Vec<PathBuf>,
}

const FORMATS: Choices<Format> = &[
    (Format::Fast, "fast", "About 1% off optimal, and smaller on arrays of numbers"),
    (Format::Blocks, "blocks", "Exactly optimal codes, and slower"),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Action {
    Compress,
    Decompress,
    Test,
    List,
}

impl Args {
    /// Reads this process's arguments.
    pub(super) fn read() -> Result<Self, clap::Error> {
        let digits = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];
        let digits = digits.into_iter().zip('0'..).map(|(name, digit)| Arg::new(name).short(digit));
        let levels = digits.chain(["fast", "best"].map(|name| Arg::new(name).long(name)));
        let command =
            Self::command().args(levels.map(|level| level.action(ArgAction::SetTrue).hide(true)));
        Self::from_arg_matches(&command.try_get_matches_from(wild::args_os())?)
    }

    /// As with gzip, `-dt` tests and `-dl` lists.
    pub(super) fn action(&self) -> Action {
        match self {
            Self { list: true, .. } => Action::List,
            Self { test: true, .. } => Action::Test,
            Self { decompress: true, .. } => Action::Decompress,
            _ => Action::Compress,
        }
    }

    pub(super) fn settings(&self) -> Settings {
        let Self { format, ties, threads, .. } = *self;
        Settings { format: Some(format), ties, threads, ..Settings::default() }
    }
}

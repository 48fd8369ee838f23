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
  fzap -r --rm checkpoints              compress every file in a folder, and remove each source
  fzap -r --follow-links model --output-dir-mirror /mnt/backup
                                        compress a downloaded model onto another disk
  tar -I fzap -chf dir.tar.zap dir      make one file of a folder, with GNU tar

The levels -1 to -9, --fast, --fast=N and --best, and -n or --no-name, are accepted and change nothing.

Exit status: 1 if any file failed, and otherwise 0, even after a warning.";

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
    /// Put each result under this folder, at the path that its source was named by
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, conflicts_with_all = ["stdout", "output", "test", "list"])]
    pub(super) output_dir_mirror: Option<PathBuf>,
    /// Replace files that exist, and read a named link or special file; with -dc, copy plain files through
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
    /// Take what symbolic links lead to, under the links' names
    #[arg(long)]
    pub(super) follow_links: bool,
    /// Wait until each result is on the disk, as --rm does
    #[arg(long)]
    pub(super) synchronous: bool,
    /// Show no progress bar
    #[arg(long)]
    pub(super) no_progress: bool,
    /// Print no progress bar, and no warning but that a copy has left something out
    #[arg(short, long, overrides_with = "verbose")]
    pub(super) quiet: bool,
    /// Print a line for each file, and for each one that is passed over
    #[arg(short, long)]
    pub(super) verbose: bool,
    /// The most threads to use, up to 8; with 0 they are chosen to suit the work
    #[arg(short = 'T', long, value_name = "N", default_value = "0")]
    threads: usize,
    /// The format to write
    #[arg(long, default_value = "fast", value_parser = OneOf(FORMATS))]
    format: Format,
    /// The tie rule that a huf file was made with [default: stable]
    #[arg(long, hide_possible_values = true, value_parser = OneOf(TIES))]
    pub(super) ties: Option<Ties>,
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
        let command = Self::command().args(ignored_options());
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

    /// Whether the action makes a result of each source.
    pub(super) fn writes_results(&self) -> bool {
        matches!(self.action(), Action::Compress | Action::Decompress)
    }

    /// Whether each result is a file with a name that follows from its source's.
    pub(super) fn names_results(&self) -> bool {
        self.writes_results() && !self.stdout && self.output.is_none()
    }

    /// Whether each result goes into its source's own folder.
    pub(super) fn works_in_place(&self) -> bool {
        self.names_results() && self.output_dir_mirror.is_none()
    }

    /// Whether the results go anywhere but beside their sources.
    pub(super) fn makes_a_copy(&self) -> bool {
        self.writes_results() && !self.works_in_place()
    }

    pub(super) fn settings(&self) -> Settings {
        Settings {
            format: Some(self.format),
            ties: self.ties.unwrap_or_default(),
            threads: self.threads,
            ..Settings::default()
        }
    }
}

/// The options of gzip and zstd that scripts pass, and that mean nothing here.
fn ignored_options() -> Vec<Arg> {
    const LEVELS: [&str; 10] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];
    let flag = |name| Arg::new(name).action(ArgAction::SetTrue).hide(true);
    let mut options: Vec<Arg> =
        LEVELS.into_iter().zip('0'..).map(|(name, digit)| flag(name).short(digit)).collect();
    options.push(flag("best").long("best"));
    options.push(flag("no-name").short('n').long("no-name"));
    let level = clap::value_parser!(u32);
    let fast = Arg::new("fast").long("fast").value_name("N").value_parser(level);
    options.push(fast.num_args(0..=1).require_equals(true).hide(true));
    options
}

//! The arguments of `zap`.

use std::num::NonZero;
use std::path::PathBuf;

use clap::{Parser, ValueEnum, ValueHint};

use crate::cli::choices::{FORMATS, OneOf, TIES};
use crate::huffman::Ties;
use crate::value::Format;

const EXAMPLES: &str = "\
Examples:
  zap zap book.txt book.zap                    compress
  zap unzip book.zap copy.txt                  decompress, whatever the format
  zap zap --reference book.txt book.zap        match the course's the_zap
  tar -cf - dir | zap --filter > dir.tar.zap   stream any size, with checksums
  zap --filter -d < dir.tar.zap | tar -xf -    and extract it";

const FORMS: &str = "\
zap [OPTIONS] <zap|unzip> <inputFile> <outputFile>
       zap --filter [-d]
       zap-filter [-d]";

/// A fast, exact Huffman compressor, and a drop-in for the zap of Tufts CS 15
#[derive(Parser)]
#[command(name = "zap", version, after_help = EXAMPLES, override_usage = FORMS, args_override_self = true)]
pub(crate) struct Args {
    /// What to do
    #[arg(required_unless_present = "filter")]
    pub(super) verb: Option<Verb>,

    /// The file to read, or - for standard input
    #[arg(value_name = "inputFile", value_hint = ValueHint::FilePath, required_unless_present = "filter")]
    pub input: Option<PathBuf>,

    /// The file to write, or - for standard output
    #[arg(value_name = "outputFile", value_hint = ValueHint::FilePath, required_unless_present = "filter")]
    pub output: Option<PathBuf>,

    /// Compress standard input to standard output with checksums, and print nothing else
    #[arg(long, conflicts_with_all = ["verb", "format"])]
    pub filter: bool,

    /// With --filter, decompress
    #[arg(short, long, requires = "filter", conflicts_with = "verb")]
    pub decompress: bool,

    /// The format to write [env: ZAP_FORMAT] [default: zap, or blocks if the input is too large for that]
    #[arg(long, value_parser = OneOf(FORMATS))]
    pub format: Option<Format>,

    /// How equal weights are ordered when building a tree [env: ZAP_TIES] [default: stable]
    #[arg(long, value_parser = OneOf(TIES))]
    pub ties: Option<Ties>,

    /// Act as the course's program: its ties, its usage line, and its refusal of empty input [env: ZAP_REFERENCE=1]
    #[arg(long, conflicts_with = "filter")]
    pub reference: bool,

    /// The most threads to use, up to 8 [default: one for each 5 MiB, up to one per processor]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZero<usize>>,

    /// Print no Success line, progress bar or advice
    #[arg(short, long)]
    pub(super) quiet: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Verb {
    /// Compress
    Zap,
    /// Decompress (also spelled unzap)
    #[value(alias = "unzap")]
    Unzip,
}

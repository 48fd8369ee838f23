//! `zaplab symbols`.

use std::fmt::Display;
use std::path::PathBuf;

use crate::format::payload;
use crate::huffman::Side;
use crate::lab::courses::symbols::{self, NamedTree, Spec};
use crate::value::InFile;
use crate::value::escape::ShownPath;
use crate::value::{Result, Settings};
use clap::{Subcommand, ValueEnum};

use crate::cli::messages::warn;
use crate::cli::zaplab::files::{self, Loaded};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,

    /// The edition of the assignment
    #[arg(long, global = true, default_value = "5a")]
    edition: Edition,

    /// The side that the first node taken goes to [default: left, or right in 4a]
    #[arg(long, global = true)]
    first: Option<First>,
}

#[derive(Subcommand)]
enum Command {
    /// Print a text's frequency list
    Count(Source),
    /// Print each symbol's code, given a frequency list
    Legend(Source),
    /// Print the tree spec, given a frequency list
    Spec(Source),
    /// Print a text's codes as 0 and 1
    Encode(Coding),
    /// Print the text that a string of 0 and 1 stands for
    Decode(Coding),
}

#[derive(clap::Args)]
struct Source {
    /// The input, or - for standard input
    #[arg(default_value = "-")]
    file: PathBuf,
}

#[derive(clap::Args)]
struct Coding {
    /// The file that holds the tree spec
    spec: PathBuf,
    #[command(flatten)]
    source: Source,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Edition {
    /// The handout's: lines with TABs, and ties broken by name
    #[value(name = "5a")]
    Handout,
    /// The older one: names and counts joined by spaces, and ties left to the heap
    #[value(name = "4a")]
    Old,
}

impl From<Edition> for symbols::Edition {
    fn from(edition: Edition) -> Self {
        match edition {
            Edition::Handout => Self::Handout5a,
            Edition::Old => Self::Old4a,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum First {
    /// As in the handout's picture
    Left,
    /// As in the course's answer files
    Right,
}

pub(crate) fn run(args: Args) -> Result<()> {
    files::expect_printing();
    let edition = args.edition.into();
    let usual_first = match args.edition {
        Edition::Handout => First::Left,
        Edition::Old => First::Right,
    };
    let first = match args.first.unwrap_or(usual_first) {
        First::Left => Side::Left,
        First::Right => Side::Right,
    };
    let tree = |list: &[u8]| NamedTree::build(list, edition, first);
    let load = |coding: Coding| -> Result<_> {
        let spec_file = Loaded::read(&coding.spec)?;
        let spec = spec_file.parse(|file| Spec::parse(file, edition))?;
        warn_of(&spec_file, spec.doubt);
        Ok((spec, Loaded::read(&coding.source.file)?))
    };
    files::print(match args.command {
        Command::Count(source) => {
            let mut input = files::open(&source.file)?;
            let counts = payload::count(&mut input, &Settings::default()).in_file(input.name())?;
            symbols::write_frequencies(&counts, edition).in_file(input.name())?
        }
        Command::Legend(source) => {
            let list = Loaded::read(&source.file)?;
            let tree = list.parse(tree)?;
            warn_of(&list, tree.odd_name());
            tree.legend()
        }
        Command::Spec(source) => Loaded::read(&source.file)?.parse(|list| tree(list)?.spec())?,
        Command::Encode(coding) => {
            let (spec, text) = load(coding)?;
            text.parse(|text| spec.encode(text))?
        }
        Command::Decode(coding) => {
            let (spec, bits) = load(coding)?;
            let text = bits.parse(|bits| spec.decode(bits))?;
            if text.is_empty() && !spec.has_end_marker() {
                files::warn_of_no_bits(&bits);
            }
            text
        }
    })
}

fn warn_of(file: &Loaded, doubt: Option<impl Display>) {
    if let Some(doubt) = doubt {
        warn(format_args!("zaplab: {}: warning: {doubt}", ShownPath(file.input.name())));
    }
}

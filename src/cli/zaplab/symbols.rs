//! `zaplab symbols`.

use std::path::PathBuf;

use clap::Subcommand;

use super::FLAGS;
use crate::cli::choices::{Choices, OneOf};
use crate::cli::messages::warn_about;
use crate::cli::zaplab::files::{self, Loaded};
use crate::format::coding::count_input;
use crate::huffman::Side;
use crate::lab::courses::symbols::{self, Edition, NamedTree, Spec};
use crate::value::{InFile, Result, Settings};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,

    /// The edition of the assignment
    #[arg(long, global = true, default_value = "5a", value_parser = OneOf(EDITIONS))]
    edition: Edition,

    /// The side that the first node taken goes to [default: left, or right in 4a]
    #[arg(long, global = true, value_parser = OneOf(SIDES))]
    first: Option<Side>,
}

#[derive(Subcommand)]
enum Command {
    /// Print a text's frequency list
    Count(InputFile),
    /// Print each symbol's code, given a frequency list
    Legend(InputFile),
    /// Print the tree spec, given a frequency list
    Spec(InputFile),
    /// Print a text's codes as 0 and 1
    Encode(Coding),
    /// Print the text that a string of 0 and 1 stands for
    Decode(Coding),
}

#[derive(clap::Args)]
struct InputFile {
    /// The input, or - for standard input
    #[arg(default_value = "-")]
    file: PathBuf,
}

#[derive(clap::Args)]
struct Coding {
    /// The file that holds the tree spec
    spec: PathBuf,
    #[command(flatten)]
    input: InputFile,
}

pub(super) const EDITIONS: Choices<Edition> = &[
    (Edition::Handout5a, "5a", "The handout's: lines with TABs, and ties broken by name"),
    (
        Edition::Old4a,
        "4a",
        "The older one: names and counts joined by spaces, and ties left to the heap",
    ),
];

const SIDES: Choices<Side> = &[
    (Side::Left, "left", "As in the handout's picture"),
    (Side::Right, "right", "As in the course's answer files"),
];

pub(crate) fn run(Args { command, edition, first }: Args) -> Result<()> {
    files::expect_printing();
    let first = first.unwrap_or(if edition == Edition::Old4a { Side::Right } else { Side::Left });
    let tree = |list: &[u8]| {
        NamedTree::build(list, edition, first).map_err(|trouble| trouble.worded(&FLAGS))
    };
    let load = |coding: Coding| -> Result<_> {
        let spec_file = Loaded::read(&coding.spec)?;
        let spec = spec_file.parse(|file| Spec::parse(file, edition))?;
        if let Some(doubt) = spec.doubt {
            warn_about("zaplab", spec_file.input.name(), doubt.words(&FLAGS));
        }
        Ok((spec, Loaded::read(&coding.input.file)?))
    };
    files::print(match command {
        Command::Count(input) => {
            let mut input = files::open(&input.file)?;
            let counts = count_input(&mut input, &Settings::default()).in_file(input.name())?;
            symbols::write_frequencies(&counts, edition).in_file(input.name())?
        }
        Command::Legend(input) => {
            let list = Loaded::read(&input.file)?;
            let tree = list.parse(tree)?;
            if let Some(doubt) = tree.odd_name() {
                warn_about("zaplab", list.input.name(), doubt);
            }
            tree.legend()
        }
        Command::Spec(input) => Loaded::read(&input.file)?.parse(|list| tree(list)?.spec())?,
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

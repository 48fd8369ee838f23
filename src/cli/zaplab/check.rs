//! `zaplab check`.

use std::path::PathBuf;
use std::process::ExitCode;

use serde_json::Value;

use super::FLAGS;
use super::files::OnDisk;
use super::style::paint;
use super::symbols::EDITIONS;
use crate::cli::choices::{Choices, OneOf, TIES};
use crate::cli::messages;
use crate::huffman::Ties;
use crate::lab::check::{Demands, FileVerdict, Kind, Request, check, wording};
use crate::lab::courses::symbols::Edition;
use crate::lab::files::Files;
use crate::value::{InFile, Result};

pub(super) const TROUBLE: u8 = 2;

const AFTER_HELP: &str = "\
A .code, a .bin or a bit string is read with the .hdr beside it.

Exit status: 0 if every file passes, 1 if any is wrong, 2 for trouble such as a missing file.";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct Args {
    /// The text that every file should decode to
    #[arg(long, value_name = "FILE")]
    original: Option<PathBuf>,
    /// The files are a decoder's output, to be compared with --original
    #[arg(long, requires = "original", conflicts_with_all = ["ties", "format", "table", "frequencies", "edition"])]
    decoded: bool,
    /// Demand the tree that this way of ordering equal weights gives [default: any optimal tree]
    #[arg(long, value_parser = OneOf(TIES))]
    ties: Option<Ties>,
    /// The format of the files, if it is a course's text format [default: found from each file]
    #[arg(long, value_parser = OneOf(KINDS))]
    format: Option<Kind>,
    /// The code table of a bit string [default: the .hdr beside it]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["frequencies", "edition"])]
    table: Option<PathBuf>,
    /// The frequency list that the files, which are specs or legends, were made from
    #[arg(long, value_name = "FILE", conflicts_with = "original")]
    frequencies: Option<PathBuf>,
    /// The edition of the assignment that specs and legends are for [default: either]
    #[arg(long, value_parser = OneOf(EDITIONS))]
    edition: Option<Edition>,
    /// Print a JSON array with an object for each file
    #[arg(long)]
    json: bool,
    /// Compressed files, bit strings, specs or legends
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

const KINDS: Choices<Kind> = &[
    (Kind::Words, "words", "Sonoma State's .code"),
    (Kind::Huffencode, "huffencode", "UCT's bit string or .bin"),
    (Kind::Spec, "spec", "NYU's tree spec"),
    (Kind::Legend, "legend", "NYU's list of codes"),
];

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    // Each of these is opened once, since it may be a pipe.
    let open = |path: &Option<PathBuf>| path.as_deref().map(|path| OnDisk.open(path)).transpose();
    let (original, table) = (open(&args.original)?, open(&args.table)?);
    let frequencies = open(&args.frequencies)?;
    let request = Request {
        demands: Demands { original: original.as_ref(), ties: args.ties },
        are_decoded: args.decoded,
        kind: args.format,
        table: table.as_ref(),
        frequencies: frequencies.as_ref(),
        edition: args.edition,
    };
    let mut worst = FileVerdict::Ok;
    let mut objects = Vec::new();
    for path in &args.files {
        let outcome =
            check(path, &request, &OnDisk).map_err(|trouble| trouble.worded(&FLAGS).in_file(path));
        worst = worst.max(FileVerdict::of(&outcome));
        if args.json {
            if let Err(error) = &outcome {
                messages::report("zaplab", error, TROUBLE);
            }
            objects.push(wording::as_json(path, &outcome, &FLAGS));
        } else {
            messages::print(wording::in_words(path, &outcome, &FLAGS, paint))?;
        }
    }
    if args.json {
        messages::print(format!("{:#}\n", Value::Array(objects)))?;
    }
    Ok(match worst {
        FileVerdict::Ok => ExitCode::SUCCESS,
        FileVerdict::Wrong => ExitCode::FAILURE,
        FileVerdict::Trouble => TROUBLE.into(),
    })
}

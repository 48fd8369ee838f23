//! `zaplab check`.

mod identify;
pub(super) mod wording;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use identify::{Format, Subject, kind_by_name};
use serde_json::Value;

use super::files;
use super::symbols::Edition;
use crate::cli::messages;
use crate::cli::zap::args::Ties;
use crate::lab::check::{self, Demands, Report};
use crate::lab::stored::Stored;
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
    #[arg(long)]
    ties: Option<Ties>,
    /// The format of the files, if it is a course's text format [default: found from each file]
    #[arg(long)]
    format: Option<Format>,
    /// The code table of a bit string [default: the .hdr beside it]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["frequencies", "edition"])]
    table: Option<PathBuf>,
    /// The frequency list that the files, which are specs or legends, were made from
    #[arg(long, value_name = "FILE", conflicts_with = "original")]
    frequencies: Option<PathBuf>,
    /// The edition of the assignment that specs and legends are for [default: either]
    #[arg(long)]
    edition: Option<Edition>,
    /// Print a JSON array with an object for each file
    #[arg(long)]
    json: bool,
    /// Compressed files, bit strings, specs or legends
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

fn store(path: &Path) -> Result<Stored<'static>> {
    Stored::new(files::open(path)?)
}

/// The files that every other is held to. Each is opened once, since it may be a pipe.
struct References {
    original: Option<Stored<'static>>,
    table: Option<Stored<'static>>,
    frequencies: Option<Stored<'static>>,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let open = |path: &Option<PathBuf>| path.as_deref().map(store).transpose();
    let references = References {
        original: open(&args.original)?,
        table: open(&args.table)?,
        frequencies: open(&args.frequencies)?,
    };
    let (mut worst, mut objects) = (0, Vec::new());
    for path in &args.files {
        let outcome = judge(path, &args, &references).in_file(path);
        worst = worst
            .max(outcome.as_ref().map_or(TROUBLE, |report| u8::from(!report.faults.is_empty())));
        if args.json {
            if let Err(error) = &outcome {
                messages::report("zaplab", error, TROUBLE);
            }
            objects.push(wording::as_json(path, &outcome));
        } else {
            messages::print(wording::in_words(path, &outcome))?;
        }
    }
    if args.json {
        messages::print(format!("{:#}\n", Value::Array(objects)))?;
    }
    Ok(worst.into())
}

fn judge(path: &Path, args: &Args, references: &References) -> Result<Report> {
    let file = store(path)?;
    let demands =
        &Demands { original: references.original.as_ref(), ties: args.ties.map(Into::into) };
    if let Some(original) = demands.original.filter(|_| args.decoded) {
        return check::check_decoded(&file, original);
    }
    let kind = |bits: &Path| args.format.map(Into::into).or_else(|| kind_by_name(bits));
    if let Some(table) = &references.table {
        return check::check_bit_string(&file, table, kind(path), demands);
    }
    let is_of_symbols = args.frequencies.is_some() || args.edition.is_some();
    match Subject::of(path, &file, args.format, is_of_symbols)? {
        Subject::Compressed => check::check_compressed(&file, demands),
        Subject::Bits { table } => {
            check::check_bit_string(&file, &store(&table)?, kind(path), demands)
        }
        Subject::Table { bits } => {
            check::check_bit_string(&store(&bits)?, &file, kind(&bits), demands)
        }
        Subject::Symbols(kind) => check::check_symbols(
            &file,
            kind,
            references.frequencies.as_ref(),
            args.edition.map(Into::into),
            demands,
        ),
    }
}

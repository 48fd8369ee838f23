//! `zaplab inspect`.

use std::path::{Path, PathBuf};

use super::{FLAGS, files, style};
use crate::cli::choices::{OneOf, TIES};
use crate::cli::messages;
use crate::huffman::Ties;
use crate::lab::view::inspect::Inspection;
use crate::lab::view::wording::{as_json, count_lines, summary, table};
use crate::stream::Input;
use crate::value::escape::ShownPath;
use crate::value::{InFile, Result, Settings};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Print one JSON object
    #[arg(long, conflicts_with = "counts")]
    json: bool,
    /// Print only the handout's CHAR: NUM lines
    #[arg(long)]
    counts: bool,
    #[command(flatten)]
    reading: Reading,
    /// A compressed or plain file, or - for standard input
    file: PathBuf,
}

/// How to read a file that may or may not be compressed.
#[derive(clap::Args)]
pub(crate) struct Reading {
    /// Take the file as plain data even if it looks compressed
    #[arg(long)]
    plain: bool,
    /// How equal weights are ordered when building a tree [default: stable, or the rule that fits a huf file]
    #[arg(long, value_parser = OneOf(TIES))]
    ties: Option<Ties>,
}

impl Reading {
    fn settings(&self) -> Settings {
        Settings { ties: self.ties.unwrap_or_default(), ..Settings::default() }
    }

    pub(super) fn inspect_text(&self, text: &[u8]) -> Result<Inspection> {
        Inspection::of_plain(&mut Input::from_slice(text), &self.settings())
    }

    pub(crate) fn inspect(&self, input: &mut Input) -> Result<Inspection> {
        let inspection = if self.plain {
            Inspection::of_plain(input, &self.settings())
        } else {
            Inspection::new(input, self.ties)
        };
        let mut inspection = inspection.in_file(input.name())?;
        inspection.damage = inspection.damage.map(|error| error.in_file(input.name()));
        Ok(inspection)
    }
}

/// Fails with what was wrong with the file, once its intact part has been shown.
pub(super) fn conclude(inspection: Inspection) -> Result<()> {
    inspection.damage.map_or(Ok(()), Err)
}

pub(super) fn warn_if_not_own_tree(inspection: &Inspection, name: &Path) {
    if !inspection.is_own_tree {
        let note = "note: it is not one coded block, so this is one tree for its whole text";
        messages::warn(format_args!("zaplab: {}: {note}", ShownPath(name)));
    }
}

pub(crate) fn run(args: Args) -> Result<()> {
    let inspection = args.reading.inspect(&mut files::open(&args.file)?)?;
    if args.counts {
        files::print(count_lines(&inspection.counts))?;
    } else if args.json {
        messages::print(format!("{:#}\n", as_json(&args.file, &inspection, messages::describe)))?;
    } else {
        messages::print(summary(&inspection, &FLAGS) + &table(&inspection, style::paint))?;
    }
    conclude(inspection)
}

//! `zaplab inspect`.

use std::path::{Path, PathBuf};

use crate::stream::Input;

use crate::huffman::{self, Symbol, occurring};
use crate::lab::label;
use crate::lab::view::inspect::Inspection;
use crate::value::InFile;
use crate::value::escape::ShownPath;
use crate::value::{Result, Settings};
use clap::builder::styling::AnsiColor;
use serde_json::{Value, json};

use super::{files, style};
use crate::cli::messages;
use crate::cli::zap::args::Ties;

const BAR_COLUMNS: u64 = 24;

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
    #[arg(long)]
    ties: Option<Ties>,
}

impl Reading {
    fn settings(&self) -> Settings {
        Settings { ties: self.ties.map(Into::into).unwrap_or_default(), ..Settings::default() }
    }

    pub(super) fn inspect_text(&self, text: &[u8]) -> Result<Inspection> {
        Inspection::of_plain(&mut Input::from_slice(text), &self.settings())
    }

    pub(crate) fn inspect(&self, input: &mut Input) -> Result<Inspection> {
        let inspection = match self.plain {
            true => Inspection::of_plain(input, &self.settings()),
            false => Inspection::new(input, self.ties.map(Into::into)),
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
        let line = |(byte, count)| [vec![byte], format!(": {count}\n").into()].concat();
        files::print(Vec::from_iter(occurring(&inspection.counts).flat_map(line)))?;
    } else if args.json {
        messages::print(format!("{:#}\n", as_json(&args.file, &inspection)))?;
    } else {
        messages::print(summary(&inspection) + &table(&inspection))?;
    }
    conclude(inspection)
}

fn format_name(inspection: &Inspection) -> String {
    inspection.format.map_or("plain".into(), |format| format.to_string())
}

fn summary(inspection: &Inspection) -> String {
    let figure = |value: Option<f64>, unit| {
        value.map_or("none".into(), |value| format!("{value:.4} {unit}"))
    };
    let other_ties = inspection.ties.filter(|&ties| ties != huffman::Ties::Stable);
    let aside = match inspection.blocks {
        _ if inspection.damage.is_some() => " (wrong; this is what is intact)".into(),
        Some(blocks) if inspection.is_own_tree => format!(" ({blocks} block)"),
        Some(blocks) => {
            format!(" ({blocks} in all; the codes below are those of one tree for the whole text)")
        }
        None if inspection.format.is_none() => {
            " (the sizes and codes below are those it would have as zap)".into()
        }
        None => other_ties.map(|ties| format!(" (needs --ties {ties})")).unwrap_or_default(),
    };
    let lines = [
        ("format", format_name(inspection) + &aside),
        (
            "text",
            format!(
                "{} bytes, {} distinct",
                inspection.text_bytes(),
                occurring(&inspection.counts).count()
            ),
        ),
        ("header", format!("{} bytes", inspection.header_bytes)),
        ("payload", format!("{} bytes, {} bits", inspection.payload_bytes, inspection.bits)),
        ("compressed", format!("{} bytes", inspection.compressed_bytes())),
        ("ratio", figure(inspection.ratio(), "of the text's size")),
        ("entropy", figure(inspection.entropy(), "bits per symbol")),
        ("coded", figure(inspection.bits_per_symbol(), "bits per symbol")),
    ];
    lines.map(|(name, value)| format!("{name:12}{value}\n")).concat()
}

fn table(inspection: &Inspection) -> String {
    let rows = inspection.rows();
    let Some(largest) = rows.first().map(|row| row.count.max(1)) else { return String::new() };
    let count_width = largest.to_string().len().max("count".len());
    let code_width = rows.iter().map(|row| row.code.len()).fold("code".len(), usize::max);
    let mut table = format!("\nsymbol  {:>count_width$}  code\n", "count");
    for row in rows {
        let bar = "#".repeat(row.count.saturating_mul(BAR_COLUMNS).div_ceil(largest) as usize);
        let bar = style::paint(AnsiColor::Cyan, bar);
        table += &format!(
            "{:6}  {:count_width$}  {:code_width$}  {bar}\n",
            label(row.symbol),
            row.count,
            row.code
        );
    }
    table
}

fn as_json(path: &Path, inspection: &Inspection) -> Value {
    let symbols = inspection.rows().into_iter().map(|row| {
        let byte = (row.symbol != Symbol::End).then(|| row.symbol.key());
        json!({ "symbol": label(row.symbol), "byte": byte, "count": row.count, "code": row.code.to_string() })
    });
    json!({
        "file": ShownPath(path).to_string(),
        "format": format_name(inspection),
        "blocks": inspection.blocks,
        "text_bytes": inspection.text_bytes(),
        "header_bytes": inspection.header_bytes,
        "payload_bytes": inspection.payload_bytes,
        "compressed_bytes": inspection.compressed_bytes(),
        "bits": inspection.bits,
        "ratio": inspection.ratio(),
        "entropy": inspection.entropy(),
        "bits_per_symbol": inspection.bits_per_symbol(),
        "symbols": Value::from_iter(symbols),
        "ties": inspection.ties.map(|ties| ties.to_string()),
        "damage": inspection.damage.as_ref().map(|error| error.without_path().to_string()),
    })
}

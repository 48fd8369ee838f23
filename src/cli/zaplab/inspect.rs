//! `zaplab inspect`.

use std::path::{Path, PathBuf};

use crate::huffman::{Symbol, occurring};
use crate::lab::inspect::Inspection;
use crate::lab::label;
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
    /// The tie rule for a plain or huf file's tree
    #[arg(long, default_value = "stable")]
    ties: Ties,
}

impl Reading {
    pub(crate) fn settings(&self) -> Settings {
        Settings { ties: self.ties.into(), ..Settings::default() }
    }

    pub(crate) fn inspect(&self, path: &Path) -> Result<Inspection> {
        let mut input = files::open(path)?;
        let inspect = if self.plain { Inspection::of_plain } else { Inspection::new };
        inspect(&mut input, &self.settings()).in_file(input.name())
    }
}

pub(crate) fn run(args: Args) -> Result<()> {
    let inspection = args.reading.inspect(&args.file)?;
    if args.counts {
        let line = |(byte, count)| [vec![byte], format!(": {count}\n").into()].concat();
        files::print(Vec::from_iter(occurring(&inspection.counts).flat_map(line)))
    } else if args.json {
        messages::print(format!("{:#}\n", as_json(&args.file, &inspection)))
    } else {
        messages::print(summary(&inspection) + &table(&inspection))
    }
}

fn format_name(inspection: &Inspection) -> String {
    inspection.format.map_or("plain".into(), |format| format.to_string())
}

fn summary(inspection: &Inspection) -> String {
    let figure = |value: Option<f64>, unit| {
        value.map_or("none".into(), |value| format!("{value:.4} {unit}"))
    };
    let aside = match inspection.blocks {
        Some(blocks) if inspection.is_own_tree => format!(" ({blocks} block)"),
        Some(blocks) => {
            format!(" ({blocks} in all; the codes below are those of one tree for the whole text)")
        }
        None if inspection.format.is_none() => {
            " (the sizes and codes below are those it would have as zap)".into()
        }
        None => String::new(),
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
    })
}

//! An inspection as lines, and as JSON.

use std::path::Path;

use serde_json::{Value, json};

use super::inspect::Inspection;
use crate::huffman::{self, Symbol, occurring};
use crate::lab::{Paint, Terms, Tone, label, quantity};
use crate::value::Error;
use crate::value::escape::ShownPath;

const BAR_COLUMNS: u64 = 24;

/// The handout's `CHAR: NUM` lines.
pub(crate) fn count_lines(counts: &huffman::Counts) -> Vec<u8> {
    let line = |(byte, count)| [vec![byte], format!(": {count}\n").into()].concat();
    occurring(counts).flat_map(line).collect()
}

fn format_name(inspection: &Inspection) -> String {
    inspection.format.map_or("plain".into(), |format| format.to_string())
}

pub(crate) fn summary(inspection: &Inspection, terms: &Terms) -> String {
    let figure = |value: Option<f64>, unit| {
        value.map_or("none".into(), |value| format!("{value:.4} {unit}"))
    };
    let aside = match inspection.blocks {
        _ if inspection.damage.is_some() => " (wrong; this is what is intact)".into(),
        Some(blocks) if inspection.is_own_tree => format!(" ({blocks} block)"),
        Some(blocks) => {
            let blocks = quantity(blocks, "block");
            format!(
                " ({blocks}; the codes below are those that one tree would give the whole text)"
            )
        }
        None if inspection.format.is_none() => {
            " (the sizes and codes below are those it would have as zap)".into()
        }
        None => match inspection.ties {
            None | Some(huffman::Ties::Stable) => String::new(),
            Some(ties) => format!(" (needs {} {ties})", terms.ties),
        },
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

pub(crate) fn table(inspection: &Inspection, paint: Paint) -> String {
    let rows = inspection.rows();
    let Some(largest) = rows.first().map(|row| row.count.max(1)) else { return String::new() };
    let count_width = largest.to_string().len().max("count".len());
    let code_width = rows.iter().map(|row| row.code.len()).fold("code".len(), usize::max);
    let mut table = format!("\nsymbol  {:>count_width$}  code\n", "count");
    for row in rows {
        let bar = "#".repeat(row.count.saturating_mul(BAR_COLUMNS).div_ceil(largest) as usize);
        let bar = paint(Tone::Accent, &bar);
        table += &format!(
            "{:6}  {:count_width$}  {:code_width$}  {bar}\n",
            label(row.symbol),
            row.count,
            row.code
        );
    }
    table
}

/// `describe` words any damage.
pub(crate) fn as_json(
    path: &Path,
    inspection: &Inspection,
    describe: fn(&Error) -> String,
) -> Value {
    let symbols = inspection.rows().into_iter().map(|row| {
        let byte = match row.symbol { Symbol::Byte(byte) => Some(byte), Symbol::End => None, };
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
        "damage": inspection.damage.as_ref().map(|error| describe(error.without_path())),
    })
}

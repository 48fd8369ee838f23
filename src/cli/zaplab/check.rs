//! `zaplab check`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::huffman::Symbol;
use crate::huffman::Ties;
use crate::lab::check::{self, Excerpt, Fault, Report};
use crate::lab::label;
use crate::value::InFile;
use crate::value::escape::ShownPath;
use crate::value::{Error, Result};
use clap::builder::styling::AnsiColor;
use serde_json::{Value, json};

use super::{files, style};
use crate::cli::messages;

pub(super) const TROUBLE: u8 = 2;

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 if every file passes, 1 if any is wrong, 2 for trouble such as a missing file."
)]
pub(crate) struct Args {
    /// The text that every file should decode to
    #[arg(long, value_name = "FILE")]
    original: Option<PathBuf>,
    /// Print a JSON array with an object for each file
    #[arg(long)]
    json: bool,
    /// Files in the zap, zap-2022, blocks, fast or huf format
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

fn load(path: &Path) -> Result<Vec<u8>> {
    check::load(&mut files::open(path)?).in_file(path)
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let original = args.original.as_deref().map(load).transpose()?;
    let (mut worst, mut objects) = (0, Vec::new());
    for path in &args.files {
        let outcome =
            load(path).and_then(|file| check::check(&file, original.as_deref()).in_file(path));
        worst = worst
            .max(outcome.as_ref().map_or(TROUBLE, |report| u8::from(!report.faults.is_empty())));
        if let Err(error) = &outcome {
            messages::report("zaplab", error, TROUBLE);
        }
        if args.json {
            objects.push(as_json(path, &outcome));
        } else {
            messages::print(in_words(path, &outcome))?;
        }
    }
    if args.json {
        messages::print(format!("{:#}\n", Value::Array(objects)))?;
    }
    Ok(worst.into())
}

fn trouble(error: &Error) -> String {
    match error.without_path() {
        Error::Open { source, .. } => format!("cannot open: {source}"),
        other => other.to_string(),
    }
}

fn in_words(path: &Path, outcome: &Result<Report>) -> String {
    let name = ShownPath(path);
    let report = match outcome {
        Ok(report) => report,
        Err(error) => {
            return format!(
                "{name}: {}: {}\n",
                style::paint(AnsiColor::Yellow, "trouble"),
                trouble(error)
            );
        }
    };
    let verdict = match report.faults.is_empty() {
        true => style::paint(AnsiColor::Green, "ok"),
        false => style::paint(AnsiColor::Red, "wrong"),
    };
    let answers = [
        (Some(report.well_formed), "well formed", "malformed"),
        (report.decodes, "decodes", "does not decode"),
        (report.equals_original, "equals the original", "differs from the original"),
        (report.optimal, "optimal", "not optimal"),
    ];
    let answers: Vec<_> = answers
        .iter()
        .filter_map(|&(answer, yes, no)| Some(if answer? { yes } else { no }))
        .collect();
    let facts = [
        Some(report.format.map_or("unknown format".into(), |format| format.to_string())),
        report.bits.map(|bits| format!("{bits} bits")),
        report.ties.filter(|&ties| ties != Ties::Stable).map(|ties| format!("needs --ties {ties}")),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();

    let mut words = format!("{name}: {verdict}: {} ({})\n", answers.join(", "), facts.join(", "));
    for fault in &report.faults {
        words.extend(fault.to_string().lines().map(|line| format!("  {line}\n")));
    }
    for diagnosis in &report.diagnoses {
        words += &format!("  diagnosis: {}: {}\n", diagnosis.mistake.name(), diagnosis.explanation);
    }
    words
}

fn as_json(path: &Path, outcome: &Result<Report>) -> Value {
    let file = ShownPath(path).to_string();
    let report = match outcome {
        Ok(report) => report,
        Err(error) => return json!({ "file": file, "verdict": "trouble", "error": trouble(error) }),
    };
    let diagnoses = report.diagnoses.iter().map(|diagnosis| {
        json!({ "mistake": diagnosis.mistake.name(), "message": diagnosis.explanation })
    });
    json!({
        "file": file,
        "verdict": if report.faults.is_empty() { "ok" } else { "wrong" },
        "format": report.format.map(|format| format.to_string()),
        "well_formed": report.well_formed,
        "decodes": report.decodes,
        "equals_original": report.equals_original,
        "optimal": report.optimal,
        "bits": report.bits,
        "ties": report.ties.map(|ties| ties.to_string()),
        "faults": Value::from_iter(report.faults.iter().map(fault_as_json)),
        "diagnoses": Value::from_iter(diagnoses),
    })
}

fn fault_as_json(fault: &Fault) -> Value {
    let excerpt = |text: &Excerpt| json!({ "byte": text.byte, "context": text.context, "total_bytes": text.total_bytes });
    let mut object = match fault {
        Fault::Malformed { offset, .. } => json!({ "kind": "malformed", "offset": offset }),
        Fault::DecodingStops { bit, .. } => json!({ "kind": "decoding-stops", "bit": bit }),
        Fault::Differs(difference) => json!({
            "kind": "differs",
            "offset": difference.offset,
            "line": difference.line,
            "column": difference.column,
            "original": excerpt(&difference.original),
            "decoded": excerpt(&difference.decoded),
        }),
        Fault::NotOptimal(waste) => json!({
            "kind": "not-optimal",
            "extra_bits": waste.extra_bits,
            "symbols": Value::from_iter(waste.culprits.iter().map(|culprit| json!({
                "symbol": label(Symbol::Byte(culprit.byte)),
                "byte": culprit.byte,
                "count": culprit.count,
                "length": culprit.length,
                "optimal_length": culprit.optimal_length,
            }))),
            "spare_leaves": waste.spare_leaves,
        }),
    };
    object["message"] = fault.to_string().into();
    object
}

//! A report as lines, and as JSON.

use std::path::Path;

use serde_json::{Value, json};

use crate::huffman::Ties;
use crate::lab::check::{Diagnosis, Excerpt, Fault, Kind, Name, Report};
use crate::lab::{Paint, Tone, terms};
use crate::value::escape::ShownPath;
use crate::value::{Error, Result};

pub(crate) fn in_words(path: &Path, outcome: &Result<Report>, paint: Paint) -> String {
    let name = ShownPath(path);
    let report = match outcome {
        Ok(report) => report,
        Err(error) => {
            let verdict = paint(Tone::Doubtful, "trouble");
            return format!("{name}: {verdict}: {}\n", error.as_about(path, Error::to_string));
        }
    };
    let verdict = match report.faults.is_empty() {
        true => paint(Tone::Right, "ok"),
        false => paint(Tone::Wrong, "wrong"),
    };
    let (same, different) = match report.kind {
        Some(Kind::Spec | Kind::Legend) => ("codes every symbol", "lacks symbols"),
        _ => ("equals the original", "differs from the original"),
    };
    let answers = [
        (
            Some(report.well_formed).filter(|_| report.kind != Some(Kind::Decoded)),
            "well formed",
            "malformed",
        ),
        (report.decodes, "decodes", "does not decode"),
        (report.equals_original, same, different),
        (report.optimal, "optimal", "not optimal"),
    ];
    let answers: Vec<_> = answers
        .iter()
        .filter_map(|&(answer, yes, no)| Some(if answer? { yes } else { no }))
        .collect();
    let other_ties = report.ties.filter(|&ties| ties != Ties::Stable);
    let facts = [
        Some(report.kind.map_or("unknown format".into(), |format| format.to_string())),
        report.bits.map(|bits| format!("{bits} bits")),
        other_ties.map(|ties| format!("needs {} {ties}", terms().ties)),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();

    let mut words = format!("{name}: {verdict}: {} ({})\n", answers.join(", "), facts.join(", "));
    for fault in &report.faults {
        words.extend(fault.to_string().lines().map(|line| format!("  {line}\n")));
    }
    for diagnosis in &report.diagnoses {
        words += &format!("  diagnosis: {diagnosis}\n");
    }
    words.extend(report.notes.iter().map(|note| format!("  note: {note}\n")));
    words
}

pub(crate) fn as_json(path: &Path, outcome: &Result<Report>) -> Value {
    let file = ShownPath(path).to_string();
    let report = match outcome {
        Ok(report) => report,
        Err(error) => {
            let error = error.as_about(path, Error::to_string);
            return json!({ "file": file, "verdict": "trouble", "error": error });
        }
    };
    let mut object = json!({
        "file": file,
        "verdict": if report.faults.is_empty() { "ok" } else { "wrong" },
        "format": report.kind.map(|format| format.to_string()),
        "well_formed": report.well_formed,
        "decodes": report.decodes,
        "equals_original": report.equals_original,
        "optimal": report.optimal,
        "bits": report.bits,
        "ties": report.ties.map(|ties| ties.to_string()),
        "faults": Value::from_iter(report.faults.iter().map(fault_as_json)),
        "diagnoses": diagnoses_as_json(&report.diagnoses),
    });
    if !report.notes.is_empty() {
        object["notes"] = json!(report.notes);
    }
    object
}

pub(crate) fn diagnoses_as_json(diagnoses: &[Diagnosis]) -> Value {
    let object = |diagnosis: &Diagnosis| json!({ "mistake": diagnosis.mistake.name(), "message": diagnosis.explanation });
    diagnoses.iter().map(object).collect()
}

/// A byte is a number, and any other symbol a string.
fn name_as_json(name: &Name) -> Value {
    name.byte().map_or_else(|| name.to_string().into(), Value::from)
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
                "symbol": culprit.name.to_string(),
                "byte": culprit.name.byte(),
                "count": culprit.count,
                "length": culprit.length,
                "optimal_length": culprit.optimal_length,
            }))),
            "spare_leaves": Value::from_iter(waste.spare_leaves.iter().map(name_as_json)),
        }),
        Fault::CountsDiffer(gaps) => json!({
            "kind": "counts-differ",
            "counts": Value::from_iter(gaps.iter().map(|gap| json!({ "byte": gap.byte, "header": gap.header, "text": gap.text }))),
        }),
        Fault::OtherTree { ties, .. } => json!({ "kind": "other-tree", "ties": ties.to_string() }),
        Fault::Uncoded(names) => {
            json!({ "kind": "uncoded", "symbols": Value::from_iter(names.iter().map(name_as_json)) })
        }
    };
    object["message"] = fault.to_string().into();
    object
}

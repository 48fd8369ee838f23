//! A report as lines, and as JSON.

use std::path::Path;

use serde_json::{Value, json};

use crate::huffman::Ties;
use crate::lab::check::{Diagnosis, Excerpt, Fault, FileVerdict, Kind, Name, Report};
use crate::lab::{Paint, Terms, Tone};
use crate::value::escape::ShownPath;
use crate::value::{Error, Result};

pub(crate) fn in_words(
    path: &Path,
    outcome: &Result<Report>,
    terms: &Terms,
    paint: Paint,
) -> String {
    let verdict = FileVerdict::of(outcome);
    let tone = match verdict {
        FileVerdict::Ok => Tone::Right,
        FileVerdict::Wrong => Tone::Wrong,
        FileVerdict::Trouble => Tone::Doubtful,
    };
    let start = format!("{}: {}", ShownPath(path), paint(tone, &verdict.to_string()));
    let report = match outcome {
        Ok(report) => report,
        Err(error) => return format!("{start}: {}\n", error.as_about(path, Error::to_string)),
    };

    let (answers, facts) = (answers(report).join(", "), facts(report, terms).join(", "));
    let mut words = format!("{start}: {answers} ({facts})\n");
    for fault in &report.faults {
        for line in fault.words(terms).lines() {
            words += &format!("  {line}\n");
        }
    }
    for diagnosis in &report.diagnoses {
        words += &format!("  diagnosis: {diagnosis}\n");
    }
    for note in &report.notes {
        words += &format!("  note: {}\n", note.words(terms));
    }
    words
}

/// The answers to those of the four questions that could be answered.
fn answers(report: &Report) -> Vec<&'static str> {
    let mut answers = Vec::new();
    let mut add = |answer: Option<bool>, yes, no| {
        if let Some(answer) = answer {
            answers.push(if answer { yes } else { no });
        }
    };
    if report.kind != Some(Kind::Decoded) {
        add(Some(report.well_formed), "well formed", "malformed");
    }
    add(report.decodes, "decodes", "does not decode");
    if matches!(report.kind, Some(Kind::Spec | Kind::Legend)) {
        add(report.equals_original, "codes every symbol", "lacks symbols");
    } else {
        add(report.equals_original, "equals the original", "differs from the original");
    }
    add(report.optimal, "optimal", "not optimal");
    answers
}

fn facts(report: &Report, terms: &Terms) -> Vec<String> {
    let mut facts = vec![report.kind.map_or("unknown format".into(), |kind| kind.to_string())];
    if let Some(bits) = report.bits {
        facts.push(format!("{bits} bits"));
    }
    if let Some(ties) = report.ties.filter(|&ties| ties != Ties::Stable) {
        facts.push(format!("needs {} {ties}", terms.ties));
    }
    facts
}

pub(crate) fn as_json(path: &Path, outcome: &Result<Report>, terms: &Terms) -> Value {
    let file = ShownPath(path).to_string();
    let verdict = FileVerdict::of(outcome).to_string();
    let report = match outcome {
        Ok(report) => report,
        Err(error) => {
            let error = error.as_about(path, Error::to_string);
            return json!({ "file": file, "verdict": verdict, "error": error });
        }
    };
    let faults: Value = report.faults.iter().map(|fault| fault_as_json(fault, terms)).collect();
    let mut object = json!({
        "file": file,
        "verdict": verdict,
        "format": report.kind.map(|format| format.to_string()),
        "well_formed": report.well_formed,
        "decodes": report.decodes,
        "equals_original": report.equals_original,
        "optimal": report.optimal,
        "bits": report.bits,
        "ties": report.ties.map(|ties| ties.to_string()),
        "faults": faults,
        "diagnoses": diagnoses_as_json(&report.diagnoses),
    });
    if !report.notes.is_empty() {
        object["notes"] = report.notes.iter().map(|note| note.words(terms)).collect();
        object["note_kinds"] = report.notes.iter().map(|note| note.name()).collect();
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

fn fault_as_json(fault: &Fault, terms: &Terms) -> Value {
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
    object["message"] = fault.words(terms).into();
    object
}

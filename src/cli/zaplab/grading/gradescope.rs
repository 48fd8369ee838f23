//! Gradescope's `results.json`. A student gets no grade unless there is exactly one, and it is valid.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde_json::{Value, json};

use super::evidence::row;
use super::graded::Graded;
use super::json::number;
use super::wording;
use crate::cli::messages;
use crate::grade::{Finding, Grade, Mark, Note, Points, seconds};
use crate::value::Result;
use crate::value::escape::ShownPath;

const MOST_BYTES: usize = 100_000;

static IS_EXPECTED: AtomicBool = AtomicBool::new(false);
static IS_PRINTED: AtomicBool = AtomicBool::new(false);

/// Prints `tests`, with their longest outputs cut until the whole is small enough.
pub(super) fn print(tests: Vec<Value>) -> Result<()> {
    let (mut results, mut most_characters) = (json!({ "tests": tests }), MOST_BYTES);
    while format!("{results:#}").len() >= MOST_BYTES && most_characters > 0 {
        most_characters = most_characters * 3 / 4;
        for test in results["tests"].as_array_mut().into_iter().flatten() {
            let output = test["output"].as_str().unwrap_or_default();
            if let Some((end, _)) = output.char_indices().nth(most_characters) {
                test["output"] = format!("{}...", &output[..end]).into();
            }
        }
    }
    IS_PRINTED.store(true, Relaxed);
    messages::print(format!("{results:#}\n"))
}

/// Notes that a rubric asks for Gradescope's results.
pub(super) fn expect_results() {
    IS_EXPECTED.store(true, Relaxed);
}

/// If Gradescope's results were asked for and there are none, prints some that say why.
pub(in crate::cli::zaplab) fn print_refusal(problem: impl Display) {
    let mut options = std::env::args_os().take_while(|word| word != "--");
    let is_expected = IS_EXPECTED.load(Relaxed) || options.any(|word| word == "--gradescope");
    if is_expected && !IS_PRINTED.load(Relaxed) {
        let output = format!(
            "The autograder is set up wrongly, so please tell the course's staff.\n{problem}"
        );
        let _ = print(vec![test("run", false, Points::ONE, &output)]);
    }
}

fn test(name: &str, is_pass: bool, worth: Points, output: &str) -> Value {
    json!({
        "name": name,
        "score": number(if is_pass { worth } else { Points::ZERO }),
        "max_score": number(worth),
        "status": if is_pass { "passed" } else { "failed" },
        "output": output,
        "output_format": "text",
    })
}

/// Whether a case that is shown failed on the text of a hidden one. The sanitizer's cases, for
/// instance, have no text of their own, and go through the others'.
fn borrows_hidden_text(grade: &Grade, finding: &Finding) -> bool {
    let example = finding.example();
    let text = example.trial.borrowed_text().or(finding.failure.text.as_deref());
    let is_borrowed = !example.is_hidden && example.text().is_none() && text.is_some();
    is_borrowed && grade.marks.iter().any(|mark| mark.case.is_hidden && mark.case.text() == text)
}

impl Graded<'_> {
    pub(super) fn for_gradescope(&self) -> Vec<Value> {
        let grade = match &self.outcome {
            Ok(grade) => grade,
            Err(trouble) => {
                let output = format!(
                    "This could not be graded, so please tell the course's staff.\n{}: {}",
                    ShownPath(self.program),
                    wording::trouble(trouble)
                );
                return vec![test("run", false, Points::ONE, &output)];
            }
        };
        let mut outputs: Vec<_> =
            grade.marks.iter().map(|mark| self.gradescope_output(grade, mark)).collect();
        // What is said of the whole submission goes under the first case that is shown. But a note
        // on a tree may come from the text of any case, so it goes under a hidden one if there is one.
        let first =
            |is_hidden| grade.marks.iter().position(|mark| mark.case.is_hidden == is_hidden);
        let first_shown = first(false).unwrap_or(0);
        for remark in wording::origin(grade) {
            outputs[first_shown] += &format!("Note: {remark}.\n");
        }
        for note in &grade.notes {
            let index =
                if let Note::OddTree(_) = note { first(true).unwrap_or(0) } else { first_shown };
            outputs[index] += &format!("Note: {}.\n", wording::note(note));
        }
        let mut tests = Vec::new();
        for (mark, output) in grade.marks.iter().zip(outputs) {
            let mut test = test(&mark.case.name, mark.is_pass(), mark.case.points(), &output);
            if mark.case.is_hidden {
                test["visibility"] = "after_published".into();
            }
            tests.push(test);
        }
        tests
    }

    /// What the student reads under one case.
    fn gradescope_output(&self, grade: &Grade, mark: &Mark) -> String {
        let mut output = String::new();
        if let Some(reason) = mark.case.why_not_counted() {
            output += &format!("This is not counted, because {reason}.\n");
        }
        if let Some(trouble) = mark.why_not_run() {
            output += &format!("This was not run: {}.\n", wording::trouble(trouble));
        }
        if let Some(time) = mark.time {
            output += &format!("It ran for {}.\n", seconds(time));
        }
        if let Some(finding) = grade.finding_of(mark.case) {
            if borrows_hidden_text(grade, finding) {
                let diagnoses = finding.failure.diagnoses.iter();
                output.extend(diagnoses.map(|diagnosis| row("diagnosis", &diagnosis.to_string())));
                return output
                    + &row(
                        "note",
                        "the rest is left out, since it would show the text of a hidden case",
                    );
            }
            let example = &finding.example().name;
            if *example != mark.case.name {
                output += &format!(
                    "This failed for the same reason as {example}, which is shown here.\n"
                );
            }
            output += &self.evidence(finding);
        }
        output
    }
}

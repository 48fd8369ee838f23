//! Gradescope's `results.json`. A student gets no grade unless there is exactly one, and it is valid.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde_json::{Value, json};

use super::graded::Graded;
use super::json::number;
use super::wording;
use crate::cli::messages;
use crate::grade::{Grade, Mark, Points, seconds};
use crate::value::Result;
use crate::value::escape::ShownPath;

const MOST_BYTES: usize = 100_000;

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

/// If the command line asks for Gradescope's results and there are none, prints some that say why.
pub(in crate::cli::zaplab) fn print_refusal(problem: impl Display) {
    let mut options = std::env::args_os().take_while(|word| word != "--");
    if options.any(|word| word == "--gradescope") && !IS_PRINTED.load(Relaxed) {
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
        // What is said of the whole submission goes under the first case.
        let mut notes = wording::remarks(grade);
        let mut tests = Vec::new();
        for mark in &grade.marks {
            let mut output = self.gradescope_output(grade, mark);
            for note in notes.drain(..) {
                output += &format!("Note: {note}.\n");
            }
            tests.push(test(&mark.case.name, mark.is_pass(), mark.case.points(), &output));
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

//! Grades for other programs to read: JSON, Gradescope's results, and CSV.

use serde_json::{Value, json};

use super::Graded;
use super::evidence::serial;
use crate::grade::{Case, Finding, Grade, Mark, Points, seconds};
use crate::lab::check::wording::diagnoses_as_json;
use crate::value::escape::ShownPath;

/// The most bytes of a text that JSON holds.
const JSON_TEXT_BYTES: usize = 4096;
/// After these, each timed case has a column.
const CSV_COLUMNS: [&str; 8] =
    ["program", "verdict", "passed", "counted", "points", "max_points", "diagnoses", "error"];

/// A whole number of points is written as an integer.
fn number(points: Points) -> Value {
    points.to_string().parse().expect("points are written in decimal")
}

/// The time of a case that reports one, in seconds and to the millisecond.
fn timing(mark: &Mark) -> Option<f64> {
    mark.time.map(|time| time.as_millis() as f64 / 1000.0)
}

fn case_as_json(mark: &Mark) -> Value {
    let mut object = json!({
        "name": mark.case.name,
        "passed": mark.is_pass(),
        "counted": mark.case.is_counted(),
        "max_points": number(mark.case.points()),
    });
    if let Some(reason) = mark.case.why_not_counted() {
        object["why_not_counted"] = reason.into();
    }
    if let Some(seconds) = timing(mark) {
        object["seconds"] = seconds.into();
    }
    object
}

fn gradescope_test(name: &str, is_pass: bool, worth: Points, output: &str) -> Value {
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
    pub(super) fn as_json(&self) -> Value {
        let (program, verdict) = (ShownPath(self.program).to_string(), self.verdict().name());
        let grade = match &self.outcome {
            Ok(grade) => grade,
            Err(error) => {
                return json!({ "program": program, "verdict": verdict, "error": error.to_string() });
            }
        };
        let failures = grade.findings.iter().map(|finding| self.finding_as_json(finding));
        json!({
            "program": program,
            "verdict": verdict,
            "format": grade.edition.to_string(),
            "verb": grade.verb,
            "passed": grade.cases().earned,
            "counted": grade.cases().most,
            "points": number(grade.points().earned),
            "max_points": number(grade.points().most),
            "cases": Value::from_iter(grade.marks.iter().map(case_as_json)),
            "failures": Value::from_iter(failures),
        })
    }

    fn finding_as_json(&self, finding: &Finding) -> Value {
        let failure = &finding.failure;
        let start =
            |text: &Vec<u8>| text[..text.len().min(JSON_TEXT_BYTES)].escape_ascii().to_string();
        json!({
            "cases": Value::from_iter(finding.cases.iter().map(|case| case.name.as_str())),
            "counted": finding.example().is_counted(),
            "run": self.command(failure),
            "text": failure.text.as_ref().map(start),
            "text_bytes": failure.text.as_ref().map(Vec::len),
            "shrunk": finding.shrunk_from().is_some(),
            "tree": serial(failure),
            "expected": failure.expected,
            "actual": failure.actual,
            "diagnoses": diagnoses_as_json(&failure.diagnoses),
            "repeat": self.repeat(finding.example()),
        })
    }

    pub(super) fn for_gradescope(&self) -> Value {
        let tests = match &self.outcome {
            Err(error) => {
                let output = format!("{}: {error}", ShownPath(self.program));
                vec![gradescope_test("run", false, Points::ONE, &output)]
            }
            Ok(grade) => Vec::from_iter(grade.marks.iter().map(|mark| {
                let output = self.gradescope_output(grade, mark);
                gradescope_test(&mark.case.name, mark.is_pass(), mark.case.points(), &output)
            })),
        };
        json!({ "tests": tests })
    }

    /// What the student reads under one case.
    fn gradescope_output(&self, grade: &Grade, mark: &Mark) -> String {
        let finding = grade.finding_of(mark);
        let other_example =
            finding.map(Finding::example).filter(|other| other.name != mark.case.name);
        let lines = [
            mark.case
                .why_not_counted()
                .map(|reason| format!("This is not counted, because {reason}.\n")),
            mark.time.map(|time| format!("It ran for {}.\n", seconds(time))),
            other_example.map(|other| {
                format!("This failed for the same reason as {}, which is shown here.\n", other.name)
            }),
            finding.map(|finding| self.evidence(finding)),
        ];
        lines.into_iter().flatten().collect()
    }

    pub(super) fn csv_row(&self, cases: &[Case]) -> String {
        let mut cells =
            vec![as_text(ShownPath(self.program).to_string()), self.verdict().name().into()];
        match &self.outcome {
            Ok(grade) => {
                let (cases, points) = (grade.cases(), grade.points());
                cells.extend([cases.earned, cases.most].map(|number| number.to_string()));
                cells.extend([points.earned, points.most].map(|number| number.to_string()));
                cells.extend([grade.mistakes().join(" "), String::new()]);
                let timed = grade.marks.iter().filter(|mark| mark.case.is_timed());
                cells.extend(
                    timed.map(|mark| String::from_iter(timing(mark).map(|time| time.to_string()))),
                );
            }
            Err(error) => {
                cells.resize(CSV_COLUMNS.len() - 1, String::new());
                cells.push(as_text(error.to_string()));
                cells.extend(cases.iter().filter(|case| case.is_timed()).map(|_| String::new()));
            }
        }
        csv_line(cells)
    }
}

pub(super) fn csv_header(cases: &[Case]) -> String {
    let timed = cases.iter().filter(|case| case.is_timed());
    let timed = timed.map(|case| format!("{} seconds", case.name));
    csv_line(CSV_COLUMNS.map(String::from).into_iter().chain(timed))
}

/// Keeps a spreadsheet from taking a cell for a formula, a number or a date. An apostrophe goes
/// before it unless it starts with a letter or as a path does.
fn as_text(cell: String) -> String {
    let is_safe = cell.starts_with(char::is_alphabetic)
        || cell.trim_start_matches('.').starts_with(['/', '\\']);
    if is_safe { cell } else { format!("'{cell}") }
}

/// Some spreadsheets also split at a semicolon or a space, so a cell that has one is quoted too.
fn csv_line(cells: impl IntoIterator<Item = String>) -> String {
    let quote = |cell: String| match cell.contains([',', '"', ';', ' ', '\n']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell,
    };
    Vec::from_iter(cells.into_iter().map(quote)).join(",") + "\n"
}

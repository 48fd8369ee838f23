//! Grades as a table for a spreadsheet.

use std::path::PathBuf;

use super::Graded;
use super::json::timing;
use crate::grade::Case;
use crate::value::escape::ShownPath;

/// After these, each timed case has a column, and then each part.
const COLUMNS: [&str; 8] =
    ["program", "verdict", "passed", "counted", "points", "max_points", "diagnoses", "error"];

fn parts(cases: &[Case]) -> Vec<&str> {
    let mut parts = Vec::from_iter(cases.iter().map(Case::part));
    parts.dedup();
    parts
}

fn columns(cases: &[Case]) -> Vec<String> {
    let timed =
        cases.iter().filter(|case| case.is_timed()).map(|case| format!("{} seconds", case.name));
    let parts = parts(cases).into_iter().map(String::from);
    COLUMNS.map(String::from).into_iter().chain(timed).chain(parts).collect()
}

/// Excel takes a file for UTF-8 only if it has a byte-order mark. That would get in the way of
/// scripts, so it is there only if a name needs it.
pub(super) fn header(cases: &[Case], programs: &[PathBuf]) -> String {
    let header = line(columns(cases));
    let is_ascii =
        header.is_ascii() && programs.iter().all(|path| ShownPath(path).to_string().is_ascii());
    if is_ascii { header } else { format!("\u{FEFF}{header}") }
}

impl Graded<'_> {
    pub(super) fn csv_row(&self, cases: &[Case]) -> String {
        let mut cells =
            vec![as_text(ShownPath(self.program).to_string()), self.verdict().to_string()];
        match &self.outcome {
            Ok(grade) => {
                let (counted, points) = (grade.cases(), grade.points());
                cells.extend([counted.earned, counted.most].map(|number| number.to_string()));
                cells.extend([points.earned, points.most].map(|number| number.to_string()));
                cells.extend([
                    grade.mistakes().join(" "),
                    grade.trouble().unwrap_or_default().into(),
                ]);
                let timed = grade.marks.iter().filter(|mark| mark.case.is_timed());
                cells.extend(
                    timed.map(|mark| String::from_iter(timing(mark).map(|time| time.to_string()))),
                );
                cells
                    .extend(parts(cases).into_iter().map(|part| grade.points_in(part).to_string()));
            }
            Err(error) => {
                cells.resize(COLUMNS.len() - 1, String::new());
                cells.push(as_text(error.to_string()));
                cells.resize(columns(cases).len(), String::new());
            }
        }
        line(cells)
    }
}

/// Keeps a spreadsheet from taking a cell for a formula, a number or a date. An apostrophe goes
/// before it unless it starts with a letter or as a path does.
fn as_text(cell: String) -> String {
    let is_safe = cell.starts_with(char::is_alphabetic)
        || cell.trim_start_matches('.').starts_with(['/', '\\']);
    if is_safe { cell } else { format!("'{cell}") }
}

/// Some spreadsheets also split at a semicolon or a space, so a cell that has one is quoted too.
fn line(cells: impl IntoIterator<Item = String>) -> String {
    let quote = |cell: String| match cell.contains([',', '"', ';', ' ', '\n']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell,
    };
    Vec::from_iter(cells.into_iter().map(quote)).join(",") + "\n"
}

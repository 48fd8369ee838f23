//! Grades as a table for a spreadsheet.

use std::path::PathBuf;

use super::graded::Graded;
use super::json::timing;
use crate::grade::Case;
use crate::value::escape::ShownPath;

/// After these, each timed case has a column, and then each part.
const COLUMNS: [&str; 8] =
    ["program", "verdict", "passed", "counted", "points", "max_points", "diagnoses", "error"];

fn parts(cases: &[Case]) -> Vec<&str> {
    let mut parts: Vec<_> = cases.iter().map(Case::part).collect();
    parts.dedup();
    parts
}

fn columns(cases: &[Case]) -> Vec<String> {
    let mut columns: Vec<String> = COLUMNS.map(String::from).into();
    for case in cases.iter().filter(|case| case.is_timed()) {
        columns.push(format!("{} seconds", case.name));
    }
    for part in parts(cases) {
        // No two columns may have one name, and there is a part called `error`.
        columns.push(if COLUMNS.contains(&part) { format!("{part}_points") } else { part.into() });
    }
    columns
}

/// Excel takes a file for UTF-8 only if it has a byte-order mark. That would get in the way of
/// scripts, so it is there only if a name needs it.
pub(super) fn header(cases: &[Case], programs: &[PathBuf]) -> String {
    let header = line(&columns(cases));
    let is_ascii =
        header.is_ascii() && programs.iter().all(|path| ShownPath(path).to_string().is_ascii());
    if is_ascii { header } else { format!("\u{FEFF}{header}") }
}

impl Graded<'_> {
    pub(super) fn csv_row(&self, cases: &[Case]) -> String {
        let mut cells =
            vec![as_text(&ShownPath(self.program).to_string()), self.verdict().to_string()];
        let trouble = as_text(&self.trouble().unwrap_or_default());
        if let Ok(grade) = &self.outcome {
            let (counted, points) = (grade.cases(), grade.points());
            cells.extend([counted.earned.to_string(), counted.most.to_string()]);
            cells.extend([points.earned.to_string(), points.most.to_string()]);
            cells.extend([grade.mistakes().join(" "), trouble]);
            for mark in grade.marks.iter().filter(|mark| mark.case.is_timed()) {
                cells.push(timing(mark).map(|time| time.to_string()).unwrap_or_default());
            }
            for part in parts(cases) {
                cells.push(grade.points_in(part).to_string());
            }
        } else {
            cells.resize(COLUMNS.len() - 1, String::new());
            cells.push(trouble);
            cells.resize(columns(cases).len(), String::new());
        }
        line(&cells)
    }
}

/// Keeps a spreadsheet from taking a cell for a formula, a number or a date. An apostrophe goes
/// before it unless it starts with a letter or as a path does.
fn as_text(cell: &str) -> String {
    let is_safe = cell.is_empty()
        || cell.starts_with(char::is_alphabetic)
        || cell.trim_start_matches('.').starts_with(['/', '\\']);
    if is_safe { cell.into() } else { format!("'{cell}") }
}

/// Some spreadsheets also split at a semicolon or a space, so a cell that has one is quoted too.
fn line(cells: &[String]) -> String {
    let quote = |cell: &String| {
        if cell.contains([',', '"', ';', ' ', '\n']) {
            format!("\"{}\"", cell.replace('"', "\"\""))
        } else {
            cell.clone()
        }
    };
    cells.iter().map(quote).collect::<Vec<_>>().join(",") + "\n"
}

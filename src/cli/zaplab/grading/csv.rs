//! Grades as a table for a spreadsheet.

use super::args::BuildOptions;
use super::graded::Graded;
use super::json::timing;
use super::roster::Entry;
use crate::grade::Case;
use crate::value::escape::ShownPath;

const FIRST_COLUMNS: [&str; 8] =
    ["program", "verdict", "passed", "counted", "points", "max_points", "diagnoses", "error"];
const EXPORT_COLUMNS: [&str; 4] = ["name", "sid", "email", "submitted_at"];

/// The columns that follow the first ones, in their order.
pub(super) struct Table {
    /// Each of these cases has a column for its time.
    timed: Vec<String>,
    /// Each has a column for its points.
    parts: Vec<String>,
    has_fallback_column: bool,
    has_export_columns: bool,
}

impl Table {
    pub(super) fn new(cases: &[Case], build: Option<&BuildOptions>, is_export: bool) -> Self {
        let timed = cases.iter().filter(|case| case.is_timed()).map(|case| case.name.clone());
        let mut parts: Vec<String> = cases.iter().map(|case| case.part().into()).collect();
        parts.dedup();
        let has_fallback_column = build.is_some_and(|build| build.fallback_build);
        Self { timed: timed.collect(), parts, has_fallback_column, has_export_columns: is_export }
    }

    /// Whether running `case` could change any cell.
    pub(super) fn depends_on(case: &Case) -> bool {
        case.is_counted() || case.is_timed()
    }

    /// The names of the columns that a grade fills.
    fn grade_columns(&self) -> Vec<String> {
        let mut columns: Vec<String> = FIRST_COLUMNS.map(String::from).into();
        columns.extend(self.timed.iter().map(|name| format!("{name} seconds")));
        for part in &self.parts {
            // No two columns may have one name, and there is a part called `error`.
            let is_taken = FIRST_COLUMNS.contains(&part.as_str());
            columns.push(if is_taken { format!("{part}_points") } else { part.clone() });
        }
        if self.has_fallback_column {
            columns.push("fallback_build".into());
        }
        columns
    }

    /// Excel takes a file for UTF-8 only if it has a byte-order mark. That would get in the way of
    /// scripts, so it is there only if a name needs it.
    pub(super) fn header(&self, entries: &[Entry]) -> String {
        let mut columns = self.grade_columns();
        if self.has_export_columns {
            columns.extend(EXPORT_COLUMNS.map(String::from));
        }
        let header = line(&columns);
        let is_ascii = |entry: &Entry| {
            let mut submitters = entry.record.iter().flat_map(|record| &record.submitters);
            ShownPath(&entry.path).to_string().is_ascii()
                && submitters
                    .all(|who| who.name.is_ascii() && who.sid.is_ascii() && who.email.is_ascii())
        };
        if header.is_ascii() && entries.iter().all(is_ascii) {
            header
        } else {
            format!("\u{FEFF}{header}")
        }
    }

    /// One row, or for a group one for each member.
    pub(super) fn rows(&self, graded: &Graded) -> String {
        let cells = self.grade_cells(graded);
        let Some(record) = graded.record else { return line(&cells) };
        let row = |[name, sid, email]: [&str; 3]| {
            line(&[&cells[..], &[name, sid, email, &record.submitted_at].map(as_text)].concat())
        };
        if record.submitters.is_empty() {
            return row([""; 3]);
        }
        record.submitters.iter().map(|who| row([&who.name, &who.sid, &who.email])).collect()
    }

    fn grade_cells(&self, graded: &Graded) -> Vec<String> {
        let mut cells =
            vec![as_text(&ShownPath(graded.program).to_string()), graded.verdict().to_string()];
        let trouble = as_text(&graded.trouble().unwrap_or_default());
        let Ok(grade) = &graded.outcome else {
            cells.resize(FIRST_COLUMNS.len() - 1, String::new());
            cells.push(trouble);
            cells.resize(self.grade_columns().len(), String::new());
            return cells;
        };
        let (counted, points) = (grade.cases(), grade.points());
        cells.extend([counted.earned.to_string(), counted.most.to_string()]);
        cells.extend([points.earned.to_string(), points.most.to_string()]);
        cells.extend([grade.mistakes().join(" "), trouble]);
        for mark in grade.marks.iter().filter(|mark| mark.case.is_timed()) {
            cells.push(timing(mark).map(|time| time.to_string()).unwrap_or_default());
        }
        for part in &self.parts {
            cells.push(grade.points_in(part).to_string());
        }
        if self.has_fallback_column {
            cells.push(if grade.fallback_main.is_some() { "yes" } else { "no" }.into());
        }
        cells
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

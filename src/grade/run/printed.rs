//! Searching what a program printed, and showing the parts of it that matter.

use crate::grade::run::Run;
use crate::grade::run::sanitizer;
use crate::lab::{escaped, quantity};

/// The most bytes that are shown of a text, and of a printed line.
const TEXT_BYTES: usize = 80;
const LINE_BYTES: usize = 200;
/// Of a longer stream, so many lines are shown from each end.
const LINES_AT_EACH_END: usize = 3;
/// How the C++ libraries of g++ and of Apple's clang++ begin to report an uncaught exception.
const EXCEPTION_OPENINGS: [&str; 2] = ["terminate called", "libc++abi"];

fn position(printed: &[u8], wanted: &str) -> Option<usize> {
    printed.windows(wanted.len()).position(|window| window == wanted.as_bytes())
}

pub(crate) fn contains(printed: &[u8], wanted: &str) -> bool {
    position(printed, wanted).is_some()
}

/// `printed` with `new` in place of each `old`.
pub(crate) fn replaced(mut printed: &[u8], old: &str, new: &str) -> Vec<u8> {
    let mut result = Vec::new();
    while let Some(start) = position(printed, old) {
        result.extend([&printed[..start], new.as_bytes()].concat());
        printed = &printed[start + old.len()..];
    }
    result.extend(printed);
    result
}

/// Each line, with its line end if it has one.
pub(crate) fn lines(printed: &[u8]) -> impl Iterator<Item = &[u8]> {
    printed.split_inclusive(|&byte| byte == b'\n')
}

pub(crate) fn has_line(printed: &[u8], wanted: &str) -> bool {
    lines(printed).any(|line| {
        matches!(line.strip_prefix(wanted.as_bytes()), Some(b"" | b"\r" | b"\n" | b"\r\n"))
    })
}

/// The report of an uncaught exception, which is the last thing that a program prints.
fn exception(stderr: &[u8]) -> Option<&[u8]> {
    let start = EXCEPTION_OPENINGS.iter().find_map(|opening| position(stderr, opening))?;
    Some(&stderr[start..])
}

pub(crate) fn has_exception(stderr: &[u8]) -> bool {
    exception(stderr).is_some()
}

/// At most `most_bytes` of `bytes`, in quotes and in printable ASCII.
fn quote(bytes: &[u8], most_bytes: usize) -> String {
    let more = if bytes.len() > most_bytes { "..." } else { "" };
    format!("\"{}\"{more}", escaped(&bytes[..bytes.len().min(most_bytes)]))
}

/// The start of a text, in quotes and in printable ASCII, with its size if there is more.
pub(crate) fn show(text: &[u8]) -> String {
    match text.len() {
        ..=TEXT_BYTES => quote(text, TEXT_BYTES),
        length => format!("{} ({} in all)", quote(text, TEXT_BYTES), quantity(length, "byte")),
    }
}

/// A row for each of the first and last lines of the stream that is called `name`.
fn excerpt(name: &str, printed: &[u8]) -> Vec<String> {
    let mut rows: Vec<_> =
        lines(printed).map(|line| format!("{name} {}", quote(line, LINE_BYTES))).collect();
    if rows.len() > 2 * LINES_AT_EACH_END + 1 {
        let middle = LINES_AT_EACH_END..rows.len() - LINES_AT_EACH_END;
        rows.splice(middle, [format!("{name} ...")]);
    }
    rows
}

/// How a run ended, and then what it printed. If stderr holds the report of a sanitizer or of an
/// exception, that is shown in place of the rest.
pub(crate) fn describe(run: &Run) -> String {
    let stderr = match sanitizer::Report::find(&run.stderr) {
        Some(report) => report.rows(),
        None => excerpt("stderr", exception(&run.stderr).unwrap_or(&run.stderr)),
    };
    [vec![run.stop.to_string()], excerpt("stdout", &run.stdout), stderr].concat().join("\n")
}

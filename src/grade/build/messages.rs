//! Reading what make, the compiler and the linker print.

use crate::grade::report::cause::{BuildFault, LinkFault};
use crate::grade::run::Run;
use crate::grade::run::printed::{contains, lines};
use crate::grade::run::stack::SourceLine;

const SHOWN_LINES: usize = 12;
const SHOWN_LINE_BYTES: usize = 200;

/// A warning of the compiler's that can explain a failure.
#[derive(Clone)]
pub(crate) struct Warning {
    pub kind: WarningKind,
    pub line: SourceLine,
    /// The compiler's own words, in printable ASCII.
    pub message: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WarningKind {
    MissingReturn,
    Uninitialised,
}

pub(super) fn warnings(run: &Run) -> Vec<Warning> {
    let warning = |line: &[u8]| {
        let message = escape_keeping_quotes(line);
        let kind = if contains(line, "[-Wreturn-type]") {
            WarningKind::MissingReturn
        } else if contains(line, "[-Wuninitialized]") {
            WarningKind::Uninitialised
        } else {
            return None;
        };
        Some(Warning { kind, line: SourceLine::at_start_of(&message)?, message })
    };
    lines(&run.stderr).filter_map(warning).collect()
}

/// Whether a compiler reports an error in this line, at a place in the source.
fn is_compile_error(line: &[u8]) -> bool {
    let line = String::from_utf8_lossy(line);
    let Some((place, message)) = line.split_once(": ") else { return false };
    (message.starts_with("error: ") || message.starts_with("fatal error: "))
        && SourceLine::at_start_of(place).is_some()
}

pub(super) fn has_compile_error(run: &Run) -> bool {
    lines(&run.stderr).chain(lines(&run.stdout)).any(is_compile_error)
}

/// Whether the message of one compile error has all of `names`, each at the end of a quotation.
pub(super) fn has_error_about(run: &Run, names: &[&str]) -> bool {
    let mut errors = lines(&run.stderr).filter(|line| is_compile_error(line));
    errors.any(|line| names.iter().all(|name| contains(line, &format!("{name}'"))))
}

/// What the linker found no definition of, such as `HuffmanCoder::encoder`, without any parameters.
pub(super) fn undefined_names(run: &Run) -> Vec<String> {
    let name = |line: &[u8]| {
        let line = escape_keeping_quotes(line);
        // These are the words of GNU's linker, of LLVM's, and of Apple's.
        let after = |words| Some(line.split_once(words)?.1);
        let symbol =
            after("undefined reference to `").or_else(|| after("undefined symbol: ")).or_else(
                || line.strip_suffix("\", referenced from:")?.trim_start().strip_prefix('"'),
            )?;
        Some(symbol.split(['(', '[', '\'']).next()?.to_owned())
    };
    lines(&run.stderr).filter_map(name).collect()
}

/// Whether this is the line with which a compiler says that the linker failed.
fn is_link_failure(line: &[u8]) -> bool {
    contains(line, "linker command failed") || contains(line, "error: ld returned")
}

/// Whether this line belongs to a compiler's warning, and can be its last.
fn ends_a_warning(line: &[u8]) -> bool {
    // g++ quotes the source after a margin, such as "   12 | ".
    let is_quotation = line.iter().find(|byte| !b" +0123456789".contains(byte)) == Some(&b'|');
    let is_remark = contains(line, ": warning: ") || contains(line, ": note: ");
    is_quotation || line.ends_with(b" generated.\n") || (is_remark && !contains(line, "ld: "))
}

/// How a build ended, and what it printed from the line that gives the cause.
pub(super) fn first_errors(run: &Run) -> String {
    // A recipe may have sent the compiler's messages to stdout.
    let is_on_stdout = run.stderr.is_empty() || lines(&run.stdout).any(is_compile_error);
    let printed: Vec<_> = lines(if is_on_stdout { &run.stdout } else { &run.stderr }).collect();
    let start = printed.iter().position(|line| is_compile_error(line)).unwrap_or_else(|| {
        // A linker or a shell gives the cause first, and its caller then says only that it failed.
        let is_summary = |line: &&[u8]| is_link_failure(line) || contains(line, ": *** ");
        let summary = printed.iter().position(is_summary).unwrap_or(printed.len());
        printed[..summary].iter().rposition(|line| ends_a_warning(line)).map_or(0, |last| last + 1)
    });
    let mut shown = &printed[start..];
    if shown.first().is_some_and(|line| is_compile_error(line)) {
        // A link that follows such an error can only complain of the code that did not compile.
        let is_of_linker = |line: &&[u8]| line.starts_with(b"ld: ") || contains(line, "/ld: ");
        shown = &shown[..shown.iter().position(is_of_linker).unwrap_or(shown.len())];
    }
    let mut rows = vec![run.stop.to_string()];
    rows.extend(shown.iter().take(SHOWN_LINES).map(|line| escape_keeping_quotes(line)));
    rows.join("\n")
}

/// Quotes and backslashes stay as they are, so that the compiler's marks point at the right place.
fn escape_keeping_quotes(line: &[u8]) -> String {
    let sign = |&byte: &u8| match byte {
        b' '..=b'~' => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    };
    line.trim_ascii_end().iter().take(SHOWN_LINE_BYTES).map(sign).collect()
}

/// Why a build failed, as far as its messages tell.
pub(super) fn fault(run: &Run) -> BuildFault {
    if run.stop.was_forced() {
        BuildFault::Stopped
    } else if has_compile_error(run) {
        if needs_newer_standard(run) { BuildFault::OldStandard } else { BuildFault::Compile }
    } else if is_link_failure(&run.stderr) {
        BuildFault::Link(LinkFault::Other)
    } else if contains(&run.stderr, "No rule to make target") {
        BuildFault::NoRule
    } else if contains(&run.stderr, "] Error 127") {
        BuildFault::NoCommand
    } else if unreadable_line(run).is_some() {
        BuildFault::Unreadable
    } else {
        BuildFault::Recipe
    }
}

/// Whether clang or g++ says that the code uses a feature of C++14 or 17, which it says only if the
/// Makefile has asked for an older standard.
fn needs_newer_standard(run: &Run) -> bool {
    lines(&run.stderr).any(|line| {
        let is_of_gcc = contains(line, "only available");
        contains(line, "[-Wc++14-extensions]")
            || contains(line, "[-Wc++17-extensions]")
            || (is_of_gcc && (contains(line, "++14") || contains(line, "++17")))
    })
}

/// The line of a Makefile that make could not read, from "Makefile:3: *** missing separator."
pub(super) fn unreadable_line(run: &Run) -> Option<SourceLine> {
    let stderr = String::from_utf8_lossy(&run.stderr);
    stderr.lines().find_map(|line| SourceLine::at_start_of(line.split_once(": *** ")?.0))
}

pub(super) fn defines_twice(run: &Run) -> bool {
    contains(&run.stderr, "multiple definition") || contains(&run.stderr, "duplicate symbol")
}

/// The names of the files that the build says are not there, without their folders.
pub(super) fn missing_files(run: &Run) -> Vec<String> {
    let name = |line: &[u8]| {
        let line = String::from_utf8_lossy(line).replace('`', "'");
        let quoted_after = |words| Some(line.split_once(words)?.1.split_once('\'')?.0);
        let word_before = |words| line.split_once(words)?.0.rsplit([' ', '\'']).next();
        let path = quoted_after("No rule to make target '")
            .or_else(|| quoted_after("no such file or directory: '"))
            .or_else(|| word_before("' file not found"))
            .or_else(|| word_before(": No such file"))?;
        Some(path.rsplit('/').next()?.to_owned())
    };
    lines(&run.stderr).filter_map(name).collect()
}

/// Whether the build says that there is no file `name`.
pub(super) fn reports_missing(run: &Run, name: &str) -> bool {
    missing_files(run).iter().any(|missing| missing == name)
}

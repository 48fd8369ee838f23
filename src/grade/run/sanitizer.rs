//! Reading the report that a program built with `-fsanitize=address` prints on stderr.
//!
//! ```text
//! ==41==ERROR: AddressSanitizer: stack-buffer-overflow on address 0x7ffe50a8 at pc 0x56087c7e
//! WRITE of size 1 at 0x7ffe50a8 thread T0
//!     #0 0x56087c7d in fill(int) /home/student/main.cpp:71
//!     #1 0x5608a9e1 in main (/home/student/zap+0x20760)
//! ```
//!
//! With `-fsanitize=return` there is one more kind of report, whose first line is a compiler's:
//!
//! ```text
//! main.cpp:30:5: runtime error: execution reached the end of a value-returning function ...
//! ```

use std::path::Path;

use crate::grade::run::folder::start_of;
use crate::grade::run::stack::{Frame, Place, SourceLine, Trace, printable};
use crate::lab::check::{Diagnosis, Mistake};
use crate::os::command::Account;

const MISSING_RETURN: &str = "execution reached the end of a value-returning function";

/// Whether the file of `program` calls on AddressSanitizer.
pub(crate) fn is_built_into(program: &Path, account: Option<Account>) -> bool {
    const MOST_BYTES: u64 = 64 << 20;
    // The name is put together here, or our own programs would hold it too.
    let symbol = ["__asan", "init"].join("_");
    let bytes = start_of(program, account, MOST_BYTES);
    bytes.utf8_chunks().any(|chunk| chunk.valid().contains(&symbol))
}

pub(crate) struct Report<'a> {
    /// `AddressSanitizer` or `LeakSanitizer`, for instance.
    tool: &'a str,
    /// What it found, without the addresses, which change from run to run.
    problem: &'a str,
    trace: Trace<'a>,
    /// Where the function starts, if the report is of one that ended with no `return`.
    missing_return: Option<SourceLine>,
}

impl<'a> Report<'a> {
    pub(crate) fn find(stderr: &'a [u8]) -> Option<Self> {
        let mut lines = stderr.split(|&byte| byte == b'\n').flat_map(std::str::from_utf8);
        let mut report = lines.find_map(Self::from_heading)?;
        let mut traces = traces(lines);
        // A leak's traces are all of allocations. Otherwise the first is of the error, and the
        // others are of where its block was made and freed.
        if !report.is_of_leaks() {
            traces.truncate(1);
        }
        if let Some(trace) = Trace::of_most_blocks(traces) {
            report.trace = trace;
        }
        Some(report)
    }

    fn from_heading(line: &'a str) -> Option<Self> {
        let trace = Trace::new(std::iter::empty());
        if line.contains(MISSING_RETURN) {
            let missing_return = Some(SourceLine::at_start_of(line)?);
            let tool = "UndefinedBehaviorSanitizer";
            return Some(Self { tool, problem: MISSING_RETURN, trace, missing_return });
        }
        let (tool, problem) = line.split_once("==ERROR: ")?.1.split_once(": ")?;
        let problem = problem.split(" on ").next()?.trim_end();
        tool.ends_with("Sanitizer").then_some(Self { tool, problem, trace, missing_return: None })
    }

    fn is_of_leaks(&self) -> bool {
        self.tool == "LeakSanitizer"
    }

    /// The rows that show where a run ended, if the report is only of an abort or the like, and
    /// not of a mistake that led to it.
    pub(crate) fn rows_for_ending(&self) -> Option<Vec<String>> {
        if self.is_of_a_mistake() { None } else { self.trace.rows_for_ending() }
    }

    pub(crate) fn is_of_a_mistake(&self) -> bool {
        !matches!(self.problem, "ABRT" | "ILL")
    }

    pub(crate) fn place(&self) -> Option<Place> {
        self.trace.place()
    }

    /// The lines that matter.
    pub(crate) fn rows(&self) -> Vec<String> {
        let heading = printable(&format!("{}: {}", self.tool, self.problem));
        [heading].into_iter().chain(self.trace.rows("in")).collect()
    }

    pub(crate) fn diagnosis(&self) -> Diagnosis {
        if let Some(line) = &self.missing_return {
            return missing_return(&match self.place() {
                Some(place) => format!("{} ({line})", place.function),
                None => format!("the function at {line}"),
            });
        }
        if self.is_of_leaks() {
            return self.trace.leak();
        }
        self.trace.memory_error(match self.problem {
            "SEGV" => "it followed a null or invalid pointer",
            "stack-overflow" => "its recursion went too deep",
            "heap-use-after-free" => "it used deleted memory",
            "attempting double-free" => "it deleted something twice",
            overflow if overflow.contains("-buffer-") => "it went outside an array",
            _ => "it misused memory",
        })
    }
}

pub(crate) fn missing_return(function: &str) -> Diagnosis {
    Mistake::MissingReturn.because(format!(
        "{function} must return a value, but it reached its end with no return statement; the compiler warns of this, so read its warnings"
    ))
}

/// Each stack trace in `lines`, with the number of blocks in the line above it. For a leak, that
/// line is such as "Direct leak of 48 byte(s) in 2 object(s)".
fn traces<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<(u64, Trace<'a>)> {
    let is_frame = |line: &&str| line.trim_start().starts_with('#');
    let blocks_in = |line: &str| line.split_once(" object(s)")?.0.rsplit(' ').next()?.parse().ok();
    let (mut lines, mut traces, mut blocks) = (lines.peekable(), Vec::new(), 0);
    loop {
        let frames: Vec<_> = std::iter::from_fn(|| lines.next_if(is_frame)).collect();
        if !frames.is_empty() {
            traces.push((blocks, Trace::new(frames.into_iter().filter_map(frame))));
        }
        let Some(heading) = lines.next() else { return traces };
        blocks = blocks_in(heading).unwrap_or(0);
    }
}

fn frame(line: &str) -> Option<Frame<'_>> {
    let call = line.split_once(" in ")?.1.split(" (BuildId").next()?.trim_end();
    if let Some((function, binary)) = call.rsplit_once(" (").filter(|_| call.ends_with(')')) {
        return Some(Frame { function, binary, source: None });
    }
    // A relative path is taken to have no space in it.
    let (function, _) = call.split_once(" /").or_else(|| call.rsplit_once(' '))?;
    // clang++ adds the column.
    let mut place = call[function.len() + 1..].split(':');
    let source = (place.next()?.into(), place.next()?.parse().ok()?);
    Some(Frame { function, binary: "", source: Some(source) })
}

#[cfg(test)]
mod tests {
    use super::Report;

    #[test]
    fn a_relative_path_is_the_student_s_unless_it_is_the_c_library_s() {
        let stderr = b"==7==ERROR: AddressSanitizer: SEGV on unknown address
    #0 0x1 in raise ../sysdeps/posix/raise.c:26
    #1 0x2 in abort stdlib/abort.c:79
    #2 0x3 in grow /tmp/work/list.c:8
    #2 0x3 in Coder::walk(Node*, int) const ./src/Coder.cpp:31:9
    #3 0x4 in main main.cpp:12
";
        let rows = Report::find(stderr).unwrap().rows();
        assert_eq!(
            rows[1..],
            [
                "  in grow (list.c:8)",
                "  called from Coder::walk (Coder.cpp:31)",
                "  called from main (main.cpp:12)"
            ]
        );
    }
}

//! Reading the report that a program built with `-fsanitize=address` prints on stderr.
//!
//! ```text
//! ==41==ERROR: AddressSanitizer: stack-buffer-overflow on address 0x7ffe50a8 at pc 0x56087c7e
//! WRITE of size 1 at 0x7ffe50a8 thread T0
//!     #0 0x56087c7d in fill(int) /home/student/main.cpp:71
//!     #1 0x5608a9e1 in main (/home/student/zap+0x20760)
//! ```

use std::io::Read;
use std::path::Path;

use crate::grade::run::stack::{Frame, Trace, printable};
use crate::lab::check::Diagnosis;

/// Whether the file of `program` calls on AddressSanitizer.
pub(crate) fn is_built_into(program: &Path) -> bool {
    const MOST_BYTES: u64 = 64 << 20;
    // The name is put together here, or our own programs would hold it too.
    let (symbol, mut bytes) = (["__asan", "init"].join("_"), Vec::new());
    let _ =
        std::fs::File::open(program).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes));
    bytes.utf8_chunks().any(|chunk| chunk.valid().contains(&symbol))
}

pub(crate) struct Report<'a> {
    /// `AddressSanitizer` or `LeakSanitizer`, for instance.
    tool: &'a str,
    /// What it found, without the addresses, which change from run to run.
    problem: &'a str,
    trace: Trace<'a>,
}

impl<'a> Report<'a> {
    pub(crate) fn find(stderr: &'a [u8]) -> Option<Self> {
        let mut lines = stderr.split(|&byte| byte == b'\n').flat_map(std::str::from_utf8);
        let (tool, problem) = lines.find_map(|line| {
            let heading = line.split_once("==ERROR: ")?.1.split_once(": ");
            heading.filter(|(tool, _)| tool.ends_with("Sanitizer"))
        })?;
        // A leak's trace has a heading such as "Direct leak of 48 byte(s) in 2 object(s)".
        let (mut lines, mut traces) = (lines.peekable(), Vec::new());
        let is_frame = |line: &&str| line.trim_start().starts_with('#');
        while let Some(heading) = lines.next() {
            let blocks = heading
                .split(" object(s)")
                .next()
                .and_then(|start| start.rsplit(' ').next()?.parse().ok());
            let frames = Vec::from_iter(std::iter::from_fn(|| lines.next_if(is_frame)));
            let first = Some(heading).filter(is_frame);
            if first.is_some() || !frames.is_empty() {
                traces.push((
                    blocks.unwrap_or(0),
                    Trace::new(first.into_iter().chain(frames).filter_map(frame)),
                ));
            }
        }
        traces.truncate(if tool == "LeakSanitizer" { usize::MAX } else { 1 });
        let trace = Trace::of_most_blocks(traces).unwrap_or_else(|| Trace::new(std::iter::empty()));
        Some(Self { tool, problem: problem.split(" on ").next()?.trim_end(), trace })
    }

    /// The rows that show where a run crashed, and the diagnosis if it misused memory.
    pub(crate) fn crash(&self) -> Option<(Vec<String>, Option<Diagnosis>)> {
        match self.problem {
            "ABRT" | "ILL" => Some((self.trace.rows_for_ending()?, None)),
            _ => Some((self.rows(), Some(self.diagnosis()))),
        }
    }

    /// The lines that matter.
    pub(crate) fn rows(&self) -> Vec<String> {
        let heading = printable(&format!("{}: {}", self.tool, self.problem));
        [heading].into_iter().chain(self.trace.rows("in")).collect()
    }

    pub(crate) fn diagnosis(&self) -> Diagnosis {
        match self.tool {
            "LeakSanitizer" => self.trace.leak(),
            _ => self.trace.memory_error(match self.problem {
                "SEGV" => "it followed a null or invalid pointer",
                "stack-overflow" => "its recursion went too deep",
                "heap-use-after-free" => "it used deleted memory",
                overflow if overflow.contains("-buffer-") => "it went outside an array",
                _ => "it misused memory",
            }),
        }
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
    #2 0x3 in Coder::walk(Node*, int) const ./src/Coder.cpp:31:9
    #3 0x4 in main main.cpp:12
";
        let rows = Report::find(stderr).unwrap().rows();
        assert_eq!(
            rows[1..],
            ["  in Coder::walk (Coder.cpp:31)", "  called from main (main.cpp:12)"]
        );
    }
}

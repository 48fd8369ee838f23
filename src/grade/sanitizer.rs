//! Reading the report that a program built with `-fsanitize=address` prints on stderr.
//!
//! ```text
//! ==41==ERROR: AddressSanitizer: stack-buffer-overflow on address 0x7ffe50a8 at pc 0x56087c7e
//! WRITE of size 1 at 0x7ffe50a8 thread T0
//!     #0 0x56087c7d in fill(int) /home/student/main.cpp:71
//!     #1 0x5608a9e1 in main (/home/student/zap+0x20760)
//! ```

use super::stack::{Frame, Trace, printable};
use crate::lab::check::Diagnosis;

pub(super) struct Report<'a> {
    /// `AddressSanitizer` or `LeakSanitizer`, for instance.
    tool: &'a str,
    /// What it found, without the addresses, which change from run to run.
    problem: &'a str,
    trace: Trace<'a>,
}

impl<'a> Report<'a> {
    pub(super) fn find(stderr: &'a [u8]) -> Option<Self> {
        let mut lines = stderr.split(|&byte| byte == b'\n').flat_map(std::str::from_utf8);
        let (tool, problem) = lines.find_map(|line| {
            let heading = line.split_once("==ERROR: ")?.1.split_once(": ");
            heading.filter(|(tool, _)| tool.ends_with("Sanitizer"))
        })?;
        let is_frame = |line: &&str| line.trim_start().starts_with('#');
        let first_trace = lines.skip_while(|line| !is_frame(line)).take_while(is_frame);
        Some(Self {
            tool,
            problem: problem.split(" on ").next()?.trim_end(),
            trace: Trace::new(first_trace.filter_map(frame)),
        })
    }

    /// The lines that matter.
    pub(super) fn rows(&self) -> Vec<String> {
        let heading = printable(&format!("{}: {}", self.tool, self.problem));
        [heading].into_iter().chain(self.trace.rows("in")).collect()
    }

    pub(super) fn diagnosis(&self) -> Diagnosis {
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
    // The C library's sources have relative paths, so this leaves them out.
    let (function, _) = call.split_once(" /")?;
    // clang++ adds the column.
    let mut place = call[function.len() + 1..].split(':');
    let source = (place.next()?.into(), place.next()?.parse().ok()?);
    Some(Frame { function, binary: "", source: Some(source) })
}

//! Finding the student's own code in a stack trace from valgrind or a sanitizer.

use std::collections::BTreeMap;
use std::fmt;

use crate::lab::check::{Diagnosis, Mistake};
use crate::lab::escaped;

/// The most frames of one trace that are shown.
const SHOWN_FRAMES: usize = 3;
/// The most bytes that are shown of a name or a message in a tool's report.
const SHOWN_BYTES: usize = 160;
/// Functions whose names start so are not the student's. They belong to the C++ library, to the
/// tools, to our own `main`, or to the classes that the course provides.
const FOREIGN_FUNCTIONS: [&str; 6] =
    ["std::", "__", "_start", "HuffmanTreeNode::", "NodeComparator::", "BinaryIO::"];
/// A sanitizer may link its own versions of these into the program.
const ALLOCATORS: [&str; 8] =
    ["new", "new[]", "delete", "delete[]", "malloc", "calloc", "realloc", "free"];
/// Code from a file whose path holds one of these is a library's.
const LIBRARY_PATHS: [&str; 9] = [
    ".so.",
    ".dylib",
    "vgpreload_",
    "/include/c++/",
    "libsanitizer/",
    "compiler-rt/",
    "libstdc++",
    "sysdeps/",
    "zaplab-main.cpp",
];

/// One call in a stack trace.
pub(crate) struct Frame<'a> {
    /// As the tool gives it, with any return type and parameters.
    pub function: &'a str,
    /// The program or shared library that holds the code, or nothing if that is not known.
    pub binary: &'a str,
    /// The source file's path and the line, if the code was compiled with `-g`.
    pub source: Option<(String, u32)>,
}

impl Frame<'_> {
    /// The function's name, without its return type, template arguments or parameters.
    fn name(&self) -> String {
        let mut depth = 0_usize;
        let is_outside_brackets = |sign: &char| {
            depth += usize::from(*sign == '<');
            let is_outside = depth == 0;
            depth = depth.saturating_sub(usize::from(*sign == '>'));
            is_outside
        };
        let function =
            self.function.replace("(anonymous namespace)::", "").replace("[abi:cxx11]", "");
        let bare: String =
            function.chars().filter(is_outside_brackets).take_while(|&sign| sign != '(').collect();
        bare.split_whitespace().last().unwrap_or_default().into()
    }

    fn file(&self) -> &str {
        self.source.as_ref().map_or("", |(file, _)| file)
    }

    fn is_students(&self) -> bool {
        let name = self.name();
        !name.is_empty()
            && !self.is_in_c_library()
            && !ALLOCATORS.contains(&name.as_str())
            && !FOREIGN_FUNCTIONS.iter().any(|start| name.starts_with(start))
            && !LIBRARY_PATHS
                .iter()
                .any(|path| self.binary.contains(path) || self.file().contains(path))
    }

    /// A sanitizer that knows the source file does not name the binary. The C library's sources
    /// then show by their paths, which are such as `stdlib/abort.c` or `/build/glibc-2.31/abort.c`.
    fn is_in_c_library(&self) -> bool {
        if !self.binary.is_empty() {
            return self.binary.ends_with(".so");
        }
        let file = self.file().trim_start_matches("./");
        let is_in_relative_folder = !file.starts_with('/') && file.contains('/');
        (file.ends_with(".c") || file.ends_with(".S"))
            && (is_in_relative_folder || file.contains("glibc") || file.contains("musl"))
    }

    fn place(&self) -> Place {
        let line = self.source.as_ref().map(|(path, line)| SourceLine::new(path, *line));
        Place { function: printable(&self.name()), line }
    }
}

/// A line of a source file. It is shown as `main.cpp:12`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SourceLine {
    /// Without its folder, and in printable ASCII.
    pub file: String,
    pub number: u32,
}

impl SourceLine {
    fn new(path: &str, number: u32) -> Self {
        Self { file: printable(path.rsplit(['/', '\\']).next().unwrap_or(path)), number }
    }

    /// From the start of a compiler's or a sanitizer's message, such as `src/main.cpp:12:5: ...`.
    pub(crate) fn at_start_of(message: &str) -> Option<Self> {
        let mut fields = message.split(':');
        Some(Self::new(fields.next()?, fields.next()?.parse().ok()?))
    }
}

impl fmt::Display for SourceLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.number)
    }
}

/// A place in the student's code. It is shown as `decoder (main.cpp:12)`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub function: String,
    /// It is known if the code was compiled with `-g`.
    pub line: Option<SourceLine>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.line {
            Some(line) => write!(f, "{} ({line})", self.function),
            None => f.write_str(&self.function),
        }
    }
}

/// The frames of a stack trace that are in the student's own code, innermost first.
pub(crate) struct Trace<'a>(Vec<Frame<'a>>);

impl<'a> Trace<'a> {
    pub(crate) fn new(frames: impl Iterator<Item = Frame<'a>>) -> Self {
        let mut own: Vec<_> = frames.filter(Frame::is_students).collect();
        // A recursion would fill every place that is shown.
        own.dedup_by_key(|frame| frame.function);
        own.truncate(SHOWN_FRAMES);
        Self(own)
    }

    /// Indented rows, to go under the line that says what happened. `lead` starts the first.
    pub(crate) fn rows(&self, lead: &'static str) -> impl Iterator<Item = String> {
        let leads = std::iter::once(lead).chain(std::iter::repeat("called from"));
        leads.zip(&self.0).map(|(lead, frame)| format!("  {lead} {}", frame.place()))
    }

    /// Of the traces of leaks, each with its number of blocks, one from the line that allocated the
    /// most. A recursion gives one line many traces.
    pub(crate) fn of_most_blocks(mut leaks: Vec<(u64, Self)>) -> Option<Self> {
        let mut totals = BTreeMap::new();
        for (blocks, trace) in &leaks {
            let total: &mut u64 = totals.entry(trace.place()).or_default();
            *total = total.saturating_add(*blocks);
        }
        leaks.sort_by_cached_key(|(blocks, trace)| (totals[&trace.place()], *blocks));
        leaks.pop().map(|(_, trace)| trace)
    }

    /// For a trace of where leaked memory was allocated.
    pub(crate) fn leak(&self) -> Diagnosis {
        Mistake::Leak.because(format!(
            "memory that was allocated {} was never freed; delete every node of the tree, and all else that new made, before the program ends",
            self.place_in_words()
        ))
    }

    /// For a trace of where `what` happened.
    pub(crate) fn memory_error(&self, what: &str) -> Diagnosis {
        Mistake::MemoryError.because(format!("{what} {}", self.place_in_words()))
    }

    /// Rows that say where a program ended, if that is known.
    pub(crate) fn rows_for_ending(&self) -> Option<Vec<String>> {
        if self.0.is_empty() { None } else { Some(self.rows("it ended in").collect()) }
    }

    /// The innermost place in the student's code.
    pub(crate) fn place(&self) -> Option<Place> {
        self.0.first().map(Frame::place)
    }

    pub(crate) fn place_in_words(&self) -> String {
        match self.place() {
            Some(place) if place.line.is_some() => format!("in {place}"),
            Some(place) => format!("in {place} (compile with -g to see the line)"),
            None => "at an unknown place (compile with -g to see where)".into(),
        }
    }
}

/// The start of some words from a tool's report, in printable ASCII.
pub(crate) fn printable(words: &str) -> String {
    escaped(&words.as_bytes()[..words.len().min(SHOWN_BYTES)])
}

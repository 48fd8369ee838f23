//! The course's memory check: valgrind must find no error, and no block at all in use at exit.
//!
//! Valgrind writes its report as XML, in the form that its file `xml-output-protocol4.txt` gives.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

use roxmltree::{Document, Node};

use super::failure::{Failure, Verdict};
use super::printed::{contains, describe};
use super::run::{End, Run};
use super::stack::{Frame, Trace, printable};
use crate::lab::check::Diagnosis;
use crate::lab::quantity;
use crate::value::{Error, Result};

/// What a student types before a command to see the same report.
pub(crate) const COMMAND_LINE: &str = "valgrind --leak-check=full --show-leak-kinds=all";
/// The file in the program's folder that the report goes to.
pub(super) const REPORT_NAME: &str = "valgrind.xml";
pub(super) const EXPECTED: &str = "no memory error, and nothing in use at exit";

/// Fails if valgrind cannot be run.
pub(super) fn require() -> Result<()> {
    let mut version = Command::new("valgrind");
    let problem = match version.arg("--version").stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => return Ok(()),
        Ok(output) => output.status.to_string(),
        Err(error) => error.to_string(),
    };
    Err(Error::invalid(format!(
        "--valgrind needs the program valgrind, which cannot be run: {problem}; install it, or leave --valgrind out"
    )))
}

/// Fails for a program of which valgrind's report would mislead. One that cannot be read is left
/// for the run to find out about.
pub(super) fn require_checkable(program: &Path) -> Result<()> {
    const HEADERS_BYTES: u64 = 4096;
    let mut start = Vec::new();
    let _ = File::open(program).and_then(|file| file.take(HEADERS_BYTES).read_to_end(&mut start));
    if start.starts_with(b"#!") {
        Err(cannot_check("it is a script; name the compiled program"))
    } else if is_statically_linked(&start) == Some(true) {
        // Valgrind would miss every leak, and find errors in the C library's start-up code.
        Err(cannot_check("it is statically linked; build it without -static"))
    } else {
        Ok(())
    }
}

/// Whether a 64-bit little-endian ELF file names no dynamic loader. Other files give `None`. The
/// layout is in the manual page elf(5).
fn is_statically_linked(start: &[u8]) -> Option<bool> {
    const PT_INTERP: [u8; 4] = 3u32.to_le_bytes();
    const ENTRY_BYTES: usize = 56;
    let header: &[u8; 64] =
        start.first_chunk().filter(|_| start.starts_with(b"\x7FELF\x02\x01"))?;
    let table_offset = usize::try_from(u64::from_le_bytes(*header[32..].first_chunk()?)).ok()?;
    let entries = usize::from(u16::from_le_bytes(*header[56..].first_chunk()?));
    let table = start.get(table_offset..)?.get(..entries * ENTRY_BYTES)?;
    Some(!table.chunks(ENTRY_BYTES).any(|entry| entry.starts_with(&PT_INTERP)))
}

fn cannot_check(reason: &str) -> Error {
    Error::invalid(format!("valgrind cannot check it: {reason}"))
}

/// The command that runs `program` under valgrind, whatever settings the user has for it.
pub(super) fn command(program: &Path) -> Command {
    let mut words = COMMAND_LINE.split(' ');
    let mut command = Command::new(words.next().unwrap_or_default());
    command
        .args(words)
        .args(["--command-line-only=yes", "--quiet", "--vgdb=no", "--num-callers=40"])
        .args(["--child-silent-after-fork=yes", "--xml=yes", &format!("--xml-file={REPORT_NAME}")])
        .arg(program)
        // With this set, valgrind downloads debugging data, and the time would count as the program's.
        .env_remove("DEBUGINFOD_URLS");
    command
}

/// Judges the report on a run. Leaks count only if the program ended with success, because even
/// the course's program has blocks in use when it ends in an exception.
///
/// It fails if valgrind itself did, so that a program neither passes nor fails for that.
pub(super) fn judge(run: &Run) -> Verdict {
    let report = String::from_utf8_lossy(run.valgrind_report.as_deref().unwrap_or_default());
    // Each error is parsed alone, since a run that was stopped leaves the document unfinished.
    let errors = report.split_inclusive("</error>");
    let errors: Vec<_> =
        errors.filter_map(|piece| Document::parse(&piece[piece.find("<error>")?..]).ok()).collect();
    let (leaks, errors): (Vec<_>, Vec<_>) = errors
        .iter()
        .map(Document::root_element)
        .partition(|&error| field(error, "kind").starts_with("Leak_"));
    if contains(&run.stderr, "ASan runtime") || contains(&run.stderr, "Sanitizer") {
        return Err(cannot_check("it was built with a sanitizer; build it without -fsanitize"));
    }
    if errors.is_empty() && !report.contains("<state>FINISHED</state>") && !run.end.was_stopped() {
        return Err(match contains(&run.stderr, "debuginfo reader") {
            true => cannot_check(
                "its debugging information is too new for this valgrind; compile with -gdwarf-4",
            ),
            false => cannot_check(&describe(run).replace('\n', "; ")),
        });
    }
    let leak = leak(&leaks).filter(|_| run.end == End::SUCCESS);
    let (rows, diagnoses): (Vec<_>, Vec<_>) =
        errors.first().copied().map(memory_error).into_iter().chain(leak).unzip();
    let actual = rows.concat().join("\n");
    Ok((!diagnoses.is_empty()).then(|| Failure { actual, ..Failure::of(run, EXPECTED, diagnoses) }))
}

/// The text of the first element called `name` inside `node`, or nothing.
fn field<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    let element = node.descendants().find(|inner| inner.has_tag_name(name));
    element.and_then(|element| element.text()).unwrap_or_default()
}

/// The first stack trace at or inside `node`.
fn trace<'a>(node: Node<'a, '_>) -> Trace<'a> {
    let stack = node.descendants().find(|inner| inner.has_tag_name("stack"));
    Trace::new(stack.iter().flat_map(Node::children).filter(Node::is_element).map(|frame| {
        let path = format!("{}/{}", field(frame, "dir"), field(frame, "file"));
        Frame {
            function: field(frame, "fn"),
            binary: field(frame, "obj"),
            source: field(frame, "line").parse().ok().map(|line| (path, line)),
        }
    }))
}

/// The rows that show an error, and its diagnosis.
fn memory_error(error: Node) -> (Vec<String>, Diagnosis) {
    let what = match field(error, "kind") {
        "InvalidRead" => "it read memory that is not its own, or that was already deleted,",
        "InvalidWrite" => "it wrote to memory that is not its own, or that was already deleted,",
        "InvalidFree" => "it deleted something twice, or something that new did not make,",
        "MismatchedFree" => "it mixed up delete, delete[] and free",
        "UninitCondition" | "UninitValue" | "SyscallParam" => "it used a value that was never set",
        _ => "it misused memory",
    };
    // After the error come remarks, such as where the block was freed, each with its own trace.
    let rows = error.children().flat_map(|part| match part.tag_name().name() {
        "what" | "auxwhat" => {
            vec![format!("valgrind: {}", printable(part.text().unwrap_or_default()))]
        }
        "stack" => trace(part).rows("in").collect(),
        _ => Vec::new(),
    });
    (rows.collect(), trace(error).memory_error(what))
}

/// The same for all the leaks together, if there are any.
fn leak(leaks: &[Node]) -> Option<(Vec<String>, Diagnosis)> {
    let number = |leak: &Node, name| field(*leak, name).parse::<u64>().unwrap_or_default();
    // A lost block's bytes include those of the "indirectly lost" blocks that only it points to.
    let direct = leaks.iter().filter(|&&leak| field(leak, "kind") != "Leak_IndirectlyLost");
    let bytes = direct.clone().map(|leak| number(leak, "leakedbytes")).fold(0, u64::saturating_add);
    let blocks = leaks.iter().map(|leak| number(leak, "leakedblocks")).fold(0, u64::saturating_add);
    let largest = trace(*direct.max_by_key(|leak| number(leak, "leakedbytes"))?);
    let heading = format!(
        "valgrind: {} in {} in use at exit",
        quantity(bytes, "byte"),
        quantity(blocks, "block")
    );
    Some((
        [heading].into_iter().chain(largest.rows("mostly allocated in")).collect(),
        largest.leak(),
    ))
}

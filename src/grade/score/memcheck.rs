//! The course's memory check: valgrind must find no error, and no block at all in use at exit.
//!
//! Valgrind writes its report as XML, in the form that its file `xml-output-protocol4.txt` gives.

use roxmltree::{Document, Node};

use crate::grade::report::failure::{Failure, Verdict};
use crate::grade::run::printed::{contains, describe};
use crate::grade::run::stack::{Frame, Trace, printable};
use crate::grade::run::valgrind::{WITH_SANITIZER, cannot_check};
use crate::grade::run::{End, Run};
use crate::lab::check::{Diagnosis, Mistake};
use crate::lab::quantity;

pub(crate) const EXPECTED: &str = "no memory error, and nothing in use at exit";

/// Judges the report on a run. Leaks count only if the program ended with success, because even
/// the course's program has blocks in use when it ends in an exception.
///
/// It fails if valgrind itself did, so that a program neither passes nor fails for that.
pub(crate) fn judge(run: &Run) -> Verdict {
    let report = String::from_utf8_lossy(run.valgrind_report.as_deref().unwrap_or_default());
    let errors = elements(&report, "error");
    let (leaks, errors): (Vec<_>, Vec<_>) =
        errors.iter().map(Document::root_element).partition(is_leak);
    if contains(&run.stderr, "ASan runtime") || contains(&run.stderr, "Sanitizer") {
        return Err(cannot_check(WITH_SANITIZER));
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

/// The rows that show where a run crashed, and the diagnosis if it misused memory on the way.
pub(crate) fn crash(run: &Run) -> Option<(Vec<String>, Option<Diagnosis>)> {
    let report = String::from_utf8_lossy(run.valgrind_report.as_deref()?);
    let errors = elements(&report, "error");
    if let Some(error) = errors.iter().map(Document::root_element).find(|error| !is_leak(error)) {
        let (rows, diagnosis) = memory_error(error);
        return Some((rows, Some(diagnosis)));
    }
    Some((
        trace(elements(&report, "fatal_signal").first()?.root_element()).rows_for_ending()?,
        None,
    ))
}

/// Each is parsed alone, since a run that was stopped leaves the document unfinished.
fn elements<'a>(report: &'a str, name: &str) -> Vec<Document<'a>> {
    let (start, end) = (format!("<{name}>"), format!("</{name}>"));
    let pieces = report.split_inclusive(&end);
    pieces.filter_map(|piece| Document::parse(&piece[piece.find(&start)?..]).ok()).collect()
}

fn is_leak(error: &Node) -> bool {
    field(*error, "kind").starts_with("Leak_")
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
    let bytes = direct.map(|leak| number(leak, "leakedbytes")).fold(0, u64::saturating_add);
    let blocks = leaks.iter().map(|leak| number(leak, "leakedblocks")).fold(0, u64::saturating_add);
    let is_for_streams = |leak: &&Node| {
        leak.descendants().any(|part| {
            part.is_text() && part.text().is_some_and(|text| text.contains("sync_with_stdio"))
        })
    };
    let (streams, others): (Vec<_>, Vec<_>) = leaks.iter().partition(is_for_streams);
    let blamed = if others.is_empty() { &streams } else { &others };
    let traces = blamed.iter().map(|&leak| (number(leak, "leakedblocks"), trace(*leak)));
    let largest = Trace::of_most_blocks(traces.collect())?;
    let diagnosis = match others.is_empty() {
        true => Mistake::Leak.because(
            "sync_with_stdio(false) gives cin and cout buffers that are never freed; remove that call",
        ),
        false => largest.leak(),
    };
    let heading = format!(
        "valgrind: {} in {} in use at exit",
        quantity(bytes, "byte"),
        quantity(blocks, "block")
    );
    Some(([heading].into_iter().chain(largest.rows("mostly allocated in")).collect(), diagnosis))
}

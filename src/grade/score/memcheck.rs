//! The course's memory check: valgrind must find no error, and no block at all in use at exit.
//!
//! Valgrind writes its report as XML, in the form that its file `xml-output-protocol4.txt` gives.

use roxmltree::{Document, Node};

use crate::grade::report::cause::Detail;
use crate::grade::report::failure::{Attempt, Failure};
use crate::grade::run::Run;
use crate::grade::run::printed::{contains, describe};
use crate::grade::run::stack::{Frame, Place, Trace, printable};
use crate::grade::run::valgrind::{WITH_SANITIZER, cannot_check};
use crate::lab::check::{Diagnosis, Mistake};
use crate::lab::quantity;

pub(crate) const EXPECTED: &str = "no memory error, and nothing in use at exit";

/// Judges the report on a run. Leaks count only if the program ended with success, because even
/// the course's program has blocks in use when it ends in an exception.
///
/// It fails if valgrind itself did, so that a program neither passes nor fails for that.
pub(crate) fn judge(run: &Run) -> Attempt {
    let report = String::from_utf8_lossy(run.valgrind_report.as_deref().unwrap_or_default());
    let errors = elements(&report, "error");
    let (leaks, errors): (Vec<_>, Vec<_>) =
        errors.iter().map(Document::root_element).partition(is_leak);
    if contains(&run.stderr, "ASan runtime") || contains(&run.stderr, "Sanitizer") {
        return Err(cannot_check(WITH_SANITIZER));
    }
    if errors.is_empty() && !report.contains("<state>FINISHED</state>") && !run.stop.was_forced() {
        if contains(&run.stderr, "debuginfo reader") {
            return Err(cannot_check(
                "its debugging information is too new for this valgrind; compile with -gdwarf-4",
            ));
        }
        return Err(cannot_check(&describe(run).replace('\n', "; ")));
    }
    let error = errors.first().copied().map(memory_error);
    let leak = if run.succeeded() { leak(&leaks) } else { None };
    let found: Vec<Found> = error.into_iter().chain(leak).collect();
    let Some(first) = found.first() else { return Ok(None) };
    let rows: Vec<_> = found.iter().flat_map(|found| found.rows.clone()).collect();
    Ok(Some(Failure {
        actual: rows.join("\n"),
        detail: Detail::Place(first.place.clone()),
        ..Failure::of(run, EXPECTED, found.iter().map(|found| found.diagnosis.clone()))
    }))
}

/// One thing that valgrind found.
pub(crate) struct Found {
    /// The lines that show it.
    pub rows: Vec<String>,
    pub diagnosis: Diagnosis,
    pub place: Option<Place>,
}

/// The first error, if it is that the student's code used a value that was never set.
pub(crate) fn unset_value(run: &Run) -> Option<Found> {
    let report = String::from_utf8_lossy(run.valgrind_report.as_deref()?);
    let found = memory_error(elements(&report, "error").first()?.root_element());
    let is_unset = found.diagnosis.mistake == Mistake::Uninitialised;
    if is_unset && found.place.is_some() { Some(found) } else { None }
}

/// `place` is such as "in encoder (main.cpp:12)".
pub(crate) fn uninitialised(place: &str) -> Diagnosis {
    Mistake::Uninitialised.because(format!(
        "it uses a value that was never set, {place}; a variable or an array holds garbage until it is given a value. An array of counts, for example, must start at zero: int counts[256] = {{0}};"
    ))
}

/// The rows that show where a run crashed, and the diagnosis if it misused memory on the way.
pub(crate) fn crash(run: &Run) -> Option<(Vec<String>, Option<Diagnosis>)> {
    let report = String::from_utf8_lossy(run.valgrind_report.as_deref()?);
    let errors = elements(&report, "error");
    if let Some(error) = errors.iter().map(Document::root_element).find(|error| !is_leak(error)) {
        let Found { rows, diagnosis, .. } = memory_error(error);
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

fn memory_error(error: Node) -> Found {
    let origin = trace(error);
    let misuse = |what| origin.memory_error(what);
    let diagnosis = match field(error, "kind") {
        "InvalidRead" => misuse("it read memory that is not its own, or that was already deleted,"),
        "InvalidWrite" => {
            misuse("it wrote to memory that is not its own, or that was already deleted,")
        }
        "InvalidFree" => misuse("it deleted something twice, or something that new did not make,"),
        "MismatchedFree" => misuse("it mixed up delete, delete[] and free"),
        "UninitCondition" | "UninitValue" | "SyscallParam" => {
            uninitialised(&origin.place_in_words())
        }
        _ => misuse("it misused memory"),
    };
    // After the error come remarks, such as where the block was freed, each with its own trace.
    let rows = error.children().flat_map(|part| match part.tag_name().name() {
        "what" | "auxwhat" => {
            vec![format!("valgrind: {}", printable(part.text().unwrap_or_default()))]
        }
        "stack" => trace(part).rows("in").collect(),
        _ => Vec::new(),
    });
    Found { rows: rows.collect(), diagnosis, place: origin.place() }
}

/// All the leaks together, if there are any.
fn leak(leaks: &[Node]) -> Option<Found> {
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
    let diagnosis = if others.is_empty() {
        Mistake::Leak.because(
            "sync_with_stdio(false) gives cin and cout buffers that are never freed; remove that call",
        )
    } else {
        largest.leak()
    };
    let heading = format!(
        "valgrind: {} in {} in use at exit",
        quantity(bytes, "byte"),
        quantity(blocks, "block")
    );
    let rows = [heading].into_iter().chain(largest.rows("mostly allocated in")).collect();
    Some(Found { rows, diagnosis, place: largest.place() })
}

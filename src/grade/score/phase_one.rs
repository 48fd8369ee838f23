//! Whether a function of phase one was right. Each is run alone, through `build/driver.cpp`.

use crate::format::coding::count;
use crate::grade::plan::routine::{Function, Shape};
use crate::grade::plan::texts::mirrored;
use crate::grade::report::failure::Failure;
use crate::grade::run::printed::{describe, show};
use crate::grade::run::{Run, Task, Topic};
use crate::huffman::{Counts, Tree, occurring};
use crate::lab::check::{Diagnosis, Mistake};
use crate::lab::view::wording::count_lines;

use super::judge::READS_MIRRORED;

pub(super) fn task(function: Function, shape: Shape, text: &[u8]) -> Task {
    let input = match function {
        Function::CountFreqs => text.into(),
        _ => shape.tree(text).as_ref().map(Tree::serialize).unwrap_or_default(),
    };
    Task {
        topic: Topic::Function(function),
        arguments: vec![function.name(), "in.txt", "out.txt"],
        files: vec![("in.txt", input)],
        text_bytes: text.len(),
        call: Some(function.call()),
        ..Task::default()
    }
}

pub(super) fn judge(function: Function, shape: Shape, run: &Run, text: &[u8]) -> Option<Failure> {
    let mut failure = match shape.tree(text) {
        Some(tree) if function != Function::CountFreqs => {
            let failure = judge_serial_form(function, run, &tree)?;
            Failure { tree: Some(tree), ..failure }
        }
        _ => judge_counts(run, text)?,
    };
    failure.text = Some(text.into());
    Some(failure)
}

/// For either function on trees, our `main` writes the serialized form of the result.
fn judge_serial_form(function: Function, run: &Run, tree: &Tree<u8>) -> Option<Failure> {
    let (what, mirroring) = match function {
        Function::Serialize => {
            ("the string", "it writes the right subtree before the left one; the left comes first")
        }
        _ => ("a tree that serializes as", READS_MIRRORED),
    };
    let expected = format!("{what} {}", show(&tree.serialize()));
    if !run.succeeded() {
        return Some(Failure::of(run, expected, []));
    }
    let output = run.output.as_deref().unwrap_or_default();
    if output == tree.serialize() {
        return None;
    }
    let is_mirrored = output == mirrored(tree).serialize();
    let diagnosis = is_mirrored.then(|| Mistake::TreeMirrored.because(mirroring));
    let mut actual = format!("{what} {}", show(output));
    if function == Function::Deserialize && Tree::deserialize(output).is_err() {
        actual += ", where a ? in place of I or L is a null pointer";
    }
    Some(Failure { actual, ..Failure::of(run, expected, diagnosis) })
}

fn judge_counts(run: &Run, text: &[u8]) -> Option<Failure> {
    let expected =
        format!("stdout {}, with its lines in any order", show(&count_lines(&count(text))));
    if !run.succeeded() {
        return Some(Failure::of(run, expected, []));
    }
    let diagnosis = match parse_counts(&run.stdout) {
        Some(printed) if printed == count(text) => return None,
        Some(printed) => diagnose_counts(printed, text),
        None => Some(Mistake::CountLines.because(
            "print one line to cout for each character that occurs, and nothing else: the character itself, a colon, a space and the count",
        )),
    };
    let actual =
        if run.stdout.is_empty() { describe(run) } else { format!("stdout {}", show(&run.stdout)) };
    Some(Failure { actual, ..Failure::of(run, expected, diagnosis) })
}

/// Reads `CHAR: NUM` lines, in which the character may itself be a line end.
fn parse_counts(mut printed: &[u8]) -> Option<Counts> {
    let mut counts = [0; 256];
    while let [byte, rest @ ..] = printed {
        let mut parts = rest.strip_prefix(b": ")?.splitn(2, |&byte| byte == b'\n');
        let number: i128 = std::str::from_utf8(parts.next()?).ok()?.parse().ok()?;
        let count = &mut counts[usize::from(*byte)];
        if number == 0 || *count > 0 {
            return None;
        }
        // A negative count is garbage, but its line has the right form.
        *count = number.try_into().unwrap_or(u64::MAX);
        printed = parts.next().unwrap_or_default();
    }
    Some(counts)
}

/// Recognises one character too many.
fn diagnose_counts(printed: Counts, text: &[u8]) -> Option<Diagnosis> {
    let right = count(text);
    let (extra, _) =
        occurring(&printed).find(|&(byte, number)| number > right[usize::from(byte)])?;
    if printed != count(&[text, &[extra]].concat()) {
        None
    } else if extra == 0xFF || Some(&extra) == text.last() {
        Some(Mistake::LastByteDoubled.because(
            "it counts one more character after the text has ended; eof() is true only after a read has failed, so loop with while (text.get(c))",
        ))
    } else if extra == b'\n' {
        Some(Mistake::NewlineAdded.because("it counts a line end after the last line, though the text has none; read with get(), not getline()"))
    } else {
        None
    }
}

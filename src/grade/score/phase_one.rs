//! The three functions of phase one. Each is tried alone, through `source/driver.cpp`.
//!
//! A function that takes or gives a tree is still tried on a text, from which the tree is made. So
//! shrinking the text shrinks the tree, and a control changes its leaves.

use crate::format::coding::count;
use crate::grade::diagnose::controls::{MIRRORED, suspects};
use crate::grade::plan::texts::{
    BANANA, distinct_bytes, handout_tree, ladder_of, mirrored, usual_tree,
};
use crate::grade::report::failure::{Failure, Verdict};
use crate::grade::run::printed::{describe, show};
use crate::grade::run::{End, Run, Task};
use crate::grade::score::program::Program;
use crate::huffman::{Counts, Tree, occurring};
use crate::lab::check::{Diagnosis, Mistake};
use crate::lab::view::wording::count_lines;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Function {
    CountFreqs,
    Serialize,
    Deserialize,
}

/// How a text gives a tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Huffman,
    /// Each distinct byte hangs one level below the one before.
    Ladder,
    /// The handout's own tree, whatever the text.
    Handout,
}

impl Shape {
    fn tree(self, text: &[u8]) -> Option<Tree<u8>> {
        match self {
            Self::Huffman => usual_tree(text),
            Self::Ladder => ladder_of(&distinct_bytes(text)),
            Self::Handout => Some(handout_tree()),
        }
    }
}

impl Function {
    pub(crate) const ALL: [Self; 3] = [Self::CountFreqs, Self::Serialize, Self::Deserialize];

    pub(crate) fn name(self) -> &'static str {
        self.call().split('(').next().unwrap_or_default()
    }

    pub(crate) fn call(self) -> &'static str {
        match self {
            Self::CountFreqs => "count_freqs(text)",
            Self::Serialize => "serialize_tree(tree)",
            Self::Deserialize => "deserialize_tree(tree)",
        }
    }

    pub(crate) fn declaration(self) -> &'static str {
        match self {
            Self::CountFreqs => "void count_freqs(std::istream &text)",
            Self::Serialize => "std::string serialize_tree(HuffmanTreeNode *root)",
            Self::Deserialize => "HuffmanTreeNode *deserialize_tree(std::string serial_tree)",
        }
    }

    pub(crate) fn task(self, shape: Shape, text: &[u8]) -> Task {
        let input = match self {
            Self::CountFreqs => text.into(),
            _ => shape.tree(text).as_ref().map(Tree::serialize).unwrap_or_default(),
        };
        Task {
            arguments: vec![self.name(), "in.txt", "out.txt"],
            files: vec![("in.txt", input)],
            text_bytes: text.len(),
            call: Some(self.call()),
            ..Task::default()
        }
    }

    /// Tries the function, and looks for the cause if it fails.
    pub(crate) fn judge(self, program: Program, shape: Shape, text: &[u8]) -> Verdict {
        let Some(mut failure) = self.attempt(program, shape, text)? else { return Ok(None) };
        if !failure.is_vague() || shape == Shape::Handout || !program.has_time_for_experiments() {
            return Ok(Some(failure));
        }
        let is_one_leaf = self != Self::CountFreqs && distinct_bytes(text).len() == 1;
        let one_leaf = is_one_leaf.then(|| {
            let cause = "it fails only when the tree is a single leaf, whose string is L and the character, with no I";
            (Shape::Huffman, BANANA.into(), Mistake::OneLeafTree.because(cause))
        });
        let deep = (shape == Shape::Ladder).then(|| {
            let cause = "it fails only on a very deep tree; nothing may assume a greatest depth";
            (Shape::Huffman, text.into(), Mistake::LongCodes.because(cause))
        });
        let bytes = suspects(text).map(|(control, cause)| (shape, control, cause));
        for (shape, control, cause) in bytes.chain(one_leaf).chain(deep) {
            // A function that mirrors its tree may have this mistake as well.
            let control = self.attempt(program, shape, &control)?;
            if control.is_none_or(|control| control.mistakes() == [Mistake::TreeMirrored]) {
                failure.diagnoses.retain(|own| own.mistake == Mistake::MemoryError);
                failure.diagnoses.insert(0, cause);
                break;
            }
        }
        Ok(Some(failure))
    }

    fn attempt(self, program: Program, shape: Shape, text: &[u8]) -> Verdict {
        let run = program.run(self.task(shape, text))?;
        let failure = match shape.tree(text).filter(|_| self != Self::CountFreqs) {
            Some(tree) => self.judge_tree(&run, tree),
            None => judge_counts(&run, text),
        };
        Ok(failure.map(|failure| Failure { text: Some(text.into()), ..failure }))
    }

    fn judge_tree(self, run: &Run, tree: Tree<u8>) -> Option<Failure> {
        let (serial, output) = (tree.serialize(), run.output.as_deref().unwrap_or_default());
        let what = if self == Self::Serialize { "the string" } else { "a tree that serializes as" };
        let expected = format!("{what} {}", show(&serial));
        let failure = match run.end == End::SUCCESS {
            true if output == serial => return None,
            true => {
                let cause = match self {
                    Self::Serialize => {
                        "it writes the right subtree before the left one; the left comes first"
                    }
                    _ => MIRRORED,
                };
                let is_mirrored = output == mirrored(&tree).serialize();
                let diagnosis = is_mirrored.then(|| Mistake::TreeMirrored.because(cause));
                let has_null = self == Self::Deserialize && Tree::deserialize(output).is_err();
                let key =
                    if has_null { ", where a ? in place of I or L is a null pointer" } else { "" };
                Failure {
                    actual: format!("{what} {}{key}", show(output)),
                    ..Failure::of(run, expected, diagnosis)
                }
            }
            false => Failure::of(run, expected, []),
        };
        Some(Failure { tree: Some(tree), ..failure })
    }
}

fn judge_counts(run: &Run, text: &[u8]) -> Option<Failure> {
    let expected =
        format!("stdout {}, with its lines in any order", show(&count_lines(&count(text))));
    if run.end != End::SUCCESS {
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
        let number =
            std::str::from_utf8(parts.next()?).ok()?.parse().ok().filter(|&number| number > 0)?;
        if std::mem::replace(&mut counts[usize::from(*byte)], number) > 0 {
            return None;
        }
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
    } else {
        let cause = "it counts a line end after the last line, though the text has none; read with get(), not getline()";
        (extra == b'\n').then(|| Mistake::NewlineAdded.because(cause))
    }
}

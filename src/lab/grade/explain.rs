//! Narrowing a failure down by experiment: to its cause, and to a small input.

use std::time::Instant;

use super::cases::{PROBE, Trial, mirrored};
use super::failure::Failure;
use super::program::{Program, Verdict};
use super::run::End;
use crate::huffman::{Tree, occurring};
use crate::lab::check::{Diagnosis, Mistake};
use crate::lab::count;
use crate::value::Result;

/// One half of a program.
#[derive(Clone, Copy)]
pub(crate) struct Half<'a> {
    program: Program<'a>,
    is_encoder: bool,
}

/// Bytes that programs mistake, and why.
type Suspects = (fn(&u8) -> bool, Mistake, &'static str);
const SUSPECTS: [Suspects; 3] = [
    (
        |byte| !byte.is_ascii(),
        Mistake::HighBytesDropped,
        "it fails only on bytes above 127; a signed char makes them negative, so use unsigned char",
    ),
    (
        |byte| b"IL".contains(byte),
        Mistake::MarkerAsLeaf,
        "it fails only when I or L is in the text; the byte after an L is the leaf's, whatever it is",
    ),
    (
        u8::is_ascii_whitespace,
        Mistake::WhitespaceDropped,
        "it fails only on white space, which >> skips and getline() drops; read with get()",
    ),
];

fn distinct_bytes(text: &[u8]) -> usize {
    occurring(&count(text)).count()
}

impl<'a> Half<'a> {
    pub(crate) fn of(program: Program<'a>, trial: &Trial) -> Self {
        Self { program, is_encoder: matches!(trial, Trial::Encode(_)) }
    }

    fn attempt(&self, text: &[u8]) -> Verdict {
        if self.is_encoder { self.program.encode(text) } else { self.program.decode_optimal(text) }
    }

    /// Tries `text`, and looks for the cause if it fails.
    pub(crate) fn judge(&self, text: &[u8]) -> Verdict {
        self.attempt(text)?.map(|failure| self.explain(failure)).transpose()
    }

    /// Replaces the diagnosis where an experiment shows a better one.
    pub(crate) fn explain(&self, mut failure: Failure) -> Result<Failure> {
        if let Some(diagnosis) = self.find_cause(&failure)? {
            failure.diagnoses = vec![diagnosis];
        }
        Ok(failure)
    }

    fn find_cause(&self, failure: &Failure) -> Result<Option<Diagnosis>> {
        let text = failure.text.as_deref().unwrap_or_default();
        let is_one_leaf = distinct_bytes(text) == 1;
        if let Some(tree) =
            failure.tree.as_ref().filter(|_| !is_one_leaf && !failure.end.was_stopped())
        {
            if let Some(diagnosis) = self.blame_tree(text, tree)? {
                return Ok(Some(diagnosis));
            }
        }
        // Trying a one-leaf hang with other bytes would only hang again.
        let may_be_bytes = failure.is_vague() && !(is_one_leaf && failure.end.was_stopped());
        for (is_suspect, mistake, cause) in SUSPECTS.into_iter().filter(|_| may_be_bytes) {
            if let Some(harmless) = without(text, is_suspect) {
                if self.attempt(&harmless)?.is_none() {
                    return Ok(Some(mistake.because(cause)));
                }
            }
        }
        if !is_one_leaf || (self.is_encoder && !failure.is_vague()) {
            return Ok(None);
        }
        // A program that fails so on any text has another fault.
        let is_unusual = self.attempt(PROBE)?.is_none_or(|usual| {
            usual.mistakes() != failure.mistakes()
                || (usual.end == End::SUCCESS && failure.end != End::SUCCESS)
        });
        let cause = "it fails on a tree that is one leaf, which has no children to follow; there, each bit stands for that byte";
        Ok(is_unusual.then(|| Mistake::OneLeafTree.because(cause)))
    }

    fn blame_tree(&self, text: &[u8], tree: &Tree<u8>) -> Result<Option<Diagnosis>> {
        if self.program.run_decoder(text, Some(tree), Some(&mirrored(tree)))?.output.as_deref()
            == Some(text)
        {
            let cause = "it reads each right subtree as the left; C++ may evaluate a call's arguments in any order, so read the left one in a statement of its own";
            return Ok(Some(Mistake::TreeMirrored.because(cause)));
        }
        let is_too_deep =
            tree.paths().any(|(_, code)| code.len() > 32) && self.attempt(text)?.is_none();
        Ok(is_too_deep.then(|| {
            Mistake::LongCodes
                .because("it fails only when codes are long; a code need not fit in an integer")
        }))
    }

    /// Cuts ever smaller pieces out of the text for as long as the same mistakes show, or for half
    /// the time that one run may take.
    pub(super) fn shrink(&self, mut failure: Failure) -> Result<Failure> {
        let Some(mut text) =
            failure.text.clone().filter(|_| !matches!(failure.end, End::TimedOut(_)))
        else {
            return Ok(failure);
        };
        // One distinct byte is a case apart, which would show other faults or hide this one.
        let (fewest_distinct, started) = (distinct_bytes(&text).clamp(1, 2), Instant::now());
        let (mut piece, mut start) = (text.len().div_ceil(2), 0);
        while piece > 0 && started.elapsed() < self.program.timeout / 2 {
            let end = text.len().min(start + piece);
            let shorter = [&text[..start], &text[end..]].concat();
            let outcome = (distinct_bytes(&shorter) >= fewest_distinct
                && shorter.is_ascii() == text.is_ascii())
            .then(|| self.judge(&shorter))
            .transpose()?
            .flatten();
            match outcome.filter(|other| other.mistakes() == failure.mistakes()) {
                Some(smaller) => (failure, text) = (smaller, shorter),
                None => start = end,
            }
            if start >= text.len() {
                (piece, start) = ((piece / 2).min(text.len().div_ceil(2)), 0);
            }
        }
        Ok(failure)
    }
}

/// `text` with a letter or sign that it lacks in place of each suspect byte, if it has any.
fn without(text: &[u8], is_suspect: fn(&u8) -> bool) -> Option<Vec<u8>> {
    let counts = count(text);
    let mut spare =
        (b'!'..=b'~').rev().filter(|byte| counts[usize::from(*byte)] == 0 && !b"IL".contains(byte));
    let stand_in: [u8; 256] = std::array::from_fn(|index| match index as u8 {
        byte if counts[index] > 0 && is_suspect(&byte) => spare.next().unwrap_or(b'x'),
        byte => byte,
    });
    text.iter()
        .any(is_suspect)
        .then(|| text.iter().map(|&byte| stand_in[usize::from(byte)]).collect())
}

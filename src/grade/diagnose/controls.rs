//! Finding the cause of a failure by experiment.
//!
//! Each experiment suspects one feature of the input, such as white space, and runs a *control*:
//! a like input without that feature. The feature is blamed only if the control passes.

use crate::grade::plan::texts::{
    BANANA, COURSE_FILE_BYTES, LONG_BYTES, distinct_bytes, optimal_trees,
};
use crate::grade::report::failure::{Failure, Verdict};
use crate::grade::run::{End, seconds};
use crate::grade::score::judge;
use crate::grade::score::program::{Half, Mirroring, Program};
use crate::lab::check::{Diagnosis, Mistake};
use crate::lab::quantity;
use crate::value::Result;

/// A code of more bits than this does not fit in an `int`.
const LONG_CODE_BITS: usize = 32;
/// A text that takes too long is cut to these fractions of its length, to see how the time grows.
const SAMPLE_DIVISORS: [usize; 3] = [256, 16, 4];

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
        "it fails only when I or L is in the text; in a serialized tree, the character after an L belongs to that leaf, even if it is I or L",
    ),
    (
        u8::is_ascii_whitespace,
        Mistake::WhitespaceDropped,
        "it fails only on white space, which >> skips and getline() drops; read with get()",
    ),
];

pub(crate) const MIRRORED: &str = "it takes each left subtree for the right one. The usual cause is two recursive calls as arguments of one call, which C++ may make in either order, so the result can depend on the compiler: it may be right with clang++ and wrong with g++. Read the left subtree in a statement of its own";

pub(crate) fn all_zeros() -> Diagnosis {
    Mistake::AllZeros.because(
        "it fails only when every bit is 0; that need not mean a tree of one leaf, so ask whether the root is a leaf instead of looking at the bits",
    )
}

/// Tries one half on `text`, with no search for a cause. A decoder gets each of the text's optimal
/// trees until one fails, or only the first for a text as large as the course's files.
pub(crate) fn attempt(program: Program, half: Half, text: &[u8]) -> Verdict {
    if half == Half::Encoder || text.len() >= COURSE_FILE_BYTES {
        return judge::usual(half, &program.run(program.task(half, text)?)?, text);
    }
    let under =
        |tree| judge::decoding(&program.run(program.decoder_task(text, tree)?)?, text, tree);
    optimal_trees(text).iter().find_map(|tree| under(tree.as_ref()).transpose()).transpose()
}

/// Replaces the diagnoses of a failure on a text, where an experiment shows better ones.
pub(crate) fn explain(program: Program, half: Half, failure: Option<Failure>) -> Verdict {
    let Some(failure) = failure else { return Ok(None) };
    let text = failure.text.as_deref().unwrap_or_default();
    let cancelled = program.with_mirroring_cancelled();
    let diagnose =
        |failure: &Failure| Experiments { program: cancelled, half, text, failure }.diagnose();
    let is_mirrored = program.habits.mirroring == Mirroring::Present && !failure.end.was_stopped();
    let diagnoses = match failure.tree.as_ref().filter(|tree| tree.lone_leaf().is_none()) {
        Some(tree) if is_mirrored => {
            // Whatever still fails with the mirroring cancelled is a second mistake.
            let run = cancelled.run(cancelled.decoder_task(text, Some(tree))?)?;
            let second = judge::decoding(&run, text, Some(tree))?;
            let second = second.as_ref().map(diagnose).transpose()?.unwrap_or_default();
            [vec![Mistake::TreeMirrored.because(MIRRORED)], second].concat()
        }
        _ => diagnose(&failure)?,
    };
    Ok(Some(Failure { diagnoses, ..failure }))
}

/// The experiments on one failure.
struct Experiments<'a> {
    program: Program<'a>,
    half: Half,
    text: &'a [u8],
    failure: &'a Failure,
}

impl Experiments<'_> {
    fn diagnose(&self) -> Result<Vec<Diagnosis>> {
        let own = self.failure.diagnoses.iter().cloned();
        let Some(cause) = self.find_cause()? else { return Ok(own.collect()) };
        // A sanitizer's diagnosis stays, because it gives the line.
        let lines = own.filter(|own| own.mistake == Mistake::MemoryError && *own != cause);
        Ok([cause.clone()].into_iter().chain(lines).collect())
    }

    fn find_cause(&self) -> Result<Option<Diagnosis>> {
        // This one is made even when time is short. A slow program is what uses the time up, and
        // it would otherwise be said to hang.
        let mut cause = self.blame_size()?;
        for experiment in
            [Self::blame_zeros, Self::blame_long_codes, Self::blame_bytes, Self::blame_one_leaf]
        {
            if cause.is_none() && self.program.has_time_for_experiments() {
                cause = experiment(self)?;
            }
        }
        Ok(cause)
    }

    /// Whether a control that went so clears the program. Where the failure is a crash or a hang,
    /// it is enough that the control ran to its end and showed only a known mistake of another
    /// kind, such as a line end added. Otherwise that mistake would hide this one.
    fn is_pass(&self, control: Option<&Failure>) -> bool {
        control.is_none_or(|control| {
            !self.failure.ran_to_its_end() && control.ran_to_its_end() && !control.is_vague()
        })
    }

    fn passes(&self, control_text: &[u8]) -> Result<bool> {
        Ok(self.is_pass(attempt(self.program, self.half, control_text)?.as_ref()))
    }

    fn is_one_leaf(&self) -> bool {
        match &self.failure.tree {
            Some(tree) => tree.lone_leaf().is_some(),
            None => distinct_bytes(self.text).len() == 1,
        }
    }

    fn blame_size(&self) -> Result<Option<Diagnosis>> {
        let End::TimedOut(allowed) = self.failure.end else { return Ok(None) };
        let mut times = Vec::new();
        for divisor in SAMPLE_DIVISORS.into_iter().filter(|_| self.text.len() >= LONG_BYTES) {
            // Each sample has every byte of the text, so that only the size differs.
            let sample =
                [&self.text[..self.text.len() / divisor], &distinct_bytes(self.text)].concat();
            let run = self.program.run(self.program.task(self.half, &sample)?)?;
            if !self.is_pass(judge::usual(self.half, &run, &sample)?.as_ref()) {
                break;
            }
            times.push(format!("{} took {}", quantity(sample.len(), "byte"), seconds(run.time)));
            if !self.program.has_time_for_experiments() {
                break;
            }
        }
        Ok((!times.is_empty()).then(|| {
            Mistake::TooSlow.because(format!(
                "it finishes shorter texts, but not this one in time: {}, and {} bytes took over {}. Look for work that is repeated for every character, such as copying a whole string (s = s + c, substr, or passing by value) or searching the tree. If these times do not grow, look for a loop that never ends on a long text",
                times.join(", "),
                self.text.len(),
                seconds(allowed),
            ))
        }))
    }

    fn blame_zeros(&self) -> Result<Option<Diagnosis>> {
        let Some(tree) = self.failure.tree.as_ref().filter(|_| !self.is_one_leaf()) else {
            return Ok(None);
        };
        let leaves: Vec<u8> = tree.paths().map(|(&byte, _)| byte).collect();
        // Only the leftmost leaf has a code of all zeros.
        if distinct_bytes(self.text) != leaves[..1] {
            return Ok(None);
        }
        let control = [self.text, &leaves[1..2]].concat();
        let run = self.program.run(self.program.decoder_task(&control, Some(tree))?)?;
        Ok(self.is_pass(judge::decoding(&run, &control, Some(tree))?.as_ref()).then(all_zeros))
    }

    fn blame_long_codes(&self) -> Result<Option<Diagnosis>> {
        let mut codes = self.failure.tree.iter().flat_map(|tree| tree.paths());
        let is_cause =
            codes.any(|(_, code)| code.len() > LONG_CODE_BITS) && self.passes(self.text)?;
        let cause = "it fails only under a very deep tree; a code can be too long for an int or a small array";
        Ok(is_cause.then(|| Mistake::LongCodes.because(cause)))
    }

    fn blame_bytes(&self) -> Result<Option<Diagnosis>> {
        // A hang on one leaf would only hang again with other bytes.
        if !self.failure.is_vague() || (self.is_one_leaf() && self.failure.end.was_stopped()) {
            return Ok(None);
        }
        for (control, cause) in suspects(self.text) {
            if self.passes(&control)? {
                return Ok(Some(cause));
            }
        }
        Ok(None)
    }

    fn blame_one_leaf(&self) -> Result<Option<Diagnosis>> {
        if !self.is_one_leaf() {
            return Ok(None);
        }
        let control = attempt(self.program, self.half, &[BANANA, self.text].concat())?;
        if !self.is_pass(control.as_ref()) {
            // So short a text fits many theories by chance: no output at all looks like a lost last
            // byte, for instance. If the control fails in the same way, its diagnosis is the truer.
            let alike = control.filter(|other| other.is_vague() && other.end == self.failure.end);
            return Ok(alike.and_then(|control| control.diagnoses.into_iter().next()));
        }
        let cause = match self.half {
            // An encoder's file may already have shown exactly what is wrong.
            Half::Encoder if !self.failure.is_vague() => return Ok(None),
            Half::Encoder => {
                "it fails only when all the text's characters are the same, so that the tree is a single leaf; give that character the code 0"
            }
            Half::Decoder => {
                "it fails only when the tree is a single leaf, which has no children to go to; then each bit stands for that leaf's character"
            }
        };
        Ok(Some(Mistake::OneLeafTree.because(cause)))
    }
}

/// For each kind of suspect byte in `text`, a control without it, and the diagnosis if that passes.
pub(crate) fn suspects(text: &[u8]) -> impl Iterator<Item = (Vec<u8>, Diagnosis)> {
    let present = SUSPECTS.into_iter().filter(|(is_suspect, ..)| text.iter().any(is_suspect));
    present.map(|(is_suspect, mistake, cause)| (without(text, is_suspect), mistake.because(cause)))
}

/// `text` with a letter or sign that it lacks in place of each suspect byte.
fn without(text: &[u8], is_suspect: fn(&u8) -> bool) -> Vec<u8> {
    let present = distinct_bytes(text);
    let mut spare =
        (b'!'..=b'~').rev().filter(|byte| !present.contains(byte) && !b"IL".contains(byte));
    let stand_in: [u8; 256] = std::array::from_fn(|index| match index as u8 {
        byte if present.contains(&byte) && is_suspect(&byte) => spare.next().unwrap_or(b'x'),
        byte => byte,
    });
    text.iter().map(|&byte| stand_in[usize::from(byte)]).collect()
}

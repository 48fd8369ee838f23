//! Finding the cause of a failure by experiment.
//!
//! Each experiment suspects one feature of the input, such as white space, and runs a *control*:
//! a like input without that feature. The feature is blamed only if the control passes. The halves
//! of a whole program and the functions of phase one get the same experiments.

use crate::grade::plan::routine::{Function, Half, Routine, Shape};
use crate::grade::plan::texts::{BANANA, LONG_BYTES, distinct_bytes};
use crate::grade::plan::trial::{BadInput, TextTrial, Trial};
use crate::grade::report::failure::Failure;
use crate::grade::run::{Stop, Topic, seconds};
use crate::grade::score::habits::Mirroring;
use crate::grade::score::judge::{READS_MIRRORED, other_edition};
use crate::grade::score::program::Program;
use crate::grade::score::{refusal, trials};
use crate::grade::trouble::Result;
use crate::lab::check::{Diagnosis, Mistake};
use crate::lab::quantity;

/// A code of more bits than this does not fit in an `int`.
const LONG_CODE_BITS: usize = 32;
/// A text that takes too long is cut to these fractions of its length, to see how the time grows.
const SAMPLE_DIVISORS: [usize; 3] = [256, 16, 4];

/// Bytes that programs mistake, and why.
type Suspects = (fn(&u8) -> bool, Mistake, &'static str);
const SUSPECTS: [Suspects; 4] = [
    (
        |byte| !byte.is_ascii(),
        Mistake::HighBytesDropped,
        "it fails only on bytes above 127; a signed char makes them negative, so use unsigned char",
    ),
    (
        |&byte| byte == 0,
        Mistake::NulAsMarker,
        "it fails only when the text has a NUL, the character '\\0'; a leaf can hold that value too, so tell a leaf by its having no children, and keep text in a std::string",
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

fn all_zeros() -> Diagnosis {
    Mistake::AllZeros.because(
        "it fails only when every bit is 0; that need not mean a tree of one leaf, so ask whether the root is a leaf instead of looking at the bits",
    )
}

/// The diagnoses for a failure that comes of a verb or an edition which the course does not accept.
/// The control was run when the program's habits were found.
pub(super) fn blame_forbidden_habits(program: Program, failure: &Failure) -> Vec<Diagnosis> {
    let (taught, mut diagnoses) = (program.habits, Vec::new());
    let Some((verb, edition)) = taught.forbidden else { return diagnoses };
    let reads_file = matches!(failure.task.topic, Topic::Half(Half::Decoder) | Topic::Mismatch);
    if verb != taught.verb
        && (reads_file || failure.task.topic == Topic::MissingFile(Half::Decoder))
    {
        diagnoses.push(Mistake::WrongVerb.because(format!(
            "its verb for decoding is {verb}, but this course's is {}; change it in main, and in the usage line",
            taught.verb
        )));
    }
    if edition != taught.edition && reads_file {
        diagnoses.push(other_edition(edition, taught.edition));
    }
    diagnoses
}

/// Improves the diagnoses of a failure of `trial`, which is not one of the trials on a text.
pub(super) fn explain(program: Program, trial: &Trial, failure: &mut Failure) -> Result<()> {
    match *trial {
        Trial::ExistingOutput(half) if failure.mistakes() != [Mistake::OutputNotReplaced] => {
            // The control is the same run with no file in the way.
            let routine = Routine::Half(half);
            let run = program.run(program.task(half, BANANA)?)?;
            match trials::judge_run(routine, &run, BANANA)? {
                Some(plain) => *failure = plain,
                None => {
                    *failure = trials::output_not_replaced(failure.clone());
                    return Ok(());
                }
            }
        }
        Trial::ExistingOutput(_) => return Ok(()),
        Trial::Error(BadInput::MISMATCH_OF_ZEROS) => {
            let is_accepted = failure.mistakes() == [Mistake::MismatchAccepted];
            if is_accepted && refusal::bad_input(program, BadInput::MISMATCH)?.is_none() {
                failure.diagnoses = vec![all_zeros()];
            }
        }
        _ => {}
    }
    // A trial that failed because a routine does not work joins the finding about that routine.
    explain_routine(program, Shape::Huffman, failure)
}

/// Improves the diagnoses of a failure of `trial`, on its own text or on another.
pub(super) fn explain_on_text(
    program: Program,
    trial: &TextTrial,
    failure: &mut Failure,
) -> Result<()> {
    match *trial {
        TextTrial::Call(_, shape) => return explain_routine(program, shape, failure),
        TextTrial::RoundTrip if failure.task.topic == Topic::Half(Half::Decoder) => {
            // The control is our own file of the text.
            let text = failure.text.clone().unwrap_or_default();
            let Some(on_our_file) = trials::routine(program, Routine::DECODER, &text)? else {
                let cause = "it can decode our files of this text, but not the in.zap that its own encoder wrote; check that both halves agree on how a tree is serialized, even a tree of one leaf";
                failure.diagnoses = vec![Mistake::OwnFileUnread.because(cause)];
                return Ok(());
            };
            *failure = on_our_file;
        }
        _ => {}
    }
    explain_routine(program, Shape::Huffman, failure)
}

/// Does nothing unless `failure` is that of a routine on a text.
fn explain_routine(program: Program, shape: Shape, failure: &mut Failure) -> Result<()> {
    let routine = match failure.task.topic {
        Topic::Half(half) => Routine::Half(half),
        Topic::Function(function) => Routine::Function(function, shape),
        _ => return Ok(()),
    };
    let Some(text) = failure.text.clone() else { return Ok(()) };
    let cancelled = program.with_mirroring_cancelled();
    let diagnose = |failure: &Failure| {
        Experiments { program: cancelled, routine, text: &text, failure }.diagnose()
    };
    let is_mirrored = program.habits.mirroring == Mirroring::Present && !failure.stop.was_forced();
    failure.diagnoses = match &failure.tree {
        Some(tree) if is_mirrored && tree.lone_leaf().is_none() => {
            let mut diagnoses = vec![Mistake::TreeMirrored.because(READS_MIRRORED)];
            // Whatever still fails with the mirroring cancelled is a second mistake.
            if let Some(second) = trials::decode_under(cancelled, Some(tree), &text)? {
                diagnoses.extend(diagnose(&second)?);
            }
            diagnoses
        }
        _ => diagnose(failure)?,
    };
    Ok(())
}

/// The experiments on one failure.
struct Experiments<'a, 's> {
    program: Program<'a, 's>,
    routine: Routine,
    text: &'a [u8],
    failure: &'a Failure,
}

impl Experiments<'_, '_> {
    fn diagnose(&self) -> Result<Vec<Diagnosis>> {
        let Some(cause) = self.find_cause()? else { return Ok(self.failure.diagnoses.clone()) };
        let mut diagnoses = vec![cause];
        // A sanitizer's diagnosis stays, because it gives the line.
        for own in &self.failure.diagnoses {
            if own.mistake == Mistake::MemoryError && diagnoses[0].mistake != own.mistake {
                diagnoses.push(own.clone());
            }
        }
        Ok(diagnoses)
    }

    fn find_cause(&self) -> Result<Option<Diagnosis>> {
        // No control can change the handout's own tree.
        if matches!(self.routine, Routine::Function(_, Shape::Handout)) {
            return Ok(None);
        }
        // This one is made even when time is short. A slow program is what uses the time up, and
        // it would otherwise be said to hang.
        let mut cause = self.blame_size()?;
        for experiment in
            [Self::blame_zeros, Self::blame_depth, Self::blame_bytes, Self::blame_one_leaf]
        {
            if cause.is_none() && self.program.has_time_for_experiments() {
                cause = experiment(self)?;
            }
        }
        Ok(cause)
    }

    /// Whether a control that went so clears the program. One mistake must not hide another, so a
    /// control may still mirror its tree. And where the failure is a crash or a hang, it is enough
    /// that the control ran to its end and showed only a known mistake, such as a line end added.
    fn is_pass(&self, control: Option<&Failure>) -> bool {
        let Some(control) = control else { return true };
        let is_mirrored = |failure: &Failure| failure.mistakes() == [Mistake::TreeMirrored];
        if is_mirrored(control) {
            return !is_mirrored(self.failure);
        }
        !self.failure.exited_with_zero() && control.exited_with_zero() && !control.is_vague()
    }

    fn passes(&self, routine: Routine, control_text: &[u8]) -> Result<bool> {
        Ok(self.is_pass(trials::routine(self.program, routine, control_text)?.as_ref()))
    }

    fn is_one_leaf(&self) -> bool {
        match (&self.failure.tree, self.routine) {
            (_, Routine::Function(Function::CountFreqs, _)) => false,
            (Some(tree), _) => tree.lone_leaf().is_some(),
            (None, _) => distinct_bytes(self.text).len() == 1,
        }
    }

    fn blame_size(&self) -> Result<Option<Diagnosis>> {
        let Stop::TimedOut(allowed) = self.failure.stop else { return Ok(None) };
        if self.text.len() < LONG_BYTES {
            return Ok(None);
        }
        let mut times = Vec::new();
        for divisor in SAMPLE_DIVISORS {
            // Each sample has every byte of the text, so that only the size differs.
            let sample =
                [&self.text[..self.text.len() / divisor], &distinct_bytes(self.text)].concat();
            let run = self.program.run(trials::task(self.program, self.routine, &sample)?)?;
            if !self.is_pass(trials::judge_run(self.routine, &run, &sample)?.as_ref()) {
                break;
            }
            times.push(format!("{} took {}", quantity(sample.len(), "byte"), seconds(run.time)));
            if !self.program.has_time_for_experiments() {
                break;
            }
        }
        if times.is_empty() {
            return Ok(None);
        }
        Ok(Some(
            Mistake::TooSlow.because(format!(
                "it finishes shorter texts, but not this one in time: {}, and {} bytes took over {}. Look for work that is repeated for every character, such as copying a whole string (s = s + c, substr, or passing by value) or searching the tree. If these times do not grow, look for a loop that never ends on a long text",
                times.join(", "),
                self.text.len(),
                seconds(allowed),
            ))
        ))
    }

    fn blame_zeros(&self) -> Result<Option<Diagnosis>> {
        let Some(tree) = &self.failure.tree else { return Ok(None) };
        if self.routine != Routine::DECODER || self.is_one_leaf() {
            return Ok(None);
        }
        let leaves: Vec<u8> = tree.paths().map(|(&byte, _)| byte).collect();
        // Only the leftmost leaf has a code of all zeros.
        if distinct_bytes(self.text) != leaves[..1] {
            return Ok(None);
        }
        let text = [self.text, &leaves[1..2]].concat();
        let control = trials::decode_under(self.program, Some(tree), &text)?;
        Ok(self.is_pass(control.as_ref()).then(all_zeros))
    }

    /// The control is the same text under its own tree, which is shallow.
    fn blame_depth(&self) -> Result<Option<Diagnosis>> {
        let mut codes = self.failure.tree.iter().flat_map(|tree| tree.paths());
        let is_deep = codes.any(|(_, code)| code.len() > LONG_CODE_BITS);
        if !is_deep || !self.passes(self.routine.with_usual_shape(), self.text)? {
            return Ok(None);
        }
        Ok(Some(Mistake::LongCodes.because(match self.routine {
            Routine::Half(_) => "it fails only under a very deep tree; a code can be too long for an int or a small array",
            Routine::Function(..) => "it fails only on a very deep tree; nothing may assume a greatest depth",
        })))
    }

    fn blame_bytes(&self) -> Result<Option<Diagnosis>> {
        // A hang on one leaf would only hang again with other bytes.
        if !self.failure.is_vague() || (self.is_one_leaf() && self.failure.stop.was_forced()) {
            return Ok(None);
        }
        for (is_suspect, mistake, cause) in SUSPECTS {
            let is_present = self.text.iter().any(is_suspect);
            if is_present && self.passes(self.routine, &without(self.text, is_suspect))? {
                return Ok(Some(mistake.because(cause)));
            }
        }
        Ok(None)
    }

    fn blame_one_leaf(&self) -> Result<Option<Diagnosis>> {
        if !self.is_one_leaf() {
            return Ok(None);
        }
        let control = trials::routine(self.program, self.routine, &[BANANA, self.text].concat())?;
        if !self.is_pass(control.as_ref()) {
            // So short a text fits many theories by chance: no output at all looks like a lost last
            // byte, for instance. If the control fails in the same way, its diagnosis is the truer.
            let alike = control.filter(|other| other.is_vague() && other.stop == self.failure.stop);
            return Ok(alike.and_then(|control| control.diagnoses.into_iter().next()));
        }
        let cause = match self.routine {
            // An encoder's file may already have shown exactly what is wrong.
            Routine::ENCODER if !self.failure.is_vague() => return Ok(None),
            Routine::Half(Half::Encoder) => {
                "it fails only when all the text's characters are the same, so that the tree is a single leaf; give that character the code 0"
            }
            Routine::Half(Half::Decoder) => {
                "it fails only when the tree is a single leaf, which has no children to go to; then each bit stands for that leaf's character"
            }
            Routine::Function(..) => {
                "it fails only when the tree is a single leaf, whose string is L and the character, with no I"
            }
        };
        Ok(Some(Mistake::OneLeafTree.because(cause)))
    }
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

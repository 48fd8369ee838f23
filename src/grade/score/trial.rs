//! What a case asks of a program, and the runs that settle it.

use std::sync::Arc;

use crate::grade::build::Recipe;
use crate::grade::diagnose::controls::{all_zeros, attempt, explain};
use crate::grade::plan::texts::{APPLE, BANANA};
use crate::grade::report::failure::{Failure, Verdict};
use crate::grade::run::End;
use crate::grade::run::printed::contains;
use crate::grade::score::judge;
use crate::grade::score::memory;
use crate::grade::score::phase_one::{Function, Shape};
use crate::grade::score::program::{Half, Program};
use crate::grade::score::refusal::{self, BadInput, MISMATCH, MISMATCH_OF_ZEROS};
use crate::grade::score::routine::{Routine, judge_plainly};
use crate::huffman::Tree;
use crate::lab::check::Mistake;

/// What an output file holds before the run. It is longer than what should take its place.
const OLD_OUTPUT: &str = "This was in the file before the program ran, and must go.";

pub(crate) enum Trial {
    Text(TextTrial, Arc<[u8]>),
    /// It must replace an output file that exists.
    ExistingOutput(Half),
    /// Neither half may print more than the handout says.
    NothingExtra,
    /// It must refuse these arguments.
    Usage(&'static [&'static str]),
    Error(BadInput),
    /// Under valgrind, on a text.
    Memory(Routine, Arc<[u8]>),
    /// Under valgrind, on the way to an exception.
    MemoryOnError(BadInput),
    /// Built with AddressSanitizer, on many texts.
    Sanitizer(Routine),
    /// This must give the program.
    Build(Recipe),
}

/// What is done with a text.
pub(crate) enum TextTrial {
    Encode,
    /// From our files, under the text's optimal trees.
    Decode,
    /// From our file, under this tree, which need not be optimal.
    DecodeUnder(Tree<u8>),
    /// From the file that the program itself makes.
    RoundTrip,
    /// It, or a tree that is made from it, is given to a function of phase one.
    Call(Function, Shape),
}

impl Trial {
    /// Why the course does not hold a program to this, if it does not. It reads on from "because".
    pub(crate) fn outside_the_course(&self) -> Option<&'static str> {
        match self {
            _ if self.decodes_empty_text() => {
                Some("the course defines no zap file for an empty text")
            }
            Self::Text(_, text) | Self::Memory(_, text) if text.is_empty() => {
                Some("the handout does not say what to do with an empty text")
            }
            Self::Text(_, text) if !text.is_ascii() => {
                Some("the handout promises to test only ASCII text")
            }
            Self::Memory(_, text) if **text != *APPLE => Some("memory is graded on one text only"),
            Self::Sanitizer(_) => Some("the course checks memory only with valgrind"),
            _ => None,
        }
    }

    /// The one routine that it tries, if there is one.
    pub(crate) fn routine(&self) -> Option<Routine> {
        Some(match *self {
            Self::Text(TextTrial::Encode, _) => Routine::Half(Half::Encoder),
            Self::Text(TextTrial::Decode, _) => Routine::Half(Half::Decoder),
            Self::Text(TextTrial::Call(function, _), _) => Routine::Function(function),
            Self::Memory(routine, _) | Self::Sanitizer(routine) => routine,
            _ => return None,
        })
    }

    /// How the program that it needs is built from a submission.
    pub(crate) fn recipe(&self) -> Recipe {
        match (self, self.routine()) {
            (Self::Build(recipe), _) => *recipe,
            (_, Some(Routine::Function(function))) => Recipe::Driver(function),
            _ => Recipe::MakeZap,
        }
    }

    /// Whether it needs valgrind or a sanitizer, which may be unable to check a sound program.
    pub(crate) fn needs_a_tool(&self) -> bool {
        matches!(self, Self::Memory(..) | Self::MemoryOnError(_) | Self::Sanitizer(_))
    }

    /// Even right programs crash on such a file, so it is tried only when it is asked for by name.
    pub(crate) fn decodes_empty_text(&self) -> bool {
        matches!(self, Self::Text(TextTrial::Decode | TextTrial::RoundTrip, text) if text.is_empty())
    }

    /// Tries `program`, and looks for the cause if it fails.
    pub(crate) fn judge(&self, program: Program) -> Verdict {
        // A decoder that mirrors its tree has lost enough cases, and may throw before it gets as
        // far as what these trials are about.
        let cancelled = program.with_mirroring_cancelled();
        match *self {
            Self::Text(ref trial, ref text) => trial.judge(program, text),
            Self::ExistingOutput(half) => existing_output(cancelled, half),
            Self::NothingExtra => nothing_extra(cancelled),
            Self::Usage(arguments) => refusal::usage(program, arguments),
            Self::Error(input) => error(program, input),
            Self::Memory(routine, ref text) => memory::under_valgrind(cancelled, routine, text),
            Self::MemoryOnError(input) => memory::on_error(program, input),
            Self::Sanitizer(routine) => memory::under_sanitizer(cancelled, routine),
            // There is a program to be judged, so it was built.
            Self::Build(_) => Ok(None),
        }
    }
}

impl TextTrial {
    pub(crate) fn judge(&self, program: Program, text: &[u8]) -> Verdict {
        match self {
            Self::Encode => explain(program, Half::Encoder, attempt(program, Half::Encoder, text)?),
            Self::Decode => explain(program, Half::Decoder, attempt(program, Half::Decoder, text)?),
            Self::DecodeUnder(tree) => {
                let run = program.run(program.decoder_task(text, Some(tree))?)?;
                explain(program, Half::Decoder, judge::decoding(&run, text, Some(tree))?)
            }
            Self::RoundTrip => round_trip(program, text),
            Self::Call(function, shape) => function.judge(program, *shape, text),
        }
    }
}

fn round_trip(program: Program, text: &[u8]) -> Verdict {
    let zapped = program.run(program.task(Half::Encoder, text)?)?;
    let Some(file) = zapped.output.clone().filter(|_| zapped.end == End::SUCCESS) else {
        return judge_plainly(program, Half::Encoder, &zapped, text);
    };
    let unzipped = program.run(program.unzip_task(file, text.len()))?;
    let Some(failure) = judge::decoding(&unzipped, text, None)? else { return Ok(None) };
    let spoils_the_file = |failure: &Failure| {
        !matches!(failure.mistakes()[..], [Mistake::SuccessLine | Mistake::PoorTree])
    };
    if let Some(cause) = judge::usual(Half::Encoder, &zapped, text)?.filter(spoils_the_file) {
        return explain(program, Half::Encoder, Some(cause));
    }
    if let Some(cause) = TextTrial::Decode.judge(program, text)? {
        return Ok(Some(cause));
    }
    let cause = "it can decode our files of this text, but not the in.zap that its own encoder wrote; check that both halves agree on how a tree is serialized, even a tree of one leaf";
    Ok(Some(Failure { diagnoses: vec![Mistake::OwnFileUnread.because(cause)], ..failure }))
}

fn existing_output(program: Program, half: Half) -> Verdict {
    let fresh = program.task(half, BANANA)?;
    let mut task = fresh.clone();
    task.files.push((task.arguments[2], OLD_OUTPUT.into()));
    let run = program.run(task)?;
    let Some(failure) = judge::usual(half, &run, BANANA)? else { return Ok(None) };
    // Old text that is left beside new is proof enough, whatever else is wrong with the program.
    let is_mixed = run.output.as_ref().is_some_and(|output| {
        output != OLD_OUTPUT.as_bytes() && contains(output, &OLD_OUTPUT[OLD_OUTPUT.len() / 2..])
    });
    if !is_mixed {
        if let Some(cause) = judge_plainly(program, half, &program.run(fresh)?, BANANA)? {
            return Ok(Some(cause));
        }
    }
    let cause = "an output file that already exists must be replaced; open it with a plain ofstream, without ios::app or ios::in";
    let diagnoses = vec![Mistake::OutputNotReplaced.because(cause)];
    Ok(Some(Failure { diagnoses, tree: None, bits: None, ..failure }))
}

fn nothing_extra(program: Program) -> Verdict {
    let mut broken = None;
    for half in [Half::Encoder, Half::Decoder] {
        let run = program.run(program.task(half, BANANA)?)?;
        if run.end != End::SUCCESS || run.output.is_none() {
            broken.get_or_insert((half, run));
        } else if let Some(failure) = judge::extra_output(half, &run, BANANA) {
            return Ok(Some(failure));
        }
    }
    // A half that does not do its job has not shown what it prints when it does.
    broken.map_or(Ok(None), |(half, run)| judge_plainly(program, half, &run, BANANA))
}

fn error(program: Program, input: BadInput) -> Verdict {
    let Some(mut failure) = input.attempt(program)? else { return Ok(None) };
    let is_accepted = failure.mistakes() == [Mistake::MismatchAccepted];
    if input == MISMATCH_OF_ZEROS && is_accepted && MISMATCH.attempt(program)?.is_none() {
        failure.diagnoses = vec![all_zeros()];
    }
    Ok(Some(failure))
}

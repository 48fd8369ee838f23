//! The runs that settle each kind of trial.

use super::program::Program;
use super::{judge, memory, phase_one, refusal};
use crate::grade::plan::routine::{Half, Routine};
use crate::grade::plan::texts::{BANANA, COURSE_FILE_BYTES, optimal_trees};
use crate::grade::plan::trial::{StrictRule, TextTrial, Trial};
use crate::grade::report::failure::{Attempt, Failure};
use crate::grade::run::printed::contains;
use crate::grade::run::{Run, Task};
use crate::grade::trouble::Result;
use crate::huffman::Tree;
use crate::lab::check::Mistake;

/// What an output file holds before the run. It is longer than what should take its place.
const OLD_OUTPUT: &str = "This was in the file before the program ran, and must go.";

pub(crate) fn attempt(program: Program, trial: &Trial) -> Attempt {
    let program = program.for_trial(trial);
    match *trial {
        Trial::Text(ref trial, ref text) => on_text(program, trial, text),
        Trial::ExistingOutput(half) => existing_output(program, half),
        Trial::NothingExtra => nothing_extra(program),
        Trial::Usage(arguments) => refusal::usage(program, arguments),
        Trial::Error(input) => refusal::bad_input(program, input),
        Trial::Memory(routine, ref text) => memory::under_valgrind(program, routine, text),
        Trial::MemoryOnError(input) => memory::on_error(program, input),
        Trial::Sanitizer(routine) => memory::under_sanitizer(program, routine),
        Trial::Strict(StrictRule::Throws(input)) => refusal::throws(program, input),
        Trial::Strict(StrictRule::OnlyUsage) => refusal::only_usage(program),
        // These are settled before there is a program to be tried.
        Trial::Build(_) | Trial::Required(_) => Ok(None),
    }
}

pub(crate) fn on_text(program: Program, trial: &TextTrial, text: &[u8]) -> Attempt {
    match *trial {
        TextTrial::Encode => routine(program, Routine::ENCODER, text),
        TextTrial::Decode => routine(program, Routine::DECODER, text),
        TextTrial::DecodeUnder(ref tree) => decode_under(program, Some(tree), text),
        TextTrial::RoundTrip => round_trip(program, text),
        TextTrial::Call(function, shape) => {
            routine(program, Routine::Function(function, shape), text)
        }
    }
}

/// Tries `routine` on `text`. A decoder gets each of the text's optimal trees until one fails, or
/// only the first for a text as large as the course's files.
pub(crate) fn routine(program: Program, routine: Routine, text: &[u8]) -> Attempt {
    if routine != Routine::DECODER || text.len() >= COURSE_FILE_BYTES {
        return judge_run(routine, &program.run(task(program, routine, text)?)?, text);
    }
    for tree in optimal_trees(text) {
        if let Some(failure) = decode_under(program, tree.as_ref(), text)? {
            return Ok(Some(failure));
        }
    }
    Ok(None)
}

pub(crate) fn decode_under(program: Program, tree: Option<&Tree<u8>>, text: &[u8]) -> Attempt {
    judge::decoding(&program.run(program.decoder_task(text, tree)?)?, text, tree)
}

/// The usual task for `routine` on `text`.
pub(crate) fn task(program: Program, routine: Routine, text: &[u8]) -> Result<Task> {
    match routine {
        Routine::Half(half) => program.task(half, text),
        Routine::Function(function, shape) => Ok(phase_one::task(function, shape, text)),
    }
}

/// Judges a run of the [`task`] for the same routine and text.
pub(crate) fn judge_run(routine: Routine, run: &Run, text: &[u8]) -> Attempt {
    match routine {
        Routine::Half(half) => judge::usual(half, run, text),
        Routine::Function(function, shape) => Ok(phase_one::judge(function, shape, run, text)),
    }
}

fn round_trip(program: Program, text: &[u8]) -> Attempt {
    let zapped = program.run(program.task(Half::Encoder, text)?)?;
    let Some(file) = zapped.output.clone().filter(|_| zapped.succeeded()) else {
        return judge::usual(Half::Encoder, &zapped, text);
    };
    let unzipped = program.run(program.task_to_decode_file(file, text.len()))?;
    let Some(decoders) = judge::decoding(&unzipped, text, None)? else { return Ok(None) };
    Ok(Some(match judge::usual(Half::Encoder, &zapped, text)? {
        Some(encoders) if !encoders.has_usable_output() => encoders,
        _ => decoders,
    }))
}

fn existing_output(program: Program, half: Half) -> Attempt {
    let mut task = program.task(half, BANANA)?;
    task.files.push((task.arguments[2], OLD_OUTPUT.into()));
    let run = program.run(task)?;
    let Some(failure) = judge::usual(half, &run, BANANA)? else { return Ok(None) };
    // Old text that is left beside new is proof enough, whatever else is wrong with the program.
    let is_mixed = run.output.as_ref().is_some_and(|output| {
        output != OLD_OUTPUT.as_bytes() && contains(output, &OLD_OUTPUT[OLD_OUTPUT.len() / 2..])
    });
    Ok(Some(if is_mixed { output_not_replaced(failure) } else { failure }))
}

pub(crate) fn output_not_replaced(failure: Failure) -> Failure {
    let cause = "an output file that already exists must be replaced; open it with a plain ofstream, without ios::app or ios::in";
    let diagnoses = vec![Mistake::OutputNotReplaced.because(cause)];
    Failure { diagnoses, tree: None, bits: None, ..failure }
}

fn nothing_extra(program: Program) -> Attempt {
    let mut broken = None;
    for half in [Half::Encoder, Half::Decoder] {
        let run = program.run(program.task(half, BANANA)?)?;
        if !run.succeeded() || run.output.is_none() {
            broken.get_or_insert((half, run));
        } else if let Some(failure) = judge::extra_output(half, &run, BANANA) {
            return Ok(Some(failure));
        }
    }
    // A half that does not do its job has not shown what it prints when it does.
    match broken {
        Some((half, run)) => judge::usual(half, &run, BANANA),
        None => Ok(None),
    }
}

//! The trials of memory, under valgrind or AddressSanitizer.

use super::program::Program;
use super::{memcheck, refusal, trials};
use crate::grade::plan::routine::Routine;
use crate::grade::plan::texts::{self, BANANA, distinct_bytes};
use crate::grade::plan::trial::BadInput;
use crate::grade::report::failure::{Attempt, Failure};
use crate::grade::run::printed::describe;
use crate::grade::run::{Run, Stop, Task, sanitizer, valgrind};
use crate::grade::trouble::{Result, Trouble};

/// The sanitized build is slow, so it gets no text of this size or more.
const SANITIZED_TEXT_BYTES: usize = 100_000;

pub(crate) fn run_under_valgrind(program: Program, task: Task) -> Result<Run> {
    valgrind::require_checkable(program.path, program.runner.allowance.account)?;
    program.run(Task { is_under_valgrind: true, ..task })
}

/// It passes only if the routine did its job, since one that does nothing has nothing to leak.
pub(super) fn under_valgrind(program: Program, routine: Routine, text: &[u8]) -> Attempt {
    let task = trials::task(program, routine, text)?;
    let plain = program.run(task.clone())?;
    let job_undone =
        trials::judge_run(routine, &plain, text)?.filter(|failure| !failure.has_usable_output());
    // A run that never ends would take much longer to show it under valgrind.
    if plain.stop.was_forced() {
        return Ok(job_undone);
    }
    let run = run_under_valgrind(program, task)?;
    if let Some(failure) = memcheck::judge(&run)?.or(job_undone) {
        return Ok(Some(failure));
    }
    if plain.succeeded() && !run.succeeded() {
        return Ok(Some(Failure::of(&run, memcheck::EXPECTED, [])));
    }
    Ok(None)
}

/// The job here is to refuse `input`. The exact words are left to the `error` cases.
pub(super) fn on_error(program: Program, input: BadInput) -> Attempt {
    let task = refusal::task(program, input)?;
    let plain = program.run(task.clone())?;
    if plain.stop.was_forced() {
        return Ok(refusal::judge(input, &plain));
    }
    let run = run_under_valgrind(program, task)?;
    if let Some(failure) = memcheck::judge(&run)? {
        return Ok(Some(failure));
    }
    if !matches!(run.stop, Stop::Exit(_) | Stop::Abort) {
        return Ok(Some(Failure::of(&run, memcheck::EXPECTED, [])));
    }
    if has_refused(program, input, &plain)? { Ok(None) } else { Ok(refusal::judge(input, &plain)) }
}

/// Whether `run` noticed what is wrong with `input`. A complaint in other words than the handout's
/// will do, unless the program also gives up on a good input.
fn has_refused(program: Program, input: BadInput, run: &Run) -> Result<bool> {
    if refusal::has_message(input, run) {
        return Ok(true);
    }
    let complains = !run.stderr.is_empty() || !run.stdout.is_empty();
    let has_given_up = !run.succeeded() || run.output.as_ref().is_none_or(Vec::is_empty);
    if !complains || !has_given_up {
        return Ok(false);
    }
    let program = program.with_mirroring_cancelled();
    let good = program.run(program.task(input.half(), BANANA)?)?;
    Ok(good.succeeded() && good.output.is_some_and(|output| !output.is_empty()))
}

/// Looks for a misuse of memory in runs that seem to go well. Those that do not are left to the
/// other cases.
pub(super) fn under_sanitizer(program: Program, routine: Routine) -> Attempt {
    let cannot_check =
        |why: &str| Trouble::Other(format!("AddressSanitizer cannot check it: {why}"));
    let Some(path) = program.sanitized()? else {
        return Err(cannot_check("it does not build with -fsanitize=address here"));
    };
    let mut texts: Vec<_> = texts::built_in().into_iter().map(|(_, text)| text).collect();
    texts.retain(|text| {
        text.is_ascii() && !text.contains(&0) && (1..SANITIZED_TEXT_BYTES).contains(&text.len())
    });
    // Many programs hang on a text of one distinct byte, so those come last.
    texts.sort_by_key(|text| distinct_bytes(text).len() == 1);
    for text in texts {
        let task = trials::task(program, routine, &text)?;
        let plain = program.run(task.clone())?;
        if plain.stop.was_forced() {
            break;
        } else if !plain.succeeded() {
            continue;
        }
        let run = program.at(&path).run(task)?;
        if sanitizer::Report::find(&run.stderr).is_some() {
            let expected = "no misuse of memory, when built with -fsanitize=address";
            return Ok(Some(Failure {
                text: Some(text.into()),
                ..Failure::of(&run, expected, [])
            }));
        } else if !run.succeeded() {
            return Err(cannot_check(&describe(&run).replace('\n', "; ")));
        }
    }
    Ok(None)
}

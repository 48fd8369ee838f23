//! The trials of memory, under valgrind or AddressSanitizer, and using those tools to place a crash.

use crate::grade::plan::texts::{self, APPLE, LONG_BYTES, distinct_bytes};
use crate::grade::report::failure::{Failure, Verdict};
use crate::grade::run::printed::describe;
use crate::grade::run::sanitizer;
use crate::grade::run::valgrind;
use crate::grade::run::{End, Run, Task};
use crate::grade::score::memcheck;
use crate::grade::score::program::Program;
use crate::grade::score::refusal::BadInput;
use crate::grade::score::routine::Routine;
use crate::lab::check::Mistake;
use crate::os::command::Ending;
use crate::value::{Error, Result};

fn run_under_valgrind(program: Program, task: Task) -> Result<Run> {
    valgrind::require_checkable(program.path)?;
    program.run(Task { is_under_valgrind: true, ..task })
}

pub(crate) fn under_valgrind(program: Program, routine: Routine, text: &[u8]) -> Verdict {
    let task = routine.task(program, text)?;
    // A run that never ends would take much longer to show it under valgrind.
    let plain = program.run(task.clone())?;
    if plain.end.was_stopped() {
        return routine.judge_plainly(program, &plain, text);
    }
    let run = run_under_valgrind(program, task)?;
    match memcheck::judge(&run)? {
        None if plain.end != End::SUCCESS => routine.judge_plainly(program, &plain, text),
        None if run.end != End::SUCCESS => Ok(Some(Failure::of(&run, memcheck::EXPECTED, []))),
        verdict => Ok(verdict),
    }
}

pub(crate) fn on_error(program: Program, input: BadInput) -> Verdict {
    let run = run_under_valgrind(program, input.task(program)?)?;
    let is_orderly = matches!(run.end, End::Own(Ending::Exit(_) | Ending::Abort));
    let disorder = || (!is_orderly).then(|| Failure::of(&run, memcheck::EXPECTED, []));
    Ok(memcheck::judge(&run)?.or_else(disorder))
}

/// Looks for a misuse of memory in runs that seem to go well. Those that do not are left to the
/// other cases.
pub(crate) fn under_sanitizer(program: Program, routine: Routine) -> Verdict {
    let cannot_check =
        |why: &str| Error::invalid(format!("AddressSanitizer cannot check it: {why}"));
    let path = program
        .sanitized()?
        .ok_or_else(|| cannot_check("it does not build with -fsanitize=address here"))?;
    let sanitized = Program { path: &path, source: None, ..program };
    let mut texts = Vec::from_iter(texts::built_in().into_iter().map(|(_, text)| text));
    texts.retain(|text| text.is_ascii() && (1..100 * LONG_BYTES).contains(&text.len()));
    // Many programs hang on a text of one distinct byte, so those come last.
    texts.sort_by_key(|text| distinct_bytes(text).len() == 1);
    for text in texts {
        let task = routine.task(program, &text)?;
        let plain = Program { source: None, ..program }.run(task.clone())?;
        if plain.end.was_stopped() {
            break;
        } else if plain.end != End::SUCCESS {
            continue;
        }
        let run = sanitized.run(task)?;
        if sanitizer::Report::find(&run.stderr).is_some() {
            let failure =
                Failure::of(&run, "no misuse of memory, when built with -fsanitize=address", []);
            return Ok(Some(Failure { text: Some(text), ..failure }));
        } else if run.end != End::SUCCESS {
            return Err(cannot_check(&describe(&run).replace('\n', "; ")));
        }
    }
    Ok(None)
}

/// What the leak checker of a sanitized build says, if it finds a leak. Leaks fail only the cases
/// that use valgrind, so this is a note.
pub(crate) fn note_on_leak(program: Program, routine: Routine) -> Result<Option<String>> {
    let Some(path) = program.sanitized()? else { return Ok(None) };
    let task = Task { finds_leaks: true, ..routine.task(program, APPLE)? };
    let run = Program { path: &path, source: None, ..program }.run(task)?;
    let diagnosis = sanitizer::Report::find(&run.stderr).map(|report| report.diagnosis());
    let leak = diagnosis.filter(|diagnosis| diagnosis.mistake == Mistake::Leak);
    let cost = "That costs only the memory cases, which valgrind adds";
    Ok(leak.map(|leak| format!("{}. {cost}", leak.explanation)))
}

/// Adds the student's function and line to a crash that lacks them, if a tool can find them.
pub(crate) fn place_crash(
    program: Program,
    has_valgrind: bool,
    failure: &mut Failure,
) -> Result<()> {
    let has_crashed = matches!(failure.end, End::Own(Ending::Abort | Ending::Crash(_)));
    if !has_crashed || failure.mistakes().contains(&Mistake::MemoryError) {
        return Ok(());
    }
    let task = failure.task.clone();
    let found = match program.sanitized()? {
        Some(path) => {
            let task = Task { traces_aborts: true, is_under_valgrind: false, ..task };
            let run = Program { path: &path, source: None, ..program }.run(task)?;
            sanitizer::Report::find(&run.stderr).and_then(|report| report.crash())
        }
        None if has_valgrind => {
            run_under_valgrind(program, task).ok().and_then(|run| memcheck::crash(&run))
        }
        None => None,
    };
    if let Some((rows, diagnosis)) = found {
        failure.actual = [vec![std::mem::take(&mut failure.actual)], rows].concat().join("\n");
        failure.diagnoses.extend(diagnosis);
    }
    Ok(())
}

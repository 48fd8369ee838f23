//! Finding the line of a mistake with a sanitizer, with valgrind, or in the compiler's warnings.

use crate::grade::build::{Warning, WarningKind};
use crate::grade::plan::routine::Routine;
use crate::grade::plan::texts::{APPLE, MOST_VALGRIND_BYTES};
use crate::grade::report::Note;
use crate::grade::report::cause::Detail;
use crate::grade::report::failure::Failure;
use crate::grade::run::{Task, sanitizer};
use crate::grade::score::memory::run_under_valgrind;
use crate::grade::score::program::Program;
use crate::grade::score::{memcheck, trials};
use crate::grade::trouble::Result;
use crate::lab::check::{Diagnosis, Mistake};

/// Runs a crash, or a failure that is still a mystery, in the sanitized build of a submission. Its
/// report says where the mistake is, and so tells one crash from another.
pub(super) fn ask_sanitizer(program: Program, failure: &mut Failure) {
    let has_crashed = matches!(failure.detail, Detail::Crash | Detail::Abort);
    let is_mystery = matches!(failure.mistakes()[..], [Mistake::Unexplained | Mistake::Crash]);
    let is_valgrinds =
        failure.task.is_under_valgrind && failure.mistakes().contains(&Mistake::MemoryError);
    let can_ask = program.has_source() && program.has_time_for_experiments();
    if !(has_crashed || is_mystery || is_valgrinds) || !can_ask {
        return;
    }
    let Ok(Some(path)) = program.sanitized() else { return };
    let task = Task { is_under_valgrind: false, ..failure.task.clone() };
    let Ok(run) = program.at(&path).run(task) else { return };
    let Some(report) = sanitizer::Report::find(&run.stderr) else { return };
    let diagnosis = report.diagnosis();
    // Valgrind has given the place already, but cannot see a missing `return` behind it.
    if !is_valgrinds || diagnosis.mistake == Mistake::MissingReturn {
        failure.add_rows(report.rows());
        replace_symptom(failure, diagnosis);
        failure.detail = Detail::Place(report.place());
    }
}

/// Adds `diagnosis`, and drops any that said only that the program went wrong.
fn replace_symptom(failure: &mut Failure, diagnosis: Diagnosis) {
    // An exception's message is worth reading, unless it came of a value that was never returned.
    let keeps_crash =
        failure.detail == Detail::Exception && diagnosis.mistake == Mistake::MemoryError;
    failure.diagnoses.retain(|old| match old.mistake {
        Mistake::Crash => keeps_crash,
        Mistake::Unexplained | Mistake::CountLines | Mistake::PoorTree | Mistake::MemoryError => {
            false
        }
        other => other != diagnosis.mistake,
    });
    failure.diagnoses.push(diagnosis);
}

/// Whether `failure` is of a kind that a value which was never set often causes.
pub(super) fn suggests_unset_value(failure: &Failure) -> bool {
    use Mistake::{CountLines, Crash, MemoryError, PoorTree, Unexplained, Uninitialised};
    matches!(
        failure.mistakes()[..],
        [CountLines | Crash | MemoryError | PoorTree | Unexplained | Uninitialised]
    )
}

/// Replaces the diagnoses if valgrind, or else the compiler, finds that a value is used before it
/// is set.
pub(super) fn blame_unset_value(program: Program, failure: &mut Failure) -> Result<()> {
    let may_use_tools = program.has_source() || program.runner.allowance.has_valgrind;
    let is_on_text = failure.text.is_some() && !failure.stop.was_forced();
    if !may_use_tools || !is_on_text || !program.has_time_for_experiments() {
        return Ok(());
    }
    if failure.task.text_bytes <= MOST_VALGRIND_BYTES {
        if let Ok(run) = run_under_valgrind(program, failure.task.clone()) {
            if let Some(found) = memcheck::unset_value(&run) {
                failure.add_rows(found.rows);
                failure.diagnoses = vec![found.diagnosis];
                failure.detail = Detail::Place(found.place);
            }
            return Ok(());
        }
    }
    let is_of_unset_value = |warning: &Warning| warning.kind == WarningKind::Uninitialised;
    if let Some(warning) = program.warnings()?.into_iter().find(is_of_unset_value) {
        let place = format!("at {}, as the compiler warns", warning.line);
        failure.add_rows([warning.message]);
        failure.diagnoses = vec![memcheck::uninitialised(&place)];
    }
    Ok(())
}

/// Adds the student's function and line to a crash that still lacks them, if a tool can find them.
pub(super) fn place_crash(program: Program, failure: &mut Failure) -> Result<()> {
    if !failure.stop.is_crash_or_abort() || matches!(failure.detail, Detail::Place(_)) {
        return Ok(());
    }
    let task = failure.task.clone();
    if let Some(path) = program.sanitized()? {
        let task = Task { traces_aborts: true, is_under_valgrind: false, ..task };
        let run = program.at(&path).run(task)?;
        match sanitizer::Report::find(&run.stderr) {
            Some(report) if report.is_of_a_mistake() => {
                failure.add_rows(report.rows());
                replace_symptom(failure, report.diagnosis());
                failure.detail = Detail::Place(report.place());
            }
            Some(report) => failure.add_rows(report.rows_for_ending().unwrap_or_default()),
            None => {}
        }
    } else if failure.stop.is_illegal_instruction() && blame_missing_return(program, failure)? {
        // The compiler's warning has given the place.
    } else if program.runner.allowance.has_valgrind {
        if let Some((rows, diagnosis)) = memcheck::crash(&run_under_valgrind(program, task)?) {
            failure.add_rows(rows);
            failure.diagnoses.extend(diagnosis);
        }
    }
    Ok(())
}

/// For a program that cannot be built with a sanitizer. It tells whether the compiler has warned of
/// a function with no `return`.
fn blame_missing_return(program: Program, failure: &mut Failure) -> Result<bool> {
    let mut warnings = program.warnings()?;
    warnings.retain(|warning| warning.kind == WarningKind::MissingReturn);
    if warnings.is_empty() {
        return Ok(false);
    }
    warnings.truncate(3);
    let lines: Vec<_> = warnings.iter().map(|warning| warning.line.to_string()).collect();
    let function = format!("the function that ends at {}", lines.join(" or "));
    failure.add_rows(warnings.into_iter().map(|warning| warning.message));
    replace_symptom(failure, sanitizer::missing_return(&function));
    Ok(true)
}

/// Notes what the leak checker of a sanitized build says, if it finds a leak.
pub(super) fn note_leak(program: Program, routine: Routine) -> Result<()> {
    let Some(path) = program.sanitized()? else { return Ok(()) };
    let program = program.with_mirroring_cancelled();
    let task = Task { finds_leaks: true, ..trials::task(program, routine, APPLE)? };
    let run = program.at(&path).run(task)?;
    let diagnosis = sanitizer::Report::find(&run.stderr).map(|report| report.diagnosis());
    if let Some(leak) = diagnosis.filter(|diagnosis| diagnosis.mistake == Mistake::Leak) {
        program.log.borrow_mut().note(Note::Leak(leak.explanation));
    }
    Ok(())
}

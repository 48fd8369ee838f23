//! The last stage: finding out why cases failed, in the time that scoring has left.
//!
//! `controls` finds which feature of the input a program fails on, `tools` finds the line with a
//! sanitizer, valgrind or the compiler's warnings, and `shrink` finds a small text that shows it.
//! The marks are settled by now. Trouble here costs a diagnosis, and nothing else.

mod controls;
mod shrink;
mod tools;

use crate::grade::plan::cases::Case;
use crate::grade::plan::routine::Routine;
use crate::grade::plan::texts::distinct_bytes;
use crate::grade::plan::trial::{TextTrial, Trial};
use crate::grade::report::failure::Failure;
use crate::grade::report::{Finding, Mark};
use crate::grade::score::Failures;
use crate::grade::score::program::Program;
use crate::grade::score::subject::Subject;
use crate::grade::trouble::Result;
use crate::lab::check::Mistake;

/// Groups the failures by their causes.
pub(crate) fn findings<'a>(subject: &Subject, failures: Failures<'a>) -> Vec<Finding<'a>> {
    // The cases that count go first, so that they get what time there is.
    let (counted, uncounted): (Vec<_>, Vec<_>) =
        failures.into_iter().partition(|(case, _)| case.is_counted());
    let mut findings = Vec::new();
    for (case, mut failure) in counted.into_iter().chain(uncounted) {
        let explained = with_program(subject, case, &mut failure, |program, failure| {
            explain(program, &case.trial, failure)
        });
        // What one run suggests can be wrong, as when a slow program seems to hang.
        if explained.is_err() {
            failure.diagnoses.clear();
        }
        add(&mut findings, Finding { cases: vec![case], failure });
    }
    // What follows costs more, so each finding gets it only once. If it fails, the finding is as good
    // as it was.
    look_for_unset_values(subject, &mut findings);
    let mut refined = Vec::new();
    for mut finding in findings {
        let case = finding.example();
        // Garbage differs from run to run, and a forbidden habit fails on any text. So a shorter
        // one would show nothing more.
        let is_settled = matches!(
            finding.failure.mistakes()[..],
            [Mistake::Uninitialised | Mistake::WrongVerb | Mistake::WrongEdition, ..]
        );
        if !is_settled {
            let _ = with_program(subject, case, &mut finding.failure, |program, failure| {
                shrink::shrink(program, &case.trial, failure)?;
                tools::place_crash(program, failure)
            });
        }
        add(&mut refined, finding);
    }
    refined
}

/// A value that was never set can look like any other mistake by chance. So once a routine is found
/// to use one, its other findings are checked too.
fn look_for_unset_values(subject: &Subject, findings: &mut [Finding]) {
    let mut guilty = Vec::new();
    let (likely, others): (Vec<_>, Vec<_>) =
        findings.iter_mut().partition(|finding| tools::suggests_unset_value(&finding.failure));
    let likely_count = likely.len();
    for (index, finding) in likely.into_iter().chain(others).enumerate() {
        let topic = finding.failure.task.topic;
        if index < likely_count || guilty.contains(&topic) {
            let case = finding.example();
            let _ = with_program(subject, case, &mut finding.failure, tools::blame_unset_value);
        }
        if finding.failure.mistakes() == [Mistake::Uninitialised] {
            guilty.push(topic);
        }
    }
}

/// Lets `work` improve `failure`, unless there is no program to run, as for a build that failed.
fn with_program(
    subject: &Subject,
    case: &Case,
    failure: &mut Failure,
    work: impl FnOnce(Program, &mut Failure) -> Result<()>,
) -> Result<()> {
    if case.required_file().is_some() {
        return Ok(());
    }
    match subject.target(case)? {
        Ok(target) => work(subject.program(&target, case)?.for_trial(&case.trial), failure),
        Err(_) => Ok(()),
    }
}

fn explain(program: Program, trial: &Trial, failure: &mut Failure) -> Result<()> {
    let forbidden = controls::blame_forbidden_habits(program, failure);
    if !forbidden.is_empty() {
        failure.diagnoses = forbidden;
        return Ok(());
    }
    match trial {
        Trial::Text(trial, _) => return explain_on_text(program, trial, failure),
        // The sanitizer's report is all that there is to say.
        Trial::Sanitizer(_) => return Ok(()),
        _ => controls::explain(program, trial, failure)?,
    }
    tools::ask_sanitizer(program, failure);
    Ok(())
}

fn explain_on_text(program: Program, trial: &TextTrial, failure: &mut Failure) -> Result<()> {
    controls::explain_on_text(program, trial, failure)?;
    tools::ask_sanitizer(program, failure);
    Ok(())
}

/// Merges `new` into the finding that has the same cause, if there is one. A hidden case never
/// shares a finding with one that is shown, since it might become the example.
fn add<'a>(findings: &mut Vec<Finding<'a>>, mut new: Finding<'a>) {
    let key = |finding: &Finding| (finding.failure.cause(), finding.example().is_hidden);
    let new_key = key(&new);
    let Some(old) = findings.iter_mut().find(|old| key(old) == new_key) else {
        return findings.push(new);
    };
    if rank_as_example(new.example()) < rank_as_example(old.example()) {
        std::mem::swap(old, &mut new);
    }
    old.cases.append(&mut new.cases);
}

/// The lowest is best. A build that fails is best shown by the case that is about the build. A text
/// of one distinct byte is odd enough to distract from a cause that others share.
fn rank_as_example(case: &Case) -> (bool, bool, bool, usize) {
    let is_build = matches!(case.trial, Trial::Build(_));
    let (is_odd, bytes) = match case.text() {
        Some(text) => (distinct_bytes(text).len() < 2, text.len()),
        None => (true, usize::MAX),
    };
    (!case.is_counted(), !is_build, is_odd, bytes)
}

/// Where valgrind was not asked for, has a sanitized build look for a leak in each routine that works.
pub(crate) fn note_leaks(subject: &Subject, marks: &[Mark]) {
    if subject.runner.allowance.has_valgrind {
        return;
    }
    let mut checked: Vec<Routine> = Vec::new();
    for Mark { case, .. } in marks.iter().filter(|mark| mark.is_pass()) {
        let Some(routine) = case.trial.routine().map(Routine::with_usual_shape) else { continue };
        if checked.contains(&routine) {
            continue;
        }
        checked.push(routine);
        if let Ok(Ok(target)) = subject.target(case) {
            let program = subject.program(&target, case);
            let _ = program.and_then(|program| tools::note_leak(program, routine));
        }
    }
}

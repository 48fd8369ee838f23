//! The third stage: running each case, and giving it its mark.
//!
//! Only the runs that decide a mark are made here. A failure gets whatever diagnosis those runs
//! show, and `diagnose` looks for a better one afterwards.

pub(crate) mod habits;
pub(crate) mod judge;
pub(crate) mod memcheck;
pub(crate) mod memory;
mod phase_one;
pub(crate) mod program;
pub(crate) mod refusal;
mod required;
pub(crate) mod subject;
pub(crate) mod trials;

use subject::Subject;

use crate::grade::plan::cases::Case;
use crate::grade::report::failure::Failure;
use crate::grade::report::{Mark, Outcome};
use crate::grade::trouble::{Result, Trouble};

/// Each case that failed, with its evidence.
pub(crate) type Failures<'a> = Vec<(&'a Case, Failure)>;

/// Gives the marks and the failures, both in the order of `cases`. It fails if the first case meets
/// trouble. After trouble in a later one, the marks so far are kept and the rest are not run.
pub(crate) fn run_cases<'a>(
    subject: &Subject,
    cases: &'a [Case],
    mut on_case: impl FnMut(&Case),
) -> Result<(Vec<Mark<'a>>, Failures<'a>)> {
    // The cases that count go first, so that a deadline takes the others.
    let mut order: Vec<_> = cases.iter().enumerate().collect();
    order.sort_by_key(|(_, case)| !case.is_counted());
    let (mut results, mut lasting_trouble) = (Vec::new(), None);
    for (index, case) in order {
        on_case(case);
        let marked = lasting_trouble.clone().map_or_else(|| try_case(subject, case), Err);
        results.push((
            index,
            match marked {
                Ok(marked) => marked,
                Err(Trouble::Interrupted) => return Err(Trouble::Interrupted),
                Err(trouble) if results.is_empty() && trouble != Trouble::PastDeadline => {
                    return Err(trouble);
                }
                Err(trouble) => {
                    lasting_trouble = Some(trouble.clone());
                    (not_run(case, trouble), None)
                }
            },
        ));
    }
    results.sort_by_key(|&(index, _)| index);
    let (mut marks, mut failures) = (Vec::new(), Vec::new());
    for (_, (mark, failure)) in results {
        failures.extend(failure.map(|failure| (mark.case, failure)));
        marks.push(mark);
    }
    Ok((marks, failures))
}

fn not_run(case: &Case, trouble: Trouble) -> Mark<'_> {
    Mark { case, outcome: Outcome::NotRun(trouble), time: None }
}

fn try_case<'a>(subject: &Subject, case: &'a Case) -> Result<(Mark<'a>, Option<Failure>)> {
    let marked = |failure: Option<Failure>, time| {
        let outcome = if failure.is_some() { Outcome::Failed } else { Outcome::Passed };
        Ok((Mark { case, outcome, time }, failure))
    };
    if let Some(name) = case.required_file() {
        return marked(subject.look_for(name)?, None);
    }
    let target = match subject.target(case)? {
        Ok(target) => target,
        Err(failure) => return marked(Some(*failure), None),
    };
    let program = subject.program(&target, case)?;
    let earlier_runs = program.log.borrow().times.len();
    let failure = match trials::attempt(program, &case.trial) {
        // A tool that cannot check this program costs only its own cases.
        Err(trouble) if case.trial.needs_a_tool() && trouble != Trouble::Interrupted => {
            return Ok((not_run(case, trouble), None));
        }
        attempt => attempt?,
    };
    let first_time = program.log.borrow().times.get(earlier_runs).copied();
    marked(failure, if case.is_timed() { first_time } else { None })
}

//! Grading a CS 15 zap program, or a submission of its source, by running it.
//!
//! A *case* is one thing that is tried, and has a name. A case that goes wrong gives a *failure*,
//! which holds the evidence and the diagnoses. Cases that fail for one cause share a *finding*.
//!
//! `cases` and `selection` say what is tried, and `trial` tries it. `source` builds a submission,
//! `program` makes each run, and `judge`, `refusal`, `phase_one` and `memory` say whether it was
//! right. `explain` and `shrink` then run experiments to find the cause, and a small text that shows
//! it. `marks` keeps the results.

mod build;
mod diagnose;
mod plan;
mod report;
mod run;
mod score;

use std::cell::{Cell, RefCell};
use std::path::Path;

pub(crate) use build::{Course, Phase};
use build::{Recipe, Submission};
pub(crate) use plan::cases::Case;
pub(crate) use plan::points::{Points, Weight};
pub(crate) use plan::selection::{Selection, Unknown};
use report::Outcome;
pub(crate) use report::failure::Failure;
pub(crate) use report::{Finding, Grade, Mark, Score};
pub(crate) use run::allowance::Allowance;
pub(crate) use run::printed::show;
pub(crate) use run::seconds;
pub(crate) use run::valgrind::{
    COMMAND_LINE as VALGRIND_COMMAND_LINE, problem as valgrind_problem,
};
use score::program::{Habits, Log, Program};
use score::routine::Routine;
use score::trial::Trial;

use crate::os::command::Interrupts;
use crate::value::Result;
use diagnose::shrink;
use score::memory;

const PAST_DEADLINE: &str = "the deadline passed before every case had been run";

/// Grades the program at `path`, or with a `course` the submission in that folder, and tells
/// `on_case` as each case begins. It fails only if nothing at all can be run.
pub(crate) fn grade<'a>(
    path: &Path,
    course: Option<&Course>,
    cases: &'a [Case],
    allowance: &Allowance,
    mut on_case: impl FnMut(&Case),
) -> Result<Grade<'a>> {
    // Declared first, so that every folder is gone before an interrupt takes effect.
    let _interrupts = Interrupts::defer();
    let submission = course.map(|course| Submission::new(path, course, allowance));
    let (habits, log) = Default::default();
    let subject = Subject { path, submission, allowance, habits, log };
    let mut grade = Grade::default();
    for case in cases {
        on_case(case);
        let (outcome, time) = match subject.mark(case, &mut grade) {
            Err(_) if allowance.is_over() => (Outcome::NotRun(PAST_DEADLINE.into()), None),
            marked => marked?,
        };
        grade.marks.push(Mark { case, outcome, time });
    }
    match subject.investigate(allowance.has_valgrind, &mut grade) {
        Err(error) if !allowance.is_over() => return Err(error),
        _ => grade.notes = subject.log.take().notes,
    }
    grade.habits = subject.habits.get().map(|habits| (habits.edition, habits.verb));
    Ok(grade)
}

/// What is being graded, and what has been learnt of it so far.
struct Subject<'a> {
    path: &'a Path,
    submission: Option<Submission<'a>>,
    allowance: &'a Allowance,
    habits: Cell<Option<Habits>>,
    log: RefCell<Log>,
}

impl Subject<'_> {
    /// Lends `work` the program that `case` is about, or gives how that failed to build.
    fn with_program<T>(
        &self,
        case: &Case,
        work: impl FnOnce(Program) -> Result<T>,
    ) -> Result<Result<T, Box<Failure>>> {
        let mut recipe = case.trial.recipe();
        let path = match &self.submission {
            None => Ok(self.path.into()),
            Some(submission) => match submission.build(recipe, false)? {
                // The program is tested if either way of running make gives it.
                Err(failure)
                    if recipe == Recipe::MakeZap && !matches!(case.trial, Trial::Build(_)) =>
                {
                    recipe = Recipe::Make;
                    submission.build(recipe, false)?.or(Err(failure))
                }
                built => built,
            },
        };
        let path = match path {
            Ok(path) => path,
            Err(failure) => return Ok(Err(failure)),
        };
        let source = self.submission.as_ref().map(|submission| (submission, recipe));
        let mut program = Program::new(&path, source, self.allowance, &self.log);
        if !matches!((recipe, &case.trial), (Recipe::Driver(_), _) | (_, Trial::Build(_))) {
            program.habits = self.habits.get().map_or_else(|| program.find_habits(), Ok)?;
            self.habits.set(Some(program.habits));
        }
        work(case.pace(program)).map(Ok)
    }

    /// Tries `case`, and gives how it went and the time to report.
    fn mark<'a>(
        &self,
        case: &'a Case,
        grade: &mut Grade<'a>,
    ) -> Result<(Outcome, Option<std::time::Duration>)> {
        if let Some(index) = grade.hopeless_finding(case) {
            grade.findings[index].cases.push(case);
            grade.findings[index].not_run += 1;
            return Ok((Outcome::Failed(index), None));
        }
        let mut time = None;
        let verdict = self.with_program(case, |program| {
            let earlier_runs = self.log.borrow().times.len();
            let verdict = case.trial.judge(program);
            time = self.log.borrow().times.get(earlier_runs).copied().filter(|_| case.is_timed());
            Ok(verdict)
        })?;
        let outcome = match verdict.unwrap_or_else(|unbuilt| Ok(Some(*unbuilt))) {
            Ok(None) => Outcome::Passed,
            Ok(Some(failure)) => Outcome::Failed(grade.record(case, failure)),
            Err(error) if case.trial.needs_a_tool() && !self.allowance.is_over() => {
                Outcome::NotRun(error.to_string())
            }
            Err(error) => return Err(error),
        };
        Ok((outcome, time))
    }

    /// Makes the findings easier to act on. This changes no mark.
    fn investigate(&self, has_valgrind: bool, grade: &mut Grade) -> Result<()> {
        for Finding { cases, failure, .. } in &mut grade.findings {
            let _unbuilt = self.with_program(cases[0], |program| {
                shrink::shrink(program, &cases[0].trial, failure)?;
                memory::place_crash(program, has_valgrind, failure)
            })?;
        }
        let mut checked: Vec<Routine> = Vec::new();
        for mark in grade.marks.iter().filter(|mark| mark.is_pass() && !has_valgrind) {
            let Some(routine) = mark.case.trial.routine().filter(|new| !checked.contains(new))
            else {
                continue;
            };
            checked.push(routine);
            let note = self.with_program(mark.case, |program| {
                memory::note_on_leak(program.with_mirroring_cancelled(), routine)
            })?;
            note.into_iter().flatten().for_each(|note| self.log.borrow_mut().note(note));
        }
        Ok(())
    }
}

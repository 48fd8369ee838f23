//! Grading a CS 15 zap program, or a submission of its source, by running it.
//!
//! A *case* is one thing that is tried, and has a name such as `decode/one-byte`. The work has
//! these stages, each in a folder:
//!
//! 1. `plan` chooses the cases, and says what each is worth.
//! 2. `build` makes a program from a submission, when a case first needs it.
//! 3. `score` runs each case and gives it a *mark*: passed, failed or not run. A case that fails
//!    leaves a *failure*, which is the evidence.
//! 4. `diagnose` uses the time that is left to find the causes. Cases that fail for one cause share
//!    a *finding*. It can read the marks, but not change them.
//!
//! `run` starts a program within limits, for all of those. `report` has the result, a [`Grade`],
//! from which the verdict and every form of output are drawn. Whatever goes wrong that is not the
//! student's fault is [`Trouble`], and never a failure.

mod build;
mod diagnose;
mod plan;
mod report;
mod run;
mod score;
#[cfg(test)]
mod time_tests;
mod trouble;

use std::path::Path;

pub(crate) use build::Course;
use build::Submission;
pub(crate) use plan::cases::Case;
pub(crate) use plan::points::{Points, Weight};
pub(crate) use plan::{Phase, Rules, Selection, Unknown};
pub(crate) use report::failure::Failure;
pub(crate) use report::{Finding, Grade, Mark, Note, Outcome, Score, Verdict};
use run::Runner;
pub(crate) use run::allowance::Allowance;
use run::folder::Folder;
pub(crate) use run::printed::show;
pub(crate) use run::seconds;
pub(crate) use run::valgrind::{
    COMMAND_LINE as VALGRIND_COMMAND_LINE, problem as valgrind_problem,
};
use score::subject::Subject;
use trouble::Result;
pub(crate) use trouble::Trouble;

use crate::value::Format;

/// What is the same for every program of a class.
pub(crate) struct Grader<'a> {
    pub cases: &'a [Case],
    pub allowance: &'a Allowance,
    /// It is absent for programs that are already built.
    pub course: Option<&'a Course>,
    pub rules: Rules,
    /// Whether anyone will read a grade's notes. Looking for some of them takes a second build.
    pub wants_notes: bool,
}

impl<'a> Grader<'a> {
    /// Grades the program at `path`, or with a course the submission in that folder, which is
    /// number `index` in its class. It tells `on_case` as each case begins.
    pub(crate) fn grade(
        &self,
        path: &Path,
        index: usize,
        on_case: impl FnMut(&Case),
    ) -> Result<Grade<'a>> {
        let runner = Runner::new(self.allowance);
        let is_program = self.course.is_none() && path.is_file();
        if !is_program || self.allowance.account.is_none() {
            return self.grade_with(&runner, path, index, on_case);
        }
        // The program's own folder should be closed to the account, so a copy is run.
        let folder = Folder::new(self.allowance.account)?;
        let copy = folder.path().join(path.file_name().unwrap_or_default());
        build::copy_file(path, &copy)?;
        folder.hand_over()?;
        self.grade_with(&runner, &copy, index, on_case)
    }

    /// Fails if there is an account to run programs under, and that cannot be done.
    pub(crate) fn check_account(&self) -> Result<()> {
        if self.allowance.account.is_some() {
            Runner::new(self.allowance).try_account()
        } else {
            Ok(())
        }
    }

    /// The edition that the course's own library writes, if that can be found out.
    pub(crate) fn provided_edition(&self) -> Option<Format> {
        build::provided_edition(self.course?, &Runner::new(self.allowance))
    }

    fn grade_with(
        &self,
        runner: &Runner,
        path: &Path,
        index: usize,
        on_case: impl FnMut(&Case),
    ) -> Result<Grade<'a>> {
        let subject = self.subject(path, runner);
        let (marks, failures) = score::run_cases(&subject, self.cases, on_case)?;
        runner.stop_at(self.allowance.deadline_for_diagnosing(index));
        let findings = diagnose::findings(&subject, failures);
        if self.wants_notes {
            diagnose::note_leaks(&subject, &marks);
        }
        // An interrupt may have cut the diagnoses short, or have been what ended a program.
        Runner::check_for_interrupt()?;
        Ok(subject.into_grade(marks, findings))
    }

    /// Builds the program that the first case would run, from the submission in `folder`, and
    /// saves it as `destination`. It gives the failure if there is no such program.
    pub(crate) fn save_program(
        &self,
        folder: &Path,
        destination: &Path,
    ) -> Result<Option<Failure>> {
        let runner = Runner::new(self.allowance);
        self.subject(folder, &runner).save_program(&self.cases[0], destination)
    }

    fn subject<'b>(&'b self, path: &'b Path, runner: &'b Runner) -> Subject<'b> {
        let submission = self.course.map(|course| Submission::new(path, course, runner));
        Subject::new(path, submission, self.rules, runner)
    }
}

//! What is being graded, and what has been learnt of it so far.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};

use super::habits::Habits;
use super::program::{Log, Program};
use super::required;
use crate::grade::build::{Flavour, Submission, Unbuilt, write_copy};
use crate::grade::plan::Rules;
use crate::grade::plan::cases::Case;
use crate::grade::plan::trial::{Recipe, Trial};
use crate::grade::report::failure::{Attempt, Failure};
use crate::grade::report::{Finding, Grade, Mark};
use crate::grade::run::Runner;
use crate::grade::run::folder::open_theirs;
use crate::grade::trouble::{Result, Trouble};
use crate::lab::check::Mistake;
use crate::value::{Error, InFile};

/// A case on which even a right program may hang gets this fraction of the timeout.
const INNOCENT_HANG_DIVISOR: u32 = 5;

pub(crate) struct Subject<'a> {
    /// The program, or the folder of a submission.
    path: &'a Path,
    submission: Option<Submission<'a>>,
    rules: Rules,
    pub runner: &'a Runner<'a>,
    habits: Cell<Option<Habits>>,
    log: RefCell<Log>,
}

/// The program that a case is about, and how it was built if its source is at hand.
pub(crate) struct Target {
    path: PathBuf,
    recipe: Recipe,
}

impl<'a> Subject<'a> {
    pub(crate) fn new(
        path: &'a Path,
        submission: Option<Submission<'a>>,
        rules: Rules,
        runner: &'a Runner,
    ) -> Self {
        Self { path, submission, rules, runner, habits: Cell::new(None), log: RefCell::default() }
    }

    /// Builds the program that `case` is about, if it has not been built.
    pub(crate) fn target(&self, case: &Case) -> Result<Result<Target, Unbuilt>> {
        let recipe = case.trial.recipe();
        let Some(submission) = &self.submission else {
            return Ok(Ok(Target { path: self.path.into(), recipe }));
        };
        let build = |recipe| -> Result<_> {
            Ok(submission.program(recipe, Flavour::Plain)?.map(|path| Target { path, recipe }))
        };
        let failure = match build(recipe)? {
            Err(failure) if recipe == Recipe::MakeZap && !matches!(case.trial, Trial::Build(_)) => {
                failure
            }
            built => return Ok(built),
        };
        // The program is tested if either way of running make gives it.
        if let Ok(target) = build(Recipe::Make)? {
            return Ok(Ok(target));
        }
        if !submission.may_fall_back()? {
            return Ok(Err(failure));
        }
        Ok(match build(Recipe::Fallback)? {
            // Our own build's errors are news only if make never got as far as the code.
            Err(_) if failure.mistakes() != [Mistake::Makefile] => Err(failure),
            built => built,
        })
    }

    /// Looks for the file `name` in the submission.
    pub(crate) fn look_for(&self, name: &str) -> Attempt {
        let Some(submission) = &self.submission else { return Ok(None) };
        Ok(required::look_for(name, &submission.work()?, self.path))
    }

    /// The program at `target`, ready for `case`.
    pub(crate) fn program<'b>(
        &'b self,
        target: &'b Target,
        case: &Case,
    ) -> Result<Program<'b, 'a>> {
        let source = self.submission.as_ref().map(|submission| (submission, target.recipe));
        let mut program = Program::new(&target.path, source, self.rules, self.runner, &self.log);
        let is_run_as_zap =
            !matches!(target.recipe, Recipe::Driver(_)) && !matches!(case.trial, Trial::Build(_));
        if is_run_as_zap {
            program.habits = match self.habits.get() {
                Some(habits) => habits,
                None => program.find_habits()?,
            };
            self.habits.set(Some(program.habits));
        }
        if case.may_hang_innocently() {
            program.timeout /= INNOCENT_HANG_DIVISOR;
        }
        Ok(program)
    }

    /// Saves the program that `case` runs, or gives how it failed to build.
    pub(crate) fn save_program(&self, case: &Case, destination: &Path) -> Result<Option<Failure>> {
        let built = match (self.target(case)?, &self.submission, &case.trial) {
            (Ok(target), Some(submission), Trial::Sanitizer(_)) => {
                submission.program(target.recipe, Flavour::Sanitized)?
            }
            (target, ..) => target.map(|target| target.path),
        };
        match built {
            Ok(path) => {
                let program = open_theirs(&path, self.runner.allowance.account);
                let Some(program) = program.map_err(Trouble::cannot_start)? else {
                    return Err(Trouble::Other(
                        "its zap is a link to a file that it did not build".into(),
                    ));
                };
                write_copy(program, destination).map_err(Error::Write).in_file(destination)?;
                Ok(None)
            }
            Err(failure) => Ok(Some(*failure)),
        }
    }

    pub(crate) fn into_grade<'c>(
        self,
        marks: Vec<Mark<'c>>,
        findings: Vec<Finding<'c>>,
    ) -> Grade<'c> {
        Grade {
            habits: self.habits.get().map(|habits| (habits.edition, habits.verb)),
            work_folder: self.submission.as_ref().and_then(Submission::work_folder),
            fallback_main: self.submission.as_ref().and_then(Submission::fallback_main),
            marks,
            findings,
            notes: self.log.take().notes,
        }
    }
}

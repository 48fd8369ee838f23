//! `zaplab test` and `zaplab grade`.
//!
//! The module `grade` gives one program its grade. This one does what lies around that:
//!
//! - `args` and `rubric` read the options, and `roster` and `export` find what is to be graded.
//! - `class` works through the programs, and `reports` saves a file for each.
//! - `wording` and `evidence` show a grade to people. `json`, `csv`, `gradescope` and `html` are
//!   its other forms.

#[cfg(test)]
mod agreement;
mod args;
mod class;
mod csv;
mod evidence;
mod export;
mod graded;
mod gradescope;
mod html;
mod json;
mod progress;
mod reports;
mod roster;
mod rubric;
mod shell;
mod wording;

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

use args::{BuildOptions, Options, Phase};
pub(super) use args::{GradeArgs, TestArgs};
use class::Class;
use csv::Table;
use graded::exit_code;
pub(super) use gradescope::print_refusal;
use roster::{Entry, Roster};

use crate::cli::messages;
use crate::grade::{self, Allowance, Case, Grader, Rules, Verdict};
use crate::os::command::{Account, Interrupts};
use crate::value::escape::{ShownPath, quoted};
use crate::value::{Error, Result};

pub(super) fn test(mut args: TestArgs) -> Result<ExitCode> {
    if let Some(path) = &args.options.rubric {
        let origins;
        (args, origins) = rubric::apply(path, args.options.has_form())?;
        args.options.from_rubric = origins;
    }
    run(&args.options, None, &Roster::of_paths(&args.programs))
        .map_err(|error| args.options.trace_to_rubric(error))
}

pub(super) fn grade(mut args: GradeArgs) -> Result<ExitCode> {
    if let Some(path) = &args.options.rubric {
        let origins;
        (args, origins) =
            rubric::apply(path, args.options.has_form() || args.build.save_program.is_some())?;
        args.options.from_rubric = origins;
    }
    // On Gradescope the one folder is a student's, whatever files it has.
    let roster = if args.options.gradescope {
        Roster::of_paths(&args.folders)
    } else {
        Roster::of_folders(&args.folders)?
    };
    run(&args.options, Some(&args.build), &roster)
        .map_err(|error| args.options.trace_to_rubric(error))
}

/// `build` is absent for programs that are already built.
fn run(options: &Options, build: Option<&BuildOptions>, roster: &Roster) -> Result<ExitCode> {
    let saved_program = build.and_then(|build| build.save_program.as_deref());
    for (is_given, option) in [
        (options.gradescope, "--gradescope"),
        (options.keep.is_some(), "--keep"),
        (saved_program.is_some(), "--save-program"),
    ] {
        if is_given && roster.is_class() {
            return Err(Error::invalid(format!("{option} takes one program")));
        }
    }
    if let Some(build) = build {
        refuse_what_phase_one_lacks(options, build)?;
    }
    let Options { timeout, deadline, valgrind, jobs, verb, edition, .. } = *options;
    let mut allowance = Allowance::new(timeout, deadline, valgrind, roster.entries.len(), jobs);
    if let Some(name) = &options.user {
        allowance.account =
            Some(Account::named(name).map_err(|problem| refuse_user(options, problem))?);
    }
    // On Gradescope nobody is there to install it, so the other cases are still graded.
    if valgrind && !options.gradescope {
        require_valgrind()?;
    }
    let mut cases = options.cases(build)?;
    let table = Table::new(&cases, build, roster.is_export);
    // The cases that cannot change a row include those that need a second build.
    let wants_notes = options.shows_more_than_a_row();
    if !wants_notes && cases.iter().any(Case::is_counted) {
        cases.retain(Table::depends_on);
    }
    let course = build.map(BuildOptions::course).transpose()?;
    let grader = Grader {
        cases: &cases,
        allowance: &allowance,
        course: course.as_ref(),
        rules: Rules { verb, edition },
        wants_notes,
    };

    // From here, Ctrl-C stops the programs and lets what is finished be saved. It ends this process
    // when the function returns.
    let _interrupts = Interrupts::defer();
    grader.check_account().map_err(|trouble| refuse_user(options, wording::trouble(&trouble)))?;
    if let Some(taught) = edition {
        if let Some(provided) = grader.provided_edition().filter(|&provided| provided != taught) {
            let problem = format!(
                "is {taught}, but the provided files write {provided}, so no student could pass; change one or the other"
            );
            return Err(options.refuse_key("edition", &problem));
        }
    }
    let verdict = match saved_program {
        Some(destination) => save_program(&grader, &roster.entries[0], destination)?,
        None => Class::new(&grader, options, build, roster, &table)?.grade()?,
    };
    Ok(exit_code(verdict).into())
}

fn refuse_what_phase_one_lacks(options: &Options, build: &BuildOptions) -> Result<()> {
    for (is_given, key) in [
        (options.verb.is_some(), "verb"),
        (options.edition.is_some(), "edition"),
        (build.fallback_build, "fallback-build"),
    ] {
        if is_given && build.phase == Phase::One {
            return Err(options.refuse_key(
                key,
                "is only for phase two, since phase one has no whole program; leave it out",
            ));
        }
    }
    Ok(())
}

fn refuse_user(options: &Options, problem: impl Display) -> Error {
    let name = options.user.clone().unwrap_or_default();
    Error::invalid(format!("--user {}: {problem}", quoted(name.as_encoded_bytes())))
}

fn require_valgrind() -> Result<()> {
    match grade::valgrind_problem() {
        None => Ok(()),
        Some(problem) => Err(Error::invalid(format!(
            "--valgrind needs the program valgrind, which cannot be run: {problem}; install it, or leave --valgrind out"
        ))),
    }
}

fn save_program(grader: &Grader, entry: &Entry, destination: &Path) -> Result<Verdict> {
    let saved = entry.locate_submission().and_then(|path| grader.save_program(&path, destination));
    let folder = ShownPath(&entry.path);
    match saved {
        Ok(None) => Ok(Verdict::Ok),
        Ok(Some(failure)) => {
            messages::complain(format!("zaplab: {folder}: it does not build: {}", failure.actual));
            Ok(Verdict::Wrong)
        }
        Err(trouble) => Err(Error::invalid(format!("{folder}: {}", wording::trouble(&trouble)))),
    }
}

//! `zaplab test` and `zaplab grade`.
//!
//! The module `grade` gives each program a [`Grade`](crate::grade::Grade). This one reads the
//! options, works through a class, and shows each grade in the form that was asked for: `wording`
//! for people, or `json`, `csv` or `gradescope`.

#[cfg(test)]
mod agreement;
mod args;
mod csv;
mod evidence;
mod graded;
mod gradescope;
mod json;
mod progress;
mod reports;
mod shell;
mod wording;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use args::{BuildOptions, Options};
pub(super) use args::{GradeArgs, TestArgs};
use graded::{Graded, exit_code};
pub(super) use gradescope::print_refusal;
use progress::Progress;
use reports::Reports;

use super::{files, style};
use crate::cli::{jobs, messages};
use crate::grade::{self, Allowance, Grader, Trouble, Verdict};
use crate::os::command::Interrupts;
use crate::value::escape::ShownPath;
use crate::value::{Error, Result, suffixed};

pub(super) fn test(args: TestArgs) -> Result<ExitCode> {
    run(&args.options, None, &args.programs)
}

pub(super) fn grade(args: GradeArgs) -> Result<ExitCode> {
    run(&args.options, Some(&args.build), &args.folders)
}

/// `build` is absent for programs that are already built.
fn run(options: &Options, build: Option<&BuildOptions>, programs: &[PathBuf]) -> Result<ExitCode> {
    let saved_program = build.and_then(|build| build.save_program.as_deref());
    for (is_given, option) in [
        (options.gradescope, "--gradescope"),
        (options.keep.is_some(), "--keep"),
        (saved_program.is_some(), "--save-program"),
    ] {
        if is_given && programs.len() > 1 {
            return Err(Error::invalid(format!("{option} takes one program")));
        }
    }
    let Options { timeout, deadline, valgrind, jobs, .. } = *options;
    let allowance = Allowance::new(timeout, deadline, valgrind, programs.len(), jobs);
    // On Gradescope nobody is there to install it, so the other cases are still graded.
    if valgrind && !options.gradescope {
        require_valgrind()?;
    }
    let cases = options.cases(build.map(|build| build.phase.into()))?;
    let course = build.map(BuildOptions::course).transpose()?;
    let grader = Grader { cases: &cases, allowance: &allowance, course: course.as_ref() };

    // From here, Ctrl-C stops the programs and lets what is finished be saved. It ends this process
    // when the function returns.
    let _interrupts = Interrupts::defer();
    let verdict = match saved_program {
        Some(destination) => save_program(&grader, &programs[0], destination)?,
        None => grade_all(&grader, options, build, programs)?,
    };
    Ok(exit_code(verdict).into())
}

fn require_valgrind() -> Result<()> {
    match grade::valgrind_problem() {
        None => Ok(()),
        Some(problem) => Err(Error::invalid(format!(
            "--valgrind needs the program valgrind, which cannot be run: {problem}; install it, or leave --valgrind out"
        ))),
    }
}

fn save_program(grader: &Grader, folder: &Path, destination: &Path) -> Result<Verdict> {
    let saved = locate_submission(folder).and_then(|path| grader.save_program(&path, destination));
    let folder = ShownPath(folder);
    match saved {
        Ok(None) => Ok(Verdict::Ok),
        Ok(Some(failure)) => {
            messages::complain(format!("zaplab: {folder}: it does not build: {}", failure.actual));
            Ok(Verdict::Wrong)
        }
        Err(trouble) => Err(Error::invalid(format!("{folder}: {}", wording::trouble(&trouble)))),
    }
}

/// A program whose grading is over.
struct Finished<'a> {
    graded: Graded<'a>,
    /// Its line, row or object in the results.
    result: String,
    /// Why its report or its kept files could not be saved, if they could not.
    save_error: Option<Error>,
}

/// Gives the worst verdict.
fn grade_all(
    grader: &Grader,
    options: &Options,
    build: Option<&BuildOptions>,
    programs: &[PathBuf],
) -> Result<Verdict> {
    let is_class = programs.len() > 1;
    let reports = options.reports.as_deref().map(|folder| Reports::new(folder, programs));
    let reports = reports.transpose()?;
    if options.csv {
        messages::print(csv::header(grader.cases, programs))?;
    }
    let progress = Progress::start(programs.len(), grader.cases.len());
    let grade_one = |index: usize| {
        if Interrupts::is_pending() {
            return None;
        }
        let program = &programs[index];
        let on_case = progress.begin(program, index);
        let path = if build.is_some() { locate_submission(program) } else { locate(program) };
        let outcome = path.and_then(|path| grader.grade(&path, index, on_case));
        if matches!(outcome, Err(Trouble::Interrupted)) {
            return None;
        }
        let mut graded = Graded { options, build, program, outcome };
        let mut saved = reports.as_ref().map_or(Ok(()), |reports| reports.save(index, &graded));
        if let Some(folder) = &options.keep {
            saved = saved.and(graded.keep_files(folder));
        }
        let result = if options.json {
            format!("{:#}", graded.as_json())
        } else if options.csv {
            graded.csv_row(grader.cases)
        } else {
            graded.line(style::paint)
        };
        if let (true, Ok(grade)) = (is_class, &mut graded.outcome) {
            grade.forget_inputs();
        }
        Some(Finished { graded, result, save_error: saved.err() })
    };
    let print_result = |finished: &Option<Finished>| match finished {
        Some(finished) if !options.json && !options.gradescope => progress.print(&finished.result),
        _ => Ok(()),
    };
    let finished = jobs::in_order(programs.len(), grader.allowance.jobs, grade_one, print_result)?;
    drop(progress);

    let (mut class, mut results, mut save_error) = (Vec::new(), Vec::new(), None);
    for finished in finished.into_iter().flatten() {
        class.push(finished.graded);
        results.push(finished.result);
        save_error = save_error.or(finished.save_error);
    }
    if options.json {
        messages::print(json::array(&results))?;
    } else if class.len() < programs.len() {
        print_refusal("Grading was interrupted.");
    } else if options.gradescope {
        gradescope::print(class[0].for_gradescope())?;
    } else if !options.csv && is_class {
        messages::print(wording::summary(&class))?;
    } else if !options.csv {
        messages::print(class[0].details(style::paint))?;
    }
    // This comes last, so that a failure to save a report cannot lose the grades.
    if let Some(error) = save_error {
        return Err(error);
    }
    Ok(class.iter().map(Graded::verdict).max().unwrap_or(Verdict::Trouble))
}

/// Each run has its own folder, so the path must not depend on this one. A bare name is a file
/// here if there is one, and else is left for `PATH`.
fn locate(program: &Path) -> Result<PathBuf, Trouble> {
    if program.is_dir() {
        return Err(Trouble::Other(
            "it is a folder; name the built program in it, or give the folder to zaplab grade"
                .into(),
        ));
    }
    let is_source = ["cpp", "cc", "cxx", "h", "hpp"]
        .iter()
        .any(|kind| program.extension() == Some(kind.as_ref()));
    if is_source || program.ends_with("Makefile") {
        return Err(Trouble::Other(
            "it is source, not a built program; give its folder to zaplab grade".into(),
        ));
    }
    let is_here = program.exists() || suffixed(program, std::env::consts::EXE_SUFFIX).exists();
    if program.file_name() == Some(program.as_os_str()) && !is_here {
        return Ok(program.into());
    }
    Ok(std::path::absolute(program).map_err(Error::Read)?)
}

fn locate_submission(folder: &Path) -> Result<PathBuf, Trouble> {
    match folder.metadata() {
        Ok(found) if found.is_dir() => Ok(folder.into()),
        Ok(_) => Err(Trouble::Other(
            "it is not a folder; name the folder of the source, or give a built program to zaplab test".into(),
        )),
        Err(cause) => Err(Trouble::Other(format!("cannot open it: {cause}"))),
    }
}

//! `zaplab test` and `zaplab grade`.

mod args;
mod csv;
mod evidence;
mod gradescope;
mod json;
mod progress;
mod shell;
mod wording;

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

pub(super) use args::{GradeArgs, TestArgs};
use args::{Options, Source};
pub(super) use gradescope::print_refusal;
use progress::Progress;
use serde_json::Value;

use super::check::TROUBLE;
use super::{files, style};
use crate::cli::{jobs, messages};
use crate::grade::{self, Allowance, Course, Grade};
use crate::os::command::Family;
use crate::value::{Error, InFile, Result, suffixed};

/// A program or a submission, with its grade or with the trouble that kept it from getting one.
struct Graded<'a> {
    options: &'a Options,
    /// It is absent for a program that was already built.
    source: Option<&'a Source>,
    program: &'a Path,
    outcome: Result<Grade<'a>>,
}

/// They are in the order of their exit codes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[repr(u8)]
enum Verdict {
    Ok = 0,
    Wrong = 1,
    Trouble = TROUBLE,
}

impl Graded<'_> {
    fn verdict(&self) -> Verdict {
        match &self.outcome {
            Ok(grade) if grade.trouble().is_some() => Verdict::Trouble,
            Ok(grade) if grade.passes() => Verdict::Ok,
            Ok(_) => Verdict::Wrong,
            Err(_) => Verdict::Trouble,
        }
    }
}

/// Each run has its own folder, so the path must not depend on this one. A bare name is a file
/// here if there is one, and else is left for `PATH`.
fn locate(program: &Path) -> Result<PathBuf> {
    if program.is_dir() {
        return Err(Error::invalid(
            "it is a folder; name the built program in it, or give the folder to zaplab grade",
        ));
    }
    let is_source = ["cpp", "cc", "cxx", "h", "hpp"]
        .iter()
        .any(|kind| program.extension() == Some(kind.as_ref()));
    if is_source || program.ends_with("Makefile") {
        return Err(Error::invalid(
            "it is source, not a built program; give its folder to zaplab grade",
        ));
    }
    let is_here = program.exists() || suffixed(program, std::env::consts::EXE_SUFFIX).exists();
    match program.file_name() == Some(program.as_os_str()) && !is_here {
        true => Ok(program.into()),
        false => std::path::absolute(program).map_err(Error::Read),
    }
}

fn locate_submission(folder: &Path) -> Result<PathBuf> {
    match folder.metadata() {
        Ok(found) if found.is_dir() => Ok(folder.into()),
        Ok(_) => Err(Error::invalid(
            "it is not a folder; name the folder of the source, or give a built program to zaplab test",
        )),
        Err(cause) => Err(Error::invalid(format!("cannot open it: {cause}"))),
    }
}

pub(super) fn test(args: TestArgs) -> Result<ExitCode> {
    run(&args.options, None, &args.programs)
}

pub(super) fn grade(args: GradeArgs) -> Result<ExitCode> {
    run(&args.options, Some(&args.source), &args.folders)
}

fn run(options: &Options, source: Option<&Source>, programs: &[PathBuf]) -> Result<ExitCode> {
    let is_class = programs.len() > 1;
    for (is_given, option) in
        [(options.gradescope, "--gradescope"), (options.keep.is_some(), "--keep")]
    {
        if is_given && is_class {
            return Err(Error::invalid(format!("{option} takes one program")));
        }
    }
    let jobs = options.jobs.min(programs.len().try_into().unwrap_or(options.jobs));
    // One program's load must not make another run out of time. Where the wait for a processor
    // cannot be taken off a program's time, each program gets a processor to itself.
    let processors =
        std::thread::available_parallelism().unwrap_or(std::num::NonZero::<usize>::MIN);
    let jobs = if Family::MEASURES_QUEUEING { jobs } else { jobs.min(processors) };
    let allowance = Allowance::new(options.timeout, options.deadline, jobs, options.valgrind);
    // On Gradescope nobody is there to install it, so the other cases are still graded.
    if let Some(problem) =
        (options.valgrind && !options.gradescope).then(grade::valgrind_problem).flatten()
    {
        return Err(Error::invalid(format!(
            "--valgrind needs the program valgrind, which cannot be run: {problem}; install it, or leave --valgrind out"
        )));
    }
    let cases = options.cases(source.map(|source| source.phase.into()))?;
    let course = source
        .map(|source| Course::new(source.phase.into(), source.provided.as_deref()))
        .transpose()?;
    let reports =
        options.reports.as_deref().map(|folder| report_paths(folder, programs)).transpose()?;
    if options.csv {
        messages::print(csv::header(&cases, programs))?;
    }
    let progress = Progress::start(programs.len(), cases.len());
    let grade_one = |index: usize| {
        let program = &programs[index];
        let on_case = progress.begin(program, index);
        let path = if source.is_some() { locate_submission(program) } else { locate(program) };
        let outcome =
            path.and_then(|path| grade::grade(&path, course.as_ref(), &cases, &allowance, on_case));
        Graded { options, source, program, outcome }
    };
    let print_row = |graded: &Graded| match (options.json || options.gradescope, options.csv) {
        (true, _) => Ok(()),
        (_, true) => progress.print(&graded.csv_row(&cases)),
        _ => progress.print(&graded.line(style::paint)),
    };
    let class = jobs::in_order(programs.len(), jobs, grade_one, print_row)?;
    drop(progress);

    // The grades go first, so that a failure to save the rest cannot lose them.
    if options.json {
        messages::print(format!("{:#}\n", Value::from_iter(class.iter().map(Graded::as_json))))?;
    } else if options.gradescope {
        gradescope::print(class[0].for_gradescope())?;
    } else if !options.csv {
        messages::print(if is_class {
            wording::summary(&class)
        } else {
            class[0].details(style::paint)
        })?;
    }
    if let Some(folder) = &options.keep {
        class[0].keep_files(folder)?;
    }
    for (graded, path) in class.iter().zip(reports.into_iter().flatten()) {
        let report = graded.line(|_, text| text.into()) + &graded.details(|_, text| text.into());
        files::write_together(&[], &[(path, &|file| file.write_all(report.as_bytes()))])?;
    }
    Ok(class.iter().map(Graded::verdict).max().map_or(0, |worst| worst as u8).into())
}

/// Makes `folder`, and gives each program a file of its own there, named after its path.
fn report_paths(folder: &Path, programs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    const MOST_CHARACTERS: usize = 60;
    std::fs::create_dir_all(folder).map_err(Error::Write).in_file(folder)?;
    let mut taken = HashSet::new();
    let path = |program: &PathBuf| {
        let name = program.to_string_lossy();
        let words = name.split(|sign: char| !sign.is_alphanumeric() && sign != '_');
        let name =
            Vec::from_iter(Vec::from_iter(words.filter(|word| !word.is_empty())).join("-").chars());
        let name = String::from_iter(&name[name.len().saturating_sub(MOST_CHARACTERS)..]);
        let name = if name.is_empty() { "report".into() } else { name };
        let mut names =
            (1..).map(|number| if number == 1 { name.clone() } else { format!("{name}-{number}") });
        // Some file systems ignore case.
        let name = names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default();
        folder.join(name + ".txt")
    };
    Ok(programs.iter().map(path).collect())
}

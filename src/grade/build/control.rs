//! Making sure that a build which failed is the student's fault, before they are told so.

use std::path::{Path, PathBuf};

use super::compiler::Flavour;
use super::copy::{COURSE_CLASSES, Filter, declared_by};
use super::locate::{files_under, mentions};
use super::workspace::Workspace;
use super::{Course, Step, Submission, driver, make, messages};
use crate::grade::plan::Phase;
use crate::grade::plan::routine::Function;
use crate::grade::run::allowance::LEAST_MEMORY_BYTES;
use crate::grade::run::printed::contains;
use crate::grade::run::{Run, Stop};
use crate::grade::trouble::{Result, Trouble};

const CONTROL_NAME: &str = "zaplab-control.cpp";
/// A build on a disk with less room than this may have run out of it.
const LEAST_FREE_BYTES: u64 = 16 << 20;

/// A header, a name that it has only in some years, and what else an error about that name mentions.
const NAMES_OF_SOME_YEARS: [(&str, &str, &[&str]); 4] = [
    ("HuffmanTreeNode.h", "isLeaf", &["HuffmanTreeNode"]),
    ("HuffmanTreeNode.h", "is_leaf", &["HuffmanTreeNode"]),
    ("ZapUtil.h", "readZapFile", &[]),
    ("ZapUtil.h", "writeZapFile", &[]),
];

/// Fails if `run`, which failed in `workspace`, was short of something that the grader must supply.
pub(super) fn check_supplies(
    submission: &Submission,
    workspace: &Workspace,
    run: &Run,
) -> Result<()> {
    for message in ["No space left on device", "Disk quota exceeded"] {
        if contains(&run.stderr, message) {
            return Err(Trouble::NoRoom(message.into()));
        }
    }
    // On a full disk even that message may have been lost.
    if !run.stop.was_forced() && !messages::has_compile_error(run) {
        workspace.folder.require_room(LEAST_FREE_BYTES)?;
    }
    let memory_bytes = submission.runner.allowance.memory_bytes(0);
    if run.stop == Stop::TooMuchMemory && memory_bytes < LEAST_MEMORY_BYTES {
        return Err(Trouble::Other(format!(
            "this container leaves a build only {} MiB of memory, which is too little; give it more",
            memory_bytes >> 20
        )));
    }
    let work = submission.work()?;
    let supplies =
        Supplies { course: submission.course, work: &work, files: files_under(&work), run };
    if let Some(name) = COURSE_CLASSES.iter().find_map(|class| supplies.missing_file(class)) {
        return Err(Trouble::CourseFiles(format!(
            "it needs the course's file {name}, which is not there"
        )));
    }
    match supplies.name_from_another_year() {
        Some((header, name)) => Err(Trouble::OtherYear { header, name }),
        None => Ok(()),
    }
}

/// The course's files that a failed build had. The folders themselves are asked, since a Makefile
/// may have deleted its copies.
struct Supplies<'a> {
    course: &'a Course,
    /// The folder of the student's work.
    work: &'a Path,
    /// The files under that folder.
    files: Vec<PathBuf>,
    run: &'a Run,
}

impl Supplies<'_> {
    fn has(&self, name: &str) -> bool {
        self.course.provided_file(name).is_some()
            || self.files.iter().any(|file| file.ends_with(name))
    }

    /// The header or the object file of `class`, if the build needed it and it was not there.
    fn missing_file(&self, class: &str) -> Option<String> {
        let (header, object) = (format!("{class}.h"), format!("{class}.o"));
        let source = format!("{class}.cpp");
        let is_included = || {
            let include = format!("{header}\"");
            self.files.iter().any(|file| mentions(&self.work.join(file), &[&include]))
        };
        // A Makefile that names a class which the code never includes is the student's mistake.
        if !self.has(&header) && !is_included() {
            return None;
        }
        let mut names = declared_by(class).iter();
        if !self.has(&header) {
            let is_needed = messages::reports_missing(self.run, &header)
                || names.clone().any(|name| messages::has_error_about(self.run, &[name]));
            if is_needed {
                return Some(header);
            }
        }
        let undefined = messages::undefined_names(self.run);
        let is_unlinked =
            names.any(|name| undefined.iter().any(|own| own.split("::").next() == Some(name)));
        let has_code = self.has(&object) || self.has(&source);
        if !has_code && (is_unlinked || messages::reports_missing(self.run, &object)) {
            return Some(object);
        }
        None
    }

    /// A name that the code uses, and that only another year's edition of a provided header has.
    fn name_from_another_year(&self) -> Option<(&'static str, &'static str)> {
        let is_from_another_year = |&(header, name, context): &(&str, &str, &[&str])| {
            let lacks_it = |file: &Path| file.is_file() && !mentions(file, &[name]);
            // If the student's own copy lacks it too, then they have only misspelt it.
            self.course.provided_file(header).is_some_and(|file| lacks_it(&file))
                && (self.work.join(header).is_symlink() || !lacks_it(&self.work.join(header)))
                && messages::has_error_about(self.run, &[&[name], context].concat())
        };
        NAMES_OF_SOME_YEARS
            .into_iter()
            .find(is_from_another_year)
            .map(|(header, name, _)| (header, name))
    }
}

/// Builds a small right program as the submission was built, and fails if that does.
pub(super) fn check_by_building(submission: &Submission) -> Result<()> {
    let Submission { course, runner, .. } = *submission;
    let work = submission.work()?;
    let workspace =
        Workspace::new(course, runner, Flavour::Plain, Some((&work, Filter::CourseFilesOnly)))?;
    workspace.folder.write(CONTROL_NAME, include_str!("control.cpp"))?;
    let step = match course.phase {
        Phase::One => build_phase_one(&workspace)?,
        Phase::Two => build_phase_two(&workspace, course.provided.is_some())?,
    };
    let Err(failure) = step.program else { return Ok(()) };
    check_supplies(submission, &workspace, &step.run)?;
    if matches!(step.run.stop, Stop::TimedOut(_)) {
        return Err(Trouble::SlowCompiler);
    }
    let cause = |actual: &str| actual.lines().take(3).collect::<Vec<_>>().join("; ");
    let problem = |actual: &str| {
        format!("a small right program does not build here either ({})", cause(actual))
    };
    // Without the course's files, only the compiler can be at fault.
    let alone = workspace.run(&["c++", CONTROL_NAME, "-o", "zaplab-control"])?;
    Err(if !alone.succeeded() {
        Trouble::Compiler(problem(&messages::first_errors(&alone)))
    } else if COURSE_CLASSES.iter().any(|class| contains(&step.run.stderr, class)) {
        Trouble::CourseFiles(problem(&failure.actual))
    } else {
        Trouble::Other(problem(&failure.actual))
    })
}

fn build_phase_one(workspace: &Workspace) -> Result<Step> {
    let declaration = Function::CountFreqs.declaration();
    workspace.folder.write("phaseOne.h", format!("#include <iostream>\n{declaration};\n"))?;
    let source = format!("#include \"phaseOne.h\"\n{declaration} {{ text.ignore(); }}\n");
    workspace.folder.write("phaseOne.cpp", source)?;
    driver::link(workspace, &driver::compile(workspace)?, Function::CountFreqs)
}

fn build_phase_two(workspace: &Workspace, is_provided: bool) -> Result<Step> {
    let needs_node = is_provided || workspace.has("HuffmanTreeNode.h");
    let flag = if needs_node { "-DZAPLAB_WITH_NODE" } else { "" };
    let code = workspace.course_code();
    let makefile = format!("zap:\n\t$(CXX) {flag} {CONTROL_NAME} {} -o zap\n", code.join(" "));
    workspace.folder.write("Makefile", makefile)?;
    make::with_goal(workspace)
}

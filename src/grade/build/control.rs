//! Making sure that a build which failed is the student's fault, before they are told so.

use std::path::Path;

use super::compiler::Flavour;
use super::copy::{COURSE_CLASSES, Owner};
use super::workspace::Workspace;
use super::{Course, Step, Submission, driver, make, messages};
use crate::grade::plan::Phase;
use crate::grade::plan::routine::Function;
use crate::grade::run::allowance::LEAST_MEMORY_BYTES;
use crate::grade::run::printed::contains;
use crate::grade::run::{Run, Stop};
use crate::grade::trouble::{Result, Trouble};

/// A build on a disk with less room than this may have run out of it.
const LEAST_FREE_BYTES: u64 = 16 << 20;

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
    match missing_course_file(submission.course, &submission.work()?, run) {
        Some(name) => Err(Trouble::CourseFiles(format!(
            "it needs the course's file {name}, which is not there"
        ))),
        None => Ok(()),
    }
}

/// A file of the course's that `run` needed, and that was neither provided nor in the folder `work`.
/// The folders themselves are asked, since a Makefile may have deleted its copy.
fn missing_course_file(course: &Course, work: &Path, run: &Run) -> Option<String> {
    let is_provided = |name: &str| course.provided_file(name).is_some();
    let is_there = |name: &str| is_provided(name) || work.join(name).is_file();
    let has_code = |class: &str, has: &dyn Fn(&str) -> bool| {
        has(&format!("{class}.o")) || has(&format!("{class}.cpp"))
    };
    let [node, file_classes @ ..] = COURSE_CLASSES;
    let has_whole_edition = has_code(node, &is_provided)
        && file_classes.iter().any(|class| has_code(class, &is_provided));
    for class in COURSE_CLASSES {
        let (header, object) = (format!("{class}.h"), format!("{class}.o"));
        // The student has then asked for a class of another year's edition.
        if has_whole_edition && !has_code(class, &is_provided) && !is_provided(&header) {
            continue;
        }
        if !is_there(&header) && messages::misses(run, &header) {
            return Some(header);
        }
        let is_unlinked = contains(&run.stderr, &format!("undefined reference to `{class}::"));
        if !has_code(class, &is_there) && (is_unlinked || messages::misses(run, &object)) {
            return Some(object);
        }
    }
    None
}

/// Builds a small right program as the submission was built, and fails if that does.
pub(super) fn check_by_building(submission: &Submission) -> Result<()> {
    let Submission { course, runner, .. } = *submission;
    let work = submission.work()?;
    let workspace = Workspace::new(course, runner, Flavour::Plain, &work, Owner::CourseInStudents)?;
    let step = match course.phase {
        Phase::One => build_phase_one(&workspace)?,
        Phase::Two => build_phase_two(&workspace, course.provided.is_some())?,
    };
    let Err(failure) = step.program else { return Ok(()) };
    check_supplies(submission, &workspace, &step.run)?;
    if matches!(step.run.stop, Stop::TimedOut(_)) {
        return Err(Trouble::SlowCompiler);
    }
    let cause = failure.actual.lines().take(3).collect::<Vec<_>>().join("; ");
    let problem = format!("a small right program does not build here either ({cause})");
    let is_about_course = COURSE_CLASSES.iter().any(|class| contains(&step.run.stderr, class));
    Err(if is_about_course { Trouble::CourseFiles(problem) } else { Trouble::Other(problem) })
}

fn build_phase_one(workspace: &Workspace) -> Result<Step> {
    let declaration = Function::CountFreqs.declaration();
    workspace.folder.write("phaseOne.h", format!("#include <iostream>\n{declaration};\n"))?;
    let source = format!("#include \"phaseOne.h\"\n{declaration} {{ text.ignore(); }}\n");
    workspace.folder.write("phaseOne.cpp", source)?;
    driver::link(workspace, &driver::compile(workspace)?, Function::CountFreqs)
}

fn build_phase_two(workspace: &Workspace, is_provided: bool) -> Result<Step> {
    workspace.folder.write("zaplab-control.cpp", include_str!("control.cpp"))?;
    let needs_node = is_provided || workspace.has("HuffmanTreeNode.h");
    let flag = if needs_node { "-DZAPLAB_WITH_NODE" } else { "" };
    let code: Vec<_> = COURSE_CLASSES.iter().filter_map(|class| workspace.code_of(class)).collect();
    let makefile = format!("zap:\n\t$(CXX) {flag} zaplab-control.cpp {} -o zap\n", code.join(" "));
    workspace.folder.write("Makefile", makefile)?;
    make::with_goal(workspace)
}

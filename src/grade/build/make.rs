//! Building phase two, with the student's Makefile.

use super::advice::failure;
use super::copy::MAKEFILES;
use super::locate::{files_under, is_cpp};
use super::messages;
use super::workspace::Workspace;
use super::{Step, Unbuilt, unresolved};
use crate::grade::report::cause::BuildFault;
use crate::grade::run::printed::lines;
use crate::grade::run::stack::printable;
use crate::grade::run::{KEPT_BUILD_BYTES, Run};
use crate::grade::trouble::Result;

const EXPECTED: &str = "a program named zap";

/// Runs `make zap`.
pub(super) fn with_goal(workspace: &Workspace) -> Result<Step> {
    judge(workspace, workspace.run(&["make", "zap"])?, "make zap")
}

/// The commands that `make` and `make zap` would each run.
pub(super) struct Plans {
    plain: Run,
    with_goal: Run,
}

impl Plans {
    pub(super) fn ask_for(workspace: &Workspace) -> Result<Self> {
        let plain = workspace.run(&["make", "-n", "-k"])?;
        // A Makefile that never ends would only do so again.
        let with_goal = if plain.stop.was_forced() {
            plain.clone()
        } else {
            workspace.run(&["make", "-n", "-k", "zap"])?
        };
        Ok(Self { plain, with_goal })
    }

    /// Whether one build can stand for both.
    pub(super) fn are_the_same(&self) -> bool {
        let is_whole = |run: &Run| run.succeeded() && (run.stdout.len() as u64) < KEPT_BUILD_BYTES;
        is_whole(&self.plain)
            && is_whole(&self.with_goal)
            && self.plain.stdout == self.with_goal.stdout
    }

    /// Whether there is a rule for `zap`, and plain `make` would not get to its last command.
    fn plain_omits_zap(&self) -> bool {
        let last = lines(&self.with_goal.stdout).last().filter(|_| self.with_goal.succeeded());
        last.is_some_and(|last| !lines(&self.plain.stdout).any(|line| line == last))
    }
}

/// Runs plain `make`.
pub(super) fn plain(workspace: &Workspace, plans: Plans) -> Result<Step> {
    if plans.plain.stop.was_forced() {
        return judge(workspace, plans.plain, "make");
    }
    let mut step = judge(workspace, workspace.run(&["make"])?, "make")?;
    if step.program.is_err() && has_makefile(workspace) && plans.plain_omits_zap() {
        if let Some(target) =
            first_target(workspace)?.filter(|target| !target.is_empty() && target != "zap")
        {
            let fault = BuildFault::FirstTarget(target);
            step.program = Err(failure(&step.run, "make", EXPECTED, fault).into());
        }
    }
    Ok(step)
}

/// Make names it among the variables that `-p` prints.
fn first_target(workspace: &Workspace) -> Result<Option<String>> {
    let listing = workspace.run(&["make", "-p", "-q", "-r"])?.stdout;
    let listing = String::from_utf8_lossy(&listing);
    Ok(listing.lines().find_map(|line| line.strip_prefix(".DEFAULT_GOAL := ")).map(printable))
}

fn judge(workspace: &Workspace, run: Run, call: &'static str) -> Result<Step> {
    let unbuilt = |fault| -> Unbuilt { failure(&run, call, EXPECTED, fault).into() };
    let program = if !run.succeeded() {
        Err(unbuilt(fault(workspace, &run)))
    } else if !workspace.has("zap") {
        Err(unbuilt(BuildFault::NoProgram))
    } else if let Some(cause) = workspace.why_not_runnable("zap")? {
        let mut failure = unbuilt(BuildFault::NotRunnable);
        failure.actual = format!("a file named zap that cannot be run: {cause}");
        Err(failure)
    } else {
        Ok(workspace.path("zap"))
    };
    Ok(Step { run, program })
}

fn has_makefile(workspace: &Workspace) -> bool {
    MAKEFILES.iter().any(|name| workspace.has(name))
}

fn fault(workspace: &Workspace, run: &Run) -> BuildFault {
    if !has_makefile(workspace) {
        let has_code = files_under(workspace.folder.path()).iter().any(|file| is_cpp(file));
        return if has_code { BuildFault::NoMakefile } else { BuildFault::NoWork };
    }
    let starts_with_space = || {
        // A Makefile can print any path there.
        let line = messages::unreadable_line(run).filter(|line| !line.file.contains('/'))?;
        let text = workspace.text_of(&line.file)?;
        Some(text.lines().nth((line.number as usize).checked_sub(1)?)?.starts_with(' '))
    };
    match unresolved::fault(workspace, run) {
        BuildFault::Unreadable if starts_with_space() == Some(true) => BuildFault::NeedsTab,
        fault => fault,
    }
}

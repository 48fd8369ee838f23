//! The second stage: building a submission's programs from its source. Each is built when it is
//! first needed, in a fresh copy of the submission.

mod advice;
mod compiler;
mod control;
mod copy;
mod driver;
mod edition;
mod fallback;
mod locate;
mod make;
mod messages;
mod provided;
mod unresolved;
mod workspace;

use std::cell::{Cell, OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use compiler::Compiler;
pub(crate) use compiler::Flavour;
use copy::Filter;
pub(crate) use copy::{copy_file, write_copy};
pub(crate) use edition::provided_edition;
pub(crate) use locate::files_under;
pub(crate) use messages::{Warning, WarningKind};
use provided::Provided;
use workspace::Workspace;

use crate::grade::plan::Phase;
use crate::grade::plan::routine::Function;
use crate::grade::plan::trial::Recipe;
use crate::grade::report::failure::Failure;
use crate::grade::run::{Run, Runner};
use crate::grade::trouble::Result;
use crate::value::Error;

/// What is the same for every submission.
pub(crate) struct Course {
    phase: Phase,
    compiler: Compiler,
    provided: Option<Provided>,
    /// Whether we build a submission ourselves if its Makefile gives no program.
    has_fallback: bool,
}

impl Course {
    /// Fails if something is missing that every build needs.
    pub(crate) fn new(
        phase: Phase,
        provided: Option<&Path>,
        has_fallback: bool,
    ) -> Result<Self, Error> {
        let provided = provided.map(Provided::survey).transpose()?;
        let compiler = Compiler::find()?;
        if phase == Phase::Two {
            compiler::require("make", "the program make; install it")?;
        }
        if has_fallback {
            compiler::require("ar", "the program ar; install binutils")?;
        }
        Ok(Self { phase, compiler, provided, has_fallback })
    }

    /// What is in the folder of the course's files, but is given to no submission.
    pub(crate) fn left_out(&self) -> &[PathBuf] {
        self.provided.as_ref().map_or(&[], |provided| &provided.left_out)
    }

    fn provided_file(&self, name: &str) -> Option<PathBuf> {
        self.provided.as_ref()?.file(name)
    }
}

/// How a build failed, through the student's fault.
pub(crate) type Unbuilt = Box<Failure>;
/// The path of a program, or why there is none.
pub(crate) type Built = Result<PathBuf, Unbuilt>;

/// The run of a build that decided it, and what came of it.
struct Step {
    run: Run,
    program: Built,
}

/// A build that is remembered.
#[derive(Clone)]
struct Build<'a> {
    program: Built,
    warnings: Vec<Warning>,
    /// The program lasts as long as this does.
    _workspace: Rc<Workspace<'a>>,
}

pub(crate) struct Submission<'a> {
    folder: &'a Path,
    course: &'a Course,
    runner: &'a Runner<'a>,
    /// Where in `folder` the work is, once that has been looked for.
    work_folder: OnceCell<PathBuf>,
    /// The file with the `main` for our own build, once that has been looked for.
    main: OnceCell<Option<PathBuf>>,
    builds: RefCell<Vec<(Recipe, Flavour, Build<'a>)>>,
    /// Phase one as compiled in the plain flavour, and in the sanitized one.
    phase_one: [OnceCell<(Rc<Workspace<'a>>, driver::Compiled)>; 2],
    has_passed_control: Cell<bool>,
}

impl<'a> Submission<'a> {
    pub(crate) fn new(folder: &'a Path, course: &'a Course, runner: &'a Runner) -> Self {
        Self {
            folder,
            course,
            runner,
            work_folder: OnceCell::new(),
            main: OnceCell::new(),
            builds: RefCell::default(),
            phase_one: Default::default(),
            has_passed_control: Cell::new(false),
        }
    }

    /// Where in the submission the work was found, if not at its top.
    pub(crate) fn work_folder(&self) -> Option<PathBuf> {
        self.work_folder.get().filter(|path| !path.as_os_str().is_empty()).cloned()
    }

    /// The path of the folder that holds the work.
    pub(crate) fn work(&self) -> Result<PathBuf> {
        self.runner.check_in_time()?;
        let inner =
            get_or_try(&self.work_folder, || locate::work_in(self.folder, self.course.phase))?;
        Ok(self.folder.join(inner))
    }

    /// Whether [`Recipe::Fallback`] is allowed, and has a `main` to start from.
    pub(crate) fn may_fall_back(&self) -> Result<bool> {
        Ok(self.course.has_fallback && self.main()?.is_some())
    }

    fn main(&self) -> Result<Option<&Path>> {
        Ok(get_or_try(&self.main, || Ok(fallback::find_main(&self.work()?)))?.as_deref())
    }

    /// The file whose `main` was used, if our own build has given a program.
    pub(crate) fn fallback_main(&self) -> Option<PathBuf> {
        let builds = self.builds.borrow();
        let has_built = builds
            .iter()
            .any(|(recipe, _, build)| *recipe == Recipe::Fallback && build.program.is_ok());
        if has_built { self.main.get()?.clone() } else { None }
    }

    pub(crate) fn program(&self, recipe: Recipe, flavour: Flavour) -> Result<Built> {
        Ok(self.build(recipe, flavour)?.program)
    }

    /// They come from the sanitized build, which asks for them whatever the Makefile says.
    pub(crate) fn warnings(&self, recipe: Recipe) -> Result<Vec<Warning>> {
        Ok(self.build(recipe, Flavour::Sanitized)?.warnings)
    }

    fn build(&self, recipe: Recipe, flavour: Flavour) -> Result<Build<'a>> {
        for (old_recipe, old_flavour, build) in self.builds.borrow().iter() {
            if (*old_recipe, *old_flavour) == (recipe, flavour) {
                return Ok(build.clone());
            }
        }
        let build = match recipe {
            Recipe::Make => self.make(flavour)?,
            Recipe::MakeZap => {
                let workspace = self.workspace(flavour)?;
                self.conclude(make::with_goal(&workspace)?, workspace, flavour)?
            }
            Recipe::Fallback => {
                let main = self.main()?.expect("it may fall back");
                let workspace = self.workspace(flavour)?;
                self.conclude(fallback::build(&workspace, main)?, workspace, flavour)?
            }
            Recipe::Driver(function) => self.drive(function, flavour)?,
        };
        self.builds.borrow_mut().push((recipe, flavour, build.clone()));
        Ok(build)
    }

    fn workspace(&self, flavour: Flavour) -> Result<Rc<Workspace<'a>>> {
        Workspace::new(self.course, self.runner, flavour, Some((&self.work()?, Filter::Source)))
            .map(Rc::new)
    }

    /// Plain `make` nearly always does just what `make zap` does, and then only that is run.
    fn make(&self, flavour: Flavour) -> Result<Build<'a>> {
        let workspace = self.workspace(flavour)?;
        let plans = make::Plans::ask_for(&workspace)?;
        if !plans.are_the_same() {
            return self.conclude(make::plain(&workspace, plans)?, workspace, flavour);
        }
        drop(workspace);
        let mut build = self.build(Recipe::MakeZap, flavour)?;
        if let Err(failure) = &mut build.program {
            failure.task.call = Some("make");
        }
        Ok(build)
    }

    fn drive(&self, function: Function, flavour: Flavour) -> Result<Build<'a>> {
        let (workspace, compiled) = get_or_try(&self.phase_one[flavour as usize], || {
            let workspace = self.workspace(flavour)?;
            let compiled = driver::compile(&workspace)?;
            Ok((workspace, compiled))
        })?;
        self.conclude(driver::link(workspace, compiled, function)?, workspace.clone(), flavour)
    }

    /// Every build ends here, so no failure reaches a student without these checks. A sanitized
    /// build needs none, since nobody is blamed if it fails.
    fn conclude(
        &self,
        step: Step,
        workspace: Rc<Workspace<'a>>,
        flavour: Flavour,
    ) -> Result<Build<'a>> {
        if step.program.is_err() && flavour == Flavour::Plain {
            control::check_supplies(self, &workspace, &step.run)?;
            if !self.has_passed_control.get() {
                control::check_by_building(self)?;
                self.has_passed_control.set(true);
            }
        }
        let warnings = messages::warnings(&step.run);
        Ok(Build { program: step.program, warnings, _workspace: workspace })
    }
}

/// The value in `cell`, which `make` supplies the first time that it succeeds.
fn get_or_try<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    let value = make()?;
    Ok(cell.get_or_init(|| value))
}

//! A temporary folder in which something is built.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Course;
use super::compiler::Flavour;
use super::copy::{self, COURSE_CLASSES, Filter};
use crate::grade::run::folder::Folder;
use crate::grade::run::printed::replaced;
use crate::grade::run::{Run, Runner, Task};
use crate::grade::trouble::{Result, Trouble};

pub(super) struct Workspace<'a> {
    pub folder: Folder,
    course: &'a Course,
    runner: &'a Runner<'a>,
    flavour: Flavour,
    /// The object files of the course's classes that it started with.
    pub course_objects: Vec<String>,
}

impl<'a> Workspace<'a> {
    /// One that holds the chosen files of the folder of the `work`, if any, and the course's files.
    pub(super) fn new(
        course: &'a Course,
        runner: &'a Runner,
        flavour: Flavour,
        work: Option<(&Path, Filter)>,
    ) -> Result<Self> {
        runner.check_in_time()?;
        let folder = Folder::new(runner.allowance.account)?;
        if let Some((work, filter)) = work {
            copy::copy(work, filter, folder.path())?;
        }
        if let Some(provided) = &course.provided {
            provided.supply(folder.path())?;
        }
        let mut course_objects = COURSE_CLASSES.map(|class| format!("{class}.o")).to_vec();
        course_objects.retain(|name| folder.path().join(name).is_file());
        folder.hand_over()?;
        Ok(Self { folder, course, runner, flavour, course_objects })
    }

    pub(super) fn run(&self, words: &[impl AsRef<OsStr>]) -> Result<Run> {
        let command = self.course.compiler.command(self.folder.path(), words, self.flavour);
        let mut run = self.runner.run_build(command, &self.folder)?;
        // A student knows the files by their own names, and this folder will be gone.
        let folder = format!("{}/", self.folder.path().display());
        run.stderr = replaced(&run.stderr, &folder, "");
        // A linker spells this type out, which would push the rest of its line out of sight.
        for name in ["std::__cxx11::basic_string", "std::basic_string"] {
            let in_full = format!("{name}<char, std::char_traits<char>, std::allocator<char> >");
            run.stderr = replaced(&run.stderr, &in_full, "std::string");
        }
        Ok(run)
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.path(name).is_file()
    }

    pub(super) fn text_of(&self, name: &str) -> Option<String> {
        let bytes = self.folder.read(name, 1 << 20).ok()??;
        Some(String::from_utf8_lossy(&bytes).into())
    }

    /// The object file or the source of one of the course's classes, if either is here.
    pub(super) fn code_of(&self, class: &str) -> Option<String> {
        [format!("{class}.o"), format!("{class}.cpp")].into_iter().find(|name| self.has(name))
    }

    /// The files that [`Self::code_of`] gives for all the course's classes.
    pub(super) fn course_code(&self) -> Vec<String> {
        COURSE_CLASSES.iter().filter_map(|class| self.code_of(class)).collect()
    }

    /// Why the system will not start the program `name`, if it will not. The program is stopped as
    /// soon as it has started.
    pub(super) fn why_not_runnable(&self, name: &str) -> Result<Option<String>> {
        match self.runner.run(&self.path(name), Task::default(), Duration::ZERO) {
            Ok(_) => Ok(None),
            Err(Trouble::CannotStart(cause)) => Ok(Some(cause)),
            Err(trouble) => Err(trouble),
        }
    }
}

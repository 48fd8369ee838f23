//! Building a submission's programs from its source. Each is built when it is first needed, in a
//! fresh copy of the submission.

mod compiler;
mod copy;

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};

use compiler::{ALIASES, Compiler};
use copy::{COURSE_CLASSES, MAKEFILES};

use crate::grade::report::failure::Failure;
use crate::grade::run::allowance::Allowance;
use crate::grade::run::folder::Folder;
use crate::grade::run::printed::{contains, first_errors};
use crate::grade::run::{End, Run, Task, run_build};
use crate::grade::score::phase_one::Function;
use crate::lab::check::{Diagnosis, Mistake};
use crate::value::{Error, InFile, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    One,
    Two,
}

/// What is the same for every submission.
pub(crate) struct Course {
    compiler: Compiler,
    /// The folder of the course's headers and object files.
    provided: Option<PathBuf>,
}

impl Course {
    /// Fails if something is missing that every build needs.
    pub(crate) fn new(phase: Phase, provided: Option<&Path>) -> Result<Self> {
        if let Some(folder) = provided {
            fs::read_dir(folder).map_err(|source| Error::Open { path: folder.into(), source })?;
        }
        let compiler = Compiler::find()?;
        if phase == Phase::Two {
            compiler::require("make", "the program make; install it")?;
        }
        Ok(Self { compiler, provided: provided.map(PathBuf::from) })
    }
}

/// A way to get a program from a submission.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Recipe {
    Make,
    MakeZap,
    /// Our own `main` for one function of phase one.
    Driver(Function),
}

/// The path of the program, or how the build failed.
pub(crate) type Built = Result<PathBuf, Box<Failure>>;

pub(crate) struct Submission<'a> {
    folder: &'a Path,
    course: &'a Course,
    allowance: &'a Allowance,
    builds: RefCell<Vec<Build>>,
}

struct Build {
    recipe: Recipe,
    is_sanitized: bool,
    built: Built,
    /// The program lasts as long as this does.
    _copy: Folder,
}

impl<'a> Submission<'a> {
    pub(crate) fn new(folder: &'a Path, course: &'a Course, allowance: &'a Allowance) -> Self {
        Self { folder, course, allowance, builds: RefCell::default() }
    }

    pub(crate) fn build(&self, recipe: Recipe, is_sanitized: bool) -> Result<Built> {
        let is_wanted =
            |build: &&Build| (build.recipe, build.is_sanitized) == (recipe, is_sanitized);
        if let Some(build) = self.builds.borrow().iter().find(is_wanted) {
            return Ok(build.built.clone());
        }
        let copy = Folder::new().map_err(crate::grade::run::no_room)?;
        copy::copy(self.folder, self.course.provided.as_deref(), copy.path())?;
        let builder = Builder { submission: self, copy: &copy, is_sanitized };
        let failure = match recipe {
            Recipe::Make => builder.make(None),
            Recipe::MakeZap => builder.make(Some("zap")),
            Recipe::Driver(function) => builder.drive(function),
        }?;
        let built =
            failure.map_or_else(|| Ok(copy.path().join("zap")), |failure| Err(failure.into()));
        self.builds.borrow_mut().push(Build {
            recipe,
            is_sanitized,
            built: built.clone(),
            _copy: copy,
        });
        Ok(built)
    }
}

/// Each of its recipes makes the program `zap` in `copy`, or gives the failure.
struct Builder<'a> {
    submission: &'a Submission<'a>,
    copy: &'a Folder,
    is_sanitized: bool,
}

impl Builder<'_> {
    fn run(&self, words: &[String]) -> Result<Run> {
        let Submission { course, allowance, .. } = self.submission;
        let command = course.compiler.command(self.copy.path(), words, self.is_sanitized);
        run_build(command, self.copy, allowance)
    }

    fn has(&self, name: &str) -> bool {
        self.copy.path().join(name).is_file()
    }

    fn text_of(&self, name: &str) -> Option<String> {
        self.copy.read(name, 1 << 20).ok()?.map(|bytes| String::from_utf8_lossy(&bytes).into())
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        let path = self.copy.path().join(name);
        let _ = fs::remove_file(&path);
        fs::write(&path, text).map_err(Error::Write).in_file(&path)
    }

    fn make(&self, goal: Option<&str>) -> Result<Option<Failure>> {
        let makefile = MAKEFILES.iter().find_map(|name| self.text_of(name));
        // Overriding CXX would drop any flags in it, so that is done only for a name we do not catch.
        let names_other_compiler = makefile.iter().flat_map(|text| text.lines()).any(|line| {
            let mut words = line.split([' ', '\t', '=', ':', '?']).filter(|word| !word.is_empty());
            words.next() == Some("CXX") && words.next().is_some_and(|name| !ALIASES.contains(&name))
        });
        let words = [Some("make"), names_other_compiler.then_some("CXX=c++"), goal];
        let run = self.run(&Vec::from_iter(words.into_iter().flatten().map(String::from)))?;
        let diagnosis = match run.end == End::SUCCESS {
            true if self.has("zap") => return Ok(None),
            true => Mistake::Makefile.because(
                "make ended well, but made no program named zap; make zap the first target in the Makefile, and link with -o zap",
            ),
            false if makefile.is_none() => Mistake::Makefile.because("there is no file named Makefile; hand it in with the code"),
            false if contains(&run.stderr, "No rule to make target") => Mistake::Makefile.because(
                "make has no rule for something that it needs; check the names in the Makefile, and that every file was handed in",
            ),
            false => build_error(&run),
        };
        let call = if goal.is_some() { "make zap" } else { "make" };
        Ok(Some(failure(&run, call, "a program named zap", diagnosis)))
    }

    fn drive(&self, function: Function) -> Result<Option<Failure>> {
        let words = |line: &str| Vec::from_iter(line.split_whitespace().map(String::from));
        let objects = self.supply_course_classes()?;
        let run = self.run(&words("c++ -std=c++17 -c phaseOne.cpp"))?;
        if run.end != End::SUCCESS {
            let missing = ["phaseOne.cpp", "phaseOne.h"].into_iter().find(|name| !self.has(name));
            let diagnosis = missing.map_or_else(
                || build_error(&run),
                |name| {
                    Mistake::BuildFailed.because(format!(
                        "there is no file named {name}; hand it in under exactly that name"
                    ))
                },
            );
            return Ok(Some(failure(&run, "c++ -c phaseOne.cpp", "it compiles", diagnosis)));
        }
        self.write("zaplab-main.cpp", include_str!("driver.cpp"))?;
        let name = function.name();
        let run = self.run(&words(&format!(
            "c++ -std=c++17 -DZAPLAB_{name} zaplab-main.cpp phaseOne.o {objects} -o zap"
        )))?;
        let is_about_it =
            [format!("`{name}"), format!("'{name}"), format!("\"{name}"), format!("= {name}(")]
                .iter()
                .any(|mention| contains(&run.stderr, mention));
        let diagnosis = match run.end == End::SUCCESS {
            true => return Ok(None),
            false if is_about_it => Mistake::WrongSignature.because(format!(
                "our main cannot call {name}; declare it in phaseOne.h, and define it in phaseOne.cpp, as: {}",
                function.declaration()
            )),
            false => build_error(&run),
        };
        let expected = format!("it links with a main that calls {name}");
        Ok(Some(failure(&run, function.call(), &expected, diagnosis)))
    }

    /// Gives the files to link for the course's classes. If the node class has no code, our own takes
    /// its place. A header of phase two that is missing is made empty, since phase one needs none.
    fn supply_course_classes(&self) -> Result<String> {
        let code = |class: &str| {
            ["o", "cpp"]
                .map(|kind| format!("{class}.{kind}"))
                .into_iter()
                .find(|name| self.has(name))
        };
        let [node, others @ ..] = COURSE_CLASSES;
        for header in others.map(|class| format!("{class}.h")).iter().filter(|name| !self.has(name))
        {
            self.write(header, "")?;
        }
        if code(node).is_some() && self.has("HuffmanTreeNode.h") {
            return Ok(Vec::from_iter(COURSE_CLASSES.into_iter().filter_map(code)).join(" "));
        }
        let header = self.text_of("HuffmanTreeNode.h");
        // The student's code may rely on what the course's header includes.
        let lines = header.iter().flat_map(|text| text.lines());
        let kept =
            lines.filter(|line| line.starts_with("#include <") || line.starts_with("using "));
        // The later constructors would make some calls of the earlier ones ambiguous.
        let is_later = header.as_ref().is_none_or(|text| text.contains("is_leaf"));
        let later = is_later.then_some("#define ZAPLAB_LATER_CONSTRUCTORS");
        let lines = Vec::from_iter(kept.chain(later).chain([include_str!("node.h")]));
        self.write("HuffmanTreeNode.h", &lines.join("\n")).map(|()| String::new())
    }
}

fn build_error(run: &Run) -> Diagnosis {
    Mistake::BuildFailed.because(match run.end.was_stopped() {
        true => {
            "the build had to be stopped; it must only compile and link, and not run the program"
        }
        false => {
            "it does not build; mend the first error, since the later ones often follow from it"
        }
    })
}

fn failure(run: &Run, call: &'static str, expected: &str, diagnosis: Diagnosis) -> Failure {
    Failure {
        task: Task { call: Some(call), ..Task::default() },
        actual: first_errors(run),
        diagnoses: vec![diagnosis],
        ..Failure::of(run, expected, [])
    }
}

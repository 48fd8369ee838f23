//! What a student is told of a build that fails.

use super::messages::first_errors;
use crate::grade::report::cause::{BuildFault, Detail, LinkFault};
use crate::grade::report::failure::Failure;
use crate::grade::run::{Run, Task};
use crate::lab::check::{Diagnosis, Mistake};

/// `call` is shown as what was run.
pub(super) fn failure(run: &Run, call: &'static str, expected: &str, fault: BuildFault) -> Failure {
    Failure {
        task: Task { call: Some(call), ..Task::default() },
        actual: first_errors(run),
        diagnoses: vec![diagnosis(&fault)],
        detail: Detail::Build(fault),
        ..Failure::of(run, expected, [])
    }
}

fn diagnosis(fault: &BuildFault) -> Diagnosis {
    use Mistake::{BuildFailed, Makefile, WrongSignature};
    match fault {
        BuildFault::NoWork => Makefile.because("it has no Makefile and no C++ file; hand in the files themselves, and not an empty folder or a zip file"),
        BuildFault::NoMakefile => Makefile.because("there is no file named Makefile; hand it in with the code"),
        BuildFault::NeedsTab => Makefile.because("that line of the Makefile starts with spaces, but each command under a rule must start with a tab; some editors put in spaces when you press Tab"),
        BuildFault::Unreadable => Makefile.because("make cannot read that line of the Makefile; a rule is a line of the form 'target: files', with its commands below it, each after a tab"),
        BuildFault::NoRule => Makefile.because("make has no rule for something that it needs; check the names in the Makefile, and that every file was handed in"),
        BuildFault::Deleted(name) => Makefile.because(format!("the Makefile deletes the course's {name}, which cannot be made again; have clean remove only your own object files, by name, and not *.o")),
        BuildFault::FirstTarget(name) => Makefile.because(format!("plain make runs the first target in the Makefile, which is {name}, and that does not make zap; put the rule for zap first")),
        BuildFault::NoCommand => Makefile.because("the Makefile runs a command that does not exist; check its spelling, and that any variable at the start of that command is set"),
        BuildFault::NoProgram => Makefile.because("make ended well, but made no program named zap; link with -o zap"),
        BuildFault::NotRunnable => Makefile.because("make left a file named zap, but it is not a program that can be run; the command that makes zap must link, so it must not have -c"),
        BuildFault::Recipe => BuildFailed.because("a command of the build failed; its message is shown above"),
        BuildFault::Compile => BuildFailed.because("it does not build; mend the first error, since the later ones often follow from it"),
        BuildFault::OldStandard => BuildFailed.because("it does not build; the code uses a newer C++ than the Makefile's -std asks for, so try -std=c++17 there, and then mend the first error that is left"),
        BuildFault::LetterCase { written, actual } => BuildFailed.because(format!("it asks for {written}, but the file is named {actual}; on Linux, capital and small letters in a file's name must match")),
        BuildFault::Link(fault) => link_diagnosis(fault),
        BuildFault::Stopped => BuildFailed.because("the build had to be stopped; it must only compile and link, and not run the program"),
        BuildFault::MissingFile(name) => BuildFailed.because(format!("there is no file named {name}; hand it in under exactly that name")),
        BuildFault::WrongSignature(function) => WrongSignature.because(format!(
            "our main cannot call {}; declare it in phaseOne.h, and define it in phaseOne.cpp, as: {}",
            function.name(),
            function.declaration()
        )),
    }
}

fn link_diagnosis(fault: &LinkFault) -> Diagnosis {
    use Mistake::{BuildFailed, Makefile};
    match fault {
        LinkFault::LinkedAsC => Makefile.because("it is linked by a C compiler, which leaves out the C++ library; link with $(CXX), and not $(CC). A rule for zap with no command under it uses $(CC) too"),
        LinkFault::LeftOut { name, file } => Makefile.because(format!("{name} is defined in {file}, but the command that links zap leaves that code out; add its .o file to the rule for zap")),
        LinkFault::DefinedTwice => BuildFailed.because("something is defined twice; do not #include a .cpp file, define a function in a header, or link two files that each have a main"),
        LinkFault::NoClassName { name, file } => BuildFailed.because(format!("{file} defines this function without the name of its class; begin the definition with the whole name, {name}")),
        LinkFault::Undefined { name } => BuildFailed.because(format!("{name} is used, but the linker found no definition of it; write one, with exactly the name and the parameters that its declaration has, in a file that is part of the link")),
        LinkFault::Other => BuildFailed.because("it compiles, but does not link; each function that is called must be defined exactly once, with the parameters that its declaration has, in a file that is part of the link"),
    }
}

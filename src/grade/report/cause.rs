//! What tells the cause of one failure from that of another.

use crate::grade::plan::routine::Function;
use crate::grade::run::printed::has_exception;
use crate::grade::run::stack::Place;
use crate::grade::run::{Run, Stop, Topic};
use crate::lab::check::Mistake;

/// Failures with equal causes are shown together.
#[derive(PartialEq, Eq)]
pub(crate) struct Cause {
    pub(super) topic: Option<Topic>,
    pub(super) mistakes: Vec<Mistake>,
    pub(super) detail: Option<Detail>,
}

/// What tells apart two failures whose mistakes have the same names, such as two crashes.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Detail {
    /// It ran to its end, with the exit code 0 or with another.
    Success,
    ErrorExit,
    Exception,
    Abort,
    Crash,
    Stopped,
    /// A tool found a mistake, at this place if it could tell.
    Place(Option<Place>),
    Usage(UsageFault),
    Build(BuildFault),
    /// The file of this name was not handed in.
    Missing(String),
}

impl Detail {
    pub(crate) fn of_ending(run: &Run) -> Self {
        match run.stop {
            Stop::Exit(0) => Self::Success,
            Stop::Exit(_) => Self::ErrorExit,
            Stop::Abort if has_exception(&run.stderr) => Self::Exception,
            Stop::Abort => Self::Abort,
            Stop::Crash(_) => Self::Crash,
            _ => Self::Stopped,
        }
    }
}

/// How a program fails to refuse wrong arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum UsageFault {
    ExitCode,
    Line,
    Crash,
}

/// Why a submission gives no program.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum BuildFault {
    /// There is neither a Makefile nor any C++.
    NoWork,
    NoMakefile,
    /// A line of a recipe starts with spaces.
    NeedsTab,
    /// Make cannot read the Makefile, for another reason.
    Unreadable,
    NoRule,
    /// The Makefile has removed this object file of the course's.
    Deleted(String),
    /// Plain `make` runs the target of this name, which does not make `zap`.
    FirstTarget(String),
    /// A recipe runs a command that does not exist.
    NoCommand,
    NoProgram,
    NotRunnable,
    Compile,
    /// It does not compile, and the compiler says that it uses a newer C++ than was asked for.
    OldStandard,
    /// A file is asked for under a name that differs from its own only in the case of its letters.
    LetterCase {
        written: String,
        actual: String,
    },
    Link(LinkFault),
    Stopped,
    /// A recipe failed, and it was no compiler or linker that said so.
    Recipe,
    /// A file of phase one.
    MissingFile(&'static str),
    WrongSignature(Function),
}

/// Why code that compiles does not link. Each `name` is that of something which has no definition.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum LinkFault {
    /// A C compiler did the linking, so the C++ library is missing.
    LinkedAsC,
    DefinedTwice,
    /// `file` defines it, but is not in the command that links.
    LeftOut {
        name: String,
        file: String,
    },
    /// It is a member of a class, and `file` defines it as a plain function.
    NoClassName {
        name: String,
        file: String,
    },
    Undefined {
        name: String,
    },
    Other,
}

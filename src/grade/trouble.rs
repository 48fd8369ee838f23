//! What keeps a case, or a whole program, from being graded through no fault of the student's.

use std::io;

use crate::os::command::is_out_of_descriptors;
use crate::value::Error;

pub(crate) type Result<T, E = Trouble> = std::result::Result<T, E>;

/// The messages are for the grader. The command adds any advice that names one of its options.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Trouble {
    #[error("the deadline passed before every case had been run")]
    PastDeadline,
    #[error("grading was interrupted")]
    Interrupted,
    #[error("cannot run it: {0}")]
    CannotStart(String),
    /// With the system's message.
    #[error("cannot run it: {0}")]
    OutOfDescriptors(String),
    #[error("cannot work in the temporary folder (set TMPDIR to another place): {0}")]
    NoRoom(String),
    #[error("even a small right program does not build here in the time allowed")]
    SlowCompiler,
    #[error(
        "{0}; CXX must name a C++ compiler that works, such as clang++ or g++, and not a C compiler such as gcc"
    )]
    Compiler(String),
    /// The course's headers or object files are missing, or cannot be used here.
    #[error("{0}")]
    CourseFiles(String),
    #[error(
        "it uses {name}, which the course's {header} has in some years, but the provided one lacks"
    )]
    OtherYear { header: &'static str, name: &'static str },
    #[error("{0}")]
    Other(String),
}

impl Trouble {
    pub(crate) fn cannot_start(cause: io::Error) -> Self {
        if is_out_of_descriptors(&cause) {
            Self::OutOfDescriptors(cause.to_string())
        } else {
            Self::CannotStart(cause.to_string())
        }
    }

    pub(crate) fn cannot_use_account(cause: io::Error) -> Self {
        Self::Other(format!("this process has too few rights to use that account: {cause}"))
    }

    /// For a failure to make a temporary folder, or a file in it.
    pub(crate) fn no_room(cause: io::Error) -> Self {
        if is_out_of_descriptors(&cause) {
            Self::OutOfDescriptors(cause.to_string())
        } else {
            Self::NoRoom(cause.to_string())
        }
    }
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Self::Other(error.to_string())
    }
}

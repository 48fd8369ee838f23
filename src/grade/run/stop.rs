//! How a run came to its end.

use std::fmt;
use std::time::Duration;

use super::{PROCESSES, seconds};
use crate::os::command::Ending;

/// The system's [`Ending`], or one of the limits that the grader watches itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Exit(i32),
    /// By `abort`, as after an uncaught exception.
    Abort,
    /// By this signal or exception.
    Crash(String),
    TimedOut(Duration),
    Flooded,
    FilledDisk,
    TooMuchMemory,
    TooManyProcesses,
}

impl Stop {
    pub(crate) const SUCCESS: Self = Self::Exit(0);

    /// Whether the grader had to stop it.
    pub(crate) fn was_forced(&self) -> bool {
        !matches!(self, Self::Exit(_) | Self::Abort | Self::Crash(_))
    }

    pub(crate) fn is_crash_or_abort(&self) -> bool {
        matches!(self, Self::Abort | Self::Crash(_))
    }

    pub(crate) fn is_illegal_instruction(&self) -> bool {
        matches!(self, Self::Crash(cause) if cause == Ending::ILLEGAL_INSTRUCTION)
    }
}

impl From<Ending> for Stop {
    fn from(ending: Ending) -> Self {
        match ending {
            Ending::Exit(code) => Self::Exit(code),
            Ending::Abort => Self::Abort,
            Ending::Crash(cause) => Self::Crash(cause),
            Ending::FileTooLarge => Self::FilledDisk,
            Ending::TooMuchMemory => Self::TooMuchMemory,
            Ending::TooManyProcesses => Self::TooManyProcesses,
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exit(code) => write!(f, "exit {code}"),
            Self::Abort => write!(f, "an abort"),
            Self::Crash(cause) => write!(f, "a crash, by {cause}"),
            Self::TimedOut(timeout) => write!(f, "stopped after {}", seconds(*timeout)),
            Self::Flooded => write!(f, "stopped for flooding its output"),
            Self::FilledDisk => write!(f, "stopped for filling the disk"),
            Self::TooMuchMemory => write!(f, "stopped for taking too much memory"),
            Self::TooManyProcesses => write!(f, "stopped for starting over {PROCESSES} processes"),
        }
    }
}

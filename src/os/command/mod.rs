//! What only a whole program may do: use the standard streams, handle signals, map files, run other
//! programs and end the process. A library must leave those to its host, so only the commands have
//! this module. The Unix folder documents the names.

mod memory;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use memory::ExitWhenFull;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub use system::start::run_as_main;
pub(crate) use system::{
    Account, Family, Interrupts, cap_descriptors, container_memory, die_of_closed_pipe, free_bytes,
    guard, is_out_of_descriptors, is_same_stream, map, open_without_waiting, ordinary_permissions,
    path_from_bytes, standard, unlock,
};
#[cfg(unix)]
use unix as system;
#[cfg(windows)]
use windows as system;

/// What a shell reports for a command that a closed pipe killed.
const CLOSED_PIPE: i32 = 128 + 13;

#[derive(Clone, Copy)]
pub(crate) enum Standard {
    Input,
    Output,
    Error,
}

/// Proof that a fault under a mapping will end the process with a message. Only the commands
/// ask for it, since a library must leave signals alone.
#[derive(Clone, Copy)]
pub(crate) struct Guarded(());

/// What the system itself holds a program under test to, as far as it can.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    #[cfg_attr(windows, allow(dead_code, reason = "a job cannot limit a file's size"))]
    pub file_bytes: u64,
    pub memory_bytes: u64,
    pub processes: usize,
    /// It runs with only this account's rights.
    #[cfg_attr(windows, allow(dead_code, reason = "there is never one"))]
    pub account: Option<Account>,
}

/// How a program ended.
#[cfg_attr(
    windows,
    allow(dead_code, reason = "a job refuses a request, and does not end the program")
)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Exit(i32),
    /// By `abort`, as after an uncaught exception.
    Abort,
    /// By this signal or exception.
    Crash(String),
    FileTooLarge,
    TooMuchMemory,
    TooManyProcesses,
}

impl Ending {
    /// The cause of a crash that compilers arrange at the end of a function with no `return`.
    pub(crate) const ILLEGAL_INSTRUCTION: &str = "an illegal instruction";
}

/// The lines to print if a mapping faults.
#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix maps files"))]
pub(crate) struct FaultMessages {
    pub changed: String,
    pub unreadable: String,
}

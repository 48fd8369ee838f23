//! What differs between systems. Each has a folder that gives the names listed here, so that the
//! code above needs no `cfg`. The Unix folder documents them.

#![allow(unsafe_code)]

#[cfg(not(any(unix, windows)))]
mod bare;
#[cfg(feature = "cli")]
mod memory;
#[cfg(any(unix, windows))]
mod paths;
mod threads;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::fs::File;
use std::path::PathBuf;

#[cfg(not(any(unix, windows)))]
use bare as system;
#[cfg(feature = "cli")]
pub use memory::ExitWhenFull;
#[cfg(all(feature = "cli", target_os = "linux", target_env = "gnu"))]
pub use system::run_as_main;
pub(crate) use system::{
    Draft, can_reserve, cancel_reads, close, is_same_file, kind, locate, map, narrow_readers,
    prefer_huge_pages, read_exact_at, temp_dir, wait, write,
};
#[cfg(feature = "cli")]
pub(crate) use system::{
    Family, Interrupts, die_of_closed_pipe, guard, is_same_stream, path_from_bytes, standard,
};
pub use threads::run_together;
#[cfg(unix)]
use unix as system;
#[cfg(windows)]
use windows as system;

/// What a shell reports for a command that a closed pipe killed.
#[cfg(feature = "cli")]
const CLOSED_PIPE: i32 = 128 + 13;

/// What an open file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix has every kind"))]
pub(crate) enum Kind {
    Regular,
    Directory,
    /// A block device.
    Disk,
    /// A pipe, socket, terminal or other device.
    Stream,
}

/// What a path names.
#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix has paths that name descriptors"))]
pub(crate) enum Place {
    /// An entry in a folder, with links followed. It need not exist.
    Entry(PathBuf),
    /// One of this process's descriptors, duplicated.
    Descriptor(File),
    /// Another process's descriptor, which can only be opened afresh.
    Foreign,
}

#[derive(Clone, Copy)]
#[cfg(feature = "cli")]
pub(crate) enum Standard {
    Input,
    Output,
    Error,
}

/// What a stream is awaited for.
#[derive(Clone, Copy)]
pub(crate) enum Readiness {
    Read,
    Write,
}

/// Proof that a fault under a mapping will end the process with a message. Only the commands
/// ask for it, since a library must leave signals alone.
#[derive(Clone, Copy)]
pub(crate) struct Guarded(());

/// What the system itself holds a program under test to, as far as it can.
#[cfg(feature = "cli")]
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    #[cfg_attr(windows, allow(dead_code, reason = "a job cannot limit a file's size"))]
    pub file_bytes: u64,
    pub memory_bytes: u64,
    pub processes: usize,
}

/// How a program ended.
#[cfg(feature = "cli")]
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

/// The lines to print if a mapping faults.
#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix maps files"))]
pub(crate) struct FaultMessages {
    pub changed: String,
    pub unreadable: String,
}

//! Linux.

pub(crate) mod acl;
mod affinity;
pub(crate) mod nameless;
#[cfg(feature = "cli")]
pub(crate) mod offspring;
#[cfg(all(feature = "cli", target_env = "gnu"))]
pub(super) mod start;

use std::ffi::c_int;
use std::fs::File;
use std::time::Duration;

pub(crate) use affinity::Processor;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::os::Readiness;

pub(crate) const LAST_SIGNAL: c_int = 64;
/// Signals that this system ignores by default and others do not.
pub(crate) const HARMLESS_SIGNALS: [c_int; 0] = [];

/// Waits for up to `patience`. Returns `false` if the operation is sure to block still.
pub(crate) fn wait(file: &File, readiness: Readiness, patience: Duration) -> bool {
    let events = match readiness {
        Readiness::Read => PollFlags::IN,
        Readiness::Write => PollFlags::OUT,
    };
    let patience = Timespec::try_from(patience).ok();
    !matches!(
        poll(&mut [PollFd::new(file, events)], patience.as_ref()),
        Ok(0) | Err(rustix::io::Errno::INTR)
    )
}

/// Whether closing `file` could miss a failed write that syncing it would report. Linux tells the
/// file system whenever any duplicate of a descriptor is closed, so it misses none.
pub(crate) fn needs_sync_to_report(_: &File) -> bool {
    false
}

//! Linux.

pub(crate) mod acl;
mod affinity;
pub(crate) mod nameless;

use std::ffi::c_int;
use std::fs::File;
use std::mem::MaybeUninit;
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

/// This asks libc. rustix would call `prctl` or read /proc, which can kill a host program that runs
/// under valgrind or a system call filter.
pub(in crate::os) fn page_size() -> usize {
    // SAFETY: the call only gives a number, and this one is always known.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

/// Asks the system to supply `memory` in huge pages, of which one takes a single page fault where
/// ordinary ones take 512. Many Linux systems do so only on request. A refusal does no harm.
pub(crate) fn prefer_huge_pages(memory: &mut [MaybeUninit<u8>]) {
    // The first and last pages are included. Otherwise the allocator's mapping would be split, and
    // could no longer grow without being copied.
    let lead = memory.as_ptr().addr() % page_size();
    let start = memory.as_mut_ptr().wrapping_sub(lead);
    // SAFETY: this advice changes no byte, and no right of access.
    unsafe { libc::madvise(start.cast(), lead + memory.len(), libc::MADV_HUGEPAGE) };
}

/// Whether closing `file` could miss a failed write that syncing it would report. Linux tells the
/// file system whenever any duplicate of a descriptor is closed, so it misses none.
pub(crate) fn needs_sync_to_report(_: &File) -> bool {
    false
}

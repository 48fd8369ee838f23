//! Running work on several threads at once.

use std::panic::{self, AssertUnwindSafe};
use std::thread::{self, JoinHandle};

#[cfg(target_os = "linux")]
use super::system::Processor;

/// Runs each of `helpers` on a new thread, and `own` on this one, until all have ended. A helper
/// is left out if the system has no thread to give it. A panic in any of them is passed on.
///
/// `thread::scope` would do the same, but it leaves memory in use when the process exits, which
/// fails the course's valgrind check: it allocates a handle for the main thread that is never
/// freed, and it does not wait for the other threads to free their thread-local values.
pub fn run_together(helpers: impl IntoIterator<Item = impl FnOnce() + Send>, own: impl FnOnce()) {
    let mut threads = Vec::new();
    let own_outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        for helper in helpers {
            let crowded = Processor::to_leave();
            let work = move || {
                if let Some(processor) = crowded {
                    processor.leave();
                }
                helper();
            };
            // SAFETY: every thread is joined below, even after a panic, so none outlives what
            // its work borrows.
            threads.extend(unsafe { thread::Builder::new().spawn_unchecked(work) });
            if crowded.is_some() {
                // A thread that was queued behind this one must run before it can move.
                thread::yield_now();
            }
        }
        own();
    }));
    let outcomes = threads.into_iter().map(JoinHandle::join);
    if let Err(payload) = outcomes.fold(own_outcome, Result::and) {
        panic::resume_unwind(payload);
    }
}

/// Only on Linux does a new thread need help to reach another processor.
#[cfg(not(target_os = "linux"))]
#[derive(Clone, Copy)]
enum Processor {}

#[cfg(not(target_os = "linux"))]
impl Processor {
    fn to_leave() -> Option<Self> {
        None
    }

    fn leave(self) {}
}

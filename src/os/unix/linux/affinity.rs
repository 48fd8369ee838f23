//! Starting a thread on another processor.
//!
//! Linux can leave a new thread on its parent's processor for 10 ms while another is idle, which
//! is a quarter of the time that 40 MB takes.

use std::io;
use std::thread::{self, Scope};

/// Starts `work` on a new thread, which is then free to run anywhere that its parent may.
pub fn spawn_elsewhere<'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() + Send + 'scope,
) -> io::Result<()> {
    let parent_processor = current_processor();
    thread::Builder::new().spawn_scoped(scope, move || {
        leave(parent_processor);
        work();
    })?;
    // A thread that was queued behind this one must run before it can move.
    thread::yield_now();
    Ok(())
}

fn leave(processor: usize) {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

    if processor != current_processor() || processor >= CpuSet::MAX_CPU {
        return;
    }
    let Ok(allowed) = sched_getaffinity(None) else { return };
    let mut others = allowed;
    others.unset(processor);
    // This fails, harmlessly, if there is no other.
    let _ = sched_setaffinity(None, &others).and_then(|()| sched_setaffinity(None, &allowed));
}

/// Gives `usize::MAX` if it is unknown. This asks libc, since rustix's own way of asking crashes
/// under valgrind, which students use.
fn current_processor() -> usize {
    // SAFETY: the call takes no arguments and has no preconditions.
    usize::try_from(unsafe { libc::sched_getcpu() }).unwrap_or(usize::MAX)
}

//! Starting a thread on another processor.
//!
//! Linux can leave a new thread on its parent's processor for 10 ms while another is idle, which
//! is a quarter of the time that 40 MB takes. A thread can move itself at once by changing its
//! affinity, which is the set of processors that it may run on.
//!
//! But a service's system call filter (seccomp) may kill the whole process for that call, and
//! there is no way to ask what a filter allows. So only the commands move their threads, and only
//! where no filter is in force. The library never does.

use std::io;
use std::sync::OnceLock;
use std::thread::{self, Scope};

use crate::os::unix::signals;

/// Starts `work` on a new thread, which is then free to run anywhere that its parent may.
pub fn spawn_elsewhere<'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() + Send + 'scope,
) -> io::Result<()> {
    if !may_change_affinity() {
        return thread::Builder::new().spawn_scoped(scope, work).map(drop);
    }
    let parent_processor = current_processor();
    thread::Builder::new().spawn_scoped(scope, move || {
        leave(parent_processor);
        work();
    })?;
    // A thread that was queued behind this one must run before it can move.
    thread::yield_now();
    Ok(())
}

/// This reads /proc, since a filter may also forbid the `prctl` call that tells of filters.
fn may_change_affinity() -> bool {
    static IS_UNFILTERED: OnceLock<bool> = OnceLock::new();
    signals::is_command()
        && *IS_UNFILTERED.get_or_init(|| {
            let status = std::fs::read("/proc/self/status").unwrap_or_default();
            status.split(|&byte| byte == b'\n').any(|line| line == b"Seccomp:\t0")
        })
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

//! Starting a thread on another processor.
//!
//! Linux can leave a new thread on its parent's processor for 10 ms while another is idle, which
//! is a quarter of the time that 40 MB takes. A thread can move itself at once by changing its
//! affinity, which is the set of processors that it may run on.
//!
//! But a service's system call filter (seccomp) may kill the whole process for that call, and
//! there is no way to ask what a filter allows. So only the commands move their threads, and only
//! where no filter is in force. The library never does.

use std::sync::OnceLock;

use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

use crate::os::unix::signals;

/// One of the machine's processors, by its number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Processor(usize);

impl Processor {
    /// The processor that a thread started from this one should leave, if it is allowed to.
    pub(crate) fn to_leave() -> Option<Self> {
        if may_change_affinity() { Self::current() } else { None }
    }

    /// Moves the calling thread off this processor. It is then as free to run anywhere as before.
    pub(crate) fn leave(self) {
        if Some(self) != Self::current() {
            return;
        }
        let Ok(allowed) = sched_getaffinity(None) else { return };
        let mut others = allowed;
        others.unset(self.0);
        // This fails, harmlessly, if there is no other.
        let _ = sched_setaffinity(None, &others).and_then(|()| sched_setaffinity(None, &allowed));
    }

    /// This asks libc, since rustix's own way of asking crashes under valgrind, which students use.
    fn current() -> Option<Self> {
        // SAFETY: the call takes no arguments and has no preconditions.
        let number = usize::try_from(unsafe { libc::sched_getcpu() }).ok()?;
        (number < CpuSet::MAX_CPU).then_some(Self(number))
    }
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

//! Running a program so that it can be stopped together with all that it starts.

use std::ffi::c_int;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::time::{Duration, Instant};

use rustix::process::{
    Pid, Resource, Rlimit, Signal, getrlimit, kill_process_group, setrlimit, setsid,
};

use super::offspring;
use crate::os::command::{Ending, Limits};
use crate::os::unix::signals::handle_if_default;

/// A census reads the whole process table, so it is taken no more often than this.
const CENSUS_INTERVAL: Duration = Duration::from_millis(25);

/// What a program and its descendants are using at one moment.
#[derive(Default)]
pub(crate) struct Census {
    pub processes: usize,
    pub memory_bytes: u64,
    /// The total since the program started.
    pub processor_time: Duration,
    /// Whether any of them is running, or is ready to run and waits for a processor.
    pub is_runnable: bool,
}

/// A program and its descendants, which are killed when this is dropped.
pub(crate) struct Family {
    head: Child,
    limits: Limits,
    census: Census,
    last_census: Instant,
    /// The sum of the intervals that ended in a census that found it runnable.
    runnable_time: Duration,
}

impl Family {
    /// Whether [`Family::time_queued`] works on this system. Where it does not, it gives zero.
    pub(crate) const MEASURES_QUEUEING: bool = offspring::HAS_CENSUS;

    pub(crate) fn spawn(mut command: Command, limits: Limits) -> io::Result<Self> {
        let lower = |resource, most: u64| {
            let most = Some(getrlimit(resource).current.map_or(most, |now| now.min(most)));
            setrlimit(resource, Rlimit { current: most, maximum: most })
        };
        let prepare = move || {
            // A session of its own is a group to kill, and has no terminal to disturb.
            setsid()?;
            lower(Resource::Core, 0)?;
            lower(Resource::Fsize, limits.file_bytes)?;
            offspring::prepare_child();
            if let Some(account) = limits.account {
                account.switch_to()?;
            }
            // A change of account would undo this.
            offspring::die_with_parent();
            // SAFETY: restoring a signal's default runs no code.
            unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_DFL) };
            Ok(())
        };
        // SAFETY: `prepare` makes only system calls, which are async-signal-safe.
        let head = offspring::spawn(unsafe { command.pre_exec(prepare) })?;
        let (census, last_census) = (Census::default(), Instant::now());
        Ok(Self { head, limits, census, last_census, runnable_time: Duration::ZERO })
    }

    /// How the program ended, or why it must. `None` while it runs within its limits.
    pub(crate) fn poll(&mut self) -> io::Result<Option<Ending>> {
        let status = self.head.try_wait()?;
        if status.is_some() || self.last_census.elapsed() < CENSUS_INTERVAL {
            return Ok(status.map(ending));
        }
        self.census = offspring::census(Pid::from_child(&self.head));
        if self.census.is_runnable {
            self.runnable_time += self.last_census.elapsed();
        }
        self.last_census = Instant::now();
        if self.census.processes > self.limits.processes {
            Ok(Some(Ending::TooManyProcesses))
        } else if self.census.memory_bytes > self.limits.memory_bytes {
            Ok(Some(Ending::TooMuchMemory))
        } else {
            Ok(None)
        }
    }

    /// About how long it has been ready to run while other work had the processors.
    pub(crate) fn time_queued(&self) -> Duration {
        self.runnable_time.saturating_sub(self.census.processor_time)
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        // These fail only if nothing is left to kill.
        let _ = kill_process_group(Pid::from_child(&self.head), Signal::KILL);
        let _ = self.head.wait();
        offspring::kill(Pid::from_child(&self.head));
    }
}

/// Has `command` run with a limit on open files that is no higher than is usual.
pub(crate) fn cap_descriptors(command: &mut Command) {
    const MOST: u64 = 4096;
    let cap = || {
        let capped = |limit: Option<u64>| Some(limit.map_or(MOST, |limit| limit.min(MOST)));
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        let limit = Rlimit { current: capped(current), maximum: capped(maximum) };
        Ok(setrlimit(Resource::Nofile, limit)?)
    };
    // SAFETY: `cap` makes only system calls, which are async-signal-safe.
    unsafe { command.pre_exec(cap) };
}

fn ending(status: ExitStatus) -> Ending {
    Ending::Crash(match status.signal() {
        None => return Ending::Exit(status.code().unwrap_or(-1)),
        Some(libc::SIGABRT) => return Ending::Abort,
        Some(libc::SIGXFSZ) => return Ending::FileTooLarge,
        Some(libc::SIGSEGV) => "a segmentation fault".into(),
        Some(libc::SIGBUS) => "a bus error".into(),
        Some(libc::SIGFPE) => "a division by zero".into(),
        Some(libc::SIGILL | libc::SIGTRAP) => Ending::ILLEGAL_INSTRUCTION.into(),
        Some(other) => format!("signal {other}"),
    })
}

/// The signal that has been put off, or zero.
static PENDING: AtomicI32 = AtomicI32::new(0);

/// While this lives, a request to end this process waits, so that families can be cleared away and
/// results saved. If there has been such a request, dropping it ends the process.
pub(crate) struct Interrupts {
    caught: Vec<c_int>,
}

impl Interrupts {
    pub(crate) fn defer() -> Self {
        extern "C" fn note(signal: c_int) {
            PENDING.store(signal, SeqCst);
        }
        let mut caught = vec![libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM];
        // SAFETY: the handler only stores an atomic.
        caught.retain(|&signal| unsafe { handle_if_default(signal, note) });
        Self { caught }
    }

    pub(crate) fn is_pending() -> bool {
        PENDING.load(SeqCst) != 0
    }
}

impl Drop for Interrupts {
    fn drop(&mut self) {
        // SAFETY: restoring a signal's default, and raising it, run no code of ours.
        unsafe {
            for &signal in &self.caught {
                libc::signal(signal, libc::SIG_DFL);
            }
            if Self::is_pending() {
                libc::raise(PENDING.load(SeqCst));
            }
        }
    }
}

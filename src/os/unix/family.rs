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

use super::flavour::offspring::Offspring;
use super::signals::handle_if_default;
use crate::os::{Ending, Limits};

/// A census reads the whole process table, so it is taken no more often than this.
const CENSUS_INTERVAL: Duration = Duration::from_millis(25);

/// A program and its descendants, which are killed when this is dropped. There may be only one
/// at a time.
pub(crate) struct Family {
    head: Child,
    offspring: Offspring,
    limits: Limits,
    last_census: Instant,
}

impl Family {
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
            Offspring::die_with_parent();
            // SAFETY: restoring a signal's default runs no code.
            unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_DFL) };
            Ok(())
        };
        let offspring = Offspring::adopt();
        // SAFETY: `prepare` makes only system calls, which are async-signal-safe.
        let head = unsafe { command.pre_exec(prepare) }.spawn()?;
        Ok(Self { head, offspring, limits, last_census: Instant::now() })
    }

    /// How the program ended, or why it must. `None` while it runs within its limits.
    pub(crate) fn poll(&mut self) -> io::Result<Option<Ending>> {
        let status = self.head.try_wait()?;
        if status.is_some() || self.last_census.elapsed() < CENSUS_INTERVAL {
            return Ok(status.map(ending));
        }
        let (processes, memory_bytes) = self.offspring.census();
        self.last_census = Instant::now();
        Ok((processes > self.limits.processes)
            .then_some(Ending::TooManyProcesses)
            .or((memory_bytes > self.limits.memory_bytes).then_some(Ending::TooMuchMemory)))
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        // These fail only if nothing is left to kill.
        let _ = kill_process_group(Pid::from_child(&self.head), Signal::KILL);
        let _ = self.head.wait();
        self.offspring.kill();
    }
}

fn ending(status: ExitStatus) -> Ending {
    Ending::Crash(match status.signal() {
        None => return Ending::Exit(status.code().unwrap_or(-1)),
        Some(libc::SIGABRT) => return Ending::Abort,
        Some(libc::SIGXFSZ) => return Ending::FileTooLarge,
        Some(libc::SIGSEGV) => "a segmentation fault".into(),
        Some(libc::SIGBUS) => "a bus error".into(),
        Some(libc::SIGFPE) => "a division by zero".into(),
        Some(libc::SIGILL | libc::SIGTRAP) => "an illegal instruction".into(),
        Some(other) => format!("signal {other}"),
    })
}

static PENDING: AtomicI32 = AtomicI32::new(0);

/// While this lives, a request to end this process waits, so that a family can be cleared away.
pub(crate) struct Interrupts(Vec<c_int>);

impl Interrupts {
    pub(crate) fn defer() -> Self {
        extern "C" fn note(signal: c_int) {
            PENDING.store(signal, SeqCst);
        }
        // SAFETY: the handler only stores an atomic.
        let catch = |&signal: &c_int| unsafe { handle_if_default(signal, note) };
        Self(
            [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM]
                .into_iter()
                .filter(catch)
                .collect(),
        )
    }

    pub(crate) fn is_pending(&self) -> bool {
        PENDING.load(SeqCst) != 0
    }
}

impl Drop for Interrupts {
    fn drop(&mut self) {
        // SAFETY: restoring a signal's default, and raising it, run no code of ours.
        unsafe {
            self.0.iter().for_each(|&signal| _ = libc::signal(signal, libc::SIG_DFL));
            if self.is_pending() {
                libc::raise(PENDING.load(SeqCst));
            }
        }
    }
}

//! Running a program in a job, which ends with all that it starts.

use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
use std::process::{Child, Command};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;
use std::{io, ptr};

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::{CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_ACTIVE_PROCESS,
    JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION, JOB_OBJECT_LIMIT_JOB_MEMORY,
    JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, JOBOBJECT_EXTENDED_LIMIT_INFORMATION,
    JobObjectExtendedLimitInformation, SetInformationJobObject, TerminateJobObject,
};

use crate::os::command::{Ending, Limits};
use crate::os::windows::checked;

pub(crate) struct Family {
    head: Child,
    job: OwnedHandle,
}

impl Family {
    pub(crate) const MEASURES_QUEUEING: bool = false;

    pub(crate) fn spawn(mut command: Command, limits: Limits) -> io::Result<Self> {
        // SAFETY: both arguments are optional, and the result is null or a handle that we own.
        let job =
            unsafe { HandleOrNull::from_raw_handle(CreateJobObjectW(ptr::null(), ptr::null())) };
        let job = OwnedHandle::try_from(job).map_err(|_| io::Error::last_os_error())?;
        let mut rules = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        rules.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
            | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION
            | JOB_OBJECT_LIMIT_ACTIVE_PROCESS
            | JOB_OBJECT_LIMIT_JOB_MEMORY;
        rules.BasicLimitInformation.ActiveProcessLimit = limits.processes as u32;
        rules.JobMemoryLimit = limits.memory_bytes.try_into().unwrap_or(usize::MAX);
        let (class, size) = (JobObjectExtendedLimitInformation, size_of_val(&rules) as u32);
        // SAFETY: the handle is open, and the pointer is to a local of that class and size.
        checked(unsafe {
            SetInformationJobObject(job.as_raw_handle(), class, (&raw const rules).cast(), size)
        })?;
        let mut family = Self { head: command.spawn()?, job };
        // SAFETY: both handles are open.
        let joined = checked(unsafe {
            AssignProcessToJobObject(family.job.as_raw_handle(), family.head.as_raw_handle())
        });
        // A program that has ended already cannot join.
        if family.head.try_wait()?.is_none() {
            joined?;
        }
        Ok(family)
    }

    pub(crate) fn poll(&mut self) -> io::Result<Option<Ending>> {
        Ok(self.head.try_wait()?.map(|status| match status.code().unwrap_or(-1) as u32 {
            // The older C libraries' `abort`, the newer ones', and an uncaught C++ exception.
            3 | 0xC000_0409 | 0xE06D_7363 => Ending::Abort,
            0xC000_0005 => Ending::Crash("an access violation".into()),
            0xC000_001D => Ending::Crash(Ending::ILLEGAL_INSTRUCTION.into()),
            0xC000_00FD => Ending::Crash("a stack overflow".into()),
            code @ 0xC000_0000..0xD000_0000 => Ending::Crash(format!("exception {code:#X}")),
            code => Ending::Exit(code as i32),
        }))
    }

    pub(crate) fn time_queued(&self) -> Duration {
        Duration::ZERO
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        // SAFETY: the handle is open.
        unsafe { TerminateJobObject(self.job.as_raw_handle(), 1) };
        // These fail only if nothing is left to kill.
        let _ = self.head.kill();
        let _ = self.head.wait();
    }
}

pub(crate) fn cap_descriptors(_: &mut Command) {}

static IS_PENDING: AtomicBool = AtomicBool::new(false);

/// Runs on a thread of its own. It takes Ctrl-C, and leaves other events to the next handler.
extern "system" fn note_interrupt(event: u32) -> i32 {
    if event == CTRL_C_EVENT {
        IS_PENDING.store(true, SeqCst);
    }
    (event == CTRL_C_EVENT).into()
}

pub(crate) struct Interrupts(());

impl Interrupts {
    pub(crate) fn defer() -> Self {
        // SAFETY: the handler is a plain function, which lives as long as the process.
        unsafe { SetConsoleCtrlHandler(Some(note_interrupt), 1) };
        Self(())
    }

    pub(crate) fn is_pending() -> bool {
        IS_PENDING.load(SeqCst)
    }
}

impl Drop for Interrupts {
    fn drop(&mut self) {
        // SAFETY: as in `defer`.
        unsafe { SetConsoleCtrlHandler(Some(note_interrupt), 0) };
        if Self::is_pending() {
            std::process::exit(STATUS_CONTROL_C_EXIT);
        }
    }
}

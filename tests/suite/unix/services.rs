//! Running as a service, under a system call filter such as systemd's `SystemCallFilter`.

use std::os::unix::process::ExitStatusExt;

use crate::kit::data::prose;
use crate::kit::seccomp::forbid;
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

use crate::support::Folder;

/// Runs `work` on a thread where `sched_setaffinity` kills the process. The threads and processes
/// that it starts inherit that. They are also held to one processor, so that every new thread
/// finds itself beside its parent and has a reason to move.
fn where_changing_affinity_is_fatal(work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let (allowed, mut one) = (sched_getaffinity(None).unwrap(), CpuSet::new());
            one.set((0..CpuSet::MAX_CPU).find(|&processor| allowed.is_set(processor)).unwrap());
            sched_setaffinity(None, &one).unwrap();
            forbid(libc::SYS_sched_setaffinity);
            work();
        });
    });
}

#[test]
fn the_commands_survive_a_filter_that_forbids_changing_affinity() {
    let text = prose(5 << 20);
    let folder = Folder::with("in", &text);
    where_changing_affinity_is_fatal(|| {
        let control = folder.process("taskset 1 true").status().unwrap();
        assert_eq!(control.signal(), Some(libc::SIGSYS));
        folder.run_all("zap zap --threads 3 in packed; zap unzip --threads 3 packed out");
    });
    assert!(folder.read("out") == text);
}

//! Running as a service, under a system call filter such as systemd's `SystemCallFilter`.

use std::io;
use std::os::unix::process::ExitStatusExt;

use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
use zap::Options;
use zap_testkit::data::prose;

use crate::support::{FORMATS, Folder};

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

#[allow(unsafe_code)]
fn forbid(call: libc::c_long) {
    use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_LD, BPF_RET, BPF_W};
    let step = |code: u32, k, jf| libc::sock_filter { code: code as u16, jt: 0, jf, k };
    let mut steps = [
        // Load the number of the call. Unless it is `call`, skip one step.
        step(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        step(BPF_JMP | BPF_JEQ, call as u32, 1),
        step(BPF_RET, libc::SECCOMP_RET_KILL_PROCESS, 0),
        step(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let program = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
    rustix::thread::set_no_new_privs(true).unwrap();
    let mode = libc::c_ulong::from(libc::SECCOMP_MODE_FILTER);
    // SAFETY: the kernel only reads the program, which outlives the call.
    let status = unsafe { libc::prctl(libc::PR_SET_SECCOMP, mode, &raw const program) };
    assert_eq!(status, 0, "{}", io::Error::last_os_error());
}

#[test]
fn the_library_survives_a_filter_that_forbids_changing_affinity() {
    let text = prose(5 << 20);
    where_changing_affinity_is_fatal(|| {
        for options in FORMATS.map(|format| Options::new().format(format).threads(3)) {
            assert!(options.decompress(&options.compress(&text).unwrap()).unwrap() == text);
        }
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

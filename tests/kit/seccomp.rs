//! System call filters, such as systemd's `SystemCallFilter` sets. A call that is not allowed kills
//! the process. A filter holds for the calling thread, and for all that it starts.

use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_LD, BPF_RET, BPF_W, c_long};
use libc::{SECCOMP_RET_ALLOW as ALLOW, SECCOMP_RET_KILL_PROCESS as KILL};

pub fn allow_only(calls: &[c_long]) {
    install(calls, ALLOW, KILL);
}

pub fn forbid(call: c_long) {
    install(&[call], KILL, ALLOW);
}

#[allow(unsafe_code)]
fn install(calls: &[c_long], for_those: u32, for_others: u32) {
    let step = |code: u32, k, jf| libc::sock_filter { code: code as u16, jt: 0, jf, k };
    // Load the number of the call. Each comparison that fails skips the step after it.
    let mut steps = vec![step(BPF_LD | BPF_W | BPF_ABS, 0, 0)];
    for &call in calls {
        steps.extend([step(BPF_JMP | BPF_JEQ, call as u32, 1), step(BPF_RET, for_those, 0)]);
    }
    steps.push(step(BPF_RET, for_others, 0));
    let program = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
    rustix::thread::set_no_new_privs(true).unwrap();
    let mode = libc::c_ulong::from(libc::SECCOMP_MODE_FILTER);
    // SAFETY: the kernel only reads the program, which outlives the call.
    let status = unsafe { libc::prctl(libc::PR_SET_SECCOMP, mode, &raw const program) };
    assert_eq!(status, 0, "{}", std::io::Error::last_os_error());
}

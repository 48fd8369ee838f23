//! Starting and ending a command without Rust's own start-up code.
//!
//! That code keeps a block of memory, for its report of a stack overflow, and never frees it. The
//! course requires valgrind to find no block in use at exit, so `zap` goes without the report, and
//! does the rest of that code's work here. This needs glibc, which gives the standard library the
//! program's arguments before `main` is called.

use std::fs::File;
use std::os::fd::IntoRawFd;
use std::process::{self, ExitCode};

use super::mapping;
use crate::os::unix::descriptor;

/// The exit code of a Rust program that panics.
const PANICKED: u8 = 101;

/// Runs `main` as the whole program, and exits with its code.
pub fn run_as_main(main: fn() -> ExitCode) -> ! {
    // SAFETY: ignoring a signal runs no code. The write that raised it then fails instead.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
    // Otherwise the next file to be opened would take the number of a closed standard stream,
    // and might be sent our messages.
    for _ in 0..descriptor::closed_standard_streams() {
        match File::options().read(true).write(true).open("/dev/null") {
            Ok(null) => _ = null.into_raw_fd(),
            Err(_) => process::exit(1),
        }
    }
    let code = std::panic::catch_unwind(main).ok();
    mapping::forget_mapped_file();
    // An `ExitCode` does not give its number, but it can be compared.
    let number = (0..=u8::MAX).find(|&number| Some(number.into()) == code);
    // Unlike a return to C, this flushes and frees the standard library's buffer for stdout.
    process::exit(number.unwrap_or(PANICKED).into())
}

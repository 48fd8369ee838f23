//! Running a command on a pseudo-terminal.

use std::fs::File;
use std::io::Read;
use std::process::{ChildStdin, Command, Stdio};

use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

/// What `command` shows with its stdout and stderr on a terminal, while `feed` writes its stdin.
pub fn screen(command: &mut Command, feed: impl FnOnce(&mut ChildStdin)) -> String {
    let controller = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    rustix::io::fcntl_setfd(&controller, rustix::io::FdFlags::CLOEXEC).unwrap();
    grantpt(&controller).and_then(|()| unlockpt(&controller)).unwrap();
    let name = ptsname(&controller, Vec::new()).unwrap();
    let terminal = || File::options().write(true).open(name.to_str().unwrap()).unwrap();
    command.env("TERM", "xterm").stdin(Stdio::piped()).stdout(terminal()).stderr(terminal());
    let mut child = command.spawn().unwrap();
    // The screen ends only when every copy of the terminal is closed.
    command.stdout(Stdio::null()).stderr(Stdio::null());
    feed(&mut child.stdin.take().unwrap());
    let mut shown = Vec::new();
    // Linux reports that end as an error.
    let _ = File::from(controller).read_to_end(&mut shown);
    child.wait().unwrap();
    String::from_utf8_lossy(&shown).into_owned()
}

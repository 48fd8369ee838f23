//! The tests that need a shell, signals, modes or a pseudo-terminal.

// The C++ program is built for the machine that runs the tests, and its bugs are those of x86-64.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod cpp;
mod docs;
mod faults;
mod files;
mod fzap;
// qemu cannot adopt orphans, and needs far more address space.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod grading;
mod huge;
mod pipelines;
#[cfg(target_os = "linux")]
mod privileged;
mod pty;
// qemu takes no system call filter.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod services;
mod streams;
mod terminal;
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
mod valgrind;

use assert_cmd::Command;

use crate::support::Folder;

impl Folder {
    pub fn shell(&self, script: &str) -> Command {
        let mut command = self.run("bash -e -o pipefail -c");
        command.arg(script);
        command
    }
}

//! Where a program's descendants cannot be found, only its process group is followed. The file for
//! Linux documents the names.

use std::io;
use std::process::{Child, Command};

use rustix::process::Pid;

use super::family::Census;

pub(crate) const HAS_CENSUS: bool = false;

pub(crate) fn spawn(command: &mut Command) -> io::Result<Child> {
    command.spawn()
}

pub(crate) fn prepare_child() {}

pub(crate) fn die_with_parent() {}

pub(crate) fn census(_: Pid) -> Census {
    Census::default()
}

pub(crate) fn kill(_: Pid) {}

pub(crate) fn container_memory() -> Option<u64> {
    None
}

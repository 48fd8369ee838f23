//! What the test programs share. Each includes this as a module, so that the tests also build from
//! the published package.

#![allow(dead_code, unreachable_pub, reason = "no program uses all of it")]

pub mod data;
pub mod fast;
pub mod files;
pub mod saved;
#[cfg(target_os = "linux")]
pub mod seccomp;
pub mod unsteady;

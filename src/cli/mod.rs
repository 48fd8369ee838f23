//! The commands: arguments in, messages out. Only this level prints or exits, except that the
//! handlers which it asks `os::command` for do both when a signal comes or memory runs out.

mod choices;
pub(crate) mod fzap;
mod jobs;
mod mapping;
mod messages;
mod paths;
mod progress;
mod variables;
pub(crate) mod zap;
#[cfg(feature = "zaplab")]
pub(crate) mod zaplab;

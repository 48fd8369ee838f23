//! The commands: arguments in, messages out. Only this level prints, exits or handles signals.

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

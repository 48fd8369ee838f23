//! The two commands: arguments in, messages out. Only this level prints, exits or handles signals.

mod mapping;
mod messages;
mod paths;
mod variables;
pub(crate) mod zap;
pub(crate) mod zaplab;

//! Running each case, and saying whether it passed.

pub(crate) mod judge;
pub(crate) mod memcheck;
pub(crate) mod memory;
pub(crate) mod phase_one;
pub(crate) mod program;
pub(crate) mod refusal;
pub(crate) mod routine;
pub(crate) mod trial;

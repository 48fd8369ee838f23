//! Finding out why a case failed.

pub(crate) mod controls;
pub(crate) mod shrink;

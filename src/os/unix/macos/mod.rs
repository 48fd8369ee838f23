//! macOS, which is a generic Unix with ACLs of its own.

pub(crate) mod acl;

#[cfg(feature = "cli")]
pub(crate) use super::generic::offspring;
pub(crate) use super::generic::{HARMLESS_SIGNALS, LAST_SIGNAL, nameless, wait};

//! macOS, which is a generic Unix with ACLs of its own.

pub(crate) mod acl;

pub(crate) use super::generic::{HARMLESS_SIGNALS, LAST_SIGNAL, nameless, prefer_huge_pages, wait};

/// A local disk reports a lack of room as each write is made, so it is spared the wait.
pub(crate) fn needs_sync_to_report(file: &std::fs::File) -> bool {
    let is_local = |mount: rustix::fs::StatFs| mount.f_flags & libc::MNT_LOCAL as u32 != 0;
    super::generic::needs_sync_to_report(file) && !rustix::fs::fstatfs(file).is_ok_and(is_local)
}

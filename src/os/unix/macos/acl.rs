//! The ACLs of macOS, which apply beside the mode. They are copied or removed, but not read.

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::ptr::NonNull;

pub(crate) use crate::os::unix::generic::acl::{entries, remove_entries, set_entries};

const ACL_TYPE_EXTENDED: c_int = 0x100;

unsafe extern "C" {
    safe fn acl_init(count: c_int) -> *mut c_void;
    safe fn acl_get_fd_np(descriptor: c_int, kind: c_int) -> *mut c_void;
    fn acl_set_fd_np(descriptor: c_int, acl: *mut c_void, kind: c_int) -> c_int;
    fn acl_free(acl: *mut c_void) -> c_int;
}

struct Acl(NonNull<c_void>);

impl Acl {
    fn of(file: &File) -> Option<Self> {
        NonNull::new(acl_get_fd_np(file.as_raw_fd(), ACL_TYPE_EXTENDED)).map(Self)
    }
}

impl Drop for Acl {
    fn drop(&mut self) {
        // SAFETY: the system allocated it, and this is its only owner.
        unsafe { acl_free(self.0.as_ptr()) };
    }
}

pub(crate) fn has_other_kind(file: &File) -> bool {
    Acl::of(file).is_some()
}

pub(crate) fn copy_other_kind(from: Option<&File>, to: &File) -> io::Result<()> {
    let acl = match from.and_then(Acl::of) {
        Some(acl) => acl,
        None if !has_other_kind(to) => return Ok(()),
        None => NonNull::new(acl_init(0)).map(Acl).ok_or_else(io::Error::last_os_error)?,
    };
    // SAFETY: the ACL is live, and the call only reads it.
    match unsafe { acl_set_fd_np(to.as_raw_fd(), acl.0.as_ptr(), ACL_TYPE_EXTENDED) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

//! Running out of memory without aborting.

use std::alloc::{GlobalAlloc, Layout, System};

/// The system's allocator, except that a failure removes any drafts, says so in the name of this
/// program, and exits with 1.
pub struct ExitWhenFull(pub &'static str);

impl ExitWhenFull {
    #[inline]
    fn checked(&self, allocation: *mut u8) -> *mut u8 {
        if allocation.is_null() {
            super::system::die(&[self.0, ": out of memory\n"]);
        }
        allocation
    }
}

// SAFETY: every call goes to `System` unchanged, and `die` neither allocates nor unwinds.
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
        self.checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        self.checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, allocation: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        self.checked(unsafe { System.realloc(allocation, layout, size) })
    }

    unsafe fn dealloc(&self, allocation: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(allocation, layout) }
    }
}

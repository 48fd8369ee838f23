//! Fetching memory a little at a time while a chunk is being decoded.
//!
//! Most of that work stays in the cache, and only a few of its loops touch the input or the output. Those
//! would do all the waiting for memory, so each step of every merge fetches a line for them.

use crate::kernel::arch::{CACHE_LINE, prefetch_to_l2};

/// The addresses that are still to be prefetched.
#[derive(Clone, Copy, Default)]
pub(super) struct Ahead {
    next: usize,
    end: usize,
}

impl Ahead {
    /// Goes on to the `length` bytes from `start`, less any that it has already passed.
    pub(super) fn aim(&mut self, start: *const u8, length: usize) {
        (self.next, self.end) = (self.next.max(start.addr()), start.addr() + length);
    }

    pub(super) fn fetch_up_to(&mut self, end: *const u8) {
        while self.next < self.end.min(end.addr()) {
            self.fetch_line();
        }
    }

    #[inline(always)]
    pub(super) fn fetch_line(&mut self) {
        if self.next < self.end {
            prefetch_to_l2(std::ptr::without_provenance(self.next));
            self.next += CACHE_LINE;
        }
    }
}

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
            prefetch_to_l2(std::ptr::without_provenance(self.next));
            self.next += CACHE_LINE;
        }
    }

    /// Hands over the addresses that a loop of so many `steps` is to fetch.
    #[inline(always)]
    pub(super) fn share(&mut self, steps: usize) -> Share {
        let is_wanted = self.next + steps * (CACHE_LINE / 2) < self.end;
        let stride = if is_wanted { CACHE_LINE } else { 0 };
        let share = Share { next: self.next.min(self.end - 1), stride };
        self.next += steps * stride;
        share
    }
}

/// The addresses that one loop prefetches, with no test of where they end. If it has nothing to fetch,
/// it asks for one line again and again.
pub(super) struct Share {
    next: usize,
    stride: usize,
}

impl Share {
    #[inline(always)]
    pub(super) fn fetch_line(&mut self) {
        prefetch_to_l2(std::ptr::without_provenance(self.next));
        self.next += self.stride;
    }
}

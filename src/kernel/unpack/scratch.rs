//! Scratch space, which holds what the lanes find until they have been joined.

use std::mem::MaybeUninit;

/// A short stream uses the stack. A long one uses the heap, but no more than the L2 cache holds.
const STACK_LINES: usize = (24 << 10) / size_of::<Line>();
const HEAP_LINES: usize = (192 << 10) / size_of::<Line>();

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([u8; 64]);

/// Only the vector's capacity is used.
#[derive(Default)]
pub(super) struct LaneScratch(Vec<Line>);

impl LaneScratch {
    /// Enough for a stream of `total_bits`. The default, which allocates nothing, works too.
    pub(super) fn for_stream(total_bits: u64) -> Self {
        let lines = (total_bits / 64).min(HEAP_LINES as u64) as usize;
        Self(Vec::with_capacity(if lines > STACK_LINES { lines } else { 0 }))
    }

    /// Lends `user` at least 24 KiB, aligned to a cache line.
    #[inline(always)]
    pub(super) fn lend<T, R>(&mut self, user: impl FnOnce(&mut [MaybeUninit<T>]) -> R) -> R {
        let mut stack = [MaybeUninit::<Line>::uninit(); STACK_LINES];
        let heap = self.0.spare_capacity_mut();
        let lines = if heap.len() > STACK_LINES { heap } else { &mut stack };
        // SAFETY: any bytes are a valid `MaybeUninit`.
        user(unsafe { lines.align_to_mut() }.1)
    }
}

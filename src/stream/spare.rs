//! A buffer that each thread keeps from one call to the next, so that short work need not allocate.

use std::cell::Cell;

/// This is enough for any step of decoding but a whole block of very short codes.
const MAX_KEPT_BYTES: usize = 2 << 20;

thread_local! {
    static KEPT: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

/// An empty vector, with the capacity of this thread's buffer if it has one.
#[inline(always)]
pub(super) fn take() -> Vec<u8> {
    KEPT.try_with(Cell::take).unwrap_or_default()
}

/// Makes `buffer` this thread's, unless it has no capacity or too much, or the thread is ending.
#[inline(always)]
pub(super) fn keep(mut buffer: Vec<u8>) {
    if (1..=MAX_KEPT_BYTES).contains(&buffer.capacity()) {
        buffer.clear();
        let _ = KEPT.try_with(|kept| kept.set(buffer));
    }
}

//! Output in a new vector that wastes little memory, for callers who keep many results.

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Sink, spare};
use crate::value::Result;

/// Up to this length, copying a result is quicker than growing and shrinking its vector.
const MAX_COPIED_BYTES: usize = 16 << 10;

/// What `code` writes, given `input_bytes` of input. The vector has at most an eighth of its
/// length and 64 bytes to spare.
#[inline(always)]
pub(crate) fn collect<T>(
    input_bytes: usize,
    code: impl FnOnce(&mut Sink) -> Result<T>,
) -> Result<Vec<u8>> {
    let is_short = input_bytes <= MAX_COPIED_BYTES;
    let mut vector = if is_short { spare::take() } else { Vec::new() };
    code(&mut Sink::memory(&mut vector))?;
    let (length, capacity) = (vector.len(), vector.capacity());
    // Text decompresses to nearly twice its length.
    if is_short && length <= 2 * MAX_COPIED_BYTES {
        let result = vector.clone();
        spare::keep(vector);
        return Ok(result);
    }
    if capacity - length > length / 8 + 64 {
        vector.shrink_to_fit();
        show_allocator(capacity);
    }
    Ok(vector)
}

/// Allocates and frees a block of `bytes`, the first time that a vector so large has been shrunk.
///
/// glibc's `malloc` gets each block above a threshold straight from the system, and gives it back when
/// it is freed. Such fresh pages cost more time than the coding does. When one of those blocks is freed,
/// glibc raises the threshold to its size, and from then on reuses memory for blocks so large. But a
/// vector that has been shrunk is freed at its smaller size, so the threshold would never reach the
/// size that we ask for. Freeing one block of the full size raises it.
fn show_allocator(bytes: usize) {
    /// glibc never raises its threshold beyond this, so showing it a larger block would do no good.
    const MAX_REUSED_BYTES: usize = 32 << 20;
    static LARGEST_SHOWN: AtomicUsize = AtomicUsize::new(0);
    if bytes <= MAX_REUSED_BYTES && LARGEST_SHOWN.fetch_max(bytes, Relaxed) < bytes {
        let _ = black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes);
    }
}

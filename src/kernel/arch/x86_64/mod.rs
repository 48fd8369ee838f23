//! What belongs to x86-64: a vector type for each of its two levels, and hints to the cache, which
//! every x86-64 processor understands.

pub(in crate::kernel) mod avx2;
#[cfg(avx512)]
#[clippy::msrv = "1.89"]
pub(in crate::kernel) mod avx512;

use std::arch::x86_64::*;

use super::CACHE_LINE;

/// Asks for the cache line at `address` to be brought into the L1 cache. The address need not be
/// valid.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// As [`prefetch`], for data that is not needed soon enough to take up room in the L1 cache.
#[inline(always)]
pub(crate) fn prefetch_to_l2(address: *const u8) {
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
}

/// Appends to a vector too large for the cache, without first reading the memory that is about
/// to be overwritten.
pub(crate) fn append_uncached(output: &mut Vec<u8>, bytes: &[u8]) {
    output.reserve(bytes.len());
    let to_line_start = output.as_ptr_range().end.align_offset(CACHE_LINE);
    let (head, rest) = bytes.split_at(to_line_start.min(bytes.len()));
    let (lines, tail) = rest.split_at(rest.len() / CACHE_LINE * CACHE_LINE);
    output.extend_from_slice(head);
    let target = output.spare_capacity_mut()[..lines.len()].as_mut_ptr().cast::<__m128i>();
    let source = lines.as_ptr().cast::<__m128i>();
    // SAFETY: SSE2 is part of x86-64. Source and target both span `lines.len()` bytes, and
    // `head` brought the target to a 64-byte boundary unless `lines` is empty. The fence
    // completes the stores before the vector takes them in.
    unsafe {
        for at in 0..lines.len() / 16 {
            _mm_stream_si128(target.add(at), _mm_loadu_si128(source.add(at)));
        }
        _mm_sfence();
        output.set_len(output.len() + lines.len());
    }
    output.extend_from_slice(tail);
}

//! What belongs to x86-64: a vector type for each of its three levels, and hints to the cache, which
//! every x86-64 processor understands.

pub(in crate::kernel) mod avx2;
#[cfg(avx512)]
#[clippy::msrv = "1.89"]
pub(in crate::kernel) mod avx512;
pub(in crate::kernel) mod sse4;

use std::arch::x86_64::*;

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

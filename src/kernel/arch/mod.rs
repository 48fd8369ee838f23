//! Choosing instructions at run time. A kernel is written once, always inlined, and compiled
//! twice by [`Cpu::run`].

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod aarch64;
mod portable;
#[cfg(target_arch = "x86_64")]
pub(super) mod x86_64;

pub(super) mod vector;

use crate::value::Cpu;

impl Cpu {
    /// Calls `kernel`, compiled for this level. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.has_vectors() {
            // SAFETY: the flag is set only after all five features were detected.
            return unsafe { run_x86_64_v3(kernel) };
        }
        run_portable(kernel)
    }

    /// As `run`, for a level that is known to have vectors, so that only one copy is compiled.
    #[inline(always)]
    pub(crate) fn run_with_vectors<R>(self, kernel: impl FnOnce() -> R) -> R {
        assert!(self.has_vectors());
        self.run(kernel)
    }
}

#[inline(never)]
fn run_portable<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// # Safety
/// The processor must have the enabled features.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,movbe,popcnt")]
unsafe fn run_x86_64_v3<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// As [`prefetch`], but only into the L2 cache.
#[inline(always)]
pub(crate) fn prefetch_far(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Asks for the bytes that a loop over chunks like this one will soon reach. The processor's
/// own prefetcher stops at every page edge.
#[inline(always)]
pub(crate) fn prefetch_beyond(chunk: &[u8]) {
    const DISTANCE: usize = 2048;
    for line in (0..chunk.len()).step_by(64) {
        prefetch(chunk.as_ptr().wrapping_add(DISTANCE + line));
    }
}

/// Makes the compiler finish computing some values before it goes on. Left free, it hoists the
/// loads of a whole unrolled loop and spills half of them, at two thirds of the speed.
macro_rules! settle {
    ($($value:expr),*) => {$(
        #[cfg(target_arch = "x86_64")]
        #[allow(unused_unsafe, unused_assignments)]
        // SAFETY: the assembly is a comment. It changes nothing.
        unsafe {
            std::arch::asm!("/* {0} */", inout(reg) $value, options(nostack, preserves_flags));
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = &mut $value;
    )*};
}
pub(crate) use settle;

//! Choosing instructions at run time. A kernel is written once, always inlined, and compiled
//! twice by [`Cpu::run`].

use std::sync::OnceLock;

/// A level of instructions that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cpu {
    /// AVX2, BMI1, BMI2, MOVBE and POPCNT. Only `detect` sets this.
    x86_64_v3: bool,
}

impl Cpu {
    /// What every processor of the build target has.
    pub const PORTABLE: Self = Self { x86_64_v3: false };

    /// The best level available, unless `ZAP_CPU=portable` is set.
    pub fn detect() -> Self {
        static BEST: OnceLock<Cpu> = OnceLock::new();
        *BEST.get_or_init(|| {
            let portable = std::env::var_os("ZAP_CPU").is_some_and(|level| level == "portable");
            Self { x86_64_v3: !portable && has_x86_64_v3() }
        })
    }

    /// Whether AVX2, BMI1, BMI2, MOVBE and POPCNT may be used.
    pub fn is_x86_64_v3(self) -> bool {
        self.x86_64_v3
    }

    /// Calls `kernel`, compiled for this level. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub(super) fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.x86_64_v3 {
            // SAFETY: the flag is set only after all five features were detected.
            return unsafe { run_x86_64_v3(kernel) };
        }
        run_portable(kernel)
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

#[cfg(target_arch = "x86_64")]
fn has_x86_64_v3() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("movbe")
        && is_x86_feature_detected!("popcnt")
}

#[cfg(not(target_arch = "x86_64"))]
fn has_x86_64_v3() -> bool {
    false
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub(super) fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Asks for the bytes that a loop over chunks like this one will soon reach. The processor's
/// own prefetcher stops at every page edge.
#[inline(always)]
pub(super) fn prefetch_beyond(chunk: &[u8]) {
    const DISTANCE: usize = 2048;
    for line in (0..chunk.len()).step_by(64) {
        prefetch(chunk.as_ptr().wrapping_add(DISTANCE + line));
    }
}

/// Makes the compiler finish computing two values before it goes on. Left free, it hoists the
/// loads of a whole unrolled loop and spills half of them, at two thirds of the speed.
macro_rules! settle {
    ($first:expr, $second:expr) => {
        #[cfg(target_arch = "x86_64")]
        #[allow(unused_unsafe)]
        // SAFETY: the assembly is a comment. It changes nothing.
        unsafe {
            std::arch::asm!(
                "/* {0} {1} */",
                inout(reg) $first,
                inout(reg) $second,
                options(nostack, preserves_flags),
            );
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = (&mut $first, &mut $second);
    };
}
pub(super) use settle;

//! Everything that belongs to an instruction set: finding out what the processor has, compiling a
//! kernel for it, its vector type, and its hints to the cache.
//!
//! A program for x86-64 may not assume SSE4, AVX2 or AVX-512, so each kernel is written once and compiled
//! several times. [`dispatch`] and [`dispatch_vectors`] make those copies and call the one that
//! suits the [`Cpu`]. Each copy is a function named for its level, inside the function that used
//! the macro, so a profile shows `count::count_in_tables::avx2`.
//!
//! Only code that is inlined into a copy gets that copy's instructions. This is why so many
//! functions in the kernels are marked `#[inline(always)]`. A debug build gives every inlined function
//! its own room on the stack, so a few large ones are inlined only without `debug_assertions`.

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
pub(super) mod aarch64;
mod cpu;
pub(super) mod portable;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
pub(super) mod sixteens;
pub(super) mod vector;
#[cfg(target_arch = "x86_64")]
pub(super) mod x86_64;

pub(crate) use cpu::Cpu;
pub(super) use cpu::has_crc_instructions;
#[cfg(not(target_arch = "x86_64"))]
pub(crate) use portable::{prefetch, prefetch as prefetch_to_l2};
#[cfg(target_arch = "x86_64")]
pub(crate) use x86_64::{prefetch, prefetch_to_l2};

/// The bytes that the processor fetches from memory at once.
pub(super) const CACHE_LINE: usize = 64;

/// Tells the compiler that a closure is called only once. It would otherwise be called through a
/// wrapper, which is not always inlined.
#[inline(always)]
pub(super) fn called_once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}

/// Evaluates `$body` in a new function called `$name`, which may use the instructions `$features`.
/// The caller must have checked that the processor has them.
macro_rules! call_copy {
    ($name:ident, [$($features:literal),*], $body:expr) => {{
        #[inline(never)]
        $(#[target_feature(enable = $features)])*
        unsafe fn $name<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        let kernel = $crate::kernel::arch::called_once(#[inline(always)] move || $body);
        #[allow(unused_unsafe)]
        // SAFETY: the macros below name features only after `Cpu` has vouched for them.
        unsafe { $name(kernel) }
    }};
}

/// Evaluates `$body`, which is ordinary Rust, compiled for AVX2 and BMI2 if `$cpu` has them. The
/// variables that it uses are moved into it.
macro_rules! dispatch {
    ($cpu:expr, $body:expr) => {
        match $cpu {
            #[cfg(target_arch = "x86_64")]
            cpu if cpu.has_avx2() => {
                $crate::kernel::arch::call_copy!(avx2, ["avx2,bmi1,bmi2,movbe,popcnt"], $body)
            }
            _ => $crate::kernel::arch::call_copy!(portable, [], $body),
        }
    };
}

/// As [`dispatch`], with a copy for SSE4 too. Each copy lengthens the build, so this is only for loops
/// that the compiler turns into SSE4's shuffles, products or minimums.
macro_rules! dispatch_with_sse4 {
    ($cpu:expr, $body:expr) => {
        match $cpu {
            #[cfg(target_arch = "x86_64")]
            cpu if cpu.has_vectors() && !cpu.has_avx2() => {
                $crate::kernel::arch::call_copy!(sse4, ["sse4.2,popcnt"], $body)
            }
            cpu => $crate::kernel::arch::dispatch!(cpu, $body),
        }
    };
}

/// As [`dispatch`], with a copy for every level. In `$body`, `$vector` names that level's
/// [`Vector`](vector::Vector) type, whose instructions the processor is then known to have.
macro_rules! dispatch_vectors {
    ($cpu:expr, |$vector:ident| $body:expr) => {
        match $cpu {
            #[cfg(avx512)]
            cpu if cpu.has_avx512() => {
                type $vector = $crate::kernel::arch::x86_64::avx512::Avx512;
                $crate::kernel::arch::call_copy!(
                    avx512,
                    [
                        "avx512vl,avx512bw,avx512vbmi,avx512vbmi2,avx512bitalg,avx512vpopcntdq",
                        "gfni,bmi1,bmi2,movbe,popcnt"
                    ],
                    $body
                )
            }
            #[cfg(target_arch = "x86_64")]
            cpu if cpu.has_avx2() => {
                type $vector = $crate::kernel::arch::x86_64::avx2::Avx2;
                $crate::kernel::arch::call_copy!(avx2, ["avx2,bmi1,bmi2,movbe,popcnt"], $body)
            }
            #[cfg(target_arch = "x86_64")]
            cpu if cpu.has_vectors() => {
                use $crate::kernel::arch::{sixteens::Sixteens, x86_64::sse4::Sse4};
                type $vector = Sixteens<Sse4>;
                $crate::kernel::arch::call_copy!(sse4, ["sse4.2,popcnt"], $body)
            }
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            cpu if cpu.has_vectors() => {
                use $crate::kernel::arch::{aarch64::neon::Neon, sixteens::Sixteens};
                type $vector = Sixteens<Neon>;
                $crate::kernel::arch::call_copy!(neon, [], $body)
            }
            _ => {
                type $vector = $crate::kernel::arch::portable::Portable;
                $crate::kernel::arch::call_copy!(portable, [], $body)
            }
        }
    };
}

/// Makes the compiler finish computing some integers, in registers, before it goes on. Without
/// this it reorders an unrolled loop, runs out of registers, and loses up to a third of the speed.
macro_rules! settle {
    ($($value:expr),*) => {$(
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        #[allow(unused_unsafe, unused_assignments)]
        // SAFETY: the assembly is a comment. It changes nothing.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            std::arch::asm!("/* {0} */", inout(reg) $value, options(nostack, preserves_flags));
            // With twice the registers, values that were loaded can stay in them.
            #[cfg(target_arch = "aarch64")]
            std::arch::asm!("/* {0} */", inout(reg) $value, options(nomem, nostack, preserves_flags));
        }
        let _ = &mut $value;
    )*};
}

/// Repeats `$body` for each number below `$count`, which is a constant of at most 8. The arrays
/// that it indexes can then live in registers.
macro_rules! unrolled {
    ($name:ident < $count:expr => $body:expr) => { unrolled!($name, $count, $body, 0 1 2 3 4 5 6 7) };
    ($name:ident, $count:expr, $body:expr, $($number:literal)*) => {
        $(if const { $number < $count } { let $name: usize = $number; $body; })*
    };
}

pub(super) use {call_copy, dispatch, dispatch_vectors, dispatch_with_sse4, settle, unrolled};

/// Prefetches the bytes that a loop over pieces like this one will soon reach. The processor's own
/// prefetcher stops at the edge of every page.
#[inline(always)]
pub(super) fn prefetch_beyond(piece: &[u8]) {
    const DISTANCE: usize = 2048;
    for line in (0..piece.len()).step_by(CACHE_LINE) {
        prefetch(piece.as_ptr().wrapping_add(DISTANCE + line));
    }
}

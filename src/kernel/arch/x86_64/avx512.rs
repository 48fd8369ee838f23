//! What the kernels for AVX-512 share.

use std::arch::x86_64::*;
use std::mem::transmute;

/// Compiles functions for the level that [`Cpu::has_avx512`](crate::value::Cpu) stands for. They
/// may call each other freely, but any other caller must have checked the level. Call this with
/// round brackets, or rustfmt skips the functions.
macro_rules! for_avx512 {
    ($($function:item)*) => {$(
        #[target_feature(enable = "avx512vl,avx512bw,avx512vbmi,avx512vbmi2,avx512bitalg,gfni")]
        #[target_feature(enable = "bmi1,bmi2,movbe,popcnt")]
        $function
    )*};
}
pub(crate) use for_avx512;

/// A vector of constants, where byte `$index` is `$value`.
macro_rules! bytes {
    (|$index:ident| $value:expr) => {
        const {
            let (mut bytes, mut $index) = ([0; 64], 0u8);
            while $index < 64 {
                bytes[$index as usize] = $value;
                $index += 1;
            }
            $crate::kernel::arch::x86_64::avx512::from_bytes(bytes)
        }
    };
}
pub(crate) use bytes;

pub(crate) const ZERO: __m512i = from_bytes([0; 64]);

#[inline(always)]
pub(crate) const fn from_bytes(bytes: [u8; 64]) -> __m512i {
    // SAFETY: any 64 bytes are a vector.
    unsafe { transmute(bytes) }
}

/// Makes the compiler finish computing an array of vectors before it goes on. Left free, it undoes
/// an interleaving that is there to hide the instructions' delays.
macro_rules! settle_vectors {
    ($($vectors:expr),*) => {$(
        for vector in &mut $vectors {
            #[allow(unused_unsafe)]
            // SAFETY: the assembly is a comment. It changes nothing.
            unsafe {
                std::arch::asm!(
                    "/* {0} */",
                    inout(zmm_reg) *vector,
                    options(nomem, nostack, preserves_flags),
                );
            }
        }
    )*};
}
pub(crate) use settle_vectors;

/// Loads a vector at this very point. Left free, the compiler loads too many too early, and then
/// copies them to the stack.
#[inline(always)]
pub(crate) fn reload(vector: &__m512i) -> __m512i {
    // SAFETY: it is a reference.
    unsafe { std::ptr::read_volatile(vector) }
}

/// Each index's entry in a table of two or four vectors. Two ignore an index's top bit.
///
/// # Safety
/// The processor must have AVX-512.
#[inline(always)]
pub(crate) unsafe fn look_up<const VECTORS: usize, const COUNT: usize>(
    table: &[__m512i; VECTORS],
    indices: [__m512i; COUNT],
) -> [__m512i; COUNT] {
    let mut entries = indices;
    for half in 0..VECTORS / 2 {
        let [low, high] = [reload(&table[2 * half]), reload(&table[2 * half + 1])];
        for (entries, indices) in entries.iter_mut().zip(indices) {
            // SAFETY: the caller vouches for the instructions.
            unsafe {
                let found = _mm512_permutex2var_epi8(low, indices, high);
                *entries = if half == 0 {
                    found
                } else {
                    _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), *entries, found)
                };
            }
        }
    }
    entries
}

for_avx512!(
    /// Up to 64 bytes, and zeros after them.
    #[inline]
    pub(crate) fn load_start(bytes: &[u8]) -> __m512i {
        let present = _bzhi_u64(u64::MAX, bytes.len().min(64) as u32);
        // SAFETY: the mask keeps the load within `bytes`.
        unsafe { _mm512_maskz_loadu_epi8(present, bytes.as_ptr().cast()) }
    }
);

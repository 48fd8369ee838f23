//! The vector type for AVX-512, and the helpers shared by the kernels that exist only for it.
//!
//! Three kinds of instruction make those kernels possible. A permute looks up 64 bytes at once in a
//! table of 128. A compress closes up the bytes that a mask picks, and an expand does the reverse.

use std::arch::x86_64::*;
use std::mem::transmute;

use crate::kernel::arch::vector::{STEP_BYTES, Vector};

/// Compiles functions for the level that `Cpu::has_avx512` stands for. They
/// may call each other freely, but any other caller must have checked the level. Call this with
/// round brackets, or rustfmt skips the functions.
macro_rules! for_avx512 {
    ($($function:item)*) => {$(
        #[target_feature(enable = "avx512vl,avx512bw,avx512vbmi,avx512vbmi2,avx512bitalg,avx512vpopcntdq")]
        #[target_feature(enable = "gfni,bmi1,bmi2,movbe,popcnt")]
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

/// Makes the compiler finish computing an array of vectors before it goes on. Some kernels
/// interleave two chains of instructions, so that one runs while the other waits, and the compiler
/// would otherwise put them back one after the other.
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

/// Loads a vector at this very point. The compiler would otherwise load a whole table before a
/// loop, run out of registers, and copy it to the stack.
#[inline(always)]
pub(crate) fn reload(vector: &__m512i) -> __m512i {
    // SAFETY: it is a reference.
    unsafe { std::ptr::read_volatile(vector) }
}

for_avx512!(
    /// Looks up each byte of `indices` in a table of two or four vectors. A table of two ignores an
    /// index's top bit.
    #[inline]
    pub(crate) fn look_up<const VECTORS: usize, const COUNT: usize>(
        table: &[__m512i; VECTORS],
        indices: [__m512i; COUNT],
    ) -> [__m512i; COUNT] {
        let mut entries = indices;
        for half in 0..VECTORS / 2 {
            let [low, high] = [reload(&table[2 * half]), reload(&table[2 * half + 1])];
            for (entries, indices) in entries.iter_mut().zip(indices) {
                let found = _mm512_permutex2var_epi8(low, indices, high);
                *entries = if half == 0 {
                    found
                } else {
                    _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), *entries, found)
                };
            }
        }
        entries
    }

    /// Loads the first `BYTES` of `bytes`, or all of them and then zeros. `BYTES` is 16 or 64. This
    /// is the only masked load in the kernels, and they have no masked stores.
    ///
    /// A masked load takes hundreds of cycles if any byte that its mask leaves out is on a page that
    /// is not in memory. Such a load is done by copying. For the same reason, an empty slice should
    /// be the end of a real one, and not a default.
    #[inline]
    pub(crate) fn load_start<const BYTES: usize>(bytes: &[u8]) -> __m512i {
        const PAGE: usize = 4096;
        let (start, length) = (bytes.as_ptr(), bytes.len().min(BYTES));
        if (length < BYTES) & (start.addr().wrapping_sub(1) % PAGE >= PAGE - BYTES) {
            return from_bytes(padded(&bytes[..length]));
        }
        let present = _bzhi_u64(u64::MAX, length as u32);
        // SAFETY: the mask keeps the load within `bytes`.
        unsafe {
            match BYTES {
                16 => _mm512_zextsi128_si512(_mm_maskz_loadu_epi8(present as u16, start.cast())),
                _ => _mm512_maskz_loadu_epi8(present, start.cast()),
            }
        }
    }
);

#[cold]
fn padded(bytes: &[u8]) -> [u8; 64] {
    let mut padded = [0; 64];
    padded[..bytes.len()].copy_from_slice(bytes);
    padded
}

#[derive(Clone, Copy)]
pub(crate) struct Avx512(__m512i);

#[expect(unsafe_op_in_unsafe_fn, reason = "each body is intrinsics under the trait's one promise")]
impl Vector for Avx512 {
    const WIDTH: usize = 64;

    #[inline(always)]
    unsafe fn load(source: *const u8) -> Self {
        Self(_mm512_loadu_si512(source.cast()))
    }

    #[inline(always)]
    unsafe fn store(self, target: *mut u8) {
        _mm512_storeu_si512(target.cast(), self.0);
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        Self(_mm512_set1_epi8(byte as i8))
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        Self(_mm512_or_si512(self.0, other.0))
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self(_mm512_sub_epi8(self.0, other.0))
    }

    #[inline(always)]
    unsafe fn field(self, up: i32, mask: u8) -> Self {
        Self(_mm512_and_si512(
            _mm512_rolv_epi32(self.0, _mm512_set1_epi32(up)),
            Self::splat(mask).0,
        ))
    }

    #[inline(always)]
    unsafe fn at_least(self, other: Self) -> u64 {
        _mm512_cmpge_epu8_mask(self.0, other.0)
    }

    #[inline(always)]
    unsafe fn store_entries<const BITS: usize>(self, table: &[u8; 256], target: *mut u8) {
        let [a, b, c, d] = transmute::<[u8; 256], [__m512i; 4]>(*table);
        let entries = match BITS {
            ..=6 => _mm512_permutexvar_epi8(self.0, a),
            7 => _mm512_permutex2var_epi8(a, self.0, b),
            _ => _mm512_mask_blend_epi8(
                _mm512_movepi8_mask(self.0),
                _mm512_permutex2var_epi8(a, self.0, b),
                _mm512_permutex2var_epi8(c, self.0, d),
            ),
        };
        Self(entries).store(target);
    }

    #[inline(always)]
    unsafe fn merge<const LEFT_REPEATS: bool>(
        bits: *const u8,
        left: *const u8,
        right: *const u8,
        target: *mut u8,
    ) -> usize {
        let mut rights = 0;
        for done in [0, STEP_BYTES / 2] {
            let is_right = bits.add(done / 8).cast::<u64>().read_unaligned();
            let lefts = if LEFT_REPEATS {
                Self::splat(*left).0
            } else {
                let lefts = Self::load(left.add(done - rights)).0;
                _mm512_mask_expand_epi8(lefts, !is_right, lefts)
            };
            Self(_mm512_mask_expand_epi8(lefts, is_right, Self::load(right.add(rights)).0))
                .store(target.add(done));
            rights += is_right.count_ones() as usize;
        }
        rights
    }

    #[inline(always)]
    unsafe fn split(bits: *const u8, source: *const u8, left: *mut u8, right: *mut u8) -> usize {
        let mut rights = 0;
        for (at, is_right) in
            bits.cast::<[u64; STEP_BYTES / 64]>().read_unaligned().into_iter().enumerate()
        {
            let bytes = Self::load(source.add(64 * at)).0;
            Self(_mm512_mask_compress_epi8(bytes, !is_right, bytes))
                .store(left.add(64 * at - rights));
            Self(_mm512_mask_compress_epi8(bytes, is_right, bytes)).store(right.add(rights));
            rights += is_right.count_ones() as usize;
        }
        rights
    }

    #[inline(always)]
    unsafe fn gather(entries: &[u32; 16], target: *mut u8) -> *mut u8 {
        let limits = bytes!(|at| [255, 63, 127, 191][at as usize % 4]);
        keep_counted(entries.as_ptr().cast(), bytes!(|at| at / 4 * 4), limits, target)
    }

    #[inline(always)]
    unsafe fn gather_wide(entries: &[u64; 16], target: *mut u8) -> *mut u8 {
        let (counts, limits) = (bytes!(|at| at / 8 * 8 + 1), bytes!(|at| (at % 8).wrapping_sub(2)));
        let target = keep_counted(entries.as_ptr().cast(), counts, limits, target);
        keep_counted(entries[8..].as_ptr().cast(), counts, limits, target)
    }
}

/// Stores some bytes of a vector of entries, and returns where they end. For each byte, `counts`
/// says where its entry's count is, and the byte is kept if that is above its value in `limits`.
///
/// # Safety
/// The processor must have AVX-512, and each pointer must be valid for a vector.
#[inline(always)]
unsafe fn keep_counted(
    entries: *const u8,
    counts: __m512i,
    limits: __m512i,
    target: *mut u8,
) -> *mut u8 {
    // SAFETY: the caller vouches for everything.
    unsafe {
        let entries = Avx512::load(entries).0;
        let is_kept = _mm512_cmpgt_epu8_mask(_mm512_shuffle_epi8(entries, counts), limits);
        Avx512(_mm512_mask_compress_epi8(entries, is_kept, entries)).store(target);
        target.add(is_kept.count_ones() as usize)
    }
}

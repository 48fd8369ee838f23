//! The few vector operations that the fast kernels are written over.

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
pub(crate) use super::aarch64::neon::Neon as Best;
pub(crate) use super::portable::Portable;
#[cfg(not(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little")
)))]
pub(crate) use super::portable::Portable as Best;
#[cfg(target_arch = "x86_64")]
pub(crate) use super::x86_64::avx2::{Avx2 as Best, avx512};

pub(crate) const STEP_BYTES: usize = 128;

pub(crate) const WIDTH: usize = 32;

/// `WIDTH` bytes.
///
/// # Safety
/// Every function needs the processor to have the type's instructions, and each pointer to be
/// valid for the bytes that are named.
pub(crate) trait Vector: Copy {
    /// A table of up to 256 bytes, ready for `look_up`.
    type Table;

    unsafe fn load(source: *const u8) -> Self;
    unsafe fn store(self, target: *mut u8);
    unsafe fn splat(byte: u8) -> Self;
    unsafe fn or(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    unsafe fn max(self, other: Self) -> Self;
    /// Shifts each byte up, or down if `up` is negative, and keeps the bits of `mask`, which must
    /// be among those that came from the same byte.
    unsafe fn field(self, up: i32, mask: u8) -> Self;
    /// A bit for each byte that is at least `other`'s, the first lowest.
    unsafe fn at_least(self, other: Self) -> u32;

    /// `bytes` and then zeros, up to a power of two.
    fn table(bytes: &[u8]) -> Self::Table;
    /// Stores the entries for these indices of `BITS` bits. The table must have been made from over
    /// half as many bytes as that allows.
    unsafe fn store_entries<const BITS: usize>(self, table: &Self::Table, target: *mut u8);

    /// Stores a step of bytes, taking the next from `right` for each bit that is set and otherwise
    /// from `left`, and returns how many were set. Reads up to 16 bytes beyond those taken.
    unsafe fn merge_step(
        bits: *const u8,
        left: *const u8,
        right: *const u8,
        target: *mut u8,
    ) -> usize;
    /// The inverse. Writes up to 16 bytes beyond those given.
    unsafe fn split_step(
        bits: *const u8,
        source: *const u8,
        left: *mut u8,
        right: *mut u8,
    ) -> usize;
}

/// Calls `eight` on each 8 bits of a step, with the number of bits before them and how many of
/// those are set. Returns how many are set in all.
///
/// # Safety
/// There must be a step of bits.
#[inline(always)]
pub(super) unsafe fn by_eights(
    bits: *const u8,
    mut eight: impl FnMut(usize, usize, usize),
) -> usize {
    let mut rights = 0;
    for eighth in 0..STEP_BYTES / 8 {
        // SAFETY: the caller vouches for the bits.
        let bits = usize::from(unsafe { bits.add(eighth).read() });
        eight(bits, 8 * eighth, rights);
        rights += usize::from(ONES[bits]);
    }
    rights
}

/// Few processors without AVX2 have a quick instruction for this.
pub(super) static ONES: [u8; 256] = {
    let (mut ones, mut bits) = ([0; 256], 0);
    while bits < 256 {
        ones[bits] = bits.count_ones() as u8;
        bits += 1;
    }
    ones
};

/// For each value of 8 bits, where each merged byte is among 8 left bytes and then 8 right ones.
pub(super) static MERGES: [[u8; 8]; 256] = {
    let (mut rows, mut bits) = ([[0; 8]; 256], 0);
    while bits < 256 {
        let (mut next, mut at) = ([0, 8], 0);
        while at < 8 {
            rows[bits][at] = next[bits >> at & 1];
            next[bits >> at & 1] += 1;
            at += 1;
        }
        bits += 1;
    }
    rows
};

/// For each value of 8 bits, the places of the clear ones and then of the set ones.
pub(super) static SPLITS: [[u8; 8]; 256] = {
    let (mut rows, mut at) = ([[0; 8]; 256], 0);
    while at < 256 * 8 {
        let (place, rights) = (MERGES[at / 8][at % 8], ONES[at / 8]);
        rows[at / 8][if place < 8 { place } else { place - rights } as usize] = (at % 8) as u8;
        at += 1;
    }
    rows
};

pub(super) fn padded(bytes: &[u8]) -> [u8; 256] {
    let mut table = [0; 256];
    table[..bytes.len()].copy_from_slice(bytes);
    table
}

/// Runs `$body` with `$vector` as the best vector type that `$cpu` allows, compiled for that level.
macro_rules! with_vectors {
    ($cpu:expr, $vector:ident => $body:expr) => {
        if $cpu.has_vectors() {
            type $vector = $crate::kernel::arch::vector::Best;
            $cpu.run_with_vectors(
                #[inline(always)]
                move || $body,
            )
        } else {
            type $vector = $crate::kernel::arch::vector::Portable;
            $body
        }
    };
}
pub(crate) use with_vectors;

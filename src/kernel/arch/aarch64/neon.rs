//! The register for NEON.

#![expect(unsafe_op_in_unsafe_fn, reason = "each body is intrinsics under the trait's one promise")]

use std::arch::aarch64::*;
use std::mem::transmute;

use crate::kernel::arch::sixteens::Register;
use crate::kernel::arch::vector::{MERGES, ONES, STEP_BYTES, Shuffles, const_array};

#[derive(Clone, Copy)]
pub(crate) struct Neon(uint8x16_t);

impl Register for Neon {
    #[inline(always)]
    unsafe fn load(source: *const u8) -> Self {
        Self(vld1q_u8(source))
    }

    #[inline(always)]
    unsafe fn store(self, target: *mut u8) {
        vst1q_u8(target, self.0);
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        Self(vdupq_n_u8(byte))
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        Self(vorrq_u8(self.0, other.0))
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self(vsubq_u8(self.0, other.0))
    }

    #[inline(always)]
    unsafe fn field(self, up: i32, mask: u8) -> Self {
        Self(vandq_u8(vshlq_u8(self.0, vdupq_n_s8(up as i8)), vdupq_n_u8(mask)))
    }

    #[inline(always)]
    unsafe fn at_least(these: [Self; 2], others: [Self; 2]) -> u32 {
        let places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
        let bits = |half: usize| vandq_u8(vcgeq_u8(these[half].0, others[half].0), places);
        let twos = vpaddq_u8(bits(0), bits(1));
        let fours = vpaddq_u8(twos, twos);
        vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)))
    }

    #[inline(always)]
    fn prepare<const BITS: usize>(table: [u8; 256]) -> [u8; 256] {
        table
    }

    #[inline(always)]
    unsafe fn entries<const BITS: usize>(self, table: &[u8; 256]) -> Self {
        if BITS <= 4 {
            return Self::load(table.as_ptr()).shuffle(self);
        }
        // One instruction looks in 64 entries, and keeps the old byte where an index is beyond them.
        let mut entries = vdupq_n_u8(0);
        for start in (0..1 << BITS).step_by(64) {
            let part = vld1q_u8_x4(table.as_ptr().add(start));
            entries = vqtbx4q_u8(entries, part, vsubq_u8(self.0, vdupq_n_u8(start as u8)));
        }
        Self(entries)
    }

    #[inline(always)]
    unsafe fn shuffle(self, places: Self) -> Self {
        Self(vqtbl1q_u8(self.0, places.0))
    }

    /// One shuffle picks from the 16 right bytes followed by the 16 left ones. It is the absolute
    /// difference of two table rows, one for each 8 bits.
    #[inline(always)]
    unsafe fn merge<const LEFT_REPEATS: bool>(bits: &[u8; 2], lefts: Self, rights: Self) -> Self {
        let first = vreinterpretq_s8_u8(Self::row(&FIRST_MERGES, bits[0]).0);
        let second = vreinterpretq_s8_u8(Self::row(&SECOND_MERGES, bits[1]).0);
        let shuffle = vreinterpretq_u8_s8(vabdq_s8(first, second));
        Self(if LEFT_REPEATS {
            vqtbx1q_u8(lefts.0, rights.0, shuffle)
        } else {
            vqtbl2q_u8(uint8x16x2_t(rights.0, lefts.0), shuffle)
        })
    }

    #[inline(always)]
    fn ones(bits: &[u8; 2]) -> usize {
        bits.iter().map(|&bits| usize::from(ONES[usize::from(bits)])).sum()
    }

    #[inline(always)]
    unsafe fn ones_by_sixteens(bits: *const u8) -> impl Fn(usize) -> usize {
        let ones: [u16; STEP_BYTES / 16] = transmute(vpaddlq_u8(vcntq_u8(vld1q_u8(bits))));
        // `volatile` makes the compiler load each count, and not move it out of the vector.
        move |nth| (&raw const ones[nth]).read_volatile().into()
    }

    /// The four counts are moved to bits 4 to 11, and added up.
    #[inline(always)]
    unsafe fn gather_offset(self) -> usize {
        let counts = vandq_u32(vreinterpretq_u32_u8(self.0), vdupq_n_u32(0xC0));
        vaddvq_u32(vshlq_u32(counts, vld1q_s32([-2, 0, 2, 4].as_ptr()))) as usize
    }
}

/// For each value of the first 8 bits: their half of a merge's shuffle, and then 8 copies of how
/// many right bytes they take.
static FIRST_MERGES: Shuffles<{ 256 * 16 }> = Shuffles(const_array!(256 * 16, |at| {
    match (at % 16, MERGES[at / 16 * 8 + at % 8]) {
        (8.., _) => ONES[at / 16],
        (_, left @ ..8) => 16 + left,
        (_, right) => right - 8,
    }
}));

/// For each value of the second 8 bits: 8 zeros, and then their half of the shuffle as if the first
/// 8 bits had all taken left bytes. Each right byte that those did take moves a left place down by
/// one and a right place up by one, so the right places are negated.
static SECOND_MERGES: Shuffles<{ 256 * 16 }> = Shuffles(const_array!(256 * 16, |at| {
    match (at % 16, MERGES[at / 16 * 8 + at % 8]) {
        (..8, _) => 0,
        (_, left @ ..8) => 16 + 8 + left,
        (_, right) => 8u8.wrapping_sub(right),
    }
}));

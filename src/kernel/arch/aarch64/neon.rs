//! The vector type for NEON. It is two registers wide, which halves the cost of running each loop.

#![expect(unsafe_op_in_unsafe_fn, reason = "each body is intrinsics under the trait's one promise")]

use std::arch::aarch64::*;
use std::mem::transmute;

use crate::kernel::arch::sixteens;
use crate::kernel::arch::vector::{
    GATHERS, MERGES, ONES, STEP_BYTES, Shuffles, Vector, const_array,
};

#[derive(Clone, Copy)]
pub(crate) struct Neon(uint8x16_t, uint8x16_t);

impl Vector for Neon {
    const WIDTH: usize = 32;

    #[inline(always)]
    unsafe fn load(source: *const u8) -> Self {
        Self(vld1q_u8(source), vld1q_u8(source.add(16)))
    }

    #[inline(always)]
    unsafe fn store(self, target: *mut u8) {
        vst1q_u8(target, self.0);
        vst1q_u8(target.add(16), self.1);
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        Self(vdupq_n_u8(byte), vdupq_n_u8(byte))
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        Self(vorrq_u8(self.0, other.0), vorrq_u8(self.1, other.1))
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self(vsubq_u8(self.0, other.0), vsubq_u8(self.1, other.1))
    }

    #[inline(always)]
    unsafe fn field(self, up: i32, mask: u8) -> Self {
        let field = |half| vandq_u8(vshlq_u8(half, vdupq_n_s8(up as i8)), vdupq_n_u8(mask));
        Self(field(self.0), field(self.1))
    }

    #[inline(always)]
    unsafe fn at_least(self, other: Self) -> u64 {
        let places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
        let bits = |a, b| vandq_u8(vcgeq_u8(a, b), places);
        let twos = vpaddq_u8(bits(self.0, other.0), bits(self.1, other.1));
        let fours = vpaddq_u8(twos, twos);
        vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(fours, fours))).into()
    }

    #[inline(always)]
    unsafe fn store_entries<const BITS: usize>(self, table: &[u8; 256], target: *mut u8) {
        let look_up = |index| {
            if BITS <= 4 {
                return vqtbl1q_u8(vld1q_u8(table.as_ptr()), index);
            }
            // One instruction looks in 64 entries, and keeps the old byte where an index is beyond them.
            let mut entries = vdupq_n_u8(0);
            for start in (0..1 << BITS).step_by(64) {
                let part = vld1q_u8_x4(table.as_ptr().add(start));
                entries = vqtbx4q_u8(entries, part, vsubq_u8(index, vdupq_n_u8(start as u8)));
            }
            entries
        };
        Self(look_up(self.0), look_up(self.1)).store(target);
    }

    /// One shuffle merges 16 bytes, from the next 16 right bytes followed by the next 16 left ones.
    /// It is the absolute difference of two table rows, one for each 8 bits.
    #[inline(always)]
    unsafe fn merge<const LEFT_REPEATS: bool>(
        bits: *const u8,
        left: *const u8,
        right: *const u8,
        target: *mut u8,
    ) -> usize {
        let (repeated, mut rights) = (vld1q_dup_u8(left), 0);
        // Hiding the counts makes the compiler load each one, and not move it out of the vector.
        let ones: [u16; STEP_BYTES / 16] = transmute(vpaddlq_u8(vcntq_u8(vld1q_u8(bits))));
        for (at, &ones) in std::hint::black_box(&ones).iter().enumerate() {
            let half = |table: &Shuffles<{ 256 * 16 }>, half: usize| {
                vld1q_s8(table.0.as_ptr().add(16 * usize::from(*bits.add(2 * at + half))).cast())
            };
            let shuffle =
                vreinterpretq_u8_s8(vabdq_s8(half(&FIRST_MERGES, 0), half(&SECOND_MERGES, 1)));
            let next_rights = vld1q_u8(right.add(rights));
            let merged = match LEFT_REPEATS {
                true => vqtbx1q_u8(repeated, next_rights, shuffle),
                false => vqtbl2q_u8(
                    uint8x16x2_t(next_rights, vld1q_u8(left.add(16 * at - rights))),
                    shuffle,
                ),
            };
            vst1q_u8(target.add(16 * at), merged);
            rights += usize::from(ones);
        }
        rights
    }

    #[inline(always)]
    unsafe fn split(bits: *const u8, source: *const u8, left: *mut u8, right: *mut u8) -> usize {
        let ones = |two: &[u8; 2]| two.iter().map(|&bits| usize::from(ONES[bits as usize])).sum();
        sixteens::split(bits, source, [left, right], |a, b| vqtbl1q_u8(a, b), ones)
    }

    #[inline(always)]
    unsafe fn gather(entries: &[u32; 16], mut target: *mut u8) -> *mut u8 {
        for four in entries.chunks_exact(4) {
            // The four counts are moved to bits 4 to 11, which makes them the offset of a shuffle.
            let four = vld1q_u32(four.as_ptr());
            let counts = vandq_u32(four, vdupq_n_u32(0xC0));
            let offset = vaddvq_u32(vshlq_u32(counts, vld1q_s32([-2, 0, 2, 4].as_ptr())));
            let shuffle = GATHERS.0.as_ptr().add(offset as usize);
            vst1q_u8(target, vqtbl1q_u8(vreinterpretq_u8_u32(four), vld1q_u8(shuffle)));
            target = target.add(shuffle.add(12).read_volatile().into());
        }
        target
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

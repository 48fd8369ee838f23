//! The vector type for NEON. It is two registers wide, which halves the cost of running each loop.

#![expect(unsafe_op_in_unsafe_fn, reason = "each body is intrinsics under the trait's one promise")]

use std::arch::aarch64::*;

use crate::kernel::arch::vector::{GATHERS, MERGES, ONES, SPLITS, Vector, by_eights};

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

    #[inline(always)]
    unsafe fn merge(bits: *const u8, left: *const u8, right: *const u8, target: *mut u8) -> usize {
        by_eights(bits, |bits, done, rights| {
            let both = vcombine_u8(vld1_u8(left.add(done - rights)), vld1_u8(right.add(rights)));
            vst1_u8(target.add(done), vqtbl1_u8(both, vld1_u8(MERGES.as_ptr().add(8 * bits))));
        })
    }

    #[inline(always)]
    unsafe fn split(bits: *const u8, source: *const u8, left: *mut u8, right: *mut u8) -> usize {
        by_eights(bits, |bits, done, rights| {
            let sorted =
                vtbl1_u8(vld1_u8(source.add(done)), vld1_u8(SPLITS.as_ptr().add(8 * bits)));
            vst1_u8(left.add(done - rights), sorted);
            let past_lefts = vdup_n_s64(8 * i64::from(ONES[bits]) - 64);
            vst1_u8(
                right.add(rights),
                vreinterpret_u8_u64(vshl_u64(vreinterpret_u64_u8(sorted), past_lefts)),
            );
        })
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

//! The vector type for AVX2.
//!
//! Its only byte shuffle works within each half of a vector. Each byte of the shuffle picks one of
//! the 16 bytes in its half, or picks zero if its own top bit is set.

#![expect(unsafe_op_in_unsafe_fn, reason = "each body is intrinsics under the trait's one promise")]

use std::arch::x86_64::*;

use super::sse4::Sse4;
use crate::kernel::arch::sixteens::{self, Register};
use crate::kernel::arch::vector::{GATHERS, Vector, const_array};
use crate::kernel::arch::{settle, unrolled};

#[derive(Clone, Copy)]
pub(crate) struct Avx2(__m256i);

impl Vector for Avx2 {
    const WIDTH: usize = 32;

    #[inline(always)]
    unsafe fn load(source: *const u8) -> Self {
        Self(_mm256_loadu_si256(source.cast()))
    }

    #[inline(always)]
    unsafe fn store(self, target: *mut u8) {
        _mm256_storeu_si256(target.cast(), self.0);
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        Self(_mm256_set1_epi8(byte as i8))
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        Self(_mm256_or_si256(self.0, other.0))
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self(_mm256_sub_epi8(self.0, other.0))
    }

    #[inline(always)]
    unsafe fn field(self, up: i32, mask: u8) -> Self {
        let count = _mm_cvtsi32_si128(up.abs());
        let moved =
            if up < 0 { _mm256_srl_epi16(self.0, count) } else { _mm256_sll_epi16(self.0, count) };
        Self(_mm256_and_si256(moved, Self::splat(mask).0))
    }

    #[inline(always)]
    unsafe fn at_least(self, other: Self) -> u64 {
        let is_at_least = _mm256_cmpeq_epi8(_mm256_max_epu8(self.0, other.0), self.0);
        (_mm256_movemask_epi8(is_at_least) as u32).into()
    }

    #[inline(always)]
    fn prepare<const BITS: usize>(table: [u8; 256]) -> [u8; 256] {
        Sse4::prepare::<BITS>(table)
    }

    #[inline(always)]
    unsafe fn store_entries<const BITS: usize>(self, table: &[u8; 256], target: *mut u8) {
        let mut index = if BITS == 8 { self.field(0, 127).0 } else { self.0 };
        let [mut low, mut high] = [_mm256_setzero_si256(); 2];
        for row in 0..1 << (BITS.clamp(4, 7) - 4) {
            let pick =
                |row: usize| _mm256_shuffle_epi8(both_halves(table[16 * row..].as_ptr()), index);
            (low, high) = (_mm256_xor_si256(low, pick(row)), _mm256_xor_si256(high, pick(8 + row)));
            // From the row after its own, an index is negative, and so picks zero.
            index = _mm256_sub_epi8(index, Self::splat(16).0);
        }
        Self(if BITS == 8 { _mm256_blendv_epi8(low, high, self.0) } else { low }).store(target);
    }

    /// Each 16 merged bytes are a shuffle of the next left bytes, ORed with a shuffle of the next
    /// right ones. A byte of the right shuffle counts the right bytes before it among the 16, and has
    /// its top bit set if it stands for a left byte. Looking these shuffles up in memory would take
    /// most of the time, so all those of a step are computed at once, from 4 bits at a time.
    #[inline(always)]
    unsafe fn merge<const LEFT_REPEATS: bool>(
        bits: *const u8,
        mut left: *const u8,
        mut right: *const u8,
        target: *mut u8,
    ) -> usize {
        /// Row 0 to 3 is that byte of the shuffle for each value of 4 bits. Row 4 counts their ones.
        const PLACES: [u8; 5 * 16] = const_array!(5 * 16, |at| {
            let (place, bits) = (at / 16, at % 16);
            let is_left = place < 4 && bits >> place & 1 == 0;
            usize::count_ones(bits % (1 << place)) as u8 | (is_left as u8) << 7
        });
        // Each byte of `fours` gets 4 of the bits. The vector's halves take 16 bits in turn, because
        // the interleaving below works within halves.
        let turns = _mm256_setr_epi16(
            -256, -255, -252, -251, -248, -247, -244, -243, -254, -253, -250, -249, -246, -245,
            -242, -241,
        );
        let words = _mm256_shuffle_epi8(both_halves(bits), turns);
        let fours = _mm256_and_si256(
            _mm256_or_si256(words, _mm256_slli_epi16::<4>(words)),
            Self::splat(15).0,
        );
        let ones = _mm256_shuffle_epi8(both_halves(PLACES[4 * 16..].as_ptr()), fours);
        // The product adds up the ones in the earlier fours of each 16 bits.
        let before = _mm256_mullo_epi32(ones, _mm256_set1_epi32(0x0101_0100));
        let mut places = [before; 4];
        for (place, shuffle) in places.iter_mut().zip(PLACES.chunks_exact(16)) {
            *place =
                _mm256_add_epi8(before, _mm256_shuffle_epi8(both_halves(shuffle.as_ptr()), fours));
        }
        let [a, b, c, d] = places;
        let (low, high) = (
            [_mm256_unpacklo_epi8(a, b), _mm256_unpacklo_epi8(c, d)],
            [_mm256_unpackhi_epi8(a, b), _mm256_unpackhi_epi8(c, d)],
        );
        let shuffles = [
            _mm256_unpacklo_epi16(low[0], low[1]),
            _mm256_unpackhi_epi16(low[0], low[1]),
            _mm256_unpacklo_epi16(high[0], high[1]),
            _mm256_unpackhi_epi16(high[0], high[1]),
        ];
        // Subtracting the right shuffle from this gives the left shuffle.
        let flip = both_halves(
            const { &(0x8F8E_8D8C_8B8A_8988_8786_8584_8382_8180_u128).to_le_bytes() }.as_ptr(),
        );
        let (first_right, repeated) = (right, Self::splat(if LEFT_REPEATS { *left } else { 0 }).0);
        // If the compiler knew that these are the same bits, it would take them out of the vector.
        let mut opaque_bits = bits;
        settle!(opaque_bits);
        unrolled!(half < 2 => {
            // The loads wait for these counts, which come sooner from the bits than from `ones`.
            let word = opaque_bits.cast::<u64>().add(half).read_unaligned();
            // How many right bytes are taken before each 16 of these 64.
            let mut taken = [0, word << 48, word & 0xFFFF_FFFF, word << 16].map(|bits| bits.count_ones() as isize);
            let total = word.count_ones() as usize;
            let rights = [
                two_halves(right, right.offset(taken[1])),
                two_halves(right.offset(taken[2]), right.offset(taken[3])),
            ];
            right = right.add(total);
            settle!(right);
            // `left` only moves back by the right bytes. Its move forward is a constant offset.
            taken = taken.map(|ones| -ones);
            if !LEFT_REPEATS {
                settle!(taken[1], taken[2], taken[3]);
            }
            let next_left = |nth: usize| left.wrapping_offset(taken[nth]).wrapping_add(64 * half + 16 * nth);
            for at in 0..2 {
                let shuffle = shuffles[2 * half + at];
                let rights = _mm256_shuffle_epi8(rights[at], shuffle);
                let merged = if LEFT_REPEATS {
                    _mm256_blendv_epi8(rights, repeated, shuffle)
                } else {
                    let lefts = two_halves(next_left(2 * at), next_left(2 * at + 1));
                    _mm256_or_si256(rights, _mm256_shuffle_epi8(lefts, _mm256_sub_epi8(flip, shuffle)))
                };
                Self(merged).store(target.add(64 * half + 32 * at));
            }
            left = left.wrapping_sub(total);
            if !LEFT_REPEATS {
                settle!(left);
            }
        });
        right.offset_from(first_right) as usize
    }

    #[inline(always)]
    unsafe fn split(bits: *const u8, source: *const u8, left: *mut u8, right: *mut u8) -> usize {
        sixteens::split::<Sse4>(bits, source, [left, right])
    }

    #[inline(always)]
    unsafe fn gather(entries: &[u32; 16], mut target: *mut u8) -> *mut u8 {
        // Each count is copied to a 16-bit word, where a product leaves one of its two bits at the
        // top of each byte. Those bits are then collected as bits 4 to 11 of each half of a mask,
        // which makes them the offset of a shuffle.
        let to_words =
            _mm256_broadcastsi128_si256(_mm_setr_epi16(-1, -1, -256, -252, -248, -244, -1, -1));
        let [first, second] = std::mem::transmute::<[u32; 16], [__m256i; 2]>(*entries);
        for eight in [first, second] {
            let tops =
                _mm256_mullo_epi16(_mm256_shuffle_epi8(eight, to_words), _mm256_set1_epi16(0x0102));
            let offsets = _mm256_movemask_epi8(tops) as u32 as usize;
            let [low, high] =
                [offsets & 0xFFFF, offsets >> 16].map(|at| GATHERS.0.as_ptr().add(at));
            let bytes = _mm256_shuffle_epi8(eight, _mm256_loadu2_m128i(high.cast(), low.cast()));
            // Without `volatile`, the compiler takes the slower way through the vector register.
            let [low, high] =
                [low, high].map(|shuffle| usize::from(shuffle.add(12).read_volatile()));
            _mm256_storeu2_m128i(target.add(low).cast(), target.cast(), bytes);
            target = target.add(low + high);
        }
        target
    }
}

/// The same 16 bytes in both halves of a vector.
#[inline(always)]
pub(in crate::kernel) unsafe fn both_halves(bytes: *const u8) -> __m256i {
    _mm256_broadcastsi128_si256(_mm_loadu_si128(bytes.cast()))
}

/// A vector of the 16 bytes at `low`, and then the 16 at `high`.
#[inline(always)]
unsafe fn two_halves(low: *const u8, high: *const u8) -> __m256i {
    _mm256_loadu2_m128i(high.cast(), low.cast())
}

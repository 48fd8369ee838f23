//! The register for x86-64-v2, which has SSSE3, SSE4 and POPCNT.
//!
//! Each byte of a shuffle picks one of 16 bytes, or picks zero if its own top bit is set.

#![expect(unsafe_op_in_unsafe_fn, reason = "each body is intrinsics under the trait's one promise")]

use std::arch::x86_64::*;

use crate::kernel::arch::sixteens::Register;
use crate::kernel::arch::vector::{MERGES, ONES, Shuffles, const_array};

#[derive(Clone, Copy)]
pub(crate) struct Sse4(__m128i);

impl Register for Sse4 {
    #[inline(always)]
    unsafe fn load(source: *const u8) -> Self {
        Self(_mm_loadu_si128(source.cast()))
    }

    #[inline(always)]
    unsafe fn store(self, target: *mut u8) {
        _mm_storeu_si128(target.cast(), self.0);
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        Self(_mm_set1_epi8(byte as i8))
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        Self(_mm_or_si128(self.0, other.0))
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self(_mm_sub_epi8(self.0, other.0))
    }

    #[inline(always)]
    unsafe fn field(self, up: i32, mask: u8) -> Self {
        let count = _mm_cvtsi32_si128(up.abs());
        let moved =
            if up < 0 { _mm_srl_epi16(self.0, count) } else { _mm_sll_epi16(self.0, count) };
        Self(_mm_and_si128(moved, Self::splat(mask).0))
    }

    #[inline(always)]
    unsafe fn at_least(these: [Self; 2], others: [Self; 2]) -> u32 {
        let mut bits = 0;
        for half in 0..2 {
            let (this, other) = (these[half].0, others[half].0);
            let is_at_least = _mm_cmpeq_epi8(_mm_min_epu8(this, other), other);
            bits |= (_mm_movemask_epi8(is_at_least) as u32) << (16 * half);
        }
        bits
    }

    /// A shuffle looks in only 16 entries, so the table is used a row of 16 at a time. An index picks
    /// an entry from its own row, and from each earlier row in its half of the table. Each row is
    /// therefore XORed with the one before it, so that the earlier rows cancel out.
    #[inline(always)]
    fn prepare<const BITS: usize>(table: [u8; 256]) -> [u8; 256] {
        let mut prepared = table;
        for row in (1..1 << BITS.saturating_sub(4)).filter(|row| row % 8 > 0) {
            (16 * row..16 * row + 16).for_each(|at| prepared[at] ^= table[at - 16]);
        }
        prepared
    }

    #[inline(always)]
    unsafe fn entries<const BITS: usize>(self, table: &[u8; 256]) -> Self {
        let mut index = if BITS == 8 { self.field(0, 127) } else { self };
        let [mut low, mut high] = [_mm_setzero_si128(); 2];
        for row in 0..1 << (BITS.clamp(4, 7) - 4) {
            let [low_row, high_row] = [row, 8 + row].map(|row| table[16 * row..].as_ptr());
            low = _mm_xor_si128(low, _mm_shuffle_epi8(Self::load(low_row).0, index.0));
            high = _mm_xor_si128(high, _mm_shuffle_epi8(Self::load(high_row).0, index.0));
            // From the row after its own, an index is negative, and so picks zero.
            index = index.sub(Self::splat(16));
        }
        Self(if BITS == 8 { _mm_blendv_epi8(low, high, self.0) } else { low })
    }

    #[inline(always)]
    unsafe fn shuffle(self, places: Self) -> Self {
        Self(_mm_shuffle_epi8(self.0, places.0))
    }

    /// The sum of two table rows, one for each 8 bits, is the shuffle of the right bytes. Where a left
    /// byte belongs, it has that byte's place with every bit inverted, and so picks zero. Inverting the
    /// whole shuffle therefore gives that of the left bytes.
    #[inline(always)]
    unsafe fn merge<const LEFT_REPEATS: bool>(bits: &[u8; 2], lefts: Self, rights: Self) -> Self {
        let shuffle =
            _mm_add_epi8(Self::row(&FIRST_MERGES, bits[0]).0, Self::row(&SECOND_MERGES, bits[1]).0);
        if LEFT_REPEATS {
            // The second XOR restores the right bytes, and turns each zero into the left byte.
            let picked = _mm_shuffle_epi8(_mm_xor_si128(rights.0, lefts.0), shuffle);
            return Self(_mm_xor_si128(picked, lefts.0));
        }
        let inverted = _mm_xor_si128(shuffle, Self::splat(u8::MAX).0);
        rights.shuffle(Self(shuffle)).or(lefts.shuffle(Self(inverted)))
    }

    #[inline(always)]
    fn ones(bits: &[u8; 2]) -> usize {
        u16::from_le_bytes(*bits).count_ones() as usize
    }

    /// Each count is copied to a 16-bit word, where a product leaves one of its two bits at the top of
    /// each byte. Those bits are then collected as bits 4 to 11 of a mask.
    #[inline(always)]
    unsafe fn gather_offset(self) -> usize {
        let to_words = _mm_setr_epi16(-1, -1, -256, -252, -248, -244, -1, -1);
        let tops = _mm_mullo_epi16(_mm_shuffle_epi8(self.0, to_words), _mm_set1_epi16(0x0102));
        _mm_movemask_epi8(tops) as usize
    }
}

/// For each value of the first 8 bits: their half of a merge's shuffle, and then 8 copies of how
/// many right bytes they take.
static FIRST_MERGES: Shuffles<{ 256 * 16 }> = Shuffles(const_array!(256 * 16, |at| {
    match (at % 16, MERGES[at / 16 * 8 + at % 8]) {
        (8.., _) => ONES[at / 16],
        (_, left @ ..8) => !left,
        (_, right) => right - 8,
    }
}));

/// For each value of the second 8 bits: 8 zeros, and then their half of the shuffle as if the first
/// 8 bits had all taken left bytes. Each right byte that those did take adds one to a right place,
/// and to an inverted left place too.
static SECOND_MERGES: Shuffles<{ 256 * 16 }> = Shuffles(const_array!(256 * 16, |at| {
    match (at % 16, MERGES[at / 16 * 8 + at % 8]) {
        (..8, _) => 0,
        (_, left @ ..8) => !(8 + left),
        (_, right) => right - 8,
    }
}));

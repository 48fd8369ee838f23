//! Vectors with AVX2, and three whole loops with AVX-512.

#![expect(unsafe_op_in_unsafe_fn, reason = "each body is intrinsics under the trait's one promise")]

use std::arch::x86_64::*;

use crate::kernel::arch::settle;
use crate::kernel::arch::vector::{ONES, SPLITS, STEP_BYTES, Vector, padded};

#[derive(Clone, Copy)]
pub(crate) struct Avx2(__m256i);

impl Vector for Avx2 {
    /// Rows of 16, each XORed with the one before it in its half. An index selects from every row
    /// up to its own, so the XOR of its selections is its entry.
    type Table = [[u8; 16]; 16];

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
    unsafe fn max(self, other: Self) -> Self {
        Self(_mm256_max_epu8(self.0, other.0))
    }

    #[inline(always)]
    unsafe fn field(self, up: i32, mask: u8) -> Self {
        let count = _mm_cvtsi32_si128(up.abs());
        let moved =
            if up < 0 { _mm256_srl_epi16(self.0, count) } else { _mm256_sll_epi16(self.0, count) };
        Self(_mm256_and_si256(moved, Self::splat(mask).0))
    }

    #[inline(always)]
    unsafe fn at_least(self, other: Self) -> u32 {
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(self.max(other).0, self.0)) as u32
    }

    #[inline(always)]
    fn table(bytes: &[u8]) -> Self::Table {
        let (plain, mut rows) = (padded(bytes), [[0; 16]; 16]);
        for row in 0..bytes.len().next_power_of_two().div_ceil(16) {
            for at in 0..16 {
                rows[row][at] =
                    plain[16 * row + at] ^ if row % 8 == 0 { 0 } else { plain[16 * row - 16 + at] };
            }
        }
        rows
    }

    #[inline(always)]
    unsafe fn store_entries<const BITS: usize>(self, table: &Self::Table, target: *mut u8) {
        let mut entries = _mm256_setzero_si256();
        for (half, rows) in table[..1 << BITS.saturating_sub(4)].chunks(8).enumerate() {
            let mut index = _mm256_xor_si256(self.0, Self::splat(128 * half as u8).0);
            for row in rows {
                let row = _mm256_broadcastsi128_si256(_mm_loadu_si128(row.as_ptr().cast()));
                entries = _mm256_xor_si256(entries, _mm256_shuffle_epi8(row, index));
                // A negative index selects zero, and saturation keeps it negative.
                index = _mm256_subs_epi8(index, Self::splat(16).0);
            }
        }
        Self(entries).store(target);
    }

    /// Shuffles that are looked up by 8 bits would take most of the time, so these are computed
    /// from 4 bits, for the whole step at once. A byte of one counts the right bytes before it
    /// among 16, and has its top bit set if it is a left one.
    #[inline(always)]
    unsafe fn merge_step(
        bits: *const u8,
        mut left: *const u8,
        mut right: *const u8,
        target: *mut u8,
    ) -> usize {
        /// For each place among 4 bits, that byte of the shuffle for each value of them.
        const PLACES: [[u8; 16]; 5] = {
            let (mut places, mut at) = ([[0; 16]; 5], 0);
            while at < 5 * 16 {
                let (place, bits) = (at / 16, at % 16);
                let is_left = place < 4 && bits >> place & 1 == 0;
                places[place][bits] =
                    usize::count_ones(bits % (1 << place)) as u8 | (is_left as u8) << 7;
                at += 1;
            }
            places
        };
        let both_halves =
            |bytes: *const u8| _mm256_broadcastsi128_si256(_mm_loadu_si128(bytes.cast()));
        // The halves take 16 bits in turn, which is the order that unpacking undoes.
        let turns = _mm256_setr_epi16(
            -256, -255, -252, -251, -248, -247, -244, -243, -254, -253, -250, -249, -246, -245,
            -242, -241,
        );
        let words = _mm256_shuffle_epi8(both_halves(bits), turns);
        let fours = _mm256_and_si256(
            _mm256_or_si256(words, _mm256_slli_epi16::<4>(words)),
            Self::splat(15).0,
        );
        let ones = _mm256_shuffle_epi8(both_halves(PLACES[4].as_ptr()), fours);
        let through = _mm256_mullo_epi32(ones, Self::splat(1).0);
        let totals = std::mem::transmute::<__m256i, [[u8; 4]; 8]>(through);
        // Loading a total is cheaper than extracting it from a vector register.
        let totals = std::hint::black_box(&totals);
        let before = _mm256_sub_epi8(through, ones);
        let mut places = [before; 4];
        for (place, shuffle) in places.iter_mut().zip(&PLACES) {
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
        // Subtracting from this counts the left bytes instead, and flips the top bit.
        let flip = both_halves(
            const { &(0x8F8E_8D8C_8B8A_8988_8786_8584_8382_8180_u128).to_le_bytes() }.as_ptr(),
        );
        let first_right = right;
        for (at, shuffle) in shuffles.into_iter().enumerate() {
            let [first, second] = [totals[at][3], totals[4 + at][3]].map(usize::from);
            // The left pointer lags by 16 for each 16 bytes, which spares an addition.
            let next_left = left.wrapping_sub(first);
            let lefts = _mm256_loadu2_m128i(
                next_left.wrapping_add(32 * at + 16).cast(),
                left.wrapping_add(32 * at).cast(),
            );
            let rights = _mm256_loadu2_m128i(right.add(first).cast(), right.cast());
            let lefts = _mm256_shuffle_epi8(lefts, _mm256_sub_epi8(flip, shuffle));
            Self(_mm256_or_si256(lefts, _mm256_shuffle_epi8(rights, shuffle)))
                .store(target.add(32 * at));
            (left, right) = (next_left.wrapping_sub(second), right.add(first + second));
        }
        right.offset_from(first_right) as usize
    }

    /// One shuffle puts 16 bytes' left ones at the front, and their right ones backwards at the end.
    /// The second 8 bytes' part of it always fills the gap in the first's.
    #[inline(always)]
    unsafe fn split_step(
        bits: *const u8,
        source: *const u8,
        mut left: *mut u8,
        mut right: *mut u8,
    ) -> usize {
        let (first_right, backwards) =
            (right, _mm_set_epi64x(0x0001_0203_0405_0607, 0x0809_0A0B_0C0D_0E0F));
        for at in 0..STEP_BYTES / 16 {
            let [first, second] = [0, 1].map(|half| usize::from(bits.add(2 * at + half).read()));
            let mut rights = first.count_ones() as usize;
            let outer = _mm_loadu_si128(HALVES.outer[first].as_ptr().cast());
            let inner = _mm_loadu_si128(HALVES.inner.as_ptr().add(second).byte_add(rights).cast());
            let sorted = _mm_shuffle_epi8(
                _mm_loadu_si128(source.add(16 * at).cast()),
                _mm_or_si128(outer, inner),
            );
            // The left pointer lags by 16 for each 16 bytes, which spares an addition.
            _mm_storeu_si128(left.wrapping_add(16 * at).cast(), sorted);
            _mm_storeu_si128(right.cast(), _mm_shuffle_epi8(sorted, backwards));
            rights += second.count_ones() as usize;
            settle!(rights);
            (left, right) = (left.wrapping_sub(rights), right.add(rights));
        }
        right.offset_from(first_right) as usize
    }
}

/// The two parts of a shuffle for splitting, for each value of 8 bits.
#[repr(C, align(64))]
struct Halves {
    /// The left places, 8 zeros, and the right places backwards.
    outer: [[u8; 16]; 256],
    /// 8 zeros, the left places and the right places backwards, each plus 8. A row of zeros follows.
    inner: [[u8; 16]; 257],
}

static HALVES: Halves = {
    let (mut halves, mut at) = (Halves { outer: [[0; 16]; 256], inner: [[0; 16]; 257] }, 0);
    while at < 256 * 8 {
        let (bits, order, lefts) = (at / 8, at % 8, 8 - ONES[at / 8] as usize);
        let (outer, inner) = if order < lefts {
            (order, 8 + order)
        } else {
            (15 - (order - lefts), 15 - (order - lefts))
        };
        halves.outer[bits][outer] = SPLITS[bits][order];
        halves.inner[bits][inner] = SPLITS[bits][order] + 8;
        at += 1;
    }
    halves
};

/// Each loop is one instruction and its upkeep. They are assembly because Rust 1.85 has no
/// intrinsics for AVX-512.
///
/// # Safety
/// Every function needs AVX-512 BW, VBMI and VBMI2, and at least one step. It accesses 64 bytes at
/// each side's position, and goes round twice for each step.
pub(crate) mod avx512 {
    use std::arch::asm;

    #[inline(always)]
    pub(crate) unsafe fn merge(
        steps: usize,
        bits: *const u8,
        left: *const u8,
        right: *const u8,
        target: *mut u8,
    ) {
        asm!(
            "2:",
            "mov {word}, [{bits}]",
            "kmovq k1, {word}",
            "knotq k2, k1",
            "vmovdqu8 zmm16, [{left}]",
            "vmovdqu8 zmm17, [{right}]",
            "vpexpandb zmm16 {{k2}}, zmm16",
            "vpexpandb zmm16 {{k1}}, zmm17",
            "prefetcht0 [{target} + 1024]",
            "vmovdqu8 [{target}], zmm16",
            "popcnt {word}, {word}",
            "add {right}, {word}",
            "sub {left}, {word}",
            "add {left}, 64",
            "add {target}, 64",
            "add {bits}, 8",
            "dec {steps}",
            "jnz 2b",
            steps = inout(reg) 2 * steps => _, bits = inout(reg) bits => _, target = inout(reg) target => _,
            left = inout(reg) left => _, right = inout(reg) right => _, word = out(reg) _,
            out("zmm16") _, out("zmm17") _, out("k1") _, out("k2") _,
            options(nostack),
        );
    }

    /// Returns where the right side ends.
    #[inline(always)]
    pub(crate) unsafe fn split(
        steps: usize,
        source: *const u8,
        first_right: u8,
        bits: *mut u8,
        left: *mut u8,
        mut right: *mut u8,
    ) -> *mut u8 {
        asm!(
            "vpbroadcastb zmm18, {word:e}",
            "2:",
            "vmovdqu8 zmm16, [{source}]",
            "vmovdqa64 zmm17, zmm16",
            "vpcmpnltub k1, zmm16, zmm18",
            "knotq k2, k1",
            "kmovq {word}, k1",
            "vpcompressb zmm17 {{k1}}, zmm16",
            "vpcompressb zmm16 {{k2}}, zmm16",
            "vmovdqu8 [{right}], zmm17",
            "vmovdqu8 [{left}], zmm16",
            "mov [{bits}], {word}",
            "popcnt {word}, {word}",
            "add {right}, {word}",
            "sub {left}, {word}",
            "add {left}, 64",
            "add {source}, 64",
            "add {bits}, 8",
            "dec {steps}",
            "jnz 2b",
            steps = inout(reg) 2 * steps => _, bits = inout(reg) bits => _, source = inout(reg) source => _,
            left = inout(reg) left => _, right = inout(reg) right, word = inout(reg) u64::from(first_right) => _,
            out("zmm16") _, out("zmm17") _, out("zmm18") _, out("k1") _, out("k2") _,
            options(nostack),
        );
        right
    }

    /// Replaces bytes by their entries, and returns the greatest entry in each of 64 places.
    #[inline(always)]
    pub(crate) unsafe fn look_up(
        steps: usize,
        table: &[u8; 256],
        source: *const u8,
        target: *mut u8,
    ) -> [u8; 64] {
        let mut greatest = [0; 64];
        asm!(
            "vmovdqu8 zmm20, [{table}]",
            "vmovdqu8 zmm21, [{table} + 64]",
            "vmovdqu8 zmm22, [{table} + 128]",
            "vmovdqu8 zmm23, [{table} + 192]",
            "vpxorq zmm18, zmm18, zmm18",
            "2:",
            "vmovdqu8 zmm16, [{source}]",
            "vpmovb2m k1, zmm16",
            "knotq k2, k1",
            "vpermi2b zmm16 {{k1}}, zmm22, zmm23",
            "vpermi2b zmm16 {{k2}}, zmm20, zmm21",
            "vmovdqu8 [{target}], zmm16",
            "vpmaxub zmm18, zmm18, zmm16",
            "add {source}, 64",
            "add {target}, 64",
            "dec {steps}",
            "jnz 2b",
            "vmovdqu8 [{greatest}], zmm18",
            steps = inout(reg) 2 * steps => _, source = inout(reg) source => _, target = inout(reg) target => _,
            table = in(reg) table, greatest = in(reg) &mut greatest,
            out("zmm16") _, out("zmm18") _, out("zmm20") _, out("zmm21") _, out("zmm22") _, out("zmm23") _,
            out("k1") _, out("k2") _,
            options(nostack),
        );
        greatest
    }
}

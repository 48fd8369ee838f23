//! Looking up and joining the codes of a step, with AVX2.

#![expect(unsafe_op_in_unsafe_fn, reason = "each body is intrinsics under one promise")]

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use super::{CODE_MASKS, Half, QuadCodes, Quads, Row, STEP_QUADS, TAG_TO_LENGTH};
use crate::kernel::arch::unrolled;
use crate::kernel::arch::vector::const_array;
use crate::kernel::arch::x86_64::avx2::both_halves;

/// Where each quad's value is left. They are out of order because AVX2 interleaves within halves.
pub(super) const PLACES: [usize; STEP_QUADS] =
    [0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15];

/// Fills `quads` from the bytes of `step`, and returns whether any of their codes is awkward.
///
/// # Safety
/// The processor must have AVX2, and the step must be whole.
#[inline(always)]
pub(super) unsafe fn join(codes: &QuadCodes, step: &[u8], quads: &mut MaybeUninit<Quads>) -> bool {
    let bytes = step.as_ptr().cast::<[__m256i; 2]>().read_unaligned();
    let [first, second] = look_up(codes, bytes);
    let values = (&raw mut (*quads.as_mut_ptr()).values).cast::<[__m256i; 2]>();
    let lengths = (&raw mut (*quads.as_mut_ptr()).lengths).cast::<__m256i>();
    let first = join_vector(first, left_out(codes, bytes[0]), values, lengths);
    let second = join_vector(second, left_out(codes, bytes[1]), values.add(1), lengths.add(1));
    _mm256_movemask_epi8(_mm256_or_si256(first, second)) != 0
}

/// Stores the values and the lengths of 8 quads, and returns the lengths of their 32 codes.
#[inline(always)]
unsafe fn join_vector(
    [lows, highs]: [__m256i; 2],
    left_out: __m256i,
    values: *mut [__m256i; 2],
    quad_lengths: *mut __m256i,
) -> __m256i {
    let classes = top_four_bits(highs);
    let masks = pick(&CODE_MASKS, classes);
    let lengths = _mm256_add_epi8(_mm256_andnot_si256(masks, highs), pick(&TAG_TO_LENGTH, classes));
    let lengths = _mm256_or_si256(lengths, left_out);
    let highs = _mm256_and_si256(masks, highs);

    // One instruction joins each two codes. It multiplies the first by 2 to the power of the second's
    // length, multiplies the second by 2 to the power of 0, and adds them.
    const POWER_LOWS: [u8; 16] = const_array!(16, |power| (1u16 << power) as u8);
    const POWER_HIGHS: [u8; 16] = const_array!(16, |power| (1u16 << power >> 8) as u8);
    let powers = _mm256_srli_epi16::<8>(lengths);
    let factors = interleave(pick(&POWER_LOWS, powers), pick(&POWER_HIGHS, powers));
    let singles = interleave(lows, highs);
    let pair_lengths = _mm256_maddubs_epi16(lengths, _mm256_set1_epi8(1));

    for half in 0..2 {
        let pairs = _mm256_madd_epi16(singles[half], factors[half]);
        // This shuffle widens the length of each quad's second pair to 64 bits.
        let [first, second] = [8 * half as i64 + 2 - 256, 8 * half as i64 + 6 - 256];
        let shifts =
            _mm256_shuffle_epi8(pair_lengths, _mm256_setr_epi64x(first, second, first, second));
        let firsts = _mm256_blend_epi32::<0b1010_1010>(pairs, _mm256_setzero_si256());
        (*values)[half] =
            _mm256_or_si256(_mm256_sllv_epi64(firsts, shifts), _mm256_srli_epi64::<32>(pairs));
    }
    *quad_lengths = _mm256_madd_epi16(pair_lengths, _mm256_set1_epi16(1));
    lengths
}

/// For each of two vectors of bytes, the low bytes and the high bytes of their codes.
#[inline(always)]
unsafe fn look_up(codes: &QuadCodes, bytes: [__m256i; 2]) -> [[__m256i; 2]; 2] {
    let mut found = [[_mm256_setzero_si256(); 2]; 2];
    unrolled!(half < 2 => {
        let Half { rows, kept, start } = &codes.halves[half];
        // A negative index picks zero. The bytes of the other half start negative, and the others
        // become so after their own rows.
        let mut indices = bytes;
        for index in &mut indices {
            let in_half = _mm256_xor_si256(*index, _mm256_set1_epi8((128 * half) as i8));
            *index = _mm256_subs_epi8(in_half, _mm256_set1_epi8(*start as i8));
        }
        'rows: {
            unrolled!(row < 8 => {
                if row == *kept {
                    break 'rows;
                }
                let Row { lows, highs, to_next } = &rows[row];
                let to_next = _mm256_set1_epi32(i32::from_ne_bytes(*to_next));
                for ([found_lows, found_highs], index) in found.iter_mut().zip(&mut indices) {
                    *found_lows = _mm256_xor_si256(*found_lows, pick(lows, *index));
                    *found_highs = _mm256_xor_si256(*found_highs, pick(highs, *index));
                    *index = _mm256_subs_epi8(*index, to_next);
                }
            });
        }
    });
    found
}

/// `AWKWARD_LENGTH` for each byte whose row is left out, and zero for the others.
#[inline(always)]
unsafe fn left_out(codes: &QuadCodes, bytes: __m256i) -> __m256i {
    pick(&codes.left_out, top_four_bits(bytes))
}

#[inline(always)]
unsafe fn top_four_bits(bytes: __m256i) -> __m256i {
    _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15))
}

#[inline(always)]
unsafe fn pick(table: &[u8; 16], indices: __m256i) -> __m256i {
    _mm256_shuffle_epi8(both_halves(table.as_ptr()), indices)
}

/// Numbers of 16 bits from their two bytes: the first 8 of each half of the vectors, and the last 8.
#[inline(always)]
unsafe fn interleave(lows: __m256i, highs: __m256i) -> [__m256i; 2] {
    [_mm256_unpacklo_epi8(lows, highs), _mm256_unpackhi_epi8(lows, highs)]
}

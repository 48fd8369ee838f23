//! Packing with AVX2 where the codes are short, as for DNA, hexadecimal and base64.
//!
//! Shuffles look up 32 codes at once, and multiplies and shifts join them eight to a word. No
//! table in memory is touched.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::bit_buffer::Cursor;
use super::table::{ByteTable, LENGTH_BITS, LENGTH_MASK};
use crate::kernel::arch::prefetch_beyond;
use crate::value::Cpu;

/// Eight such codes fit one flush, and one fits a byte below a marker bit.
const MAX_BITS: u32 = 7;
/// A shuffle yields zero for an index with its top bit set, so only ASCII can be looked up.
const MAX_ROWS: usize = 8;
/// Longer codes are left to the general packer, which is worthwhile while they are this rare:
/// the share of the code space, in 128ths, that the short ones take.
const MIN_COVERAGE: u32 = 126;
/// Bytes packed, or declined, at once.
pub(crate) const BLOCK_BYTES: usize = 256;

type Vectors = [__m256i; BLOCK_BYTES / 32];

/// The short codes, each as `1 << length | code`, or zero for a byte that has none.
pub(crate) struct ShortCodes {
    /// The first byte value of the first row of 16 that has any short code.
    first: u8,
    /// Each row XORed with the one before it. A byte selects from every row up to its own, so
    /// the XOR of its selections is its entry.
    row_changes: Vec<[u8; 16]>,
}

impl ShortCodes {
    pub(crate) fn new(cpu: Cpu, bytes: &ByteTable) -> Option<Self> {
        let mut rows = [[0u8; 16]; MAX_ROWS];
        let mut coverage = 0;
        for (entry, &code) in rows.as_flattened_mut().iter_mut().zip(bytes) {
            let length = code & LENGTH_MASK;
            if length <= MAX_BITS {
                *entry = (1 << length | code >> LENGTH_BITS) as u8;
                coverage += 128 >> length;
            }
        }
        if !cpu.has_vectors() || coverage < MIN_COVERAGE {
            return None;
        }
        let first = rows.iter().position(|row| row != &[0; 16])?;
        let last = rows.iter().rposition(|row| row != &[0; 16])?;
        // One empty row after the last cancels it for the bytes above.
        let change = |row: usize| {
            std::array::from_fn(|at| {
                rows[row][at] ^ if row > first { rows[row - 1][at] } else { 0 }
            })
        };
        let row_changes = (first..MAX_ROWS.min(last + 2)).map(change).collect();
        Some(Self { first: first as u8 * 16, row_changes })
    }

    /// Packs a block, or gives `None` if one of its bytes has no short code.
    #[inline(always)]
    pub(crate) fn pack(&self, block: &[u8; BLOCK_BYTES], mut cursor: Cursor) -> Option<Cursor> {
        prefetch_beyond(block);
        // SAFETY: `new` makes a value only if the processor has AVX2.
        let entries = unsafe { self.look_up(block) }?;
        let mut joined = [[[0; 4]; 2]; BLOCK_BYTES / 32];
        for (joined, entries) in joined.iter_mut().zip(entries) {
            // SAFETY: as above, and the transmute is between arrays of integers.
            *joined = unsafe { transmute::<[__m256i; 2], [[u64; 4]; 2]>(join_eights(entries)) };
        }
        // Loading a word is cheaper than extracting it from a vector register.
        for [values, lengths] in std::hint::black_box(&joined) {
            for (&value, &length) in values.iter().zip(lengths) {
                cursor = cursor.put(value, length as usize);
            }
        }
        Some(cursor)
    }

    /// Each byte's entry, unless one has none.
    ///
    /// # Safety
    /// The processor must have AVX2.
    #[inline(always)]
    unsafe fn look_up(&self, block: &[u8; BLOCK_BYTES]) -> Option<Vectors> {
        // SAFETY: the caller vouches for AVX2, and the transmute is between arrays of integers.
        unsafe {
            let bytes = transmute::<[u8; BLOCK_BYTES], Vectors>(*block);
            let mut entries: Vectors = [_mm256_setzero_si256(); BLOCK_BYTES / 32];
            let mut row_start = _mm256_set1_epi8(self.first as i8);
            for change in &self.row_changes {
                let change = table(*change);
                for (entries, &bytes) in entries.iter_mut().zip(&bytes) {
                    // Saturation keeps bytes below the row, and those above 127, negative.
                    let index = _mm256_subs_epi8(bytes, row_start);
                    *entries = _mm256_xor_si256(*entries, _mm256_shuffle_epi8(change, index));
                }
                row_start = _mm256_add_epi8(row_start, _mm256_set1_epi8(16));
            }
            let mut least = entries[0];
            for entries in entries {
                least = _mm256_min_epu8(least, entries);
            }
            let missing = _mm256_movemask_epi8(_mm256_cmpeq_epi8(least, _mm256_setzero_si256()));
            (missing == 0).then_some(entries)
        }
    }
}

/// A table for shuffles.
///
/// # Safety
/// The processor must have AVX2.
#[inline(always)]
unsafe fn table(entries: [u8; 16]) -> __m256i {
    // SAFETY: the caller vouches for AVX2, and any 16 bytes are a valid vector.
    unsafe { _mm256_broadcastsi128_si256(transmute::<[u8; 16], __m128i>(entries)) }
}

/// Joins each eight entries' codes, the first highest, and adds up their lengths.
///
/// # Safety
/// The processor must have AVX2.
#[inline(always)]
unsafe fn join_eights(entries: __m256i) -> [__m256i; 2] {
    // SAFETY: the caller vouches for AVX2.
    unsafe {
        // The marker's position, if it is in the low half of the entry or in the high half. An
        // entry with its top bit set yields zero from the first, which the maximum ignores.
        let in_low = table([0, 0, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3]);
        let in_high = table([0, 4, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7, 7, 7, 7, 7]);
        let powers = table([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0]);
        let high = _mm256_and_si256(_mm256_srli_epi16::<4>(entries), _mm256_set1_epi8(15));
        let lengths = _mm256_max_epu8(
            _mm256_shuffle_epi8(in_low, entries),
            _mm256_shuffle_epi8(in_high, high),
        );
        let markers = _mm256_shuffle_epi8(powers, lengths);
        let codes = _mm256_xor_si256(entries, markers);

        // A code is shifted past the next by multiplying it by that one's marker.
        let second_marker = _mm256_srli_epi16::<8>(markers);
        let twos =
            _mm256_maddubs_epi16(_mm256_or_si256(second_marker, _mm256_set1_epi16(1 << 8)), codes);
        let two_markers =
            _mm256_mullo_epi16(_mm256_and_si256(markers, _mm256_set1_epi16(255)), second_marker);
        let factors =
            _mm256_or_si256(_mm256_srli_epi32::<16>(two_markers), _mm256_set1_epi32(1 << 16));
        let fours = _mm256_madd_epi16(twos, factors);

        let zero = _mm256_setzero_si256();
        let second_length = _mm256_sad_epu8(_mm256_srli_epi64::<32>(lengths), zero);
        let first =
            _mm256_sllv_epi64(_mm256_blend_epi32::<0b1010_1010>(fours, zero), second_length);
        [_mm256_or_si256(first, _mm256_srli_epi64::<32>(fours)), _mm256_sad_epu8(lengths, zero)]
    }
}

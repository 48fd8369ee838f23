//! Counting data that is nearly all ASCII text, with AVX-512 and no increments in memory.
//!
//! For each group of eight byte values, a shuffle turns every byte into one bit, or none if it is
//! not in the group. Those are added up as a circuit would, with a vector for each binary digit:
//!
//! ```text
//! bytes    a         b         a         for the group from ` to g
//! bits     00000010  00000100  00000010
//! ones     00000100
//! twos     00000010
//! ```

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use super::count_singly;
use crate::huffman::Counts;
use crate::kernel::arch::prefetch_far;
use crate::kernel::arch::x86_64::avx512::{ZERO, bytes, for_avx512, load_start, reload};
use crate::value::Cpu;

/// Tabs and line ends, and the printable bytes. The others are counted singly.
const GROUPS: [usize; 13] = [1, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
/// Vectors that are added up at once.
const BLOCK: usize = 8;
/// A part stays in the L1 cache, and none of its tallies reaches 256.
const PART_VECTORS: usize = 16 * BLOCK;
/// The first bytes of a span stand for it, and may hold so many others.
const SAMPLE_BYTES: usize = 256;
const MAX_OTHERS: u32 = 40;

/// Adds the bytes of `span` to `counts`, unless the processor or the data does not suit.
#[inline(always)]
pub(super) fn try_count(cpu: Cpu, span: &[u8], counts: &mut Counts) -> bool {
    // SAFETY: the level is checked first.
    cpu.has_avx512() && unsafe { count_if_text(span, counts) }
}

for_avx512!(
    fn count_if_text(span: &[u8], counts: &mut Counts) -> bool {
        let others = |chunk| others_in(load_start(chunk)).count_ones();
        let is_text =
            span.chunks_exact(64).take(SAMPLE_BYTES / 64).map(others).sum::<u32>() <= MAX_OTHERS;
        if is_text {
            span.chunks(64 * PART_VECTORS).for_each(|part| count_part(part, counts));
        }
        is_text
    }

    /// A bit for each byte that is in none of the groups.
    #[inline]
    fn others_in(bytes: __m512i) -> u64 {
        let is_below_space = _mm512_cmplt_epi8_mask(bytes, _mm512_set1_epi8(32));
        _mm512_mask_cmpneq_epi8_mask(
            is_below_space,
            _mm512_and_si512(bytes, _mm512_set1_epi8(!7)),
            _mm512_set1_epi8(8),
        )
    }

    fn count_part(part: &[u8], counts: &mut Counts) {
        // Zero is in no group, so it can stand in for the others and fill up the last block.
        let mut text = [MaybeUninit::<__m512i>::uninit(); PART_VECTORS + BLOCK];
        let mut others = [MaybeUninit::<u8>::uninit(); 64 * PART_VECTORS];
        let mut other_count = 0;
        for (chunk, text) in part.chunks(64).zip(&mut text) {
            let bytes = load_start(chunk);
            let is_other = _bzhi_u64(others_in(bytes), chunk.len() as u32);
            text.write(_mm512_mask_mov_epi8(bytes, is_other, ZERO));
            let packed = _mm512_mask_compress_epi8(bytes, is_other, bytes);
            // SAFETY: each chunk so far has added at most 64 others, so there is room for 64 more.
            unsafe { _mm512_storeu_si512(others.as_mut_ptr().add(other_count).cast(), packed) };
            other_count += is_other.count_ones() as usize;
        }
        let vectors = part.len().div_ceil(64);
        text[vectors..][..BLOCK].fill(MaybeUninit::new(ZERO));
        // SAFETY: so many of each have been written.
        let (text, others): (&[[__m512i; BLOCK]], &[u8]) = unsafe {
            (
                std::slice::from_raw_parts(text.as_ptr().cast(), vectors.div_ceil(BLOCK)),
                std::slice::from_raw_parts(others.as_ptr().cast(), other_count),
            )
        };
        for (pass, group) in GROUPS.into_iter().enumerate() {
            // The next part arrives meanwhile, a line for each block.
            let ahead = part.as_ptr_range().end.wrapping_add(64 * pass * text.len());
            let counts = counts[8 * group..][..8].as_mut_ptr().cast();
            // SAFETY: eight counts are a vector.
            unsafe {
                _mm512_storeu_si512(
                    counts,
                    _mm512_add_epi64(_mm512_loadu_si512(counts), count_group(text, group, ahead)),
                )
            };
        }
        count_singly(others, counts);
    }

    /// The counts of the eight values from `8 * group`, in ASCII.
    #[inline]
    fn count_group(text: &[[__m512i; BLOCK]], group: usize, ahead: *const u8) -> __m512i {
        const BITS: __m512i = bytes!(|at| 1 << (at % 8));
        let [low, high] = [bytes!(|at| at / 8), bytes!(|at| 8 + at / 8)].map(|groups| {
            _mm512_maskz_mov_epi8(
                _mm512_cmpeq_epi8_mask(groups, _mm512_set1_epi8(group as i8)),
                BITS,
            )
        });
        // Each byte of a word gets the number of the word's bytes that have that bit.
        let tally = |digit| _mm512_popcnt_epi8(_mm512_gf2p8affine_epi64_epi8::<0>(BITS, digit));
        let (mut ones, mut twos, mut fours, mut eights_tally) = (ZERO, ZERO, ZERO, ZERO);
        for (line, block) in text.iter().enumerate() {
            prefetch_far(ahead.wrapping_add(64 * line));
            let bits = |at: usize| _mm512_permutex2var_epi8(low, reload(&block[at]), high);
            let mut add_two = |at: usize| add(&mut ones, bits(at), bits(at + 1));
            let mut add_four = |at: usize| add(&mut twos, add_two(at), add_two(at + 2));
            let eights = add(&mut fours, add_four(0), add_four(4));
            eights_tally = _mm512_add_epi8(eights_tally, tally(eights));
        }
        let double_and_add = |sum, digit| _mm512_add_epi8(_mm512_add_epi8(sum, sum), tally(digit));
        let total = |tally| {
            _mm512_sad_epu8(_mm512_permutexvar_epi8(bytes!(|at| at % 8 * 8 + at / 8), tally), ZERO)
        };
        _mm512_add_epi64(
            _mm512_slli_epi64::<3>(total(eights_tally)),
            total(double_and_add(double_and_add(tally(fours), twos), ones)),
        )
    }

    /// Adds two bits to each of `digit`'s, and returns the carries.
    #[inline]
    fn add(digit: &mut __m512i, first: __m512i, second: __m512i) -> __m512i {
        const PARITY: i32 = 0x96;
        /// The two bits if they agree, and otherwise the opposite of the sum, which comes last.
        const CARRY: i32 = 0xD4;
        *digit = _mm512_ternarylogic_epi32::<PARITY>(*digit, first, second);
        _mm512_ternarylogic_epi32::<CARRY>(first, second, *digit)
    }
);

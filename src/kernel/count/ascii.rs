//! Counting data that is nearly all ASCII text, with AVX-512 and no increments in memory.
//!
//! The byte values are taken in rows of eight. For each row, a look-up turns every byte into a single
//! set bit, or into zero if it is not in the row. Those bits are added up as a circuit would add
//! them, with a vector for each binary digit of the sums:
//!
//! ```text
//! bytes    a         b         a         for the row from ` to g
//! bits     00000010  00000100  00000010
//! ones     00000100
//! twos     00000010
//! ```

use std::arch::x86_64::*;
use std::mem::{MaybeUninit, transmute};

use crate::huffman::Counts;
use crate::kernel::arch::prefetch_to_l2;
use crate::kernel::arch::x86_64::avx512::{ZERO, bytes, for_avx512, load_start, reload};
use crate::kernel::{Cpu, plain};

/// The rows that hold tabs, line ends and the printable bytes. Other bytes are counted one by one.
const ROWS: [usize; 13] = [1, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
/// A block is the vectors that are added up at once.
const BLOCK: usize = 8;
/// A part is the vectors that are gone through once for each row. They stay in the L1 cache, and
/// are so few that no tally reaches 256.
const PART_VECTORS: usize = 16 * BLOCK;

/// Adds the bytes of `span` to `counts`. The processor must have AVX-512.
#[inline(always)]
pub(super) fn count(cpu: Cpu, span: &[u8], counts: &mut Counts) {
    assert!(cpu.has_avx512());
    // SAFETY: the level was just checked.
    span.chunks(64 * PART_VECTORS).for_each(|part| unsafe { count_part(part, counts) });
}

for_avx512!(
    fn count_part(part: &[u8], counts: &mut Counts) {
        // The other bytes are set aside. Zero is in no row, so it can take their places, and fill up
        // the last block.
        let mut text = [MaybeUninit::<__m512i>::uninit(); PART_VECTORS + BLOCK];
        let mut others = [MaybeUninit::<u8>::uninit(); 64 * PART_VECTORS];
        let mut other_count = 0;
        for (chunk, text) in part.chunks(64).zip(&mut text) {
            let bytes = load_start::<64>(chunk);
            let is_below_space = _mm512_cmplt_epi8_mask(bytes, _mm512_set1_epi8(32));
            let row_start = _mm512_and_si512(bytes, _mm512_set1_epi8(!7));
            let is_in_row_one = _mm512_cmpeq_epi8_mask(row_start, _mm512_set1_epi8(8));
            let is_other = _bzhi_u64(is_below_space & !is_in_row_one, chunk.len() as u32);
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
        for (pass, row) in ROWS.into_iter().enumerate() {
            // Each pass prefetches a little of the next part: one cache line for each block.
            let ahead = part.as_ptr_range().end.wrapping_add(64 * pass * text.len());
            // SAFETY: any vector is eight words.
            let found: [u64; 8] = unsafe { transmute(count_row(text, row, ahead)) };
            counts[8 * row..].iter_mut().zip(found).for_each(|(count, more)| *count += more);
        }
        plain::count(others, counts);
    }

    /// The counts of the eight values from `8 * row`, which are ASCII.
    #[inline]
    fn count_row(text: &[[__m512i; BLOCK]], row: usize, ahead: *const u8) -> __m512i {
        const BITS: __m512i = bytes!(|at| 1 << (at % 8));
        let [low, high] = [bytes!(|at| at / 8), bytes!(|at| 8 + at / 8)].map(|rows| {
            _mm512_maskz_mov_epi8(_mm512_cmpeq_epi8_mask(rows, _mm512_set1_epi8(row as i8)), BITS)
        });
        // This transposes each 8 by 8 bits, so that byte n counts the bytes that have bit n set.
        let tally = |digit| _mm512_popcnt_epi8(_mm512_gf2p8affine_epi64_epi8::<0>(BITS, digit));
        let (mut ones, mut twos, mut fours, mut eights_tally) = (ZERO, ZERO, ZERO, ZERO);
        for (line, block) in text.iter().enumerate() {
            prefetch_to_l2(ahead.wrapping_add(64 * line));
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

    /// A full adder: adds a bit of `first` and one of `second` to each bit of `digit`, and returns
    /// the carries.
    #[inline]
    fn add(digit: &mut __m512i, first: __m512i, second: __m512i) -> __m512i {
        const PARITY: i32 = 0x96;
        /// The carry is the two added bits if they agree, and otherwise the opposite of their sum.
        const CARRY: i32 = 0xD4;
        *digit = _mm512_ternarylogic_epi32::<PARITY>(*digit, first, second);
        _mm512_ternarylogic_epi32::<CARRY>(first, second, *digit)
    }
);

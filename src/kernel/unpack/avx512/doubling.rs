//! Decoding with no guesses, by finding the code at every bit and then the true ones among them.
//!
//! A block is 112 bits of the stream. Each bit of it points to the bit after its code. Looking the pointers up in themselves
//! gives pointers that skip two codes, then four, eight and sixteen:
//!
//! ```text
//! bit      0 1 2 3 4 5 6 7 8 9
//! skip 1   2 4 5 5 7 7 9 9 9 9     a bit outside the block points to itself
//! skip 2   5 7 7 7 9 9 9 9 9 9
//! ```
//!
//! Code number n starts where the skips for the binary digits of n lead from the first. So a few
//! permutes find all the starts, and only three of them must wait for the block before.

use std::arch::x86_64::*;
use std::hint::black_box;
use std::ops::Range;

use super::table::{Entries, RegisterTable};
use crate::kernel::Appender;
use crate::kernel::arch::x86_64::avx512::{
    ZERO, bytes, for_avx512, load_start, reload, settle_vectors,
};

/// Two vectors hold 128 pointers, and a code in the table ends at most 15 bits after its block.
const BLOCK_BITS: usize = 112;
/// The most codes that are followed in a block: three skips of sixteen.
const MAX_CODES: usize = 48;

/// For each binary digit, a mask of the code numbers in which that digit is 1.
const NUMBERS_WITH: [u64; 6] = [
    0xAAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0,
    0xFF00_FF00_FF00,
    0x0000_FFFF_0000,
    0xFFFF_0000_0000,
];

/// A value for each of 128 bits.
type PerBit = [__m512i; 2];

for_avx512!(
    /// Appends the byte of each code that starts in `bits`, which is not empty, and returns where
    /// the last one ends. It stops early at a code that the table leaves out, and in a block of
    /// over `MAX_CODES`. Bits beyond `payload` read as zero.
    ///
    /// Each instruction here waits for the one before it, so three blocks are in hand at once: one
    /// is looked up, the one before it gets its skips, and the one before that is followed.
    pub(super) fn decode<const VECTORS: usize>(
        table: &RegisterTable<VECTORS>,
        payload: &[u8],
        bits: Range<usize>,
        output: &mut Appender,
    ) -> usize {
        let all = |value: usize| _mm512_set1_epi8(value as i8);
        // If the compiler knew these masks, it would turn each masked permute into two instructions.
        let [one, two, four, eight, sixteen, thirty_two] = black_box(NUMBERS_WITH);
        let (mut base, mut entry) = (bits.start / 8 * 8, all(bits.start % 8));
        let (text, mut length) = (output.reserve(bits.len() + 64), 0);
        let look_up = |base: usize| {
            let [first_bits, next_bits] = indices_at::<VECTORS>(payload, base);
            table.finish(table.begin(first_bits), next_bits)
        };
        let (Entries { lengths, mut bytes }, mut ahead) =
            (look_up(base), look_up(base + BLOCK_BITS));
        let mut skips = [pointers(lengths); 5];
        for level in 1..5 {
            skips[level] = twice(skips[level - 1]);
        }
        loop {
            let old = skips;
            let [mut first_bits, mut next_bits] =
                indices_at::<VECTORS>(payload, base + 2 * BLOCK_BITS);
            let after_16 = follow(old[4], entry);
            skips[0] = pointers(ahead.lengths);
            let after_32 = follow(old[4], after_16);
            let mut starts = [_mm512_mask_mov_epi8(
                _mm512_mask_mov_epi8(entry, sixteen, after_16),
                thirty_two,
                after_32,
            )];
            let exit = follow(old[4], after_32);
            macro_rules! advance {
                ($level:literal, $numbers:ident) => {
                    skips[$level + 1] = twice(skips[$level]);
                    let [low, high] = old[$level];
                    starts[0] = _mm512_mask2_permutex2var_epi8(low, starts[0], $numbers, high);
                    settle_vectors!(skips[$level + 1], starts);
                };
            }
            settle_vectors!(first_bits, next_bits);
            advance!(0, one);
            let mut first = table.begin(first_bits);
            settle_vectors!(first.lengths, first.bytes);
            advance!(1, two);
            advance!(2, four);
            let mut found = table.finish(first, next_bits);
            settle_vectors!(found.lengths, found.bytes);
            advance!(3, eight);

            let [starts] = starts;
            // SAFETY: each byte so far had a code that starts in `bits`. There is room for as many
            // as there are bits, and a vector.
            unsafe { _mm512_storeu_si512(text.add(length).cast(), follow(bytes, starts)) };
            let reached = usize::from(_mm512_cvtsi512_si32(exit) as u8);
            let count_below = |end| {
                (_mm512_cmpge_epu8_mask(starts, all(end)) | 1 << MAX_CODES).trailing_zeros()
                    as usize
            };
            if base + BLOCK_BITS >= bits.end || reached < BLOCK_BITS {
                let count = count_below(reached.min(bits.end - base));
                // SAFETY: each block has stored more bytes than it counted.
                unsafe { output.advance_to(text.add(length + count)) };
                let end = _mm512_cvtsi512_si32(_mm512_permutexvar_epi8(all(count), starts)) as u8;
                return base + if count == MAX_CODES { reached } else { end.into() };
            }
            length += count_below(BLOCK_BITS);
            (base, entry) = (base + BLOCK_BITS, _mm512_sub_epi8(exit, all(BLOCK_BITS)));
            (bytes, ahead) = (ahead.bytes, found);
        }
    }

    /// The indices into both levels of the table, for each bit of the block that starts at bit
    /// `base`, which is a multiple of 8.
    #[inline]
    fn indices_at<const VECTORS: usize>(payload: &[u8], base: usize) -> [PerBit; 2] {
        let block = load_start::<16>(&payload[payload.len().min(base / 8)..]);
        // Each word gets one byte of the block at its top, and the following bytes below. It then
        // yields the indices for the eight bits of that byte.
        let low = _mm512_permutexvar_epi8(reload(&bytes!(|at| (at / 8 + 7 - at % 8) % 16)), block);
        let high =
            _mm512_permutexvar_epi8(reload(&bytes!(|at| (at / 8 + 15 - at % 8) % 16)), block);
        let indices = |shifts| {
            [_mm512_multishift_epi64_epi8(shifts, low), _mm512_multishift_epi64_epi8(shifts, high)]
        };
        [
            indices(bytes!(|at| 64 - RegisterTable::<VECTORS>::INDEX_BITS as u8 - at % 8)),
            indices(bytes!(|at| 64 - 2 * RegisterTable::<VECTORS>::INDEX_BITS as u8 - at % 8)),
        ]
    }

    /// Turns each bit's code length into a pointer to the next code. A code that the table leaves out
    /// has a negative length, and points to itself.
    #[inline]
    fn pointers([low, high]: PerBit) -> PerBit {
        let high = _mm512_and_si512(
            high,
            reload(&bytes!(|at| if 64 + at < BLOCK_BITS as u8 { u8::MAX } else { 0 })),
        );
        [
            _mm512_add_epi8(bytes!(|at| at), _mm512_max_epi8(low, ZERO)),
            _mm512_add_epi8(bytes!(|at| 64 + at), _mm512_max_epi8(high, ZERO)),
        ]
    }

    #[inline]
    fn follow(values: PerBit, pointers: __m512i) -> __m512i {
        _mm512_permutex2var_epi8(values[0], pointers, values[1])
    }

    /// Pointers that skip twice as many codes. A pointer never leads backwards, so those in the second
    /// vector need only be looked up in that one.
    #[inline]
    fn twice(skip: PerBit) -> PerBit {
        [follow(skip, skip[0]), _mm512_permutexvar_epi8(skip[1], skip[1])]
    }
);

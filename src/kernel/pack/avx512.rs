//! Packing 64 bytes at a time with AVX-512, for any codes of up to 15 bits.
//!
//! Permutes look the codes up, and shifts join neighbours until the codes of each 8 bytes are one
//! string of bits. Each string then takes in the bits that the one before it leaves over after its
//! last whole byte, and one compress instruction closes up the whole bytes:
//!
//! ```text
//! strings   aaaaaaaa aaa.....    bbbbbbbb bbbbbb..    cccccccc c.......
//! shifted   aaaaaaaa aaa.....    aaabbbbb bbbbbbbb    bccccccc cc......
//! kept      aaaaaaaa             aaabbbbb bbbbbbbb    bccccccc
//! ```

use std::arch::x86_64::*;

use super::bit_buffer::BitBuffer;
use super::table::{ByteTable, LENGTH_BITS, LENGTH_MASK};
use crate::kernel::Cpu;
use crate::kernel::arch::prefetch_beyond;
use crate::kernel::arch::x86_64::avx512::{
    ZERO, bytes, for_avx512, from_bytes, load_start, look_up,
};

/// Eight such codes and the 7 bits before them fit in two words.
const MAX_BITS: u32 = 15;
/// The length that the table gives for a byte whose code is missing or too long.
const ABSENT: i8 = -1;
/// The mean code length, in 256ths of a bit, above which strings often need two words.
const MAX_NARROW_LENGTH: usize = 1400;

/// Room is reserved as if every code were the longest, so only this much is packed at a time.
const PART_BYTES: usize = 8 << 10;
/// If a long code stops the vectors within this many bytes, such codes seem to be common here, and
/// the next `AWKWARD_BYTES` are packed without vectors.
const EARLY_STOP_BYTES: usize = 16;
const AWKWARD_BYTES: usize = 256;

/// The codes, as three tables of 256 bytes. There is such a value only if the processor has AVX-512.
pub(super) struct VectorCodes {
    lengths: [__m512i; 4],
    /// The first 8 bits of each code, and the rest, each starting at the top of a byte.
    highs: [__m512i; 4],
    lows: [__m512i; 4],
    /// Whether the shorter way to write strings of one word is worth testing for.
    is_narrow: bool,
}

/// Eight strings of bits. Each starts at the top of its word of `high`, and goes on in that of `low`.
struct Strings {
    high: __m512i,
    low: __m512i,
    lengths: __m512i,
}

struct StringWriter {
    /// The first byte that is not yet whole.
    next: *mut u8,
    /// Its last word ends with the last bits written, of which there are at least 8.
    tails: __m512i,
    /// The number of bits so far, repeated in each word.
    total: __m512i,
}

impl VectorCodes {
    #[inline(always)]
    pub(super) fn new(cpu: Cpu, table: &ByteTable, mean_length: usize) -> Self {
        assert!(cpu.has_avx512());
        // SAFETY: the level was just checked.
        unsafe { Self::convert(table, mean_length) }
    }

    /// Appends the codes of `data`, leaving to `pack_awkward` each byte that has none here.
    #[inline(always)]
    pub(super) fn pack<E>(
        &self,
        mut data: &[u8],
        output: &mut BitBuffer,
        pack_awkward: impl Fn(&[u8], &mut BitBuffer) -> Result<(), E>,
    ) -> Result<(), E> {
        while !data.is_empty() {
            let part = &data[..data.len().min(PART_BYTES)];
            let packed = self.pack_start(part, output);
            let awkward = if packed < EARLY_STOP_BYTES { AWKWARD_BYTES } else { 1 };
            let end = part.len().min(packed + awkward);
            if packed < end {
                pack_awkward(&part[packed..end], output)?;
            }
            data = &data[end..];
        }
        Ok(())
    }

    /// Appends the codes of `data` up to the first byte that has none here, and returns how many.
    #[inline(always)]
    fn pack_start(&self, data: &[u8], output: &mut BitBuffer) -> usize {
        let mut packed = 0;
        // SAFETY: `new` checked the level. Each code has at most two bytes, and a block stores at
        // most 128 from where it starts.
        unsafe {
            output.write_bytes(2 * data.len() + 128, |target, carry, carry_bits| {
                let bits;
                (packed, bits) = self.pack_blocks(data, target, carry, carry_bits);
                bits
            });
        }
        packed
    }

    for_avx512!(
        /// Splits the entries of `table` into their three bytes.
        fn convert(table: &ByteTable, mean_length: usize) -> Self {
            let none = [ZERO; 4];
            let mut codes = Self {
                lengths: none,
                highs: none,
                lows: none,
                is_narrow: mean_length <= MAX_NARROW_LENGTH,
            };
            for (at, entries) in table.chunks_exact(64).enumerate() {
                let quarter = |at: usize| {
                    // SAFETY: the load is of 16 of the 64 entries.
                    let entries = unsafe { _mm512_loadu_si512(entries[16 * at..].as_ptr().cast()) };
                    let lengths = _mm512_and_si512(entries, _mm512_set1_epi32(LENGTH_MASK as i32));
                    _mm512_or_si512(
                        _mm512_rorv_epi32(_mm512_srli_epi32::<LENGTH_BITS>(entries), lengths),
                        lengths,
                    )
                };
                let [a, b, c, d] = [quarter(0), quarter(1), quarter(2), quarter(3)];
                let pick = |order| {
                    _mm512_mask_blend_epi64(
                        0xF0,
                        _mm512_permutex2var_epi8(a, order, b),
                        _mm512_permutex2var_epi8(c, order, d),
                    )
                };
                let lengths = pick(bytes!(|at| at % 32 * 4));
                let is_long = _mm512_cmpgt_epu8_mask(lengths, _mm512_set1_epi8(MAX_BITS as i8));
                codes.lengths[at] = _mm512_mask_set1_epi8(lengths, is_long, ABSENT);
                codes.lows[at] = pick(bytes!(|at| at % 32 * 4 + 2));
                codes.highs[at] = pick(bytes!(|at| at % 32 * 4 + 3));
            }
            codes
        }

        /// Packs blocks of 64 bytes, up to the first byte that has no code here. Returns how many
        /// bytes it packed, and into how many bits.
        ///
        /// # Safety
        /// `target` must have room for twice `data` and 128 bytes.
        unsafe fn pack_blocks(
            &self,
            data: &[u8],
            target: *mut u8,
            carry: u8,
            carry_bits: usize,
        ) -> (usize, usize) {
            let mut writer = StringWriter {
                next: target,
                tails: _mm512_set1_epi8(carry as i8),
                total: _mm512_set1_epi64(carry_bits as i64),
            };
            let mut rest = data;
            let (block, count) = loop {
                let Some((block, after)) = rest.split_first_chunk::<64>() else {
                    break (load_start::<64>(rest), rest.len());
                };
                prefetch_beyond(block);
                let block = from_bytes(*block);
                let [lengths, highs, lows] = self.look_up(block);
                if _mm512_movepi8_mask(lengths) != 0 {
                    break (block, 63);
                }
                // SAFETY: the caller vouches for the room.
                unsafe { writer.write(join(lengths, highs, lows), self.is_narrow) };
                rest = after;
            };

            let absent = _mm512_movepi8_mask(look_up(&self.lengths, [block])[0]);
            let count = count.min(absent.trailing_zeros() as usize);
            let [lengths, highs, lows] = self.look_up(block);
            // The last block is short. Only whole bytes are kept, so seven zeros are added after its
            // codes to complete the last one.
            let limit = _mm512_set1_epi8(count as i8);
            let (present, padding) =
                (_mm512_cmplt_epu8_mask(ORDER, limit), _mm512_cmpeq_epu8_mask(ORDER, limit));
            let lengths =
                _mm512_mask_mov_epi8(_mm512_maskz_set1_epi8(padding, 7), present, lengths);
            let strings = join(
                lengths,
                _mm512_maskz_mov_epi8(present, highs),
                _mm512_maskz_mov_epi8(present, lows),
            );
            // SAFETY: the caller vouches for the room.
            unsafe { writer.write(strings, self.is_narrow) };
            let total = _mm_cvtsi128_si64(_mm512_castsi512_si128(writer.total)) as usize;
            (data.len() - rest.len() + count, total - 7 - carry_bits)
        }

        #[inline]
        fn look_up(&self, block: __m512i) -> [__m512i; 3] {
            let block = _mm512_shuffle_epi8(block, ORDER);
            [
                look_up(&self.lengths, [block])[0],
                look_up(&self.highs, [block])[0],
                look_up(&self.lows, [block])[0],
            ]
        }
    );
}

/// The order that a block's bytes are put in first. The instructions that `join` uses pair the first
/// half of each 16 bytes with the second half, and in this order that pairs neighbouring codes.
const ORDER: __m512i = bytes!(|at| at / 16 * 16 + (at.reverse_bits() >> 4));

for_avx512!(
    /// Joins codes into twos, fours and then eights, doubling the width of the items each time.
    #[inline]
    fn join(lengths: __m512i, highs: __m512i, lows: __m512i) -> Strings {
        let mut strings = Strings { high: highs, low: lows, lengths };
        macro_rules! join_neighbours {
            ($first:ident, $second:ident, $add:ident, $shift:ident, $shift_out:ident) => {
                let Strings { high, low, lengths } = strings;
                let (second, first_length) = ($second(low, high), $first(lengths, ZERO));
                strings = Strings {
                    high: _mm512_or_si512($first(low, high), $shift(second, first_length)),
                    low: $shift_out(ZERO, second, first_length),
                    lengths: $add(first_length, $second(lengths, ZERO)),
                };
            };
        }
        join_neighbours!(
            _mm512_unpacklo_epi8,
            _mm512_unpackhi_epi8,
            _mm512_add_epi16,
            _mm512_srlv_epi16,
            _mm512_shrdv_epi16
        );
        join_neighbours!(
            _mm512_unpacklo_epi16,
            _mm512_unpackhi_epi16,
            _mm512_add_epi32,
            _mm512_srlv_epi32,
            _mm512_shrdv_epi32
        );
        join_neighbours!(
            _mm512_unpacklo_epi32,
            _mm512_unpackhi_epi32,
            _mm512_add_epi64,
            _mm512_srlv_epi64,
            _mm512_shrdv_epi64
        );
        strings
    }
);

impl StringWriter {
    for_avx512!(
        /// Appends the strings. Only the last one that is not empty may have fewer than 8 bits.
        ///
        /// # Safety
        /// There must be room for 128 bytes.
        #[inline]
        unsafe fn write(&mut self, Strings { high, low, lengths }: Strings, is_narrow: bool) {
            // To find where each string starts, its word gets the lengths of the strings before it, one
            // in each byte, and adds them up.
            const EARLIER: u64 = 0x7F3F_1F0F_0703_0100;
            let spread = _mm512_permutexvar_epi8(bytes!(|at| at % 8 * 8), lengths);
            let starts = _mm512_add_epi64(
                self.total,
                _mm512_sad_epu8(_mm512_maskz_mov_epi8(EARLIER, spread), ZERO),
            );
            self.total = _mm512_add_epi64(self.total, _mm512_sad_epu8(spread, ZERO));
            let offsets = _mm512_and_si512(starts, _mm512_set1_epi64(7));
            let ends = _mm512_add_epi64(offsets, lengths);

            let is_wide = _mm512_cmpgt_epu64_mask(lengths, _mm512_set1_epi64(64));
            let mut store = |bytes: __m512i, ends: __m512i, byte_ends: __m512i| {
                let is_whole = _mm512_cmpge_epu8_mask(ends, byte_ends);
                // SAFETY: the caller vouches for the room, and a store keeps at most 64 bytes.
                unsafe {
                    _mm512_storeu_si512(
                        self.next.cast(),
                        _mm512_mask_compress_epi8(bytes, is_whole, bytes),
                    );
                    self.next = self.next.add(is_whole.count_ones() as usize);
                }
            };
            let tails = _mm512_rolv_epi64(high, lengths);
            if is_narrow && is_wide == 0 {
                let words =
                    _mm512_shrdv_epi64(high, _mm512_alignr_epi64::<7>(tails, self.tails), offsets);
                store(
                    _mm512_shuffle_epi8(words, bytes!(|at| (at % 16) ^ 7)),
                    _mm512_shuffle_epi8(ends, bytes!(|at| at & 8)),
                    bytes!(|at| at % 8 * 8 + 8),
                );
                self.tails = tails;
                return;
            }
            let tails =
                _mm512_mask_mov_epi64(tails, is_wide, _mm512_shldv_epi64(high, low, lengths));
            let first_words =
                _mm512_shrdv_epi64(high, _mm512_alignr_epi64::<7>(tails, self.tails), offsets);
            let second_words = _mm512_shrdv_epi64(low, high, offsets);
            for (order, string) in [
                (bytes!(|at| at / 16 * 8 + at / 8 % 2 * 64 + 7 - at % 8), bytes!(|at| at / 16 * 8)),
                (
                    bytes!(|at| at / 16 * 8 + at / 8 % 2 * 64 + 39 - at % 8),
                    bytes!(|at| at / 16 * 8 + 32),
                ),
            ] {
                store(
                    _mm512_permutex2var_epi8(first_words, order, second_words),
                    _mm512_permutexvar_epi8(string, ends),
                    bytes!(|at| at % 16 * 8 + 8),
                );
            }
            self.tails = tails;
        }
    );
}

//! Packing by shifting codes into 64-bit words, which any processor can do.
//!
//! A unit is what one look-up codes: a byte, or a pair of bytes if there is a table of pairs. A
//! bundle is the few units whose codes are joined in one word and stored together. If they overflow
//! the word, the bundle is packed again one unit at a time. `bundle_size` keeps that rare.

use std::mem::MaybeUninit;

use super::bit_buffer::{BitBuffer, Cursor, FLUSH_BITS};
use super::bundle_size::BundleSize;
use super::table::{AWKWARD, LENGTH_BITS, LENGTH_MASK, MAX_BUNDLE, Unit};
use super::{Packer, UncodedByte};
use crate::kernel::arch::{dispatch, prefetch_beyond, settle};
use crate::kernel::pair_layout::{PAIRS, index_neighbours};
use crate::kernel::rarely;

/// The bundles that one turn of the inner loop packs.
const UNROLL: usize = 4;
/// So many pairs have their indices worked out by vector instructions, and are then packed. It is a
/// multiple of `UNROLL` times each bundle size.
const BATCH_PAIRS: usize = 384;
/// A span is the bytes that are packed with one bundle size, which is then reviewed.
const SPAN_BYTES: usize = 16 * BATCH_PAIRS;

/// What went wrong in a span.
#[derive(Default)]
pub(super) struct Mishaps {
    overflows: usize,
    pub uncoded: Option<UncodedByte>,
}

impl Packer {
    pub(super) fn pack_words(
        &self,
        data: &[u8],
        output: &mut BitBuffer,
    ) -> Result<(), UncodedByte> {
        let unit_bytes = 1 + usize::from(self.pairs.is_some());
        let mut size = BundleSize::new(self.mean_length * unit_bytes);
        for span in data.chunks(SPAN_BYTES) {
            let bits_before = output.bit_len();
            let overflows = match size.units() {
                2 => self.pack_span::<2>(span, output),
                3 => self.pack_span::<3>(span, output),
                4 => self.pack_span::<4>(span, output),
                6 => self.pack_span::<6>(span, output),
                _ => self.pack_span::<MAX_BUNDLE>(span, output),
            }?;
            size.review(span.len() >> (unit_bytes - 1), output.bit_len() - bits_before, overflows);
        }
        Ok(())
    }

    /// Packs in bundles of `SIZE` units, and returns how many of them overflowed.
    fn pack_span<const SIZE: usize>(
        &self,
        span: &[u8],
        output: &mut BitBuffer,
    ) -> Result<usize, UncodedByte> {
        dispatch!(self.cpu, {
            let mut mishaps = Mishaps::default();
            // SAFETY: `write_span` appends each byte's code at most once, and no code is longer than
            // `longest`.
            unsafe {
                output.write(
                    span.len() * self.longest,
                    #[inline(always)]
                    |cursor| self.write_span::<SIZE>(span, cursor, &mut mishaps),
                );
            }
            mishaps.uncoded.map_or(Ok(mishaps.overflows), Err)
        })
    }

    #[inline(always)]
    fn write_span<const SIZE: usize>(
        &self,
        span: &[u8],
        mut cursor: Cursor,
        mishaps: &mut Mishaps,
    ) -> Cursor {
        let Some(pairs) = self.pairs.as_deref() else {
            return self.write_units::<_, 256, SIZE>(&self.bytes, span, cursor, mishaps);
        };
        let mut rest = span;
        let mut indices = [MaybeUninit::uninit(); BATCH_PAIRS];
        while let Some((batch, after)) = rest.split_first_chunk::<{ BATCH_PAIRS * 2 }>() {
            rest = after;
            prefetch_beyond(batch);
            let indices = index_neighbours(batch, &mut indices);
            // Loading an index from memory is cheaper than extracting it from a vector register.
            let indices = std::hint::black_box(indices)
                .first_chunk::<BATCH_PAIRS>()
                .expect("the batch is whole");
            cursor = self.write_bundles::<_, PAIRS, SIZE>(&pairs.entries, indices, cursor, mishaps);
        }
        let indices = index_neighbours(rest, &mut indices);
        cursor = self.write_units::<_, PAIRS, SIZE>(&pairs.entries, indices, cursor, mishaps);
        self.write_singly(&self.bytes, &rest[rest.len() / 2 * 2..], cursor, mishaps)
    }

    /// Writes any number of units.
    #[inline(always)]
    pub(super) fn write_units<U: Unit, const N: usize, const SIZE: usize>(
        &self,
        table: &[u32; N],
        units: &[U],
        mut cursor: Cursor,
        mishaps: &mut Mishaps,
    ) -> Cursor {
        let (unrolled, rest) = units.split_at(units.len() - units.len() % (SIZE * UNROLL));
        cursor = self.write_bundles::<_, N, SIZE>(table, unrolled, cursor, mishaps);
        let bundles = rest.chunks_exact(SIZE);
        let last = bundles.remainder();
        for bundle in bundles {
            cursor = self.write_bundle(table, bundle, cursor, mishaps);
        }
        self.write_singly(table, last, cursor, mishaps)
    }

    /// Writes a multiple of `SIZE * UNROLL` units.
    #[inline(always)]
    fn write_bundles<U: Unit, const N: usize, const SIZE: usize>(
        &self,
        table: &[u32; N],
        units: &[U],
        mut cursor: Cursor,
        mishaps: &mut Mishaps,
    ) -> Cursor {
        for bundles in units.chunks_exact(SIZE * UNROLL) {
            // These are spelled out because the compiler will not unroll a loop with a cold branch.
            cursor = self.write_bundle(table, &bundles[..SIZE], cursor, mishaps);
            cursor = self.write_bundle(table, &bundles[SIZE..2 * SIZE], cursor, mishaps);
            cursor = self.write_bundle(table, &bundles[2 * SIZE..3 * SIZE], cursor, mishaps);
            cursor = self.write_bundle(table, &bundles[3 * SIZE..4 * SIZE], cursor, mishaps);
        }
        cursor
    }

    #[inline(always)]
    fn write_bundle<U: Unit, const N: usize>(
        &self,
        table: &[u32; N],
        bundle: &[U],
        start: Cursor,
        mishaps: &mut Mishaps,
    ) -> Cursor {
        // The bundle is joined in a word of its own, so that it need not wait for the bits before it.
        let first = u64::from(table[bundle[0].into()]);
        let (mut word, mut sum) = (first >> LENGTH_BITS, first);
        for &unit in &bundle[1..] {
            let entry = table[unit.into()];
            sum += u64::from(entry);
            word = word.wrapping_shl(entry);
            settle!(word, sum);
            word |= u64::from(entry >> LENGTH_BITS);
        }
        let length = (sum as u32 & LENGTH_MASK) as usize;
        if length <= FLUSH_BITS {
            return start.put(word, length);
        }
        rarely();
        mishaps.overflows += 1;
        self.write_singly(table, bundle, start, mishaps)
    }

    /// Stores each unit on its own. This is the only way that copes with an `AWKWARD` entry.
    #[inline(always)]
    pub(super) fn write_singly<U: Unit, const N: usize>(
        &self,
        table: &[u32; N],
        units: &[U],
        mut cursor: Cursor,
        mishaps: &mut Mishaps,
    ) -> Cursor {
        for &unit in units {
            let entry = table[unit.into()];
            if entry != AWKWARD {
                cursor = put(cursor, entry);
                continue;
            }
            rarely();
            for byte in unit.bytes() {
                let entry = self.bytes[usize::from(byte)];
                let code = self.codebook.as_ref().map(|codebook| &codebook[usize::from(byte)]);
                if entry != AWKWARD {
                    cursor = put(cursor, entry);
                } else if let Some(code) = code.filter(|code| !code.is_empty()) {
                    cursor = cursor.put_code(code);
                } else {
                    mishaps.uncoded.get_or_insert(UncodedByte(byte));
                }
            }
        }
        cursor
    }
}

#[inline(always)]
fn put(cursor: Cursor, entry: u32) -> Cursor {
    cursor.put((entry >> LENGTH_BITS).into(), (entry & LENGTH_MASK) as usize)
}

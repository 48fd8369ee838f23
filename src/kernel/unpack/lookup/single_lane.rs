//! Decoding from a known position alone: for short inputs, joins, and streams where guessing fails.

use std::ops::Range;

use super::entry::{Entry, LOAD_BITS, LOOKUPS, Lookup, load};
use super::table::ScalarTable;
use crate::kernel::arch::settle;

/// The payload that must follow the byte of the last bit. The next word is loaded while up to 63
/// bits are still in hand.
pub(super) const OVERRUN_BYTES: usize = 8 + 8;

/// Appends the byte of each code that starts in `bits`, and returns where the last one ends.
#[inline(always)]
pub(crate) fn decode<E: Entry>(
    table: &ScalarTable,
    lookup: Lookup<E>,
    payload: &[u8],
    bits: Range<usize>,
    output: &mut Vec<u8>,
) -> usize {
    let mut position = bits.start;
    while position + LOAD_BITS <= bits.end {
        position = decode_runs(lookup, payload, position..bits.end, table.leaves.shortest, output);
        if position + LOAD_BITS <= bits.end {
            let byte;
            (byte, position) = table.decode_one(payload, position);
            output.push(byte);
        }
    }
    step(table, payload, position..bits.end, output)
}

/// As [`decode`], one code at a time, which is quicker for a few.
#[inline(always)]
pub(crate) fn step(
    table: &ScalarTable,
    payload: &[u8],
    bits: Range<usize>,
    output: &mut Vec<u8>,
) -> usize {
    assert!(bits.end / 8 + 8 <= payload.len());
    output.reserve(bits.len());
    let (first, start) = (table.first(), output.as_mut_ptr());
    let (mut position, mut length) = (bits.start, output.len());
    // SAFETY: each load is from before the end, after which there are 8 bytes. Each byte stored
    // has a code that starts at another of `bits`, and there is room for as many.
    unsafe {
        while position < bits.end {
            let mut word = load(payload, position);
            for _ in 0..LOOKUPS {
                let entry = first.get(word);
                let mut wide = u64::from(entry);
                settle!(wide);
                if entry.bits() == 0 {
                    crate::kernel::rarely();
                    (*start.add(length), position) = table.decode_one(payload, position);
                    length += 1;
                    break;
                }
                word = word.wrapping_shl(wide as u32);
                start.add(length).write(entry.to_le_bytes()[1]);
                (position, length) = (position + entry.bits(), length + 1);
                if position >= bits.end {
                    break;
                }
            }
        }
        output.set_len(length);
    }
    position
}

/// Decodes until a long code, or until less than a load's worth is left.
///
/// Only the delay from one look-up to the next matters here, so new input is loaded from an
/// address known a round earlier and merged below the bits still in hand.
#[inline(always)]
fn decode_runs<E: Entry>(
    lookup: Lookup<E>,
    payload: &[u8],
    bits: Range<usize>,
    shortest: usize,
    output: &mut Vec<u8>,
) -> usize {
    assert!(bits.end / 8 + OVERRUN_BYTES <= payload.len());
    output.reserve((bits.len() >> shortest.ilog2()) + size_of::<E>());
    let start = output.as_mut_ptr();
    let mut next_output = start.wrapping_add(output.len());
    let mut word = u64::from(payload[bits.start / 8]) << (56 + bits.start % 8);
    let (mut held, mut next_byte) = (8 - bits.start % 8, bits.start / 8 + 1);
    // SAFETY: a round starts at least `LOAD_BITS` before the end, so it stays within `bits`, and
    // loads from at most 8 bytes further on. Each byte stored used at least `shortest` of those
    // bits, and the output has room for as many and one entry more.
    unsafe {
        while next_byte * 8 - held + LOAD_BITS <= bits.end {
            word |= load(payload, next_byte * 8) >> held;
            next_byte += (63 - held) / 8;
            held |= LOAD_BITS;
            let mut used = 0;
            for _ in 0..LOOKUPS {
                let mut wide: u64 = lookup.get(word).into();
                word = word.wrapping_shl(wide as u32);
                // Otherwise the shift would wait for the mask that `bits` needs.
                settle!(word, wide);
                let entry = E::truncate(wide);
                next_output = entry.store(next_output);
                used = entry.bits();
                held -= used;
            }
            if used == 0 {
                break;
            }
        }
        output.set_len(next_output.offset_from(start) as usize);
    }
    next_byte * 8 - held
}

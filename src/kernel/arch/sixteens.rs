//! Splitting with a shuffle of 16 bytes, which AVX2 and NEON both have.
//!
//! One shuffle sorts 16 bytes, with the left ones at the front and the right ones, backwards, at the
//! end. The first 8 bytes' part of that shuffle is then its two ends, and the second 8 bytes' part
//! fills the gap of 8 between them. Each part is looked up by 8 bits.

use super::settle;
use super::vector::{ONES, SPLITS, STEP_BYTES, Shuffles, const_array};

/// Does what [`Vector::split`](super::vector::Vector::split) does, given the instructions for a
/// register of 16 bytes and the quickest way to count the `ones` among 8 bits.
///
/// # Safety
/// As for that function. Any 16 bytes must be a valid `Register`.
#[inline(always)]
pub(super) unsafe fn split<Register: Copy>(
    bits: *const u8,
    source: *const u8,
    [mut left, mut right]: [*mut u8; 2],
    shuffle: impl Fn(Register, Register) -> Register,
    or: impl Fn(Register, Register) -> Register,
    ones: impl Fn(usize) -> usize,
) -> usize {
    // SAFETY: the caller vouches for the step and the room, and each table has 16 bytes from any
    // offset that is used.
    unsafe {
        let load = |bytes: *const u8| bytes.cast::<Register>().read_unaligned();
        let (first_right, backwards) = (right, load(BACKWARDS.as_ptr()));
        let mut sorted = [(backwards, 0); STEP_BYTES / 16];
        for (at, (bytes, rights)) in sorted.iter_mut().enumerate() {
            let [first, second] = [0, 1].map(|half| usize::from(bits.add(2 * at + half).read()));
            *rights = ones(first);
            let outer = load(SPLIT_ENDS.0.as_ptr().add(16 * first));
            let inner = load(SPLIT_GAPS.0.as_ptr().add(16 * second + *rights));
            *bytes = shuffle(load(source.add(16 * at)), or(outer, inner));
            *rights += ones(second);
            settle!(*rights);
        }
        // One side is stored at a time, because stores in a row to one cache line are the cheapest.
        for (at, &(bytes, rights)) in sorted.iter().enumerate() {
            // `left` only moves back by the right bytes. Its move forward is a constant offset.
            left.wrapping_add(16 * at).cast::<Register>().write_unaligned(bytes);
            left = left.wrapping_sub(rights);
        }
        for (bytes, rights) in sorted {
            right.cast::<Register>().write_unaligned(shuffle(bytes, backwards));
            right = right.add(rights);
        }
        right.offset_from(first_right) as usize
    }
}

const BACKWARDS: [u8; 16] = const_array!(16, |at| 15 - at as u8);

/// For each value of 8 bits, the places of the clear ones, and then of the set ones backwards.
const fn sorted_place(bits: usize, at: usize) -> u8 {
    let lefts = 8 - ONES[bits] as usize;
    SPLITS[8 * bits + if at < lefts { at } else { 7 + lefts - at }]
}

/// For each value of the first 8 bits: the left places, 8 zeros, and the right places backwards.
static SPLIT_ENDS: Shuffles<{ 256 * 16 }> = Shuffles(const_array!(256 * 16, |at| {
    match (at % 16).checked_sub(8 - ONES[at / 16] as usize) {
        None => sorted_place(at / 16, at % 16),
        Some(0..8) => 0,
        Some(_) => sorted_place(at / 16, at % 16 - 8),
    }
}));

/// For each value of the second 8 bits: 8 zeros, the left places, and the right places backwards.
/// Reading from part of the way into a row moves the places into the gap, so zeros end the table.
static SPLIT_GAPS: Shuffles<{ 257 * 16 }> = Shuffles(const_array!(257 * 16, |at| {
    if at % 16 < 8 || at / 16 == 256 { 0 } else { 8 + sorted_place(at / 16, at % 8) }
}));

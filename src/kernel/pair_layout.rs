//! The layout of tables with an entry for every pair of bytes.
//!
//! A row holds the 256 pairs that have one second byte. Rows of 4-byte entries are 1 KiB apart, so
//! the lower-case letters of all the rows would compete for an eighth of the L1 cache. Each row is
//! therefore cut into eight parts, whose order is XORed with bits 2 to 4 of the row's number.

use std::mem::MaybeUninit;

pub(super) const PAIRS: usize = 1 << 16;

/// The entries in a part, which stay side by side.
pub(super) const PART: usize = 32;

/// The table index of `first | second << 8`. It is its own inverse.
#[inline(always)]
pub(super) fn scatter(pair: u16) -> u16 {
    pair ^ (pair >> 5 & 0xE0)
}

/// The table index of the part of row `second` that starts at byte `first`.
#[inline(always)]
pub(super) fn part_start(first: usize, second: usize) -> usize {
    usize::from(scatter((first | second << 8) as u16))
}

/// The table index of each two neighbouring bytes of `bytes`, for as many as fit in `room`.
#[inline(always)]
pub(super) fn index_neighbours<'a>(bytes: &[u8], room: &'a mut [MaybeUninit<u16>]) -> &'a [u16] {
    for (index, pair) in room.iter_mut().zip(bytes.chunks_exact(2)) {
        index.write(scatter(u16::from_le_bytes(pair.try_into().expect("two bytes"))));
    }
    // SAFETY: the loop has written this many.
    unsafe { std::slice::from_raw_parts(room.as_ptr().cast(), room.len().min(bytes.len() / 2)) }
}

//! Splitting with shuffles of 16 bytes, which SSE4, AVX2 and NEON all have.
//!
//! To sort some bytes is to put the left ones at the front, and the right ones, backwards, at the end.
//! Two shuffles sort 16 bytes, and each is looked up by 8 bits. One sorts the second 8 bytes where they
//! are, and the other sorts the first 8 around them. With capitals for the right bytes:
//!
//! ```text
//! bytes           a B c d E f g h   i j K l M N o p
//! second sorted   a B c d E f g h   i j l o p N M K
//! all sorted      a c d f g h i j   l o p N M K E B
//! ```

use super::Register;
use crate::kernel::arch::settle;
use crate::kernel::arch::vector::{ONES, SPLITS, STEP_BYTES, Shuffles, const_array};

/// So many registers are sorted before any is stored. More would not fit the registers of x86-64.
const BATCH: usize = 4;

/// Does what [`Vector::split`](crate::kernel::arch::vector::Vector::split) does.
///
/// # Safety
/// As for that function.
#[inline(always)]
pub(in crate::kernel::arch) unsafe fn split<R: Register>(
    bits: *const u8,
    source: *const u8,
    [mut left, mut right]: [*mut u8; 2],
) -> usize {
    // SAFETY: the caller vouches for the step and the room.
    unsafe {
        let (first_right, backwards) = (right, R::load(BACKWARDS.as_ptr()));
        for start in (0..STEP_BYTES / 16).step_by(BATCH) {
            let mut sorted = [(backwards, 0); BATCH];
            for (at, (bytes, rights)) in (start..).zip(&mut sorted) {
                let bits = &*bits.add(2 * at).cast::<[u8; 2]>();
                let first = R::row(&SORT_FIRST, bits[0]);
                let second = R::row(&SORT_SECOND, bits[1]);
                *bytes = R::load(source.add(16 * at)).shuffle(second).shuffle(first);
                *rights = R::ones(bits);
                settle!(*rights);
            }
            // One side is stored at a time, because stores in a row to one cache line are the cheapest.
            for (at, &(bytes, rights)) in (start..).zip(&sorted) {
                // `left` only moves back by the right bytes. Its move forward is a constant offset.
                bytes.store(left.wrapping_add(16 * at));
                left = left.wrapping_sub(rights);
                settle!(left);
            }
            for &(bytes, rights) in &sorted {
                bytes.shuffle(backwards).store(right);
                right = right.add(rights);
                settle!(right);
            }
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

static SORT_SECOND: Shuffles<{ 256 * 16 }> = Shuffles(const_array!(256 * 16, |at| {
    if at % 16 < 8 { at as u8 % 16 } else { 8 + sorted_place(at / 16, at % 8) }
}));

static SORT_FIRST: Shuffles<{ 256 * 16 }> = Shuffles(const_array!(256 * 16, |at| {
    match (at % 16).checked_sub(8 - ONES[at / 16] as usize) {
        None => sorted_place(at / 16, at % 16),
        Some(second @ 0..8) => 8 + second as u8,
        Some(_) => sorted_place(at / 16, at % 16 - 8),
    }
}));

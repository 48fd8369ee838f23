//! Splitting with shuffles of 16 bytes, which AVX2 and NEON both have.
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

use crate::kernel::arch::settle;
use crate::kernel::arch::vector::{ONES, SPLITS, STEP_BYTES, Shuffles, const_array};

/// So many registers are sorted before any is stored. More would not fit the registers of x86-64.
const BATCH: usize = 4;

/// Does what [`Vector::split`](crate::kernel::arch::vector::Vector::split) does, given the shuffle for a register
/// of 16 bytes and the quickest way to count the `ones` in two bytes.
///
/// # Safety
/// As for that function. Any 16 bytes must be a valid `Register`.
#[inline(always)]
pub(in crate::kernel::arch) unsafe fn split<Register: Copy>(
    bits: *const u8,
    source: *const u8,
    [mut left, mut right]: [*mut u8; 2],
    shuffle: impl Fn(Register, Register) -> Register,
    ones: impl Fn(&[u8; 2]) -> usize,
) -> usize {
    // SAFETY: the caller vouches for the step and the room, and each table has 256 rows.
    unsafe {
        let load = |bytes: *const u8| bytes.cast::<Register>().read_unaligned();
        let (first_right, backwards) = (right, load(BACKWARDS.as_ptr()));
        for start in (0..STEP_BYTES / 16).step_by(BATCH) {
            let mut sorted = [(backwards, 0); BATCH];
            for (at, (bytes, rights)) in (start..).zip(&mut sorted) {
                let bits = &*bits.add(2 * at).cast::<[u8; 2]>();
                let first = load(SORT_FIRST.0.as_ptr().add(16 * usize::from(bits[0])));
                let second = load(SORT_SECOND.0.as_ptr().add(16 * usize::from(bits[1])));
                *bytes = shuffle(shuffle(load(source.add(16 * at)), second), first);
                *rights = ones(bits);
                settle!(*rights);
            }
            // One side is stored at a time, because stores in a row to one cache line are the cheapest.
            for (at, &(bytes, rights)) in (start..).zip(&sorted) {
                // `left` only moves back by the right bytes. Its move forward is a constant offset.
                left.wrapping_add(16 * at).cast::<Register>().write_unaligned(bytes);
                left = left.wrapping_sub(rights);
                settle!(left);
            }
            for &(bytes, rights) in &sorted {
                right.cast::<Register>().write_unaligned(shuffle(bytes, backwards));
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

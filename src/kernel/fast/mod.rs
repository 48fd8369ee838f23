//! Coding with the bits grouped by tree node, so that vector shuffles replace table look-ups. The
//! idea is that of Marcin Zukowski's PivCo-Huffman.
//!
//! A split stores a bit for each byte that passes through it, in order. Encoding splits the bytes
//! by those bits on the way down the tree, and decoding merges them on the way up:
//!
//! ```text
//! bits     0 1 1 0 1 0 0 0     pick the shuffle  0 8 9 1 10 2 3 4
//! left     e _ e e _ . . .     are its bytes 0 to 7
//! right    t h n . . . . .     are its bytes 8 to 15
//! merged   e t h _ n e e _     then left moves on by 5, and right by 3
//! ```
//!
//! docs/formats/fast.md has the layout.

mod indices;
mod merge;
mod planes;
mod sample;
mod split;

pub(crate) use merge::{CutShort, Merger};
pub(crate) use planes::{MAX_PLANES, interleave, separate};
pub(crate) use sample::{Fitted, Sample};
pub(crate) use split::Splitter;

use super::arch::vector::STEP_BYTES;
use super::cache::{Recycled, Shelf};
use crate::huffman::MAX_GROUPS;

/// The most bytes that go through the tree together. They and their parts stay in the L2 cache.
/// The format depends on it.
const CHUNK_BYTES: usize = 64 << 10;
/// A last step can take a position up to a step beyond an array's end, and access 64 bytes there.
const MARGIN_BYTES: usize = 2 * STEP_BYTES;

/// Each level of the tree holds two arrays of up to a chunk. Only the start is usually touched.
type Scratch = [u8; 2 * (MAX_GROUPS + 1) * (CHUNK_BYTES + 2 * MARGIN_BYTES)];

thread_local!(static SHELF: Shelf<Scratch> = const { Shelf::new() });

fn scratch() -> Recycled<Scratch> {
    // SAFETY: it is an array of integers.
    Recycled::take_or_make(&SHELF, || unsafe { super::zeroed_box() })
}

/// Takes an array for `count` bytes, with its margin, from the front of `scratch`.
fn carve(scratch: &mut [u8], count: usize) -> (&mut [u8], &mut [u8]) {
    scratch.split_at_mut(count.next_multiple_of(STEP_BYTES) + MARGIN_BYTES)
}

/// `scratch` from its first cache line.
fn aligned(scratch: &mut Scratch) -> &mut [u8] {
    let skipped = scratch.as_ptr().align_offset(64).min(64);
    &mut scratch[skipped..]
}

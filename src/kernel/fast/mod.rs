//! The kernels of the fast format, which stores its bits by tree node and not by symbol, so that
//! vector shuffles can replace table look-ups. The idea is that of Marcin Zukowski's PivCo-Huffman.
//!
//! Each inner node of the tree stores one bit for each byte that passes through it, in order.
//! Encoding (`split`) divides the bytes by those bits on the way down the tree, and decoding
//! (`merge`) puts them together again on the way up:
//!
//! ```text
//! bits     0 1 1 0 1 0 0 0     pick the shuffle  0 8 9 1 10 2 3 4
//! left     e _ e e _ . . .     are its bytes 0 to 7
//! right    t h n . . . . .     are its bytes 8 to 15
//! merged   e t h _ n e e _     then left moves on by 5, and right by 3
//! ```
//!
//! Each leaf is a group of byte values, which `indices` tells apart. Before all that, `sample`
//! chooses the tree, and whether to deal the data out to `planes`. docs/formats/fast.md has the
//! layout.

mod ahead;
mod indices;
mod merge;
mod planes;
mod sample;
mod split;

pub(crate) use merge::{CutShort, Merger};
pub(crate) use planes::{MAX_PLANES, interleave, separate};
pub(crate) use sample::{Fitted, Sample};
pub(crate) use split::Splitter;

use super::arch::CACHE_LINE;
use super::arch::vector::STEP_BYTES;
use super::cache::{CacheSlot, Cached};
use crate::huffman::MAX_GROUPS;

/// A chunk is the bytes that go through the tree together. A chunk and its parts fit the L2 cache.
/// The format depends on this size.
const CHUNK_BYTES: usize = 64 << 10;
/// The spare room after each array. The loops work in whole steps, so they can pass an array's end
/// by up to a step, and then access a vector there.
const MARGIN_BYTES: usize = 2 * STEP_BYTES;

/// Room for the bytes of the nodes that are being worked on. Each level of the tree needs two
/// arrays of up to a chunk. A real tree touches only the start of this.
type NodeScratch = [u8; 2 * (MAX_GROUPS + 1) * (CHUNK_BYTES + 2 * MARGIN_BYTES)];

thread_local!(static CACHE: CacheSlot<NodeScratch> = const { CacheSlot::new() });

fn scratch() -> Cached<NodeScratch> {
    // SAFETY: it is an array of integers.
    Cached::take_or_make(&CACHE, || unsafe { super::zeroed_box() })
}

/// Takes an array for `count` bytes, with its margin, from the front of `scratch`. Returns the
/// array and the rest.
fn carve(scratch: &mut [u8], count: usize) -> (&mut [u8], &mut [u8]) {
    scratch.split_at_mut(count.next_multiple_of(STEP_BYTES) + MARGIN_BYTES)
}

/// `scratch` from its first whole cache line. An aligned type would not do, because the allocator
/// would then clear, and so touch, every page of it.
fn aligned(scratch: &mut NodeScratch) -> &mut [u8] {
    let skipped = scratch.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
    &mut scratch[skipped..]
}

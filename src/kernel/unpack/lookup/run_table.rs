//! Building a table of runs.
//!
//! Take the entries whose index starts with some code of L bits. Together they are that code, joined
//! to each entry of a table that is L bits narrower and holds one code fewer. So the runs are built
//! from their last code to their first, and each table is made from narrower ones by additions.
//!
//! The tables for the rest of a run, one of each width, share a vector. The one with n entries starts
//! at entry n, so an entry's place in the vector is its index with a 1 bit in front.

use std::ops::Range;

use super::index::MAX_INDEX_BITS;
use super::lanes::Entry;
use super::runs::Run;
use crate::huffman::LeafCode;
use crate::kernel::unpack::Leaves;

/// The table for indices of `index_bits`.
#[inline(always)]
pub(super) fn build<R: Run>(leaves: &Leaves, index_bits: u32) -> Vec<R> {
    if let [lone] = leaves.outline.leaves() {
        let run = (0..R::MAX_CODES).map(|place| R::code(lone.byte(), 1, place).into()).sum();
        return vec![R::truncate(run); 2];
    }
    let by_length = by_length(leaves.outline.leaves());
    let widest = |place: usize| index_bits.saturating_sub((place * leaves.shortest) as u32);
    let mut rests = vec![R::default(); 2 << widest(R::MAX_CODES)];
    for place in (1..R::MAX_CODES).rev() {
        let mut tables = vec![R::default(); 2 << widest(place)];
        for leaf in by_length.iter().take_while(|leaf| leaf.length() <= widest(place)) {
            let prefix = (1 << 63 | leaf.start() >> 1) >> (63 - leaf.length());
            let (code, widths) =
                (R::code(leaf.byte(), leaf.length(), place), 0..widest(place) - leaf.length() + 1);
            // SAFETY: a place has at most one bit more than `widest(place)`. The code is no shorter than
            // `shortest`, so it leaves at most `widest(place + 1)` bits for `rests`.
            unsafe { join(tables.as_mut_ptr(), prefix as usize, code, &rests, widths) };
        }
        rests = tables;
    }
    let mut table = Vec::<R>::with_capacity(1 << index_bits);
    for leaf in &by_length {
        let length = leaf.length().min(index_bits);
        let (prefix, width) = (leaf.start() >> (64 - length), index_bits - length);
        // A code that is longer than the index gets an empty run.
        let is_whole = leaf.length() == length;
        let code = if is_whole { R::code(leaf.byte(), length, 0) } else { R::default() };
        // SAFETY: a place has `index_bits`, and the code leaves at most `widest(1)` of them for `rests`.
        unsafe { join(table.as_mut_ptr(), prefix as usize, code, &rests, width..width + 1) };
    }
    // SAFETY: every inner node of an outline has two children, so its leaves cover every entry.
    unsafe { table.set_len(1 << index_bits) };
    table
}

/// The leaves, sorted by the lengths of their codes. Leaves of one length have equally many entries,
/// so in this order the processor can predict the loops.
#[inline(always)]
fn by_length(leaves: &[LeafCode]) -> Vec<LeafCode> {
    // Codes that are too long for any index count as one length.
    let class = |leaf: &LeafCode| leaf.length().min(MAX_INDEX_BITS + 1) as usize;
    let (mut sorted, mut ends) = (leaves.to_vec(), [0; MAX_INDEX_BITS as usize + 2]);
    leaves.iter().for_each(|leaf| ends[class(leaf)] += 1);
    (1..ends.len()).for_each(|length| ends[length] += ends[length - 1]);
    for leaf in leaves {
        ends[class(leaf)] -= 1;
        sorted[ends[class(leaf)]] = *leaf;
    }
    sorted
}

/// For each of `widths`, sets the entries whose places are `prefix` and then so many more bits. Each
/// becomes `code`, joined to the run that `rests` has for those further bits.
///
/// # Safety
/// `table` must have those places, and `rests` a table of each width. Checking that here would double
/// the time that a table takes to build.
#[inline(always)]
unsafe fn join<R: Run>(table: *mut R, prefix: usize, code: R, rests: &[R], widths: Range<u32>) {
    debug_assert!(1 << widths.end <= rests.len());
    /// Sets `$count` entries, from number `$at` of those for `$width`, if that width is wanted.
    macro_rules! add {
        ($count:literal, $width:expr, $at:expr) => {
            if widths.contains(&$width) {
                let (place, rest) = ((prefix << $width) + $at, (1 << $width) + $at);
                // SAFETY: the caller vouches for both tables.
                let rest = unsafe { rests.as_ptr().add(rest).cast::<[R; $count]>().read() };
                let runs = rest.map(|rest| R::truncate(code.into() + rest.into()));
                // SAFETY: as above.
                unsafe { table.add(place).cast::<[R; $count]>().write(runs) };
            }
        };
    }
    add!(1, 0, 0);
    add!(2, 1, 0);
    add!(4, 2, 0);
    add!(8, 3, 0);
    for width in widths.start.max(4)..widths.end {
        let mut at = 0;
        while at < 1 << width {
            add!(16, width, at);
            at += 16;
        }
    }
}

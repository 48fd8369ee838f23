//! Building a table of runs.
//!
//! Take the entries whose index starts with some code of L bits. Together they are that code, joined
//! to each entry of a table that is L bits narrower and holds one code fewer. So the small tables are
//! built first, and each larger one is made from them by vector additions.

use super::lanes::Entry;
use super::runs::Run;
use crate::huffman::LeafCode;
use crate::kernel::arch::settle;
use crate::kernel::unpack::Leaves;

/// So many entries are written at once, whether or not a code has so many.
const FILL: usize = 16;

/// The table for indices of `index_bits`.
#[inline(always)]
pub(super) fn build<E: Run>(Leaves { outline, shortest, .. }: &Leaves, index_bits: u32) -> Vec<E> {
    let shortest = *shortest as u32;
    if let [lone] = outline.leaves() {
        let run = (0..E::MAX_CODES).map(|place| E::code(lone.byte(), 1, place).into()).sum();
        return vec![E::truncate(run); 2];
    }
    let mut fitting = outline.leaves().to_vec();
    keep_up_to(index_bits, &mut fitting);
    // The runs are built from their last code to their first. These are the tables for the rest of a
    // run, one for each width from the widest down to a single entry, and then `FILL` spare entries.
    let mut later: Vec<E> = Vec::new();
    let mut leaves = Vec::with_capacity(fitting.len());
    for place in (1..E::MAX_CODES).rev() {
        let Some(widest) =
            index_bits.checked_sub(place as u32 * shortest).filter(|&bits| bits >= shortest)
        else {
            continue;
        };
        let mut tables = Vec::with_capacity((2 << widest) + 2 * FILL);
        leaves.clone_from(&fitting);
        for bits in (shortest..=widest).rev() {
            keep_up_to(bits, &mut leaves);
            append(&mut tables, &leaves, bits, place, &later);
        }
        tables.resize((2 << widest) + FILL, E::default());
        later = tables;
    }
    let mut table = Vec::new();
    append(&mut table, &fitting, index_bits, 0, &later);
    table
}

/// Drops the leaves whose codes have over `bits`, without a branch on each.
#[inline(always)]
fn keep_up_to(bits: u32, leaves: &mut Vec<LeafCode>) {
    let mut kept = 0;
    for index in 0..leaves.len() {
        let leaf = leaves[index];
        leaves[kept] = leaf;
        kept += usize::from(leaf.length() <= bits);
    }
    leaves.truncate(kept);
}

/// Appends the table for indices of `bits`. Each of its runs has one of `leaves` as byte number
/// `place`, and goes on as the table of the remaining width in `later` says, if there is one.
#[inline(always)]
fn append<E: Run>(output: &mut Vec<E>, leaves: &[LeafCode], bits: u32, place: usize, later: &[E]) {
    let length = 1 << bits;
    output.reserve(length + FILL);
    let room = output.spare_capacity_mut()[..length + FILL].as_mut_ptr().cast::<E>();
    let empty = [E::default(); FILL];
    // Each fill overwrites whatever the one before it wrote beyond its own entries.
    let mut filled = 0;
    // SAFETY: the leaves' codes rise and have at most `bits`, so each range starts at or after
    // `filled` and ends by `length`, after which there are `FILL` entries of room. The later table
    // of `width` is followed by `FILL` entries or more. The leaves' entries and the gaps around
    // them are all written.
    unsafe {
        for leaf in leaves {
            let (start, width) =
                ((leaf.start() >> (64 - bits)) as usize, 1 << (bits - leaf.length()));
            debug_assert!(filled <= start && start + width <= length);
            fill(room.add(filled), start - filled, |_| empty);
            let code: u64 = E::code(leaf.byte(), leaf.length(), place).into();
            let joined = |rest: E| E::truncate(code + rest.into());
            match later.len().checked_sub(2 * width + FILL) {
                Some(rest) => fill(room.add(start), width, |at| {
                    later.as_ptr().add(rest + at).cast::<[E; FILL]>().read().map(joined)
                }),
                None => fill(room.add(start), width, |_| empty.map(joined)),
            }
            filled = start + width;
        }
        fill(room.add(filled), length - filled, |_| empty);
        output.set_len(output.len() + length);
    }
}

/// Writes `count` entries and up to `FILL` more.
///
/// # Safety
/// There must be room for them.
#[inline(always)]
unsafe fn fill<E: Copy>(room: *mut E, count: usize, entries: impl Fn(usize) -> [E; FILL]) {
    let mut at = 0;
    loop {
        // SAFETY: `at` is 0 or below `count`.
        unsafe { room.add(at).cast::<[E; FILL]>().write(entries(at)) };
        at += FILL;
        // This stops the compiler from unrolling a loop that mostly runs once.
        settle!(at);
        if at >= count {
            break;
        }
    }
}

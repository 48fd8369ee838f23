//! The tables that yield several codes at a time.
//!
//! The slots that start with a code of L bits are that code joined to a table that is L bits
//! narrower and yields one code fewer. So small tables are made first, and larger ones from them
//! by vector additions.

use super::entry::{Entry, MAX_INDEX_BITS};
use crate::huffman::{LeafCode, Outline};
use crate::kernel::arch::settle;

/// Less output than this does not repay a table, and each slot needs this much.
const MIN_BYTES: u64 = 7000;
const BYTES_PER_SLOT: u64 = 3;
/// The mean code length, in 256ths of a bit, below which runs of three would waste the index.
const MAX_WIDE_LENGTH: usize = 700;
/// Entries that are filled at once, whether or not a code has so many.
const FILL: usize = 16;

pub(crate) enum Runs {
    /// The input is too short to pay for a table.
    None,
    /// Up to three bytes per look-up.
    Narrow(Vec<u32>),
    /// Up to six, for short codes.
    Wide(Vec<u64>),
}

impl Runs {
    #[inline(always)]
    pub(crate) fn new(
        outline: &Outline,
        total_bits: u64,
        shortest: usize,
        typical_length: usize,
    ) -> Self {
        let bytes = total_bits.saturating_mul(256) / typical_length as u64;
        if bytes < MIN_BYTES {
            return Self::None;
        }
        let affordable = (bytes / BYTES_PER_SLOT).ilog2().max(10);
        if typical_length < MAX_WIDE_LENGTH {
            Self::Wide(runs(outline, shortest as u32, (affordable - 1).min(12)))
        } else {
            // Where all codes are about as long, more bits would not make the runs longer.
            let run = (MAX_INDEX_BITS as usize / shortest).clamp(1, u32::MAX_RUN);
            let useful =
                (run * (2 * typical_length).saturating_sub(256 * shortest)).div_ceil(256) as u32;
            Self::Narrow(runs(
                outline,
                shortest as u32,
                affordable.min(useful.max(10)).min(MAX_INDEX_BITS),
            ))
        }
    }
}

#[inline(always)]
fn runs<E: Entry>(outline: &Outline, shortest: u32, index_bits: u32) -> Vec<E> {
    if let [lone] = outline.leaves() {
        let run = (0..E::MAX_RUN).map(|place| E::code(lone.byte(), 1, place).into()).sum();
        return vec![E::truncate(run); 2];
    }
    let mut fitting = outline.leaves().to_vec();
    keep_up_to(index_bits, &mut fitting);
    // The tables for one of the later places of a run, from the widest to that of one slot, and
    // then `FILL` spare entries.
    let mut later: Vec<E> = Vec::new();
    let mut leaves = Vec::with_capacity(fitting.len());
    for place in (1..E::MAX_RUN).rev() {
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

/// Appends the table of `bits` whose runs start at `place` with one of `leaves`, and go on as in
/// `later`, if that has any tables.
#[inline(always)]
fn append<E: Entry>(
    output: &mut Vec<E>,
    leaves: &[LeafCode],
    bits: u32,
    place: usize,
    later: &[E],
) {
    let slots = 1 << bits;
    output.reserve(slots + FILL);
    let room = output.spare_capacity_mut()[..slots + FILL].as_mut_ptr().cast::<E>();
    let empty = [E::default(); FILL];
    // Each step overwrites whatever the one before it wrote beyond its own slots.
    let mut filled = 0;
    // SAFETY: the leaves' codes rise and have at most `bits`, so each range starts at or after
    // `filled` and ends by `slots`, after which there are `FILL` entries of room. The later table
    // of `width` is followed by `FILL` entries or more. The leaves' slots and the gaps around
    // them are all written.
    unsafe {
        for leaf in leaves {
            let (start, width) =
                ((leaf.start() >> (64 - bits)) as usize, 1 << (bits - leaf.length()));
            debug_assert!(filled <= start && start + width <= slots);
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
        fill(room.add(filled), slots - filled, |_| empty);
        output.set_len(output.len() + slots);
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
        // Left free, the compiler would unroll a loop that mostly runs once.
        settle!(at);
        if at >= count {
            break;
        }
    }
}

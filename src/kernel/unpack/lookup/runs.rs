//! The tables whose look-ups yield a run of several codes, and how the lanes use them.
//!
//! Decoding takes two stages. The lanes store each entry as it is, since working out where its
//! bytes go would need a second register. Vector shuffles later gather one lane's bytes:
//!
//! ```text
//! entries   [2|t h .] [3|e _ c] [0|. . .] [1|a . .]     the counts 2, 3, 0, 1 pick a shuffle
//! output     t h e _ c a
//! ```

use std::ops::Range;

use super::lanes::{Batch, Entry, ROUNDS};
use super::table::LookupDecoder;
use crate::kernel::arch::vector::{MAX_WIDTH, Vector};
use crate::kernel::arch::{dispatch_vectors, prefetch, settle};
use crate::kernel::{Appender, Cpu};

const LOOKUPS: usize = 4;

/// An entry for a run of whole codes. From its lowest bit, it holds the run's length in bits, its
/// number of codes, and their bytes in order. Where even the first code is longer than the index,
/// the run is empty, and a lane that meets it stays where it is.
pub(super) trait Run: Copy + Into<u64> + Default {
    /// The bit where the number of codes starts, and the bit where the bytes do.
    const COUNT_SHIFT: u32;
    const BYTES_SHIFT: u32;

    fn truncate(wide: u64) -> Self;

    /// # Safety
    /// As for [`Vector::gather`].
    unsafe fn gather<V: Vector>(entries: &[Self; ROUNDS * LOOKUPS], target: *mut u8) -> *mut u8;

    /// A run of one code, as byte number `place`. Adding runs for different places joins them.
    #[inline(always)]
    fn code(byte: u8, bits: u32, place: usize) -> Self {
        let byte = u64::from(byte) << (Self::BYTES_SHIFT as usize + 8 * place);
        Self::truncate(byte | 1 << Self::COUNT_SHIFT | u64::from(bits))
    }
}

macro_rules! runs {
    ($($integer:ty: $count_shift:literal, $bytes_shift:literal, $gather:ident;)*) => {
        $(impl Run for $integer {
            const COUNT_SHIFT: u32 = $count_shift;
            const BYTES_SHIFT: u32 = $bytes_shift;

            #[inline(always)]
            fn truncate(wide: u64) -> Self {
                wide as Self
            }

            #[inline(always)]
            unsafe fn gather<V: Vector>(entries: &[Self; 16], target: *mut u8) -> *mut u8 {
                // SAFETY: this passes on the caller's promise.
                unsafe { V::$gather(entries, target) }
            }
        })*
    };
}

// Up to three codes, and up to six.
runs! {
    u32: 6, 8, gather;
    u64: 8, 16, gather_wide;
}

impl<R: Run> Entry for R {
    const LOOKUPS: usize = LOOKUPS;
    const MAX_CODES: usize = size_of::<R>() - R::BYTES_SHIFT as usize / 8;
    const ALARM_BIT: u64 = 1;
    type Found = [R; ROUNDS * LOOKUPS];

    #[inline(always)]
    fn begin_round(loaded: u64, start: u64) -> u64 {
        loaded << (start % 8) | 1
    }

    /// A stuck lane's marker does not move in the last round.
    #[inline(always)]
    fn end_round(word: u64, start: u64, round: usize, alarm: &mut u64) -> u32 {
        if round == ROUNDS - 1 {
            *alarm |= word;
            settle!(*alarm);
        }
        start as u32 + word.trailing_zeros()
    }

    #[inline(always)]
    unsafe fn record(self, found: *mut Self::Found, round: usize, lookup: usize) {
        // SAFETY: the place is within `found`. Without `volatile`, the compiler would hold entries
        // back in registers, to store them as vectors.
        unsafe { found.cast::<R>().add(round * LOOKUPS + lookup).write_volatile(self) }
    }

    /// A lane that meets an empty run too late in a batch to show here is caught in the next one.
    #[inline(always)]
    fn is_stuck([.., before, after]: [i32; ROUNDS + 1]) -> bool {
        before == after
    }

    /// The last round found nothing, so it can take the long code.
    #[inline(always)]
    fn repair(
        decoder: LookupDecoder<R>,
        found: &mut Self::Found,
        positions: &mut [i32; ROUNDS + 1],
    ) {
        let (byte, end) = decoder.table.decode_one(decoder.payload, positions[ROUNDS] as usize);
        (found[(ROUNDS - 1) * LOOKUPS], positions[ROUNDS]) = (R::code(byte, 0, 0), end as i32);
    }

    #[inline(always)]
    fn append<const LANES: usize>(
        cpu: Cpu,
        batches: &mut [Batch<R, LANES>],
        lane: usize,
        rounds: Range<usize>,
        output: &mut Appender,
    ) {
        let batches = &mut batches[rounds.start / ROUNDS..rounds.end.div_ceil(ROUNDS)];
        let mut next =
            output.reserve(batches.len() * ROUNDS * LOOKUPS * Self::MAX_CODES + MAX_WIDTH);
        dispatch_vectors!(cpu, |V| {
            // Whole batches are gathered, so the unwanted rounds of the first and last are emptied.
            // To avoid branches, a spare is emptied in place of each round that is wanted.
            for at in [0, batches.len().wrapping_sub(1)] {
                let Some(batch) = batches.get_mut(at) else { return };
                let numbers = (rounds.start / ROUNDS + at) * ROUNDS..;
                for (round, runs) in
                    numbers.zip(batch.found[lane % LANES].chunks_exact_mut(LOOKUPS))
                {
                    let spare = &mut [R::default(); LOOKUPS];
                    if rounds.contains(&round) { spare } else { runs }.fill(R::default());
                }
            }
            // SAFETY: the room for the longest runs and a vector was just reserved, and each byte
            // that `next` has passed is written.
            unsafe {
                for found in batches.iter().map(|batch| &batch.found[lane % LANES]) {
                    prefetch(
                        found.as_ptr().cast::<u8>().wrapping_add(10 * size_of::<Batch<R, LANES>>()),
                    );
                    prefetch(next.wrapping_add(1024));
                    next = R::gather::<V>(found, next);
                }
                output.advance_to(next);
            }
        })
    }
}

//! The second stage of fast decoding: closing up the bytes of one lane's entries.
//!
//! ```text
//! entries   [2|t h .] [3|e _ c] [0|. . .] [1|a . .]     counts 2, 3, 0, 1 pick a shuffle
//! output     t h e _ c a
//! ```

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod shuffles;
#[cfg(target_arch = "x86_64")]
mod x86;

use super::entry::{Entry, LOOKUPS};
use super::lanes::{Batch, ROUNDS, Slots};
use crate::kernel::arch::prefetch;
use crate::value::Cpu;

/// The most that is stored at once, however few bytes are kept.
const STORE_BYTES: usize = 64;

/// Appends the bytes that `lane` found.
#[inline(always)]
pub(crate) fn append<E: Entry, const LANES: usize>(
    cpu: Cpu,
    batches: &[Batch<E, LANES>],
    lane: usize,
    output: &mut Vec<u8>,
) {
    output.reserve(batches.len() * ROUNDS * LOOKUPS * E::MAX_RUN + STORE_BYTES);
    // SAFETY: the room for the longest runs was just reserved, and the level tells which
    // instructions are there.
    unsafe {
        match size_of::<E>() {
            #[cfg(target_arch = "x86_64")]
            _ if cpu.has_avx512() => each(batches, lane, output, x86::compress),
            #[cfg(target_arch = "x86_64")]
            2 | 4 if cpu.has_vectors() => each(batches, lane, output, x86::shuffle),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            2 | 4 if cpu.has_vectors() => each(batches, lane, output, neon::shuffle),
            _ => each(batches, lane, output, store_singly),
        }
    }
    let _ = cpu;
}

/// # Safety
/// `gather` must be usable here, and must do as [`store_singly`] does. `output` must have room for
/// the runs and `STORE_BYTES`.
#[inline(always)]
unsafe fn each<E: Entry, const LANES: usize>(
    batches: &[Batch<E, LANES>],
    lane: usize,
    output: &mut Vec<u8>,
    gather: unsafe fn(&Slots<E>, *mut u8) -> *mut u8,
) {
    let start = output.as_mut_ptr();
    let mut next = start.wrapping_add(output.len());
    for batch in batches {
        let slots = &batch.slots[lane % LANES];
        prefetch(slots.as_ptr().cast::<u8>().wrapping_add(10 * size_of::<Batch<E, LANES>>()));
        prefetch(next.wrapping_add(1024));
        // SAFETY: this passes on the caller's promises.
        next = unsafe { gather(slots, next) };
    }
    // SAFETY: each byte that was passed has been stored.
    unsafe { output.set_len(next.offset_from(start) as usize) };
}

/// Stores the runs one after another, and returns where they end.
///
/// # Safety
/// `output` must have room for the runs and `STORE_BYTES`.
#[inline(always)]
unsafe fn store_singly<E: Entry>(slots: &Slots<E>, mut output: *mut u8) -> *mut u8 {
    let entries = slots.as_flattened();
    for (index, entry) in entries.iter().enumerate() {
        // SAFETY: the caller vouches for the room. Copying from an entry's first byte of text
        // spares a shift, and ends within the next entry.
        unsafe {
            if cfg!(target_endian = "little") && index + 1 < entries.len() {
                let text =
                    entries.as_ptr().add(index).cast::<u8>().add(E::BYTES_SHIFT as usize / 8);
                output.copy_from_nonoverlapping(text, size_of::<E>());
                output = output.add(entry.count());
            } else {
                output = entry.store(output);
            }
        }
    }
    output
}

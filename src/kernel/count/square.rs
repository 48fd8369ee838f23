//! Counting pairs of bytes in a square table, so that one increment counts two bytes.
//!
//! An index is quicker to work out than in the triangle, but the table takes longer to add up.

use std::mem::MaybeUninit;

use super::{BATCH_PAIRS, SPAN_BYTES};
use crate::huffman::Counts;
use crate::kernel::arch::{dispatch, prefetch_beyond};
use crate::kernel::cache::{CacheSlot, Cached};
use crate::kernel::pair_layout::{PAIRS, PART, index_neighbours, part_start, scatter};
use crate::kernel::{Cpu, plain, zeroed_box};

thread_local!(static CACHE: CacheSlot<[u32; PAIRS]> = const { CacheSlot::new() });

pub(super) struct SquareCounts {
    cpu: Cpu,
    /// It is all zeros while it is in the thread's cache.
    table: Cached<[u32; PAIRS]>,
    /// The sum of `table`. It is kept below 2^32, so no entry or sum of entries overflows.
    total: u32,
}

impl SquareCounts {
    pub(super) fn if_earned(cpu: Cpu, input_bytes: usize) -> Option<Self> {
        // SAFETY: the table is an array of integers.
        let table = Cached::take_if_earned(&CACHE, input_bytes as u64, || unsafe { zeroed_box() })?;
        Some(Self { cpu, table, total: 0 })
    }

    /// Counts a span. The few bytes that are left over go straight to `counts`.
    ///
    /// In text, a pair is two bytes that are far apart, because neighbours repeat together so often
    /// that increments would wait for each other. In other data a pair is two neighbours, because
    /// distant bytes would spread over more of the table than the cache holds.
    pub(super) fn add(&mut self, span: &[u8], counts: &mut Counts) {
        let is_text = super::unlike_text(span) < 32;
        if self.total > u32::MAX - SPAN_BYTES as u32 {
            self.drain_into(counts);
        }
        let batches = span.chunks_exact(2 * BATCH_PAIRS);
        plain::count(batches.remainder(), counts);
        self.total += (batches.len() * BATCH_PAIRS) as u32;
        let table = &mut *self.table;
        dispatch!(self.cpu, {
            let (mut apart, mut room) = ([0; BATCH_PAIRS], [MaybeUninit::uninit(); BATCH_PAIRS]);
            for batch in batches {
                let batch = &batch[..2 * BATCH_PAIRS];
                prefetch_beyond(batch);
                let indices = if is_text {
                    let (front, back) = batch.split_at(BATCH_PAIRS);
                    for ((index, &first), &second) in apart.iter_mut().zip(front).zip(back) {
                        *index = scatter(u16::from_le_bytes([first, second]));
                    }
                    &apart
                } else {
                    index_neighbours(batch, &mut room)
                };
                // Loading an index from memory is cheaper than extracting it from a vector register.
                for unrolled in std::hint::black_box(indices)[..BATCH_PAIRS].chunks_exact(16) {
                    for &index in unrolled {
                        table[usize::from(index)] += 1;
                    }
                }
            }
        })
    }

    /// Adds the pairs' bytes to `counts`, and clears the table.
    pub(super) fn drain_into(&mut self, counts: &mut Counts) {
        if std::mem::take(&mut self.total) == 0 {
            return;
        }
        let table = &mut *self.table;
        dispatch!(self.cpu, {
            let mut firsts = [0u32; 256];
            for second in 0..256 {
                let row_sum: u32 = table[second << 8..][..256].iter().sum();
                if row_sum == 0 {
                    continue;
                }
                counts[second] += u64::from(row_sum);
                for first in (0..256).step_by(PART) {
                    let part = &mut table[part_start(first, second)..][..PART];
                    for (sum, entry) in firsts[first..][..PART].iter_mut().zip(part) {
                        *sum += std::mem::take(entry);
                    }
                }
            }
            for (count, sum) in counts.iter_mut().zip(firsts) {
                *count += u64::from(sum);
            }
        })
    }
}

impl Drop for SquareCounts {
    fn drop(&mut self) {
        if self.total > 0 {
            self.table.fill(0);
        }
    }
}

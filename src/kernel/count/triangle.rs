//! Counting pairs of bytes in a triangular table, so that one increment counts two bytes.
//!
//! The order within a pair does not matter. So the greater byte picks a row of the table, the lesser
//! picks a column, and the table is a triangle. Each band of 16 rows has one width:
//!
//! ```text
//! rows 0 to 15    ####
//! rows 16 to 31   ########
//! rows 32 to 47   ############
//! ```
//!
//! A byte's count is then the sum of its row and its column. ASCII needs only the first quarter of the
//! table. The counters have 32 bits, because Zen 3 takes twice as long to increment narrower ones.

use std::ops::Range;

use super::{BATCH_PAIRS, SPAN_BYTES};
use crate::huffman::Counts;
use crate::kernel::arch::{dispatch, prefetch_beyond, settle};
use crate::kernel::cache::{CacheSlot, Cached};
use crate::kernel::{Cpu, plain, zeroed_box};

const BAND_ROWS: usize = 16;
const ENTRIES: usize = row_start(255) as usize + 256;
/// The rows that are added up together, if any was used: those of ASCII, those of most other text in
/// UTF-8, and the rest.
const REGIONS: [Range<usize>; 3] = [0..0x80, 0x80..0xF0, 0xF0..0x100];

thread_local!(static CACHE: CacheSlot<Triangle> = const { CacheSlot::new() });

/// The counters are never cleared, and may wrap. What has been counted is the growth of their sums.
struct Triangle {
    /// The counters start at the first whole cache line.
    room: [u32; ENTRIES + 16],
    /// For each region, each byte's sum when the region was last added up.
    sums: [[u32; 256]; REGIONS.len()],
}

impl Triangle {
    #[inline(always)]
    fn counters(&mut self) -> &mut [u32; ENTRIES] {
        let skipped = self.room.as_ptr().align_offset(64).min(16);
        self.room[skipped..].first_chunk_mut().expect("there are 16 to spare")
    }
}

/// The index of a row's first counter. Band `b` starts after 256 × (1 + 2 + ... + b) counters, which is
/// as many as 8 × b of its own rows.
#[inline(always)]
const fn row_start(row: u8) -> u16 {
    // Both factors fit a byte, so that a vector holds twice as many of them.
    let (last_column, rows_before) = ((row | 15) as u16, (row - row / 16 * 8) as u16);
    last_column * rows_before + rows_before
}

pub(super) struct TriangleCounts {
    cpu: Cpu,
    /// Its sums are up to date while it is in the thread's cache.
    triangle: Cached<Triangle>,
    /// The bytes counted since the last adding up. It is kept below 2^32, so no sum grows by more.
    total: u32,
    /// The greatest of those bytes.
    greatest: u8,
}

impl TriangleCounts {
    pub(super) fn if_earned(cpu: Cpu, input_bytes: usize) -> Option<Self> {
        // SAFETY: the triangle holds only integers.
        let make = || unsafe { zeroed_box() };
        let triangle = Cached::take_if_earned(&CACHE, input_bytes as u64, make)?;
        Some(Self { cpu, triangle, total: 0, greatest: 0 })
    }

    /// Counts a span. The few bytes that are left over go straight to `counts`.
    pub(super) fn add(&mut self, span: &[u8], counts: &mut Counts) {
        if self.total > u32::MAX - SPAN_BYTES as u32 {
            self.drain_into(counts);
        }
        let batches = span.chunks_exact(2 * BATCH_PAIRS);
        plain::count(batches.remainder(), counts);
        self.total += (batches.len() * 2 * BATCH_PAIRS) as u32;
        let counters = self.triangle.counters();
        let greatest = dispatch!(self.cpu, {
            let (mut indices, mut greatest) = ([0; BATCH_PAIRS], 0);
            let one = super::opaque_one();
            for batch in batches {
                let batch = &batch[..2 * BATCH_PAIRS];
                prefetch_beyond(batch);
                // The two bytes of a pair are far apart, because neighbours repeat together so often
                // that increments would wait for each other.
                let (front, back) = batch.split_at(BATCH_PAIRS);
                for ((index, &first), &second) in indices.iter_mut().zip(front).zip(back) {
                    *index = row_start(first.max(second)) + u16::from(first.min(second));
                    greatest = greatest.max(first.max(second));
                }
                // Loading an index from memory is cheaper than extracting it from a vector register.
                for unrolled in std::hint::black_box(&indices).chunks_exact(16) {
                    for &index in unrolled {
                        // SAFETY: no column is greater than its row, so the index is within that row.
                        let counter = unsafe { counters.get_unchecked_mut(usize::from(index)) };
                        *counter = counter.wrapping_add(one);
                    }
                }
            }
            greatest
        });
        self.greatest = self.greatest.max(greatest);
    }

    /// Adds to `counts` the bytes of the pairs that have been counted since this was last done.
    pub(super) fn drain_into(&mut self, counts: &mut Counts) {
        if self.total == 0 {
            return;
        }
        let greatest = usize::from(self.greatest);
        (self.total, self.greatest) = (0, 0);
        let triangle = &mut *self.triangle;
        dispatch!(self.cpu, {
            let used = REGIONS.into_iter().filter(|rows| rows.start <= greatest);
            for (region, rows) in used.enumerate() {
                let sums = add_up(triangle.counters(), rows);
                for byte in 0..256 {
                    counts[byte] += u64::from(sums[byte].wrapping_sub(triangle.sums[region][byte]));
                }
                triangle.sums[region] = sums;
            }
        })
    }
}

impl Drop for TriangleCounts {
    fn drop(&mut self) {
        if self.total > 0 {
            self.drain_into(&mut [0; 256]);
        }
    }
}

/// For each byte, the wrapping sum of its row and its column within a `region`.
#[inline(always)]
fn add_up(counters: &[u32; ENTRIES], region: Range<usize>) -> [u32; 256] {
    /// A block of this many rows and columns is added at once, so that its sums stay in registers.
    const SIDE: usize = 8;
    let mut sums = [0u32; 256];
    for first_row in region.step_by(SIDE) {
        let width = (first_row + 1).next_multiple_of(BAND_ROWS);
        let rows = &counters[usize::from(row_start(first_row as u8))..][..SIDE * width];
        let mut row_sums = [[0; SIDE]; SIDE];
        for (mut block, column_sums) in sums[..width].chunks_exact_mut(SIDE).enumerate() {
            // The compiler would otherwise make vectors of this loop, and not of the one inside it.
            settle!(block);
            let mut columns: [u32; SIDE] = column_sums.try_into().expect("the block is whole");
            for (row, row_sum) in row_sums.iter_mut().enumerate() {
                // SAFETY: the row is one of `rows`, and the block is within its width.
                let entries: [u32; SIDE] =
                    unsafe { *rows.as_ptr().add(row * width + block * SIDE).cast() };
                for at in 0..SIDE {
                    columns[at] = columns[at].wrapping_add(entries[at]);
                    row_sum[at] = entries[at].wrapping_add(row_sum[at]);
                }
            }
            column_sums.copy_from_slice(&columns);
        }
        for (sum, parts) in sums[first_row..].iter_mut().zip(std::hint::black_box(&row_sums)) {
            *sum = parts.iter().fold(*sum, |sum, &part| sum.wrapping_add(part));
        }
    }
    sums
}

//! Counting bytes.
//!
//! An increment in memory costs more than a cycle, and several if it waits for the last one to
//! the same counter. Four methods make fewer or more independent increments.

#[cfg(avx512)]
#[clippy::msrv = "1.89"]
mod ascii;
mod few_values;

use std::mem::MaybeUninit;

use super::arch::prefetch_beyond;
use super::cache::{Recycled, Shelf};
use super::pairs::{PAIRS, PART, index_neighbours, part_start, scatter};
use super::zeroed_box;
use crate::huffman::Counts;
use crate::value::Cpu;
#[cfg(avx512)]
use ascii::try_count as try_count_text;

/// The method is chosen anew for each span.
const SPAN_BYTES: usize = 32 << 10;
/// Below this, clearing and summing several tables costs more than it saves.
const MIN_BYTES_FOR_TABLES: usize = 512;
/// Below this, the same holds for the 256 KiB table of pairs.
const MIN_BYTES_FOR_PAIRS: usize = 48 << 10;
/// From here the table of pairs is faster than the vectors of `text` too.
const MAX_BYTES_FOR_TEXT: usize = 100 << 10;
const PAIR_CHUNK_BYTES: usize = 512;

thread_local!(static SHELF: Shelf<[u32; PAIRS]> = const { Shelf::new() });

/// Counts the bytes of one slice.
#[inline(always)]
pub(crate) fn count(cpu: Cpu, data: &[u8]) -> Counts {
    let mut counts = [0; 256];
    match data.len() {
        ..MIN_BYTES_FOR_TABLES => count_singly(data, &mut counts),
        MIN_BYTES_FOR_TABLES..few_values::MIN_BYTES => {
            if !try_count_text(cpu, data, &mut counts) {
                count_in_tables(cpu, data, &mut counts);
            }
        }
        _ => {
            let mut counter = Counter::new(cpu);
            counter.add(data);
            return counter.take();
        }
    }
    counts
}

#[cfg(not(avx512))]
fn try_count_text(_: Cpu, _: &[u8], _: &mut Counts) -> bool {
    false
}

/// Running counts, with tables that are kept for reuse.
pub(crate) struct Counter {
    cpu: Cpu,
    counts: Counts,
    /// All zeros whenever `pairs_held` is.
    pairs: Option<Recycled<[u32; PAIRS]>>,
    /// The sum of `pairs`, kept below 2^32 so that no entry or sum of entries overflows.
    pairs_held: u32,
}

impl Counter {
    pub(crate) fn new(cpu: Cpu) -> Self {
        Self { cpu, counts: [0; 256], pairs: None, pairs_held: 0 }
    }

    pub(crate) fn add(&mut self, data: &[u8]) {
        for span in data.chunks(SPAN_BYTES) {
            if span.len() < MIN_BYTES_FOR_TABLES {
                count_singly(span, &mut self.counts);
            } else if let Some(common) = few_values::sample(span) {
                few_values::count(self.cpu, span, common, &mut self.counts);
            } else if data.len() < MAX_BYTES_FOR_TEXT
                && try_count_text(self.cpu, span, &mut self.counts)
            {
                continue;
            } else if self.has_pairs_for(data.len()) {
                self.add_pairs(span);
            } else {
                count_in_tables(self.cpu, span, &mut self.counts);
            }
        }
    }

    /// The counts so far. Counting then starts from zero.
    pub(crate) fn take(&mut self) -> Counts {
        self.fold_pairs();
        std::mem::replace(&mut self.counts, [0; 256])
    }

    fn has_pairs_for(&mut self, bytes: usize) -> bool {
        if self.pairs.is_none() && bytes >= MIN_BYTES_FOR_PAIRS {
            // SAFETY: the table is an array of integers.
            self.pairs = Recycled::take(&SHELF, bytes as u64, || unsafe { zeroed_box() });
        }
        self.pairs.is_some()
    }

    /// One increment counts two bytes. In text they are half a chunk apart, because neighbours
    /// repeat together far more often. In binary data they are neighbours, because other pairs
    /// are spread over too much of the table.
    fn add_pairs(&mut self, span: &[u8]) {
        let is_text = span.iter().take(256).filter(|byte| !byte.is_ascii()).count() < 32;
        const HALF: usize = PAIR_CHUNK_BYTES / 2;
        if self.pairs_held > u32::MAX - SPAN_BYTES as u32 {
            self.fold_pairs();
        }
        let chunks = span.chunks_exact(PAIR_CHUNK_BYTES);
        count_singly(chunks.remainder(), &mut self.counts);
        self.pairs_held += (chunks.len() * HALF) as u32;
        let pairs = self.pairs.as_deref_mut().expect("the caller has seen to it");
        self.cpu.run(
            #[inline(always)]
            move || {
                let (mut apart, mut room) = ([0; HALF], [MaybeUninit::uninit(); HALF]);
                for chunk in chunks {
                    let chunk = &chunk[..PAIR_CHUNK_BYTES];
                    prefetch_beyond(chunk);
                    let indices = if is_text {
                        let (front, back) = chunk.split_at(HALF);
                        for ((index, &first), &second) in apart.iter_mut().zip(front).zip(back) {
                            *index = scatter(u16::from_le_bytes([first, second]));
                        }
                        &apart
                    } else {
                        index_neighbours(chunk, &mut room)
                    };
                    // Loading an index is cheaper than extracting it from a vector register.
                    for unrolled in std::hint::black_box(indices)[..HALF].chunks_exact(16) {
                        for &index in unrolled {
                            pairs[usize::from(index)] += 1;
                        }
                    }
                }
            },
        );
    }

    /// Moves the pair counts into the byte counts.
    fn fold_pairs(&mut self) {
        let Some(pairs) = self.pairs.as_deref_mut().filter(|_| self.pairs_held > 0) else {
            return;
        };
        self.pairs_held = 0;
        let counts = &mut self.counts;
        self.cpu.run(
            #[inline(always)]
            move || {
                let mut firsts = [0u32; 256];
                for second in 0..256 {
                    let row_sum: u32 = pairs[second << 8..][..256].iter().sum();
                    if row_sum == 0 {
                        continue;
                    }
                    counts[second] += u64::from(row_sum);
                    for first in (0..256).step_by(PART) {
                        let part = &mut pairs[part_start(first, second)..][..PART];
                        for (sum, entry) in firsts[first..][..PART].iter_mut().zip(part) {
                            *sum += std::mem::take(entry);
                        }
                    }
                }
                for (count, sum) in counts.iter_mut().zip(firsts) {
                    *count += u64::from(sum);
                }
            },
        );
    }
}

impl Drop for Counter {
    /// The table must go back clean.
    fn drop(&mut self) {
        self.fold_pairs();
    }
}

#[inline(always)]
fn count_singly(data: &[u8], counts: &mut Counts) {
    for &byte in data {
        counts[usize::from(byte)] += 1;
    }
}

/// Deals the bytes of a span to several tables in turn.
fn count_in_tables(cpu: Cpu, span: &[u8], counts: &mut Counts) {
    const TABLES: usize = 4;
    cpu.run(
        #[inline(always)]
        move || {
            // The padding keeps one byte's counters from being a multiple of 4 KiB apart.
            let mut tables = [[0u32; 256 + 8]; TABLES];
            let mut chunks = span.chunks_exact(16);
            for chunk in &mut chunks {
                for (at, &byte) in chunk.iter().enumerate() {
                    tables[at % TABLES][usize::from(byte)] += 1;
                }
            }
            count_singly(chunks.remainder(), counts);
            for (byte, count) in counts.iter_mut().enumerate() {
                *count += u64::from(tables.iter().map(|table| table[byte]).sum::<u32>());
            }
        },
    );
}

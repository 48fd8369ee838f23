//! Counting a sample of the data, and choosing its planes and its trees from that.

use super::MAX_PLANES;
use crate::huffman::{GroupTree, ROW, Search, entropy, fit, square_root};
use crate::kernel::Cpu;
use crate::kernel::arch::{CACHE_LINE, dispatch_with_sse4, prefetch};

/// A sample is made of pieces of this many bytes in a row.
const PIECE_BYTES: usize = 32;

/// Below this, the search for a tree takes a large part of the time, and is cut short.
const SHORT_BYTES: u32 = 12 << 10;

/// A plane's header has at least this many bits, and then so many for each row of byte values in use.
const HEADER_BITS: u32 = 32;
const ROW_BITS: u32 = 4 * ROW as u32;

type SampleCounts = [u32; 256];

/// A tree, and how well it fits.
pub(crate) struct Fitted {
    pub tree: GroupTree,
    /// Its mean code length on the latest sample, in 256ths of a bit.
    pub rate: u32,
    /// How far that was above the entropy when the tree was new.
    excess: u32,
}

/// It is aligned so that no vector of counts straddles two cache lines.
#[repr(C, align(64))]
pub(crate) struct Sample {
    /// The counts for each position modulo `MAX_PLANES`. The padding keeps one byte's counters from
    /// being a multiple of 4 KiB apart, which a processor can mistake for being the same address.
    by_place: [[u32; 256 + 16]; MAX_PLANES],
    cpu: Cpu,
    is_partial: bool,
}

impl Sample {
    /// An empty sample. It is counted into afterwards, because it is too large to return cheaply.
    #[inline(always)]
    pub(crate) fn new(cpu: Cpu) -> Self {
        Self { cpu, is_partial: false, by_place: [[0; 256 + 16]; MAX_PLANES] }
    }

    /// Counts one piece in every `sparseness` pieces. With 1, that is all of `data`.
    pub(crate) fn count(&mut self, data: &[u8], sparseness: usize) {
        self.is_partial |= sparseness > 1;
        let mut count = |bytes: &[u8]| {
            for (at, &byte) in bytes.iter().enumerate() {
                self.by_place[at % MAX_PLANES][usize::from(byte)] += 1;
            }
        };
        let (sparse, rest) = data.split_at(if sparseness > 1 {
            data.len() - data.len() % (PIECE_BYTES * sparseness)
        } else {
            0
        });
        // The piece moves about within its span, so that no period in the data is missed. Its place
        // advances by the golden ratio, as a fraction of 2^32.
        let places = ((sparseness - 1) * PIECE_BYTES / MAX_PLANES + 1) as u64;
        let mut phase = 0u32;
        for span in sparse.chunks_exact(PIECE_BYTES * sparseness) {
            phase = phase.wrapping_add(0x9E37_79B9);
            let start = ((u64::from(phase) * places) >> 32) as usize * MAX_PLANES;
            // The encoder reads all the data next, so what is skipped here is prefetched too.
            for line in (0..span.len()).step_by(CACHE_LINE) {
                prefetch(span.as_ptr().wrapping_add(4096 + line));
            }
            count(&span[start..][..PIECE_BYTES]);
        }
        let pieces = rest.chunks_exact(PIECE_BYTES);
        count(pieces.remainder());
        pieces.for_each(count);
    }

    /// The counts of plane number `plane`, if the data is dealt out to so many `planes`.
    #[inline(always)]
    fn counts(&self, plane: usize, planes: usize) -> SampleCounts {
        let mut sums = [0; 256];
        for counts in self.by_place[plane..].iter().step_by(planes) {
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        sums
    }

    /// A tree for one of so many `planes`. That is the `last` one if it still fits, which saves the
    /// time of a new search.
    pub(crate) fn fit(&self, plane: usize, planes: usize, last: Option<&Fitted>) -> Fitted {
        dispatch_with_sse4!(self.cpu, {
            let counts = self.counts(plane, planes);
            let total = counts.iter().sum::<u32>();
            let is_short = total < SHORT_BYTES && !self.is_partial && last.is_none();
            let ideal = if is_short { 0 } else { entropy(&counts) / total };
            if let Some(last) = last {
                let (rate, limit) = (last.tree.rate(&counts), ideal + last.excess);
                if let Some(rate) = rate.filter(|&rate| rate <= limit + limit / 256) {
                    return Fitted { tree: last.tree.clone(), rate, ..*last };
                }
            }
            // A partial sample that holds rare bytes has probably missed others.
            let has_rare = || counts.iter().fold(false, |any, count| any | (1..=2).contains(count));
            let search = if is_short {
                Search::Quick
            } else if self.is_partial && has_rare() {
                Search::EveryByte
            } else {
                Search::Thorough
            };
            // The search is large and is inlined, so it is called in only one place.
            let tree = fit(&counts, search);
            if is_short {
                // This is the last of the data, so `rate` and `excess` need only be harmless.
                return Fitted { tree, rate: 8 * 256, excess: 0 };
            }
            let rate = tree.rate(&counts).expect("every byte that was counted has a code");
            Fitted { tree, rate, excess: rate.saturating_sub(ideal) }
        })
    }

    /// What coding a plane with these counts would cost, in 256ths of a bit.
    #[inline(always)]
    fn cost(&self, counts: &SampleCounts) -> u32 {
        if self.is_partial {
            // A sample's entropy is too low. Two bits for each distinct byte make up for that.
            return entropy(counts)
                + 512 * counts.iter().map(|&count| u32::from(count > 0)).sum::<u32>();
        }
        let rows =
            counts.chunks_exact(ROW).filter(|row| row.iter().fold(0, |any, count| any | count) > 0);
        let coded = entropy(counts) + 256 * ROW_BITS * rows.count() as u32;
        // A plane that is stored as it is lists no rows.
        256 * HEADER_BITS + coded.min(256 * 8 * counts.iter().sum::<u32>())
    }

    /// The number of planes that would code the data best.
    pub(crate) fn best_planes(&self) -> usize {
        dispatch_with_sse4!(self.cpu, {
            // Most data looks the same at every place. To see that quickly, the places are divided
            // into halves in three ways, and the halves' counts are compared.
            let (mut total, mut noise, mut apart) = (0, 0, [0; 3]);
            for byte in 0..256 {
                let [a, b, c, d, e, f, g, h] = &self.by_place;
                let [a, b, c, d, e, f, g, h] =
                    [a[byte], b[byte], c[byte], d[byte], e[byte], f[byte], g[byte], h[byte]];
                let count = (a + b) + (c + d) + (e + f) + (g + h);
                // Chance alone sets the halves apart by nearly the square root of the count.
                (total, noise) = (total + count, noise + square_root(count));
                apart[0] += ((a + c + e + g) as i32 - (b + d + f + h) as i32).unsigned_abs();
                apart[1] += ((a + b + e + f) as i32 - (c + d + g + h) as i32).unsigned_abs();
                apart[2] += ((a + b + c + d) as i32 - (e + f + g + h) as i32).unsigned_abs();
            }
            let limit = (total / 8).max(noise + total / 32);
            // Only as many planes are tried as it takes to separate the halves that differ.
            let Some(finest) = apart.iter().rposition(|&apart| apart >= limit) else { return 1 };
            let (mut best, mut least) = (1, u64::MAX);
            for planes in [1, 2, 4, 8].into_iter().take(finest + 2) {
                // More planes take more time, so each doubling must save a tenth of a bit a byte.
                let mut cost = u64::from(total * 26 * usize::ilog2(planes));
                for plane in 0..planes {
                    cost += u64::from(self.cost(&self.counts(plane, planes)));
                }
                if cost < least {
                    (best, least) = (planes, cost);
                }
            }
            best
        })
    }
}

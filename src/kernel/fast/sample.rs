//! Counting part of the data, and judging from that whether to split it into planes.

use super::MAX_PLANES;
use crate::huffman::{GroupTree, fit};
use crate::kernel::Cpu;
use crate::kernel::arch::dispatch;
use crate::kernel::arch::prefetch;

/// Bytes are sampled this many in a row.
const RUN_BYTES: usize = 32;

type Counts = [u32; 256];

pub(crate) struct Fitted {
    pub tree: GroupTree,
    /// Its mean code length on the latest sample, in 256ths of a bit.
    pub rate: u32,
    /// How far that was above the entropy when the tree was new.
    excess: u32,
}

/// Counts for each position modulo `MAX_PLANES`.
pub(crate) struct Sample {
    cpu: Cpu,
    is_partial: bool,
    /// The padding keeps one byte's counters from being a multiple of 4 KiB apart.
    by_place: [[u32; 256 + 16]; MAX_PLANES],
}

impl Sample {
    /// Counts one run in each `sparseness`. With 1, that is all of `data`.
    pub(crate) fn new(cpu: Cpu, data: &[u8], sparseness: usize) -> Self {
        let mut sample =
            Self { cpu, is_partial: sparseness > 1, by_place: [[0; 256 + 16]; MAX_PLANES] };
        let mut count = |bytes: &[u8]| {
            for (at, &byte) in bytes.iter().enumerate() {
                sample.by_place[at % MAX_PLANES][usize::from(byte)] += 1;
            }
        };
        let spans = data.chunks_exact(RUN_BYTES * sparseness);
        count(spans.remainder());
        // The run moves about within its span, so that no period in the data is missed. The
        // multiplier is 2^32 over the golden ratio.
        let places = ((sparseness - 1) * RUN_BYTES / MAX_PLANES + 1) as u64;
        let mut phase = 0u32;
        for span in spans {
            phase = phase.wrapping_add(0x9E37_79B9);
            let start = ((u64::from(phase) * places) >> 32) as usize * MAX_PLANES;
            // What is skipped here is wanted next.
            (0..span.len())
                .step_by(64)
                .for_each(|line| prefetch(span.as_ptr().wrapping_add(4096 + line)));
            count(&span[start..][..RUN_BYTES]);
        }
        sample
    }

    /// The counts of one of so many `planes`.
    #[inline(always)]
    fn counts(&self, place: usize, planes: usize) -> Counts {
        self.sum(|other| other % planes == place)
    }

    #[inline(always)]
    fn sum(&self, is_wanted: impl Fn(usize) -> bool) -> Counts {
        let mut sums = [0; 256];
        for (_, counts) in self.by_place.iter().enumerate().filter(|&(place, _)| is_wanted(place)) {
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        sums
    }

    /// A tree for one of so many `planes`. That is the `last` if it still fits, as fitting takes
    /// about as long as coding 20 kB.
    pub(crate) fn fit(&self, place: usize, planes: usize, last: Option<Fitted>) -> Fitted {
        dispatch!(self.cpu, {
            let counts = self.counts(place, planes);
            let (total, ideal) = (counts.iter().sum::<u32>(), entropy(&counts));
            let rate = |tree: &GroupTree| Some(256 * tree.bits_for(&counts)? / total);
            if let Some(last) = last {
                let limit = ideal / total + last.excess;
                if let Some(rate) = rate(&last.tree).filter(|&rate| rate <= limit + limit / 256) {
                    return Fitted { rate, ..last };
                }
            }
            // A sample that holds rare bytes has probably missed others.
            let has_rare = counts.iter().fold(false, |any, count| any | (1..=2).contains(count));
            let tree = fit(&counts, self.is_partial && has_rare);
            let rate = rate(&tree).expect("every byte that was counted has a code");
            Fitted { tree, rate, excess: rate.saturating_sub(ideal / total) }
        })
    }

    /// How many planes would code the data best.
    pub(crate) fn best_planes(&self) -> usize {
        dispatch!(self.cpu, {
            let all = self.counts(0, 1);
            let total: u32 = all.iter().sum();
            // Most data is alike at all places, which is much quicker to see than how alike.
            let mut most_apart = 0;
            for bit in [1, 2, 4] {
                let half = self.sum(|place| place & bit == 0);
                let apart =
                    half.iter().zip(&all).map(|(&half, &all)| (2 * half).abs_diff(all)).sum();
                most_apart = most_apart.max(apart);
            }
            if most_apart < total / 8 {
                return 1;
            }
            let (mut best, mut least) = (1, u64::MAX);
            for planes in [1, 2, 4, 8] {
                // More planes take more time, so each doubling must save a tenth of a bit a byte.
                let mut cost = u64::from(total * 26 * usize::ilog2(planes));
                for place in 0..planes {
                    // Two bits for each distinct byte make up for a small sample's flattery.
                    let counts = self.counts(place, planes);
                    let distinct = counts.iter().filter(|&&count| count > 0).count();
                    cost += u64::from(entropy(&counts)) + 512 * distinct as u64;
                }
                if cost < least {
                    (best, least) = (planes, cost);
                }
            }
            best
        })
    }
}

/// Of all the counts together, in 256ths of a bit.
#[inline(always)]
fn entropy(counts: &Counts) -> u32 {
    let whole = log2(counts.iter().sum());
    counts.iter().map(|&count| count * (whole - log2(count))).sum()
}

/// In 256ths, never falling as `number` rises. The conversion is exact below 2^24, and is only a
/// quick way to find the highest bits.
#[inline(always)]
fn log2(number: u32) -> u32 {
    let linear = ((number.max(1) as i32 as f32).to_bits() >> 15) - (127 << 8);
    let fraction = linear & 255;
    linear + ((fraction * (256 - fraction) * 89) >> 16)
}

//! Counting data that is nearly all a few byte values, such as DNA or sparse numbers.
//!
//! Increments of so few counters would queue up behind each other. So AVX2 comparisons count the
//! common values, 32 bytes at a time, and only the other bytes are counted one by one.

use std::cmp::Reverse;

use crate::huffman::Counts;
use crate::kernel::Cpu;

/// The four bases of DNA, and one more.
const COMMON: usize = 5;

/// Distinct byte values. There is such a value only if the processor has AVX2.
pub(in crate::kernel) struct FewValues([u8; COMMON]);

impl FewValues {
    /// The values that make up four fifths of a sample of `span`, if so few do.
    pub(in crate::kernel) fn find(cpu: Cpu, span: &[u8]) -> Option<Self> {
        const SAMPLES: usize = 48;
        // Only the start is sampled, because the rest is not yet in the cache. An odd step avoids
        // seeing only one column of a table of records.
        const STEP: usize = 21;
        if !cpu.has_avx2() {
            return None;
        }
        let mut seen = [0u8; 256];
        let (mut distinct, mut distinct_count) = ([0; SAMPLES], 0);
        for &byte in span.iter().step_by(STEP).take(SAMPLES) {
            // A byte that was seen before is overwritten by the next. A branch would be mispredicted.
            distinct[distinct_count] = byte;
            distinct_count += usize::from(seen[usize::from(byte)] == 0);
            seen[usize::from(byte)] += 1;
        }
        // With this many distinct values, the uncommon ones alone are over a fifth of the sample.
        if distinct_count > COMMON + SAMPLES / 5 {
            return None;
        }
        let distinct = &mut distinct[..distinct_count];
        distinct.sort_unstable_by_key(|&byte| Reverse(seen[usize::from(byte)]));
        // If the sample has too few values, any others fill the spare places.
        let unseen = (0..=u8::MAX).filter(|&byte| seen[usize::from(byte)] == 0);
        let mut candidates = distinct.iter().copied().chain(unseen);
        let common: [u8; COMMON] = std::array::from_fn(|_| candidates.next().unwrap_or_default());
        let covered: u8 = common.iter().map(|&byte| seen[usize::from(byte)]).sum();
        (usize::from(covered) >= SAMPLES - SAMPLES / 5).then_some(Self(common))
    }

    /// Counts `span` until the values stop being common, and returns what is left of it.
    pub(super) fn count_while_common<'a>(self, span: &'a [u8], counts: &mut Counts) -> &'a [u8] {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `find` checked for the level that has these features.
        return unsafe { count_avx2(span, self.0, counts) };
        #[cfg(not(target_arch = "x86_64"))]
        unreachable!("{:?} were found without AVX2", (self.0, span.len(), counts.len()));
    }
}

/// # Safety
/// The processor must have the enabled features.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1")]
unsafe fn count_avx2<'a>(span: &'a [u8], common: [u8; COMMON], counts: &mut Counts) -> &'a [u8] {
    use std::arch::x86_64::*;
    // Each common value has a vector of 32 tallies. A tally is one byte wide, and gains at most two from a
    // chunk of 64 bytes, so it cannot overflow in a batch.
    const BATCH_BYTES: usize = 64 * 64;

    let mut rest = span;
    while !rest.is_empty() {
        let batch;
        (batch, rest) = rest.split_at(rest.len().min(BATCH_BYTES));
        let chunks = batch.chunks_exact(64);
        crate::kernel::plain::count(chunks.remainder(), counts);
        // For each chunk, a bit for each of its bytes that is not a common value.
        let mut others_by_chunk = [0u64; BATCH_BYTES / 64];
        // SAFETY: the caller vouches for AVX2. Each load covers the 32 bytes of its half, and
        // any 32 bytes are a valid array.
        let tallies: [[u8; 32]; COMMON] = unsafe {
            let mut tallies = [_mm256_setzero_si256(); COMMON];
            for (chunk, others) in chunks.zip(&mut others_by_chunk) {
                crate::kernel::arch::prefetch_beyond(chunk);
                for (at, half) in chunk.chunks_exact(32).enumerate() {
                    let bytes = _mm256_loadu_si256(half.as_ptr().cast());
                    let mut is_common = _mm256_setzero_si256();
                    for (tally, value) in tallies.iter_mut().zip(common) {
                        let matches = _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(value as i8));
                        // A match is -1, so subtracting it adds one.
                        *tally = _mm256_sub_epi8(*tally, matches);
                        is_common = _mm256_or_si256(is_common, matches);
                    }
                    *others |= u64::from(!_mm256_movemask_epi8(is_common) as u32) << (32 * at);
                }
            }
            std::mem::transmute::<[__m256i; COMMON], _>(tallies)
        };
        let mut covered = 0;
        for (tally, value) in tallies.iter().zip(common) {
            let count: u32 = tally.map(u32::from).iter().sum();
            counts[usize::from(value)] += u64::from(count);
            covered += count as usize;
        }
        for (chunk, mut others) in batch.chunks_exact(64).zip(others_by_chunk) {
            while others != 0 {
                counts[usize::from(chunk[others.trailing_zeros() as usize])] += 1;
                others &= others - 1;
            }
        }
        if covered < BATCH_BYTES - BATCH_BYTES / 5 {
            break;
        }
    }
    rest
}

//! Counting data that is nearly all ASCII text, two bytes with each increment.
//!
//! Only the low seven bits of a byte are counted, so that the table of pairs fits the L1 cache and is
//! soon added up. The few bytes that are not ASCII are then moved to their own counts.

use super::{BATCH_PAIRS, SPAN_BYTES};
use crate::huffman::Counts;
use crate::kernel::arch::vector::Vector;
use crate::kernel::arch::{dispatch_vectors, prefetch_beyond};
use crate::kernel::{Cpu, plain};

const ASCII: usize = 128;

/// How many of the first 256 bytes of `span` are neither printable ASCII nor from 8 to 15, which are
/// tabs, line ends and the like.
pub(in crate::kernel) fn unlike_text(span: &[u8]) -> u16 {
    span.iter().take(256).map(|&byte| u16::from(((byte as i8) < 32) & (byte / 8 != 1))).sum()
}

pub(super) fn count(cpu: Cpu, span: &[u8], counts: &mut Counts) {
    // No sum of entries can then overflow.
    assert!(span.len() <= SPAN_BYTES);
    dispatch_vectors!(cpu, |V| {
        // In a tuple, a debug build would copy the table, and need twice the stack.
        let mut table = [0u16; ASCII * ASCII];
        let mut indices = [0; BATCH_PAIRS];
        let batches = span.chunks_exact(2 * BATCH_PAIRS);
        plain::count(batches.remainder(), counts);
        for batch in batches {
            prefetch_beyond(batch);
            // The two bytes of a pair are far apart, because neighbours repeat together so often that
            // increments would wait for each other.
            let (front, back) = batch.split_at(BATCH_PAIRS);
            for ((index, &first), &second) in indices.iter_mut().zip(front).zip(back) {
                *index = u16::from(first & 127) << 7 | u16::from(second & 127);
            }
            // Loading an index from memory is cheaper than extracting it from a vector register.
            for unrolled in std::hint::black_box(&indices).chunks_exact(16) {
                for &index in unrolled {
                    // SAFETY: each index has 14 bits.
                    unsafe { *table.get_unchecked_mut(usize::from(index)) += 1 };
                }
            }
            let has_others = batch.iter().fold(0, |any, byte| any | byte) >= 128;
            for bytes in batch.chunks_exact(V::WIDTH).take_while(|_| has_others) {
                // SAFETY: these bytes are a vector.
                let mut others = unsafe { V::load(bytes.as_ptr()).at_least(V::splat(128)) };
                while others != 0 {
                    let byte = usize::from(bytes[others.trailing_zeros() as usize]) % ASCII;
                    // A count may wrap below zero until the table is added.
                    counts[byte] = counts[byte].wrapping_sub(1);
                    counts[ASCII + byte] += 1;
                    others &= others - 1;
                }
            }
        }
        let (mut firsts, mut seconds) = ([0u16; ASCII], [0u16; ASCII]);
        for (row, first) in table.chunks_exact(ASCII).zip(&mut firsts) {
            *first = row.iter().sum();
            seconds.iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry);
        }
        for (byte, count) in counts[..ASCII].iter_mut().enumerate() {
            *count = count.wrapping_add((firsts[byte] + seconds[byte]).into());
        }
    })
}

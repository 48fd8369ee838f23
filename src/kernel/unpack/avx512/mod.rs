//! The two decoders for AVX-512, which look up 64 codes at once in a table that is held in registers.
//!
//! A long stream goes through `lockstep`, which guesses. A short one goes through `doubling`, which
//! does not. Doubling also decodes the bits that lockstep's lanes leave over.

mod doubling;
mod lockstep;
mod round;
mod subtrees;
mod table;

use std::ops::Range;

use super::scratch::LaneScratch;
use super::{LOOKAHEAD_BYTES, Leaves};
use crate::kernel::choice::{self, RegisterKernel};
use crate::kernel::{Appender, Cpu};
use lockstep::Lockstep;
pub(super) use lockstep::WarmUp;
use table::RegisterTable;

/// `doubling` reserves a byte of output for each bit, so it is given only this many at a time.
const PART_BITS: usize = 8 << 10;
/// Rare codes come in clusters. If a rare code stops `doubling` within this many bits of its start,
/// codes are decoded singly until one of them is at most this long.
const CLUSTER_BITS: usize = 10;

/// There is such a value only if the processor has AVX-512.
pub(super) struct RegisterDecoder(IndexBits);

enum IndexBits {
    /// A look-up in this takes half the instructions, but only `doubling` can use it.
    Seven(Box<RegisterTable<2>>),
    Eight(Box<RegisterTable<4>>),
}

impl RegisterDecoder {
    /// One for a stream of `total_bits`, unless a table in memory would do better.
    #[inline(always)]
    pub(super) fn for_stream(cpu: Cpu, leaves: &Leaves, total_bits: u64) -> Option<Self> {
        Self::new(cpu, leaves, choice::register_decoder(cpu, leaves, total_bits)?)
    }

    /// A decoder for `unpack_by_doubling` at any size, with the smaller table if the tree fits it.
    pub(super) fn for_doubling(cpu: Cpu, leaves: &Leaves) -> Option<Self> {
        let new =
            |kernel| choice::suits_registers(leaves).then(|| Self::new(cpu, leaves, kernel))?;
        new(RegisterKernel::Doubling).or_else(|| new(RegisterKernel::Lockstep))
    }

    #[inline(always)]
    fn new(cpu: Cpu, Leaves { outline, .. }: &Leaves, kernel: RegisterKernel) -> Option<Self> {
        if !cpu.has_avx512() || !outline.deep_codes().is_empty() {
            return None;
        }
        let (leaves, left_out) = (outline.leaves(), choice::MAX_LEFT_OUT);
        // SAFETY: the level was just checked.
        Some(Self(unsafe {
            match kernel {
                RegisterKernel::Doubling => IndexBits::Seven(RegisterTable::new(leaves, left_out)?),
                RegisterKernel::Lockstep => IndexBits::Eight(RegisterTable::new(leaves, left_out)?),
            }
        }))
    }

    /// Appends the byte of each code that starts in `bits`, and returns where the last one ends.
    /// Bits beyond `payload` read as zero.
    #[inline]
    pub(super) fn unpack(
        &self,
        leaves: &Leaves,
        payload: &[u8],
        bits: Range<usize>,
        scratch: &mut LaneScratch,
        warm_up: &mut WarmUp,
        output: &mut Appender,
    ) -> usize {
        let mut position = bits.start;
        if let IndexBits::Eight(table) = &self.0 {
            let covered = bits.end.min(payload.len().saturating_sub(LOOKAHEAD_BYTES) * 8);
            let decoder = Lockstep { table, leaves, payload };
            position = decoder.unpack(position..covered, scratch, warm_up, output);
        }
        self.unpack_by_doubling(leaves, payload, position..bits.end, output)
    }

    /// As `unpack`, with no guesses.
    #[inline]
    pub(super) fn unpack_by_doubling(
        &self,
        leaves: &Leaves,
        payload: &[u8],
        bits: Range<usize>,
        output: &mut Appender,
    ) -> usize {
        match &self.0 {
            IndexBits::Seven(table) => unpack_by_doubling(table, leaves, payload, bits, output),
            IndexBits::Eight(table) => unpack_by_doubling(table, leaves, payload, bits, output),
        }
    }
}

/// Runs `doubling`, and decodes singly each code at which it stops.
#[inline]
fn unpack_by_doubling<const VECTORS: usize>(
    table: &RegisterTable<VECTORS>,
    leaves: &Leaves,
    payload: &[u8],
    bits: Range<usize>,
    output: &mut Appender,
) -> usize {
    let mut position = bits.start;
    while position < bits.end {
        let part = position..bits.end.min(position + PART_BITS);
        // SAFETY: there is a table, so the processor has AVX-512.
        position = unsafe { doubling::decode(table, payload, part.clone(), output) };
        let is_cluster = position - part.start <= CLUSTER_BITS;
        while position < part.end {
            let (byte, end) = leaves.decode_one(payload, position);
            output.extend(&[byte]);
            let length = end - position;
            position = end;
            if length <= CLUSTER_BITS || !is_cluster {
                break;
            }
        }
    }
    position
}

//! Decoding a stream from a known position.

use std::ops::Range;

#[cfg(avx512)]
use super::avx512::{RegisterDecoder, WarmUp};
use super::lookup::{LookupTable, Overlap};
use super::scratch::LaneScratch;
use super::{Leaves, UnfinishedCode};
use crate::huffman::Outline;
use crate::kernel::arch::dispatch;
use crate::kernel::{Appender, Cpu, choice};

/// The tables for one stream, which all the threads that decode it share.
pub(crate) struct DecodeTable(Tables);

enum Tables {
    Memory(LookupTable),
    #[cfg(avx512)]
    Registers(Leaves, RegisterDecoder),
}

impl DecodeTable {
    /// Builds tables that are sized for decoding `total_bits` in all. Under a tree that is a lone
    /// leaf, every bit stands for that leaf's byte.
    pub(crate) fn new(cpu: Cpu, outline: Outline, total_bits: u64) -> Self {
        dispatch!(cpu, {
            let leaves = Leaves::new(outline);
            #[cfg(avx512)]
            if let Some(registers) = RegisterDecoder::for_stream(cpu, &leaves, total_bits) {
                return Self(Tables::Registers(leaves, registers));
            }
            let mut table = LookupTable::new(cpu, leaves, total_bits);
            if total_bits >= choice::MIN_BITS_FOR_BOTH_TABLES {
                table.add_registers();
            }
            Self(Tables::Memory(table))
        })
    }

    /// An upper bound on the bytes that `bits` can decode to.
    pub(crate) fn most_bytes(&self, bits: usize) -> usize {
        (bits >> self.leaves().shortest.ilog2()) + 1
    }

    /// An estimate of the bytes that `bits` decode to, which is never more than one for each bit.
    pub(crate) fn likely_bytes(&self, bits: u64) -> u64 {
        self.leaves().codes_in(bits)
    }

    /// A lower bound on the bytes that `bits` can decode to.
    pub(crate) fn fewest_bytes(&self, bits: usize) -> usize {
        bits >> self.leaves().longest.next_power_of_two().ilog2()
    }

    pub(super) fn leaves(&self) -> &Leaves {
        match &self.0 {
            Tables::Memory(table) => &table.leaves,
            #[cfg(avx512)]
            Tables::Registers(leaves, _) => leaves,
        }
    }
}

/// One thread's scratch space for decoding, and the tuning that it has learnt from the stream.
#[derive(Default)]
pub(crate) struct Unpacker {
    scratch: LaneScratch,
    overlap: Overlap,
    #[cfg(avx512)]
    warm_up: WarmUp,
}

impl Unpacker {
    /// One that suits a stream of `total_bits`.
    pub(crate) fn for_stream(total_bits: u64) -> Self {
        Self { scratch: LaneScratch::for_stream(total_bits), ..Self::default() }
    }

    /// Appends the byte of each code that starts in `bits`, and returns where the last one ends. A
    /// code must start at the first of `bits`. The stream ends at bit `stream_end`, and unless that
    /// is within `payload`, there must be `LOOKAHEAD_BYTES` after `bits`. After an error, whatever
    /// was appended must be dropped.
    pub(crate) fn unpack(
        &mut self,
        table: &DecodeTable,
        payload: &[u8],
        bits: Range<usize>,
        stream_end: usize,
        output: &mut Appender,
    ) -> Result<usize, UnfinishedCode> {
        let scratch = &mut self.scratch;
        let end = match &table.0 {
            Tables::Memory(table) => {
                table.unpack(payload, bits.clone(), scratch, &mut self.overlap, output)
            }
            #[cfg(avx512)]
            Tables::Registers(leaves, registers) => {
                registers.unpack(leaves, payload, bits.clone(), scratch, &mut self.warm_up, output)
            }
        };
        if end <= stream_end {
            return Ok(end);
        }
        Err(UnfinishedCode::last_in(table.leaves(), payload, bits))
    }
}

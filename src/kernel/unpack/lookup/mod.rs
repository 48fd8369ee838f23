//! Decoding through tables in memory, which any processor can do.
//!
//! A look-up cannot start until the one before it has said where the next code begins, so one chain
//! of look-ups leaves the processor mostly idle. This decoder therefore cuts the stream into
//! sections, and runs four or eight chains, called lanes, through each section at once.
//!
//! - `lanes` is the loop that runs them. All but the first lane start at a guess.
//! - `section` finds where each lane fell into step, and joins up their output.
//! - `one_code` and `runs` are the two kinds of table. A look-up in the first yields one code, and
//!   in the second a run of several.

mod index;
mod lanes;
mod one_code;
mod run_table;
mod runs;
mod section;
mod table;

use std::mem::MaybeUninit;
use std::ops::Range;

use super::scratch::LaneScratch;
use super::{Leaves, MAX_OVERRUN_BYTES};
use crate::kernel::choice::{self, LookupKernel};
use crate::kernel::{Appender, Cpu};
use index::Index;
pub(in crate::kernel) use index::MAX_INDEX_BITS;
use lanes::OVERRUN_BYTES;
pub(crate) use section::GUESS_PERIOD;
pub(super) use section::Overlap;
pub(super) use table::LookupTable;
use table::{LookupDecoder, RunTable};

const _: () = assert!(OVERRUN_BYTES <= MAX_OVERRUN_BYTES);

/// The loops read a little beyond the bits that they decode, so the end of a stream is decoded from
/// a copy that has zeros after it. A stream of up to this many bytes is copied whole.
const MAX_COPIED_BYTES: usize = 2048;

impl LookupTable {
    /// Builds tables that are sized for decoding `total_bits` in all.
    #[inline(always)]
    pub(super) fn new(cpu: Cpu, leaves: Leaves, total_bits: u64) -> Self {
        let kernel = choice::lookup_table(&leaves, total_bits);
        let runs = match kernel {
            LookupKernel::OneCode => RunTable::None,
            LookupKernel::Runs(bits) => RunTable::Narrow(run_table::build(&leaves, bits)),
            LookupKernel::WideRuns(bits) => RunTable::Wide(run_table::build(&leaves, bits)),
        };
        let index_bits = choice::one_code_bits(kernel, &leaves, total_bits);
        Self {
            cpu,
            one_code: one_code::build(&leaves.outline, index_bits),
            leaves,
            runs,
            #[cfg(avx512)]
            registers: None,
        }
    }

    /// Adds a table in registers, if the processor and the tree allow one.
    pub(super) fn add_registers(&mut self) {
        #[cfg(avx512)]
        {
            self.registers = super::avx512::RegisterDecoder::for_doubling(self.cpu, &self.leaves);
        }
    }

    /// Appends the byte of each code that starts in `bits`, and returns where the last one ends.
    /// Bits beyond `payload` read as zero.
    pub(super) fn unpack(
        &self,
        payload: &[u8],
        bits: Range<usize>,
        scratch: &mut LaneScratch,
        overlap: &mut Overlap,
        output: &mut Appender,
    ) -> usize {
        let table = self;
        // There must be `OVERRUN_BYTES` after `bits`.
        let mut unpack = |payload: &[u8], bits| match &self.runs {
            RunTable::None => LookupDecoder { table, index: self.one_code(), payload }
                .unpack(bits, scratch, overlap, output),
            RunTable::Narrow(runs) => LookupDecoder { table, index: Index::new(runs), payload }
                .unpack(bits, scratch, overlap, output),
            RunTable::Wide(runs) => LookupDecoder { table, index: Index::new(runs), payload }
                .unpack(bits, scratch, overlap, output),
        };
        let in_place_end = payload.len().saturating_sub(OVERRUN_BYTES) * 8;
        let mut position = bits.start;
        let is_all_copied = bits.end > in_place_end
            && payload.len().saturating_sub(position / 8) <= MAX_COPIED_BYTES;
        if position < bits.end && !is_all_copied {
            position = unpack(payload, position..bits.end.min(in_place_end));
        }
        if position < bits.end {
            let (base, rest) = (position / 8 * 8, &payload[position / 8..]);
            let mut copy = [MaybeUninit::<u8>::uninit(); MAX_COPIED_BYTES + OVERRUN_BYTES];
            let copy = &mut copy[..rest.len() + OVERRUN_BYTES];
            // SAFETY: the two writes are within `copy`, and together fill it.
            let padded = unsafe {
                let start = copy.as_mut_ptr().cast::<u8>();
                start.add(rest.len()).write_bytes(0, OVERRUN_BYTES);
                start.copy_from_nonoverlapping(rest.as_ptr(), rest.len());
                std::slice::from_raw_parts(start, copy.len())
            };
            position = base + unpack(padded, position - base..bits.end - base);
        }
        position
    }
}

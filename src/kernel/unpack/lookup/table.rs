//! The tables in memory for one tree.

use super::index::{Index, MAX_INDEX_BITS};
use super::{one_code, run_table};
use crate::kernel::Cpu;
use crate::kernel::choice::{self, LookupKernel};
use crate::kernel::unpack::Leaves;
#[cfg(avx512)]
use crate::kernel::unpack::avx512::RegisterDecoder;

pub(crate) struct LookupTable {
    pub(super) cpu: Cpu,
    pub(in crate::kernel::unpack) leaves: Leaves,
    /// It is needed beside a run table too, for joins and for long codes.
    one_code: Vec<u16>,
    pub(super) runs: RunTable,
    /// If there is one, it decodes whatever would be left to a single lane.
    #[cfg(avx512)]
    pub(in crate::kernel::unpack) registers: Option<RegisterDecoder>,
}

pub(super) enum RunTable {
    None,
    Narrow(Vec<u32>),
    Wide(Vec<u64>),
}

impl LookupTable {
    /// Builds tables that are sized for decoding `total_bits` in all.
    #[inline(always)]
    pub(in crate::kernel::unpack) fn new(cpu: Cpu, leaves: Leaves, total_bits: u64) -> Self {
        let runs = match choice::lookup_table(&leaves, total_bits) {
            LookupKernel::OneCode => RunTable::None,
            LookupKernel::Runs(index_bits) => {
                RunTable::Narrow(run_table::build(&leaves, index_bits))
            }
            LookupKernel::WideRuns(index_bits) => {
                RunTable::Wide(run_table::build(&leaves, index_bits))
            }
        };
        // Beside a run table it is little used, and is kept small unless the stream is long.
        let most = if matches!(runs, RunTable::None) {
            MAX_INDEX_BITS
        } else if total_bits > 1 << 18 {
            12
        } else {
            10
        };
        let index_bits = (leaves.longest as u32).min(most).min((total_bits | 16).ilog2());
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
    pub(in crate::kernel::unpack) fn add_registers(&mut self) {
        #[cfg(avx512)]
        {
            self.registers = RegisterDecoder::for_doubling(self.cpu, &self.leaves);
        }
    }

    #[inline(always)]
    pub(super) fn one_code(&self) -> Index<'_, u16> {
        Index::new(&self.one_code)
    }
}

//! The tables in memory for one tree.

use super::index::Index;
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

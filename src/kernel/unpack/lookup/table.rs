//! The tables in memory for one tree.

use super::index::Index;
use crate::kernel::Cpu;
use crate::kernel::unpack::Leaves;
#[cfg(avx512)]
use crate::kernel::unpack::avx512::RegisterDecoder;

pub(crate) struct LookupTable {
    pub(super) cpu: Cpu,
    pub(in crate::kernel::unpack) leaves: Leaves,
    /// It is needed beside a run table too, for joins and for long codes.
    pub(super) one_code: Vec<u16>,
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
    #[inline(always)]
    pub(super) fn one_code(&self) -> Index<'_, u16> {
        Index::new(&self.one_code)
    }
}

/// A table and a payload. `OVERRUN_BYTES` of the payload must follow any bits that are decoded.
#[derive(Clone, Copy)]
pub(super) struct LookupDecoder<'a, E> {
    pub table: &'a LookupTable,
    /// The table that the lanes use.
    pub index: Index<'a, E>,
    pub payload: &'a [u8],
}

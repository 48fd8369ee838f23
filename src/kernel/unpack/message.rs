//! Decoding many messages under one tree, without allocating.

use super::automaton::Automaton;
use super::lookup::{LookupTable, Overlap};
use super::scratch::LaneScratch;
use super::{Leaves, UnfinishedCode};
use crate::huffman::{BIT, Outline};
use crate::kernel::{Appender, Cpu, choice};

pub(crate) struct MessageTable {
    table: LookupTable,
    automaton: Option<Automaton>,
}

impl MessageTable {
    pub(crate) fn new(cpu: Cpu, outline: Outline) -> Self {
        let leaves = Leaves::new(outline);
        let automaton = choice::suits_automaton(&leaves).then(|| Automaton::new(cpu, &leaves));
        // Beside an automaton the lanes are never used, so their table is as small as can be.
        let table_bytes = if automaton.is_some() { 0 } else { choice::MESSAGE_TABLE_BYTES };
        let total_bits = table_bytes * leaves.mean_length as u64 / BIT as u64;
        let mut table = LookupTable::new(cpu, leaves, total_bits);
        if automaton.is_none() {
            table.add_registers();
        }
        Self { table, automaton }
    }

    pub(crate) fn outline(&self) -> &Outline {
        &self.table.leaves.outline
    }

    /// Appends the bytes of the first `bits` bits of `payload`, which must have that many. After an
    /// error, whatever was appended must be dropped.
    #[inline]
    pub(crate) fn unpack(
        &self,
        payload: &[u8],
        bits: usize,
        output: &mut Appender,
    ) -> Result<(), UnfinishedCode> {
        if self.unpack_codes(payload, bits, output) {
            return Ok(());
        }
        Err(UnfinishedCode::last_in(&self.table.leaves, payload, 0..bits))
    }

    /// Returns whether the last code ends exactly at the last bit.
    #[inline(always)]
    fn unpack_codes(&self, payload: &[u8], bits: usize, output: &mut Appender) -> bool {
        let Self { table, automaton } = self;
        if let Some(automaton) = automaton {
            return automaton.unpack(payload, bits, output);
        }
        #[cfg(avx512)]
        if let (Some(registers), ..choice::DOUBLED_MESSAGE_BITS) = (&table.registers, bits) {
            return registers.unpack_by_doubling(&table.leaves, payload, 0..bits, output) == bits;
        }
        table.unpack(payload, 0..bits, &mut LaneScratch::default(), &mut Overlap::default(), output)
            == bits
    }
}

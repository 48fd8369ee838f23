//! Decoding many messages under one tree, without allocating.

use super::automaton::Automaton;
use super::leaves::Leaves;
use super::lookup::{Pace, ScalarTable};
use super::scratch::Room;
use super::unpacker::UnfinishedCode;
use crate::huffman::Outline;
use crate::value::Cpu;

/// Tables for this many bytes stay in the L1 cache, which matters most to a short message.
const TABLE_BYTES: u64 = 20 << 10;
/// From about here the automaton overtakes the vector table.
#[cfg(avx512)]
const MIN_AUTOMATON_BITS: usize = 1500;
/// From about here the scalar lanes do.
#[cfg(avx512)]
const MIN_SCALAR_BITS: usize = 12_000;

pub(crate) struct MessageTable {
    table: ScalarTable,
    automaton: Option<Automaton>,
}

impl MessageTable {
    pub(crate) fn new(cpu: Cpu, outline: Outline) -> Self {
        let leaves = Leaves::new(outline);
        let automaton = Automaton::new(cpu, &leaves);
        // An automaton leaves the scalar lanes nothing to decode.
        let scalar_bytes = if automaton.is_some() { 0 } else { TABLE_BYTES };
        let total_bits = scalar_bytes * leaves.typical_length as u64 / 256;
        let mut table = ScalarTable::new(cpu, leaves, total_bits);
        table.prepare_for_reuse();
        Self { table, automaton }
    }

    pub(crate) fn outline(&self) -> &Outline {
        &self.table.leaves.outline
    }

    /// Appends the bytes of the first `bits` bits of `payload`, which has so many.
    #[inline]
    pub(crate) fn unpack(
        &self,
        payload: &[u8],
        bits: usize,
        output: &mut Vec<u8>,
    ) -> Result<(), UnfinishedCode> {
        let length = output.len();
        if self.unpack_codes(payload, bits, output) {
            return Ok(());
        }
        output.truncate(length);
        Err(UnfinishedCode::last_in(&self.table.leaves, payload, 0..bits))
    }

    /// Returns whether the last code ends with the bits.
    #[inline(always)]
    fn unpack_codes(&self, payload: &[u8], bits: usize, output: &mut Vec<u8>) -> bool {
        let Self { table, automaton } = self;
        #[cfg(avx512)]
        if let Some(vector) = &table.vector {
            if bits < if automaton.is_some() { MIN_AUTOMATON_BITS } else { MIN_SCALAR_BITS } {
                return vector.unpack_unguessed(&table.leaves, payload, 0..bits, output) == bits;
            }
        }
        if let Some(automaton) = automaton {
            return automaton.unpack(payload, bits, output);
        }
        table.unpack(payload, 0..bits, &mut Room::default(), &mut Pace::default(), output) == bits
    }
}

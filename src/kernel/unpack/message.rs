//! Decoding many messages under one tree, without allocating.

use super::leaves::Leaves;
use super::room::Room;
use super::scalar::{Pace, ScalarTable};
use super::unpacker::UnfinishedCode;
use crate::huffman::Outline;
use crate::value::Cpu;

/// Tables for this many bytes stay in the L1 cache, which matters most to a short message.
const TABLE_BYTES: u64 = 20 << 10;
/// From about here the scalar lanes repay their joins, and overtake the vector table.
#[cfg(avx512)]
const MAX_VECTOR_BITS: usize = 12_000;

pub(crate) struct MessageTable(ScalarTable);

impl MessageTable {
    pub(crate) fn new(cpu: Cpu, outline: Outline) -> Self {
        let leaves = Leaves::new(outline);
        let total_bits = TABLE_BYTES * leaves.typical_length as u64 / 256;
        let mut table = ScalarTable::new(cpu, leaves, total_bits);
        table.prepare_for_reuse();
        Self(table)
    }

    pub(crate) fn outline(&self) -> &Outline {
        &self.0.leaves.outline
    }

    /// Appends the bytes of the first `bits` bits of `payload`, which has so many.
    #[inline]
    pub(crate) fn unpack(
        &self,
        payload: &[u8],
        bits: usize,
        output: &mut Vec<u8>,
    ) -> Result<(), UnfinishedCode> {
        let (leaves, length) = (&self.0.leaves, output.len());
        let end = self.unpack_codes(payload, bits, output);
        if end <= bits {
            return Ok(());
        }
        output.truncate(length);
        Err(UnfinishedCode::last_in(leaves, payload, 0..bits))
    }

    #[inline(always)]
    fn unpack_codes(&self, payload: &[u8], bits: usize, output: &mut Vec<u8>) -> usize {
        #[cfg(avx512)]
        if let Some(vector) = self.0.vector.as_ref().filter(|_| bits <= MAX_VECTOR_BITS) {
            return vector.unpack_unguessed(&self.0.leaves, payload, 0..bits, output);
        }
        self.0.unpack(payload, 0..bits, &mut Room::default(), &mut Pace::default(), output)
    }
}

//! Choosing the decoder for a tree and an amount of data.

#[cfg(avx512)]
use super::avx512::VectorTable;
use super::leaves::Leaves;
use super::lookup::ScalarTable;
use crate::huffman::Outline;
use crate::value::Cpu;

/// For so many bits, another small table costs next to nothing.
const LONG_STREAM_BITS: u64 = 2 << 20;

/// Everything the decoder derives from a tree.
pub(crate) struct DecodeTable(pub(super) Method);

pub(super) enum Method {
    Scalar(ScalarTable),
    #[cfg(avx512)]
    Vector(Leaves, VectorTable),
}

impl DecodeTable {
    /// Builds tables sized for decoding `total_bits` in all. Under a tree that is a lone leaf,
    /// every bit is that byte.
    pub(crate) fn new(cpu: Cpu, outline: Outline, total_bits: u64) -> Self {
        cpu.run(
            #[inline(always)]
            move || {
                let leaves = Leaves::new(outline);
                #[cfg(avx512)]
                if let Some(table) = VectorTable::for_stream(cpu, &leaves, total_bits) {
                    return Self(Method::Vector(leaves, table));
                }
                let mut table = ScalarTable::new(cpu, leaves, total_bits);
                if total_bits >= LONG_STREAM_BITS {
                    table.prepare_for_reuse();
                }
                Self(Method::Scalar(table))
            },
        )
    }

    /// At least as many bytes as `bits` can decode to.
    pub(crate) fn most_bytes(&self, bits: usize) -> usize {
        (bits >> self.leaves().shortest.ilog2()) + 1
    }

    pub(super) fn leaves(&self) -> &Leaves {
        match &self.0 {
            Method::Scalar(table) => &table.leaves,
            #[cfg(avx512)]
            Method::Vector(leaves, _) => leaves,
        }
    }
}

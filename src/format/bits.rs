//! Going between bytes and single bits. This is for showing and diagnosing, and is not fast.

use crate::huffman::Code;
use crate::kernel::{BitBuffer, plain};

pub(crate) use super::payload::BitOrder;

/// The bits of `bytes`, starting from the highest of each, as the zap format stores them.
pub(crate) fn high_first(bytes: &[u8]) -> impl Iterator<Item = bool> + '_ {
    plain::to_bits(bytes)
}

/// The bits of `bytes`, starting from the lowest of each, as the huf format stores them.
pub(crate) fn low_first(bytes: &[u8]) -> impl Iterator<Item = bool> + '_ {
    plain::low_first_bits(bytes)
}

/// Packs `bits` eight to a byte, and pads the last byte with zeros.
pub(crate) fn pack(bits: impl IntoIterator<Item = bool>, order: BitOrder) -> Vec<u8> {
    let bytes = plain::to_bytes(bits);
    match order {
        BitOrder::HighFirst => bytes,
        BitOrder::LowFirst => bytes.into_iter().map(u8::reverse_bits).collect(),
    }
}

/// Packs `codes` one after another, highest bit first. Returns the bytes and the number of bits.
pub(crate) fn pack_codes<'a>(codes: impl IntoIterator<Item = &'a Code>) -> (Vec<u8>, usize) {
    let mut buffer = BitBuffer::default();
    for code in codes {
        buffer.push_code(code);
    }
    (buffer.padded().to_vec(), buffer.bit_len())
}

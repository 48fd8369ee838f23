//! The plain coder: one byte or one bit at a time, with nothing clever. Read this before the
//! kernels, which must give the same results and are tested against it.
//!
//! docs/how-it-works.md follows a small text through these functions and those of `huffman`.

use bitstream_io::{BigEndian, BitRead, BitReader, BitWrite, BitWriter, LittleEndian};

use super::{UncodedByte, UnfinishedCode};
use crate::huffman::{Codebook, Counts, Tree};

/// Adds one to the count of each byte of `data`.
#[inline(always)]
pub(crate) fn count(data: &[u8], counts: &mut Counts) {
    for &byte in data {
        counts[usize::from(byte)] += 1;
    }
}

/// The codes of `data`, padded with zeros, and how many bits they take.
pub(crate) fn encode(codebook: &Codebook, data: &[u8]) -> Result<(Vec<u8>, u64), UncodedByte> {
    let codes = data.iter().map(|&byte| &codebook[usize::from(byte)]);
    if let Some(&byte) = data.iter().find(|&&byte| codebook[usize::from(byte)].is_empty()) {
        return Err(UncodedByte(byte));
    }
    let bit_count = codes.clone().map(|code| code.len() as u64).sum();
    Ok((to_bytes(codes.flat_map(|code| code.bits())), bit_count))
}

/// Appends the byte of each code in the first `bit_count` bits to `output`.
pub(crate) fn decode(
    tree: &Tree<u8>,
    payload: &[u8],
    bit_count: usize,
    output: &mut Vec<u8>,
) -> Result<(), UnfinishedCode> {
    if let Some(&byte) = tree.lone_leaf() {
        output.extend(to_bits(payload).take(bit_count).map(|_| byte));
        return Ok(());
    }
    let mut bits = to_bits(payload).take(bit_count).enumerate().peekable();
    while let Some(&(start, _)) = bits.peek() {
        let byte = tree.follow(&mut bits.by_ref().map(|(_, bit)| bit));
        output.push(*byte.ok_or(UnfinishedCode { start })?);
    }
    Ok(())
}

/// The bits of `bytes`, highest first.
pub(crate) fn to_bits(bytes: &[u8]) -> impl Iterator<Item = bool> + '_ {
    let mut reader = BitReader::endian(bytes, BigEndian);
    std::iter::from_fn(move || reader.read_bit().ok())
}

/// Packs bits highest first, padding the last byte with zeros.
pub(crate) fn to_bytes(bits: impl IntoIterator<Item = bool>) -> Vec<u8> {
    let mut writer = BitWriter::endian(Vec::new(), BigEndian);
    bits.into_iter()
        .try_for_each(|bit| writer.write_bit(bit))
        .and_then(|()| writer.byte_align())
        .expect("writing to a vector cannot fail");
    writer.into_writer()
}

/// The bits of `bytes`, lowest first.
pub(crate) fn low_first_bits(bytes: &[u8]) -> impl Iterator<Item = bool> + '_ {
    let mut reader = BitReader::endian(bytes, LittleEndian);
    std::iter::from_fn(move || reader.read_bit().ok())
}

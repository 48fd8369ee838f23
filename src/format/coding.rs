//! Counting a text, and coding it under a tree that the caller gives, with no header.
//!
//! Bits are packed highest first here. The kernels are chosen inside, so a caller knows nothing of
//! processors.

use super::Direction;
use super::payload::{self, BitOrder, Packing};
use crate::huffman::{Code, Codebook, Counts, Ties, Tree};
use crate::kernel::{self, Counter, Cpu, Packer, UnfinishedCode, plain};
use crate::stream::{Input, Sink};
use crate::value::{Error, Result, Settings, Summary};

/// How often each byte occurs in `text`.
pub(crate) fn count(text: &[u8]) -> Counts {
    kernel::count(Cpu::detect(), text)
}

/// The same for an input of any size.
pub(crate) fn count_input(input: &mut Input, settings: &Settings) -> Result<Counts> {
    payload::count(input, settings)
}

/// Counts the bytes of a text that comes in pieces.
pub(crate) struct Tally(Counter);

impl Tally {
    pub(crate) fn new() -> Self {
        Self(Counter::new(Cpu::detect()))
    }

    pub(crate) fn add(&mut self, piece: &[u8]) {
        self.0.add(piece);
    }

    pub(crate) fn finish(mut self) -> Counts {
        self.0.take()
    }
}

/// The codes of `text`, and how many bits they take. It fails if a byte has no code.
pub(crate) fn encode(codebook: &Codebook, text: &[u8]) -> Result<(Vec<u8>, u64)> {
    plain::encode(codebook, text).map_err(|uncoded| Error::Uncoded { byte: uncoded.0 })
}

/// The codes of a stored input that has been counted, and is known to take so many `bits`. It is
/// far faster than `encode`.
pub(crate) fn encode_input(
    input: &mut Input,
    codebook: Box<Codebook>,
    bits: u64,
    settings: &Settings,
) -> Result<Vec<u8>> {
    let packer = &Packer::with_codebook(settings.cpu, codebook, input.stored_len(), bits);
    let packing = Packing { packer, end_marker: Code::default(), bits, order: BitOrder::HighFirst };
    let mut codes = Vec::new();
    payload::pack(input, &mut Sink::memory(&mut codes), &packing, settings)?;
    input.origin.check_unchanged()?;
    Ok(codes)
}

/// Appends to `text` the byte of each whole code in the first `bits` bits of `codes`. It fails if
/// those bits end inside a code.
pub(crate) fn decode(tree: &Tree<u8>, codes: &[u8], bits: usize, text: &mut Vec<u8>) -> Result<()> {
    plain::decode(tree, codes, bits, text).map_err(UnfinishedCode::into_error)
}

/// Decompresses a file of any format, and gives `visit` its text in pieces. An error of `visit`
/// passes through.
pub(crate) fn decompress_in_pieces(
    input: &mut Input,
    ties: Ties,
    visit: &mut (dyn FnMut(&[u8]) -> Result<()> + Send),
) -> Result<Summary> {
    // More threads would need more memory than they save time.
    let settings = Settings { ties, threads: 1, ..Settings::default() };
    let mut sink = Sink::calling(|pieces| pieces.iter().try_for_each(|piece| visit(piece)));
    Direction::Decompress.code(input, &mut sink, &settings)
}

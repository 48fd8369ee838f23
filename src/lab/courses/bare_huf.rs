//! The bits of a huf file without its header, coded one bit at a time. The Shrink-It menu shows these,
//! and `check` reads them from files that the real decoder refuses.

use std::collections::BTreeMap;

use crate::format::bits::{self, BitOrder};
use crate::huffman::{Code, Symbol, Tree};
use crate::lab::text;
use crate::value::{Error, Result};

/// The codes of `data`, and then the end marker's.
pub(crate) fn encode(codes: &BTreeMap<Symbol, Code>, data: &[u8]) -> Result<Vec<u8>> {
    if let Some(&byte) = data.iter().find(|&&byte| !codes.contains_key(&Symbol::Byte(byte))) {
        return Err(Error::Uncoded { byte });
    }
    let symbols = data.iter().copied().map(Symbol::Byte).chain([Symbol::End]);
    let coded = symbols.filter_map(|symbol| codes.get(&symbol)).flat_map(Code::bits);
    Ok(bits::pack(coded, BitOrder::LowFirst))
}

/// The bits of typed digits, which may be spaced out.
pub(crate) fn from_typed(typed: &[u8]) -> Result<Vec<bool>> {
    let digits: Vec<u8> =
        typed.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    text::check_bits(&digits).map_err(Error::invalid)?;
    Ok(text::bits(&digits).collect())
}

/// What a decoder with no checks makes of a payload.
pub(crate) struct Reading {
    pub text: Vec<u8>,
    pub found_end: bool,
    /// The bits of the whole codes read.
    pub bits: usize,
}

/// Reads until the end marker, the last whole code or `most_bytes` of text. `tree` must have the
/// end marker.
pub(crate) fn read(
    tree: &Tree<Symbol>,
    mut bits: impl Iterator<Item = bool>,
    most_bytes: usize,
) -> Reading {
    let mut reading = Reading { text: Vec::new(), found_end: false, bits: 0 };
    while !reading.found_end && reading.text.len() < most_bytes {
        let mut length = 0;
        match tree.follow(&mut bits.by_ref().inspect(|_| length += 1)) {
            Some(&Symbol::Byte(byte)) => reading.text.push(byte),
            Some(Symbol::End) => reading.found_end = true,
            None => break,
        }
        reading.bits += length;
    }
    reading
}

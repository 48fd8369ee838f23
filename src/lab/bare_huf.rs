//! Payloads without a header, one bit at a time: for the menu's steps, and for reading files
//! that the real decoder refuses.

use std::collections::BTreeMap;

use crate::huffman::{Code, Symbol, Tree};
use crate::kernel::plain::{self, low_first_bits};
use crate::lab::text;
use crate::value::{Error, Result};

fn low_first_bytes(bits: impl Iterator<Item = bool>) -> Vec<u8> {
    plain::to_bytes(bits).into_iter().map(u8::reverse_bits).collect()
}

/// The codes of `data`, and then the end marker's.
pub(crate) fn encode(codes: &BTreeMap<Symbol, Code>, data: &[u8]) -> Result<Vec<u8>> {
    if let Some(&byte) = data.iter().find(|&&byte| !codes.contains_key(&Symbol::Byte(byte))) {
        return Err(Error::Uncoded { byte });
    }
    let symbols = data.iter().copied().map(Symbol::Byte).chain([Symbol::End]);
    Ok(low_first_bytes(symbols.filter_map(|symbol| codes.get(&symbol)).flat_map(Code::bits)))
}

/// Packs typed digits, which may be spaced out.
pub(crate) fn from_typed(typed: &[u8]) -> Result<Vec<u8>> {
    let digits: Vec<u8> =
        typed.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    text::check_bits(&digits).map_err(Error::invalid)?;
    Ok(low_first_bytes(text::bits(&digits)))
}

/// What a decoder with no checks makes of a payload.
pub(crate) struct Reading {
    pub text: Vec<u8>,
    pub found_end: bool,
    /// The bits of the whole codes read.
    pub bits: usize,
}

/// Reads until the end marker or the last whole code. `tree` must have the end marker.
pub(crate) fn read(tree: &Tree<Symbol>, payload: &[u8]) -> Reading {
    let mut reading = Reading { text: Vec::new(), found_end: false, bits: 0 };
    let mut bits = low_first_bits(payload);
    while !reading.found_end {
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

pub(crate) fn decode(tree: &Tree<Symbol>, payload: &[u8]) -> Result<Vec<u8>> {
    let reading = read(tree, payload);
    if reading.found_end {
        Ok(reading.text)
    } else {
        Err(Error::invalid("the bits end before the end marker"))
    }
}

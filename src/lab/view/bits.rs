//! A file's bit string, a piece at a time.

use super::inspect::Inspection;
use crate::huffman::{Codebook, Ties, Tree, occurring};
use crate::lab::check::decode;
use crate::lab::stored::Stored;
use crate::lab::text::digit;
use crate::value::{Error, Result};

/// Prints the digits that `file` stores. For a file that is not one stream of codes, or under
/// another `tree`, they are its text's codes.
pub(crate) fn spell(
    file: &Stored,
    inspection: &Inspection,
    tree: Option<&Tree<u8>>,
    print: fn(&[u8]) -> Result<()>,
) -> Result<()> {
    if let (Some(payload), None) = (inspection.payload, tree) {
        return file.replay_bits(payload, |bits| {
            let digits: Vec<u8> = bits.iter().copied().map(digit).collect();
            print(&digits)
        });
    }
    let own = inspection.tree.as_ref().map(|tree| tree.map(|symbol| symbol.key() as u8));
    let Some(tree) = tree.or(own.as_ref()) else { return Ok(()) };
    let codebook = tree.codebook();
    for (byte, _) in occurring(&inspection.counts) {
        if codebook[usize::from(byte)].is_empty() {
            return Err(Error::Uncoded { byte });
        }
    }
    let print_codes = &mut |text: &[u8]| {
        text.chunks(16 << 10).try_for_each(|text| print(&digits_of(&codebook, text)))
    };
    match inspection.format {
        None => file.replay(0, print_codes),
        Some(_) => decode(file, inspection.ties.unwrap_or(Ties::Stable), print_codes).map(drop),
    }
}

fn digits_of(codebook: &Codebook, text: &[u8]) -> Vec<u8> {
    text.iter().flat_map(|&byte| codebook[usize::from(byte)].bits()).map(digit).collect()
}

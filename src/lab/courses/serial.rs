//! Trees and bits that people type, and zap files made from them.

use crate::format::bits::{self, BitOrder};
use crate::format::{coding, parts};
use crate::huffman::Tree;
use crate::lab::text;
use crate::value::{Error, Format, Result};

/// Reads the handout's string, in which a leaf's byte is raw or `\xHH`.
pub(crate) fn parse_tree(typed: &[u8]) -> Result<Tree<u8>> {
    let (mut serial, mut rest) = (Vec::new(), typed);
    while let [first, after @ ..] = rest {
        serial.push(*first);
        rest = after;
        // Only I or L can follow a leaf, so a backslash before an x must start an escape.
        if let (b'L', [byte, after @ ..]) = (first, rest) {
            let escaped = rest.strip_prefix(b"\\x").and_then(|digits| {
                u8::from_str_radix(std::str::from_utf8(digits.get(..2)?).ok()?, 16).ok()
            });
            serial.push(escaped.unwrap_or(*byte));
            rest = if escaped.is_some() { &rest[4..] } else { after };
        }
    }
    Tree::deserialize(&serial).map_err(|fault| Error::malformed_tree(0, fault))
}

/// A string of bits, packed highest first.
pub(crate) struct Bits {
    pub packed: Vec<u8>,
    pub count: usize,
}

impl Bits {
    /// Reads digits that may be spaced out, in a text file of any encoding.
    pub(crate) fn parse(typed: &[u8]) -> Result<Self> {
        let bits = super::bare_huf::from_typed(&text::decode(typed)?)?;
        Ok(Self { count: bits.len(), packed: bits::pack(bits, BitOrder::HighFirst) })
    }

    pub(crate) fn encode(tree: &Tree<u8>, text: &[u8]) -> Result<Self> {
        let (packed, count) = coding::encode(&tree.codebook(), text)?;
        Ok(Self { packed, count: count as usize })
    }

    /// The text of the whole codes, and the error if the bits end inside another.
    pub(crate) fn decode(&self, tree: &Tree<u8>) -> (Vec<u8>, Result<()>) {
        let mut text = Vec::new();
        let ending = coding::decode(tree, &self.packed, self.count, &mut text);
        (text, ending)
    }

    /// A file of either edition, whether or not the bits fit `tree`.
    pub(crate) fn zap_file(&self, tree: Option<&Tree<u8>>, edition: Format) -> Result<Vec<u8>> {
        let bits = self.count.try_into().map_err(|_| Error::TooLarge { format: edition })?;
        let mut file = parts::zap_header(tree, bits, edition);
        file.extend(&self.packed);
        Ok(file)
    }
}

//! The steps of Huffman coding as the CS 15 handout teaches them, one call each.
//!
//! ```
//! use zap::Ties;
//! use zap::steps::{Tree, count};
//!
//! let counts = count(b"BaNana");
//! assert_eq!(counts[usize::from(b'a')], 3);
//!
//! let tree = Tree::build(&counts, Ties::Stable).expect("the text is not empty");
//! assert_eq!(tree.serialize(), b"ILaILnILBLN");
//!
//! let codes: Vec<String> = tree.codes().iter().map(|(_, code)| code.to_string()).collect();
//! assert_eq!(codes, ["0", "10", "110", "111"]);
//! ```

pub use crate::huffman::Code;
use crate::huffman::{self, Ties};
use crate::kernel::{self, Cpu, UnfinishedCode, plain};
use crate::value::{Error, Result};

/// How often each byte value occurs in `data`.
pub fn count(data: &[u8]) -> [u64; 256] {
    kernel::count(Cpu::detect(), data)
}

/// A Huffman tree over bytes.
///
/// ```
/// use zap::steps::Tree;
///
/// let tree = Tree::deserialize(b"IIILaLbILeLfILcLd")?;
/// assert_eq!(tree.encode(b"cafe")?, "10000011010");
/// assert_eq!(tree.decode("01100010010")?, b"face");
///
/// let error = tree.decode("00101").unwrap_err();
/// assert_eq!(error.to_string(), "Encoding did not match Huffman tree.");
/// # Ok::<(), zap::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tree(pub(crate) huffman::Tree<u8>);

impl Tree {
    /// The tree for these counts, or `None` if all are zero.
    pub fn build(counts: &[u64; 256], ties: Ties) -> Option<Self> {
        huffman::Tree::from_counts(counts, ties).map(Self)
    }

    /// Each leaf's byte and code, from left to right. A lone leaf has the code `0`.
    pub fn codes(&self) -> Vec<(u8, Code)> {
        self.0.codes().map(|(&byte, code)| (byte, code)).collect()
    }

    /// The tree in preorder: `I` for an inner node, `L` and the byte for a leaf.
    pub fn serialize(&self) -> Vec<u8> {
        self.0.serialize()
    }

    /// The inverse of [`Tree::serialize`].
    ///
    /// # Errors
    /// [`Error::MalformedTree`], unless `serial` is exactly one tree of up to 256 leaves.
    pub fn deserialize(serial: &[u8]) -> Result<Self> {
        huffman::Tree::deserialize(serial)
            .map(Self)
            .map_err(|fault| Error::malformed_tree(0, fault))
    }

    /// The codes of `data` as a string of `0` and `1`.
    ///
    /// # Errors
    /// [`Error::Uncoded`] for a byte that is not in the tree.
    pub fn encode(&self, data: &[u8]) -> Result<String> {
        let codebook = self.0.codebook();
        data.iter()
            .map(|&byte| match codebook[usize::from(byte)] {
                code if code.is_empty() => Err(Error::Uncoded { byte }),
                code => Ok(code.to_string()),
            })
            .collect()
    }

    /// The inverse of [`Tree::encode`].
    ///
    /// # Errors
    /// [`Error::Mismatch`] if `digits` ends inside a code, and [`Error::Invalid`] if it holds
    /// anything but `0` and `1`.
    pub fn decode(&self, digits: &str) -> Result<Vec<u8>> {
        if let Some(other) = digits.chars().find(|digit| !matches!(digit, '0' | '1')) {
            return Err(Error::invalid(format!("{other:?} is not a bit")));
        }
        let payload = plain::to_bytes(digits.bytes().map(|digit| digit == b'1'));
        let mut data = Vec::new();
        plain::decode(&self.0, &payload, digits.len(), &mut data)
            .map_err(UnfinishedCode::into_error)?;
        data.shrink_to_fit();
        Ok(data)
    }
}

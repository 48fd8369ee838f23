//! The pieces of a student's work that can be run alone on a text.

use super::texts::{distinct_bytes, handout_tree, ladder_of, usual_tree};
use crate::huffman::Tree;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Routine {
    Half(Half),
    Function(Function, Shape),
}

impl Routine {
    pub(crate) const ENCODER: Self = Self::Half(Half::Encoder);
    pub(crate) const DECODER: Self = Self::Half(Half::Decoder);

    pub(crate) fn with_usual_shape(self) -> Self {
        match self {
            Self::Half(_) => self,
            Self::Function(function, _) => Self::Function(function, Shape::Huffman),
        }
    }
}

/// The two things that a whole zap program does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Half {
    Encoder,
    Decoder,
}

/// The three functions of phase one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Function {
    CountFreqs,
    Serialize,
    Deserialize,
}

impl Function {
    pub(crate) const ALL: [Self; 3] = [Self::CountFreqs, Self::Serialize, Self::Deserialize];

    pub(crate) fn name(self) -> &'static str {
        self.call().split('(').next().unwrap_or_default()
    }

    pub(crate) fn call(self) -> &'static str {
        match self {
            Self::CountFreqs => "count_freqs(text)",
            Self::Serialize => "serialize_tree(tree)",
            Self::Deserialize => "deserialize_tree(tree)",
        }
    }

    pub(crate) fn declaration(self) -> &'static str {
        match self {
            Self::CountFreqs => "void count_freqs(std::istream &text)",
            Self::Serialize => "std::string serialize_tree(HuffmanTreeNode *root)",
            Self::Deserialize => "HuffmanTreeNode *deserialize_tree(std::string serial_tree)",
        }
    }
}

/// How a tree is made from a text.
///
/// A function that takes or gives a tree is still tried on a text. So shrinking the text shrinks
/// the tree, and changing its bytes changes the leaves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Huffman,
    /// Each distinct byte hangs one level below the one before.
    Ladder,
    /// The handout's own tree, whatever the text.
    Handout,
}

impl Shape {
    pub(crate) fn tree(self, text: &[u8]) -> Option<Tree<u8>> {
        match self {
            Self::Huffman => usual_tree(text),
            Self::Ladder => ladder_of(&distinct_bytes(text)),
            Self::Handout => Some(handout_tree()),
        }
    }
}

//! What is worth knowing about a checked file, though it is no fault.

use super::{Kind, MAX_HELD_BYTES};
use crate::lab::Terms;
use crate::lab::courses::symbols::SpecDoubt;
use crate::value::Format;

/// Scripts see each variant's name, as in `no-checksum`, so none may be renamed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Note {
    /// The file passed, but there was neither a checksum nor an original to hold its text to.
    NoChecksum,
    /// The file is in no known format, and the original is a compressed file.
    NamesSwapped,
    /// The file is wrong, and too large to be held in memory for a diagnosis.
    TooLargeToDiagnose,
    /// The file is nothing but digits, and came without a code table.
    MayNeedTable,
    /// A spec or a legend came with neither a frequency list nor an original.
    NoCounts,
    /// A tie rule was demanded of a kind of file that has none.
    TiesDoNotApply(Kind),
    /// A zap file's tree is an inner node with only a left child.
    NoRightChild,
    WhiteSpaceInSpec(SpecDoubt),
}

impl Note {
    pub(crate) fn name(self) -> &'static str {
        self.into()
    }

    pub(crate) fn words(self, terms: &Terms) -> String {
        let Terms { original, original_file, frequencies, ties, name_table, .. } = terms;
        match self {
            Self::NoChecksum => format!(
                "this format has no checksum, so only {original} can show that it holds the right text"
            ),
            Self::NamesSwapped => {
                format!("{original_file} is the compressed one; were the two names swapped?")
            }
            Self::TooLargeToDiagnose => format!(
                "it is over {} MiB, so mistakes in how it was stored were not looked for",
                MAX_HELD_BYTES >> 20
            ),
            Self::MayNeedTable => {
                format!("if it is a course's bit string, name its code table {name_table}")
            }
            Self::NoCounts => {
                format!("give {frequencies} or {original} to see whether it is optimal")
            }
            Self::TiesDoNotApply(Kind::Compressed(format @ Format::Fast)) => {
                format!("{ties} does not apply to the {format} format")
            }
            Self::TiesDoNotApply(Kind::Words) => format!("{ties} does not apply to words"),
            Self::TiesDoNotApply(kind) => format!("{ties} does not apply to a {kind}"),
            Self::NoRightChild => "the tree is I and one leaf, with no right child; the course's \
                readers misread that, so write the leaf alone"
                .into(),
            Self::WhiteSpaceInSpec(doubt) => doubt.words(terms),
        }
    }
}

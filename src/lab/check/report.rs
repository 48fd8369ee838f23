//! What `check` finds.

use std::fmt;

use crate::huffman::Symbol;
use crate::huffman::Ties;
use crate::lab::label;
use crate::value::Format;

/// Each answer is `None` where an earlier failure, or the lack of an original, leaves it open.
#[derive(Debug, Default)]
pub(crate) struct Report {
    pub format: Option<Format>,
    pub well_formed: bool,
    pub decodes: Option<bool>,
    pub equals_original: Option<bool>,
    pub optimal: Option<bool>,
    pub bits: Option<u64>,
    /// The rule that a huf file decodes under.
    pub ties: Option<Ties>,
    /// Where the file is wrong. It passes if there are none.
    pub faults: Vec<Fault>,
    /// Why, if the cause is a known mistake.
    pub diagnoses: Vec<Diagnosis>,
}

#[derive(Debug)]
pub(crate) enum Fault {
    Malformed {
        offset: u64,
        problem: String,
    },
    /// `bit` counts from the start of the codes.
    DecodingStops {
        bit: u64,
        problem: String,
    },
    Differs(Difference),
    NotOptimal(Waste),
}

/// The first byte at which the decoded text leaves the original.
#[derive(Debug)]
pub(crate) struct Difference {
    pub offset: usize,
    pub line: usize,
    /// In bytes, from 1.
    pub column: usize,
    pub original: Excerpt,
    pub decoded: Excerpt,
}

/// One text around a difference.
#[derive(Debug)]
pub(crate) struct Excerpt {
    /// `None` at the text's end.
    pub byte: Option<u8>,
    /// In printable ASCII.
    pub context: String,
    pub total_bytes: usize,
}

#[derive(Debug)]
pub(crate) struct Waste {
    pub extra_bits: u64,
    /// The costliest first.
    pub culprits: Vec<Culprit>,
    /// Leaves that the text never needs.
    pub spare_leaves: Vec<u8>,
}

/// A byte whose code is longer than in an optimal tree.
#[derive(Debug)]
pub(crate) struct Culprit {
    pub byte: u8,
    pub count: u64,
    pub length: usize,
    pub optimal_length: usize,
}

#[derive(Debug)]
pub(crate) struct Diagnosis {
    pub mistake: Mistake,
    /// What happened, and what usually causes it.
    pub explanation: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mistake {
    WhitespaceDropped,
    NewlineAdded,
    LastByteLost,
    LastByteDoubled,
    HighBytesDropped,
    BitsSwapped,
    AsciiDigits,
    OneSymbolNoBits,
    EndMarkerMissing,
    CountsDisagree,
    Utf8Mangled,
    CrlfMangled,
}

impl Mistake {
    /// The name that graders' scripts see.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::WhitespaceDropped => "whitespace-dropped",
            Self::NewlineAdded => "newline-added",
            Self::LastByteLost => "last-byte-lost",
            Self::LastByteDoubled => "last-byte-doubled",
            Self::HighBytesDropped => "high-bytes-dropped",
            Self::BitsSwapped => "bits-swapped",
            Self::AsciiDigits => "ascii-digits",
            Self::OneSymbolNoBits => "one-symbol-no-bits",
            Self::EndMarkerMissing => "end-marker-missing",
            Self::CountsDisagree => "counts-disagree",
            Self::Utf8Mangled => "utf8-mangled",
            Self::CrlfMangled => "crlf-mangled",
        }
    }

    pub(super) fn because(self, explanation: impl Into<String>) -> Diagnosis {
        Diagnosis { mistake: self, explanation: explanation.into() }
    }
}

/// Names the first few of `bytes`.
pub(super) fn list(bytes: &[u8]) -> String {
    const SHOWN: usize = 8;
    let names: Vec<_> = bytes.iter().take(SHOWN).map(|&byte| label(Symbol::Byte(byte))).collect();
    match bytes.len().saturating_sub(SHOWN) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}

/// Plain words, on one or more lines.
impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed { problem, .. } => f.write_str(problem),
            Self::DecodingStops { bit, problem } => {
                write!(f, "decoding stops at bit {bit} of the codes: {problem}")
            }
            Self::Differs(difference) => difference.fmt(f),
            Self::NotOptimal(waste) => waste.fmt(f),
        }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { offset, line, column, original, decoded } = self;
        let [expected, found] = [original, decoded]
            .map(|excerpt| excerpt.byte.map_or("the end".into(), |byte| label(Symbol::Byte(byte))));
        write!(
            f,
            "first difference at byte {offset} (line {line}, column {column}): expected {expected}, found {found}"
        )?;
        for (name, excerpt) in [("original:", original), ("decoded: ", decoded)] {
            write!(f, "\n  {name} \"{}\" ({} bytes in all)", excerpt.context, excerpt.total_bytes)?;
        }
        Ok(())
    }
}

impl fmt::Display for Waste {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 6;
        write!(f, "valid but {} bits longer than optimal", self.extra_bits)?;
        for Culprit { byte, count, length, optimal_length } in self.culprits.iter().take(SHOWN) {
            let name = label(Symbol::Byte(*byte));
            write!(
                f,
                "\n  {name} (count {count}) has a {length}-bit code where {optimal_length} would do"
            )?;
        }
        let others: Vec<_> = self.culprits.iter().skip(SHOWN).map(|culprit| culprit.byte).collect();
        if !others.is_empty() {
            write!(f, "\n  also too long: {}", list(&others))?;
        }
        if !self.spare_leaves.is_empty() {
            write!(
                f,
                "\n  the tree has leaves that the text does not need: {}",
                list(&self.spare_leaves)
            )?;
        }
        Ok(())
    }
}

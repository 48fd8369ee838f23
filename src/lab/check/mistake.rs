//! The known mistakes, which diagnoses name.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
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
    NoTextCoded,
    LineEnds,
    ByteOrderMark,
    PaddingDecoded,
    // The rest are found by running a program.
    OneLeafTree,
    TreeMirrored,
    MarkerAsLeaf,
    LongCodes,
    PoorTree,
    SuccessLine,
    NoOutput,
    Crash,
    Hang,
    Runaway,
    Usage,
    ErrorText,
    MismatchAccepted,
    AllZeros,
    OwnFileUnread,
    OutputNotReplaced,
    ExtraOutput,
    TooSlow,
    Leak,
    MemoryError,
    BuildFailed,
    Makefile,
    WrongSignature,
    CountLines,
    Unexplained,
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
            Self::NoTextCoded => "no-text-coded",
            Self::LineEnds => "line-ends",
            Self::ByteOrderMark => "byte-order-mark",
            Self::PaddingDecoded => "padding-decoded",
            Self::OneLeafTree => "one-leaf-tree",
            Self::TreeMirrored => "tree-mirrored",
            Self::MarkerAsLeaf => "marker-as-leaf",
            Self::LongCodes => "long-codes",
            Self::PoorTree => "poor-tree",
            Self::SuccessLine => "success-line",
            Self::NoOutput => "no-output",
            Self::Crash => "crash",
            Self::Hang => "hang",
            Self::Runaway => "runaway",
            Self::Usage => "usage",
            Self::ErrorText => "error-text",
            Self::MismatchAccepted => "mismatch-accepted",
            Self::AllZeros => "all-zeros",
            Self::OwnFileUnread => "own-file-unread",
            Self::OutputNotReplaced => "output-not-replaced",
            Self::ExtraOutput => "extra-output",
            Self::TooSlow => "too-slow",
            Self::Leak => "leak",
            Self::MemoryError => "memory-error",
            Self::BuildFailed => "build-failed",
            Self::Makefile => "makefile",
            Self::WrongSignature => "wrong-signature",
            Self::CountLines => "count-lines",
            Self::Unexplained => "unexplained",
        }
    }

    pub(crate) fn because(self, explanation: impl Into<String>) -> Diagnosis {
        Diagnosis { mistake: self, explanation: explanation.into() }
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.mistake.name(), self.explanation)
    }
}

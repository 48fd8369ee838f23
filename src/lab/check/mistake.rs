//! The known mistakes, which diagnoses name.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnosis {
    pub mistake: Mistake,
    /// What happened, and what usually causes it.
    pub explanation: String,
}

/// Graders' scripts see each variant's name, as in `last-byte-lost`, so none may be renamed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Mistake {
    WhitespaceDropped,
    NewlineAdded,
    LastByteLost,
    LastByteDoubled,
    HighBytesDropped,
    BitsSwapped,
    BitsReversed,
    LastBitsMisplaced,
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
    Uninitialised,
    MissingReturn,
    NulAsMarker,
    WrongVerb,
    WrongEdition,
    NotThrown,
    MissingFile,
    Unexplained,
}

impl Mistake {
    pub(crate) fn name(self) -> &'static str {
        self.into()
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

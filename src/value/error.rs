//! The one error type.

use std::io;
use std::path::{Path, PathBuf};

use super::Format;
use super::escape::ShownPath;
use crate::huffman::{MAX_SERIAL_BYTES, SerialFault, Ties};
use crate::kernel::UnfinishedCode;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something could not be compressed or decompressed.
///
/// It converts to [`io::Error`], from which [`io::Error::downcast`] gets it back, except that a
/// reader's or writer's own error passes through as itself.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file at `path` would not open. The text is the course's.
    #[error("Unable to open file {}", ShownPath(path))]
    #[non_exhaustive]
    Open {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },

    /// The bits end inside the code that starts at `bit` of the payload, in the file at `path`
    /// if there is one. The text is the course's.
    #[error("Encoding did not match Huffman tree.")]
    #[non_exhaustive]
    Mismatch {
        /// Where the unfinished code starts, counting from the first code.
        bit: u64,
        /// The file.
        path: Option<PathBuf>,
    },

    /// `error` concerns the file at `path`. [`Error::without_path`] looks inside.
    #[error("{}: {error}", ShownPath(path))]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        error: Box<Error>,
    },

    /// Reading failed.
    #[error("cannot read: {0}")]
    Read(io::Error),

    /// Writing failed.
    #[error("cannot write: {0}")]
    Write(io::Error),

    /// Piped input could not be kept for a second pass.
    #[error("cannot keep the input in a temporary file (set TMPDIR to another place): {0}")]
    Spool(io::Error),

    /// The output would replace the input.
    #[error("the input and the output are the same file")]
    SameFile,

    /// The input was modified during the work.
    #[error("the file changed while it was being read")]
    InputChanged,

    /// The input is in none of the formats. It may be recognisable as what `looks_like` says.
    #[error("not a zap file{}", looks_like.map(|kind| format!(": it looks like {kind}")).unwrap_or_default())]
    #[non_exhaustive]
    NotZap {
        /// What else it seems to be.
        looks_like: Option<&'static str>,
    },

    /// The input ends after `length` bytes, inside `part`.
    #[error("cut short: the file ends after {length} bytes, inside {part}")]
    #[non_exhaustive]
    Truncated {
        /// In bytes.
        length: u64,
        /// What was being read.
        part: &'static str,
    },

    /// The header gives the tree `length` bytes.
    #[error(
        "oversized tree: the header claims {length} bytes, but no tree needs over {MAX_SERIAL_BYTES}"
    )]
    #[non_exhaustive]
    OversizedTree {
        /// In bytes.
        length: u32,
    },

    /// The tree has a `problem` at byte `offset` of the input.
    #[error("malformed tree at offset {offset}: {problem}")]
    #[non_exhaustive]
    MalformedTree {
        /// In bytes from the start of the input.
        offset: u64,
        /// In plain words.
        problem: String,
    },

    /// The data ends at `offset` but the input goes on.
    #[error("trailing bytes: the compressed data ends at offset {offset}, but the file goes on")]
    #[non_exhaustive]
    TrailingBytes {
        /// In bytes from the start of the input.
        offset: u64,
    },

    /// A blocks or huf file has a `problem` at byte `offset`.
    #[error("damaged at offset {offset}: {problem}")]
    #[non_exhaustive]
    Damaged {
        /// In bytes from the start of the input.
        offset: u64,
        /// In plain words.
        problem: String,
    },

    /// A blocks file's `field` has a `value` that this release does not know.
    #[error("unknown {field} {value}: the file is damaged or needs a newer zap")]
    #[non_exhaustive]
    Unsupported {
        /// What holds the value.
        field: &'static str,
        /// What was found.
        value: u8,
    },

    /// A huf file does not decode under the tie rule `tried`, but does under those in `fitting`.
    #[error("{}", wrong_ties(*tried, fitting, |ties| format!("'{ties}'")))]
    #[non_exhaustive]
    WrongTies {
        /// The rule that was asked for.
        tried: Ties,
        /// The rules under which it decodes.
        fitting: Vec<Ties>,
    },

    /// The input passes the limit of `format`.
    #[error("too large for the {format} format, which ends at {}", format.limit())]
    #[non_exhaustive]
    TooLarge {
        /// The format that was asked for.
        format: Format,
    },

    /// The output would pass the caller's `limit`, in bytes.
    #[error("the output would pass the limit of {limit} bytes")]
    #[non_exhaustive]
    OutputLimit {
        /// In bytes.
        limit: u64,
    },

    /// The data holds a `byte` that the tree lacks.
    #[error("the byte '{}' has no code in this tree", byte.escape_ascii())]
    #[non_exhaustive]
    Uncoded {
        /// The first such byte.
        byte: u8,
    },

    /// A course's file has a `problem`, on `line` if it has lines.
    #[error("{}{problem}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Invalid {
        /// Counting from 1.
        line: Option<usize>,
        /// In plain words.
        problem: String,
    },
}

/// The message of [`Error::WrongTies`], with each rule to try as `name` gives it.
pub(crate) fn wrong_ties(tried: Ties, fitting: &[Ties], name: fn(&Ties) -> String) -> String {
    let rules = fitting.iter().map(name).collect::<Vec<_>>().join(" or ");
    format!(
        "it was not made with the '{tried}' tie rule; try {rules}, and check the result, because a wrong rule can fit"
    )
}

impl UnfinishedCode {
    pub(crate) fn into_error(self) -> Error {
        Error::Mismatch { bit: self.start as u64, path: None }
    }
}

impl Error {
    /// The error inside an [`Error::InFile`], or else this one.
    pub fn without_path(&self) -> &Self {
        match self {
            Self::InFile { error, .. } => error,
            other => other,
        }
    }

    /// The message, for a line that has named the file at `path` already. Any other file is named
    /// in it. `describe` words the errors for which this has no wording of its own.
    pub(crate) fn as_about(&self, path: &Path, describe: fn(&Self) -> String) -> String {
        match self {
            Self::Open { path: own, source } if own == path => format!("cannot open: {source}"),
            Self::Open { source, .. } => format!("{self}: {source}"),
            Self::InFile { path: own, error } if own == path => describe(error),
            _ => describe(self),
        }
    }

    pub(crate) fn on_line(line: usize, problem: impl Into<String>) -> Self {
        Self::Invalid { line: Some(line), problem: problem.into() }
    }

    pub(crate) fn invalid(problem: impl Into<String>) -> Self {
        Self::Invalid { line: None, problem: problem.into() }
    }

    pub(crate) fn damaged(offset: u64, problem: impl Into<String>) -> Self {
        Self::Damaged { offset, problem: problem.into() }
    }

    /// A fault in a serialized tree that starts at byte `start` of the input.
    pub(crate) fn malformed_tree(start: usize, fault: SerialFault) -> Self {
        Self::MalformedTree { offset: (start + fault.offset) as u64, problem: fault.problem }
    }

    pub(crate) fn io_kind(&self) -> io::ErrorKind {
        match self.without_path() {
            Self::Open { source, .. }
            | Self::Read(source)
            | Self::Write(source)
            | Self::Spool(source) => source.kind(),
            Self::Truncated { .. } => io::ErrorKind::UnexpectedEof,
            Self::SameFile | Self::Uncoded { .. } => io::ErrorKind::InvalidInput,
            Self::TooLarge { .. } | Self::OutputLimit { .. } => io::ErrorKind::FileTooLarge,
            Self::InputChanged => io::ErrorKind::Other,
            _ => io::ErrorKind::InvalidData,
        }
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(source) | Error::Write(source) => source,
            other => Self::new(other.io_kind(), other),
        }
    }
}

/// Naming the file that an error concerns.
pub(crate) trait InFile {
    /// Names `path`, unless the error names a file already.
    fn in_file(self, path: &Path) -> Self;
}

impl InFile for Error {
    fn in_file(self, path: &Path) -> Self {
        match self {
            Self::Mismatch { bit, path: None } => Self::Mismatch { bit, path: Some(path.into()) },
            Self::Open { .. } | Self::Mismatch { .. } | Self::InFile { .. } => self,
            _ => Self::InFile { path: path.into(), error: Box::new(self) },
        }
    }
}

impl<T, E: InFile> InFile for Result<T, E> {
    fn in_file(self, path: &Path) -> Self {
        self.map_err(|error| error.in_file(path))
    }
}

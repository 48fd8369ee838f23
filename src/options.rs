//! What a caller chooses, and what it is told.

use std::fmt;
use std::num::NonZero;
use std::path::Path;

use crate::file::{self, Access, Input, Output, Sink};
use crate::huffman::Ties;
use crate::kernel::Cpu;
use crate::pipeline::MAX_THREADS;
use crate::{Result, format};

/// A kind of compressed file. Decompressing detects it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Tufts CS 15's format: one tree and up to 2^32 - 1 bits, with no checksum.
    Zap,
    /// Its 2022 edition, which lacks the `ZAP` stamp.
    Zap2022,
    /// Checksummed blocks: one pass and any size.
    Blocks,
    /// Stanford's Shrink-It format.
    Huf,
}

impl Format {
    pub(crate) fn limit(self) -> &'static str {
        match self {
            Self::Zap | Self::Zap2022 => "2^32 - 1 bits",
            Self::Blocks => "2^64 - 1 bytes",
            Self::Huf => "2^31 - 2 bytes",
        }
    }
}

/// Shows the value that `--format` takes.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Zap => "zap",
            Self::Zap2022 => "zap-2022",
            Self::Blocks => "blocks",
            Self::Huf => "huf",
        })
    }
}

/// What was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The format written or found.
    pub format: Format,
    /// The size of the codes, without headers or padding. A stored block counts 8 bits for each
    /// byte, and a run counts 8 in all.
    pub bits: u64,
    /// The bytes written.
    pub output_bytes: u64,
    /// The input was a zap file with a tree but no bits, and so decoded as empty. Encoders that
    /// lose their text write such files.
    pub tree_without_bits: bool,
}

/// Settings for compressing and decompressing.
///
/// ```
/// use zap::{Error, Format, Options};
///
/// let packed = Options::new().format(Format::Blocks).compress(&[7; 5000])?;
/// assert_eq!(Options::new().decompress(&packed)?, [7; 5000]);
///
/// let capped = Options::new().max_output(4096).decompress(&packed);
/// assert!(matches!(capped, Err(Error::OutputLimit { limit: 4096, .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Options {
    pub(crate) format: Option<Format>,
    pub(crate) ties: Ties,
    pub(crate) cpu: Cpu,
    pub(crate) max_output: u64,
    threads: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The defaults, which each setting describes.
    pub fn new() -> Self {
        Self {
            format: None,
            ties: Ties::Stable,
            cpu: Cpu::detect(),
            max_output: u64::MAX,
            threads: 0,
        }
    }

    /// The format to write. By default it is [`Format::Zap`], or [`Format::Blocks`] for input
    /// too large for that.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The tie rule for building trees, and so also for reading [`Format::Huf`]. By default it
    /// is [`Ties::Stable`].
    pub fn ties(self, ties: Ties) -> Self {
        Self { ties, ..self }
    }

    /// The most threads to use; 0, the default, means one per processor. No more than 8 are
    /// used, and none is started for a small input. The output is the same at any count.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The most bytes to produce. By default there is no cap; set one for untrusted input, since
    /// 14 bytes of [`Format::Blocks`] can stand for a mebibyte.
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, ..self }
    }

    /// Compresses `data`.
    ///
    /// # Errors
    /// If `data` is too large for a format that was chosen, or the output would pass the cap.
    pub fn compress(&self, data: &[u8]) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        self.compress_into(data, &mut output).map(|_| output)
    }

    /// Decompresses `data`, which may be in any [`Format`].
    ///
    /// # Errors
    /// If `data` is malformed, or the output would pass the cap.
    pub fn decompress(&self, data: &[u8]) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        self.decompress_into(data, &mut output).map(|_| output)
    }

    /// Appends the compressed `data` to `output`. Reusing one vector saves the page faults of
    /// fresh memory, which cost about as much as the coding.
    ///
    /// # Errors
    /// As [`Options::compress`]. `output` is then as it was.
    pub fn compress_into(&self, data: &[u8], output: &mut Vec<u8>) -> Result<Summary> {
        self.in_memory(format::compress, data, output)
    }

    /// Appends the decompressed `data` to `output`.
    ///
    /// # Errors
    /// As [`Options::decompress`]. `output` is then as it was.
    pub fn decompress_into(&self, data: &[u8], output: &mut Vec<u8>) -> Result<Summary> {
        self.in_memory(format::decompress, data, output)
    }

    /// Compresses one file to another in bounded memory. A regular `output` file appears whole
    /// or not at all.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let [text, packed, copy] = ["a", "b", "c"].map(|name| folder.path().join(name));
    /// std::fs::write(&text, "BaNana")?;
    /// let summary = zap::Options::new().compress_file(&text, &packed)?;
    /// assert_eq!(summary.bits, 11);
    ///
    /// zap::Options::new().decompress_file(&packed, &copy)?;
    /// assert_eq!(std::fs::read(&copy)?, b"BaNana");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Options::compress`]; and if a file cannot be opened, read or written, if the two
    /// are one file, or if `input` changes meanwhile. The error names the file.
    pub fn compress_file(
        &self,
        input: impl AsRef<Path>,
        output: impl AsRef<Path>,
    ) -> Result<Summary> {
        self.between_files(format::compress, input.as_ref(), output.as_ref())
    }

    /// Decompresses one file to another, with the guarantees of [`Options::compress_file`].
    ///
    /// # Errors
    /// As [`Options::decompress`], and the file errors of [`Options::compress_file`].
    pub fn decompress_file(
        &self,
        input: impl AsRef<Path>,
        output: impl AsRef<Path>,
    ) -> Result<Summary> {
        self.between_files(format::decompress, input.as_ref(), output.as_ref())
    }

    fn in_memory(&self, code: format::Coder, data: &[u8], output: &mut Vec<u8>) -> Result<Summary> {
        let length = output.len();
        code(&mut Input::from_slice(data), &mut Sink::memory(output), self)
            .inspect_err(|_| output.truncate(length))
    }

    fn between_files(&self, code: format::Coder, input: &Path, output: &Path) -> Result<Summary> {
        let input = Input::open(input, Access::Read)?;
        let output = Output::create(output, input.metadata().as_slice())?;
        file::transfer(input, output, |input, sink| code(input, sink, self))
    }

    /// The state of each thread that `jobs` jobs deserve. `None` is an unknown number.
    pub(crate) fn workers<T>(&self, jobs: Option<u64>, state: impl FnMut() -> T) -> Vec<T> {
        let useful = jobs.unwrap_or(u64::MAX).clamp(1, MAX_THREADS as u64) as usize;
        let allowed = match self.threads {
            // Asking reads several files, which a tiny input should not pay for.
            0 if useful > 1 => std::thread::available_parallelism().map_or(1, NonZero::get),
            threads => threads.max(1),
        };
        std::iter::repeat_with(state).take(useful.min(allowed)).collect()
    }
}

/// `options` at another CPU level, for tests and benchmarks.
pub fn with_cpu(options: Options, cpu: Cpu) -> Options {
    Options { cpu, ..options }
}

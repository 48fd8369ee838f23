//! `Options`, which holds a caller's choices, and has the public calls that compress and decompress.

use std::io;
use std::path::Path;

use crate::format::{self, Direction};
use crate::huffman::Ties;
use crate::kernel::Cpu;
use crate::os;
use crate::stream::{Input, Output, Sink, collect};
use crate::value::{Error, Format, InFile, Result, Settings, Summary};

/// The memory that must be free before a file is begun. One thread's buffers take less than this.
const WORKING_BYTES: usize = 8 << 20;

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
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Options(pub(crate) Settings);

impl Options {
    /// The defaults, which each setting describes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The format to write. By default it is [`Format::Zap`], or [`Format::Blocks`] for input
    /// too large for that.
    pub fn format(self, format: Format) -> Self {
        Self(Settings { format: Some(format), ..self.0 })
    }

    /// The tie rule for building trees, and so also for reading [`Format::Huf`]. By default it
    /// is [`Ties::Stable`].
    pub fn ties(self, ties: Ties) -> Self {
        Self(Settings { ties, ..self.0 })
    }

    /// The most threads to use, of which no more than 8 are. The output is the same at any count.
    ///
    /// With 0, the default, there is one thread for each 16 MiB of data in memory or 5 MiB of a
    /// file, up to one for each processor that another call to this library is not already using.
    pub fn threads(self, threads: usize) -> Self {
        Self(Settings { threads, ..self.0 })
    }

    /// The most bytes to produce. By default there is no cap; set one for untrusted input, since
    /// 14 bytes of [`Format::Blocks`] can stand for a mebibyte.
    pub fn max_output(self, bytes: u64) -> Self {
        Self(Settings { max_output: bytes, ..self.0 })
    }

    /// Compresses `data`. The result has at most an eighth of its length and 64 bytes to spare.
    ///
    /// # Errors
    /// If `data` is too large for a format that was chosen, or the output would pass the cap.
    pub fn compress(&self, data: &[u8]) -> Result<Vec<u8>> {
        self.to_new_vector(Direction::Compress, data)
    }

    /// Decompresses `data`, which may be in any [`Format`]. The result has at most an eighth of
    /// its length and 64 bytes to spare.
    ///
    /// # Errors
    /// If `data` is malformed, or the output would pass the cap.
    pub fn decompress(&self, data: &[u8]) -> Result<Vec<u8>> {
        self.to_new_vector(Direction::Decompress, data)
    }

    /// Appends the compressed `data` to `output`. Reusing one vector saves the page faults of
    /// fresh memory, which cost about as much as the coding.
    ///
    /// # Errors
    /// As [`Options::compress`]. `output` is then as it was.
    pub fn compress_into(&self, data: &[u8], output: &mut Vec<u8>) -> Result<Summary> {
        self.in_memory(Direction::Compress, data, output)
    }

    /// Appends the decompressed `data` to `output`. A vector with enough room is not grown. One
    /// without is given room to spare, so that it is quick to reuse.
    ///
    /// # Errors
    /// As [`Options::decompress`]. `output` is then as it was.
    pub fn decompress_into(&self, data: &[u8], output: &mut Vec<u8>) -> Result<Summary> {
        self.in_memory(Direction::Decompress, data, output)
    }

    /// Compresses `data` into the start of `output`. The summary tells how many bytes that took, and
    /// the rest of `output` is left as it was. For [`Format::Fast`] and [`Format::Blocks`],
    /// [`compress_bound`](crate::blocks::compress_bound) gives a length that is always enough.
    ///
    /// ```
    /// use zap::{Error, Format, Options};
    ///
    /// let (fast, tensor) = (Options::new().format(Format::Fast), [7; 4096]);
    /// let mut packed = vec![0; zap::blocks::compress_bound(tensor.len())];
    /// let length = fast.compress_to_slice(&tensor, &mut packed)?.output_bytes as usize;
    /// assert_eq!(zap::decompress(&packed[..length])?, tensor);
    ///
    /// let too_short = fast.compress_to_slice(&tensor, &mut packed[..10]);
    /// assert!(matches!(too_short, Err(Error::OutputLimit { limit: 10, .. })));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Options::compress`], where the length of `output` is a cap too. Some of `output` may then
    /// have been overwritten.
    pub fn compress_to_slice(&self, data: &[u8], output: &mut [u8]) -> Result<Summary> {
        Direction::Compress.code(&mut Input::from_slice(data), &mut Sink::slice(output), &self.0)
    }

    /// Decompresses `data`, which may be in any [`Format`], into the start of `output`. The summary
    /// tells how many bytes that took, and the rest of `output` is left as it was.
    ///
    /// ```
    /// use zap::{Error, Format, Options};
    ///
    /// let packed = Options::new().format(Format::Fast).compress(&[7; 4096])?;
    /// let mut tensor = [0; 4096];
    /// let summary = Options::new().decompress_to_slice(&packed, &mut tensor)?;
    /// assert_eq!((summary.output_bytes, tensor), (4096, [7; 4096]));
    ///
    /// let too_short = Options::new().decompress_to_slice(&packed, &mut tensor[..100]);
    /// assert!(matches!(too_short, Err(Error::OutputLimit { limit: 100, .. })));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Options::decompress`], where the length of `output` is a cap too. Some of `output` may
    /// then have been overwritten.
    pub fn decompress_to_slice(&self, data: &[u8], output: &mut [u8]) -> Result<Summary> {
        Direction::Decompress.code(&mut Input::from_slice(data), &mut Sink::slice(output), &self.0)
    }

    /// Compresses one file to another in bounded memory. A regular `output` file appears whole
    /// or not at all, unless it exists and cannot be renamed over: then the finished data is
    /// copied into it.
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
        self.between_files(Direction::Compress, input.as_ref(), output.as_ref())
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
        self.between_files(Direction::Decompress, input.as_ref(), output.as_ref())
    }

    fn to_new_vector(self, direction: Direction, data: &[u8]) -> Result<Vec<u8>> {
        collect(data.len(), |sink| direction.code(&mut Input::from_slice(data), sink, &self.0))
    }

    fn in_memory(
        &self,
        direction: Direction,
        data: &[u8],
        output: &mut Vec<u8>,
    ) -> Result<Summary> {
        let length = output.len();
        let result = direction.code(
            &mut Input::from_slice(data),
            &mut Sink::callers_vector(output),
            &self.0,
        );
        result.inspect_err(|_| output.truncate(length))
    }

    fn between_files(&self, direction: Direction, input: &Path, output: &Path) -> Result<Summary> {
        let mut input = Input::open(input)?;
        // A failed allocation would abort the caller's process.
        if !os::can_reserve(WORKING_BYTES) {
            return Err(Error::Read(io::ErrorKind::OutOfMemory.into()).in_file(input.name()));
        }
        let output = Output::create(output, input.origin.file.as_ref().as_slice())?;
        format::transfer(direction, &mut input, output, &self.0)
    }
}

/// `options` at each level of instructions that the processor has, for tests.
pub fn at_each_level(options: Options) -> impl Iterator<Item = Options> {
    Cpu::levels().map(move |cpu| Options(Settings { cpu, ..options.0 }))
}

/// `options` with no optional processor features, for tests and benchmarks.
pub fn portable(options: Options) -> Options {
    Options(Settings { cpu: Cpu::PORTABLE, ..options.0 })
}

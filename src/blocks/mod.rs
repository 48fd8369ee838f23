//! Streaming in [`Format::Blocks`](crate::Format::Blocks) and [`Format::Fast`](crate::Format::Fast):
//! one pass, any size, checksummed.
//!
//! ```
//! use std::io::{Read, Write};
//! use zap::blocks::{Reader, Writer};
//!
//! let mut writer = Writer::new(Vec::new());
//! writer.write_all(b"to be or not to be")?;
//! let mut packed = writer.finish()?;
//!
//! let mut text = String::new();
//! Reader::new(&packed[..]).read_to_string(&mut text)?;
//! assert_eq!(text, "to be or not to be");
//!
//! packed[20] ^= 1;
//! assert!(Reader::new(&packed[..]).finish().is_err());
//! # Ok::<(), std::io::Error>(())
//! ```

mod failure;
mod reader;
mod writer;

pub use reader::Reader;
pub use writer::Writer;

use crate::value::Result;

/// The length that `data` decompresses to, found from its records' heads without decoding.
///
/// A few bytes can stand for a mebibyte, so hold the answer to a limit of your own before you
/// allocate by it.
///
/// ```
/// let packed = zap::Options::new().format(zap::Format::Fast).compress(&[7; 5000])?;
/// assert_eq!(zap::blocks::decompressed_len(&packed)?, 5000);
/// assert!(zap::blocks::decompressed_len(&packed[..20]).is_err());
/// # Ok::<(), zap::Error>(())
/// ```
///
/// # Errors
/// If `data` is in another format, is cut short, or has lengths that disagree with an end record.
/// Damage inside a block may show only when that block is decoded.
pub fn decompressed_len(data: &[u8]) -> Result<u64> {
    crate::format::container::data_bytes(data)
}

/// The most bytes that `len` bytes can compress to in one call, in either format. A [`Writer`] keeps
/// to it too, unless it is flushed.
///
/// ```
/// let mut packed = vec![0; zap::blocks::compress_bound(3)];
/// let fast = zap::Options::new().format(zap::Format::Fast);
/// assert_eq!(fast.compress_to_slice(b"abc", &mut packed)?.output_bytes, 42);
/// # Ok::<(), zap::Error>(())
/// ```
pub fn compress_bound(len: usize) -> usize {
    crate::format::container::most_stream_bytes(len)
}

//! A fast, exact, byte-level Huffman coder.
//!
//! ```
//! let packed = zap::compress(b"hi hi\nhi");
//! assert_eq!(zap::decompress(&packed)?, b"hi hi\nhi");
//! # Ok::<(), zap::Error>(())
//! ```
//!
//! - [`Options`] chooses the format, tie rule, threads and output cap, and works on files.
//! - [`blocks`] has `Read` and `Write` adapters for streams of any size.
//! - [`steps`] has counting, trees and codes as separate calls.
//!
//! Depend on `zap-huffman` with `default-features = false` to leave out the commands' crates.
//! The library never prints, exits or touches signal handlers. It runs on Unix systems.

#![warn(missing_docs)]

mod error;
mod escape;
#[allow(missing_docs)]
mod explain;
#[allow(missing_docs)]
mod file;
#[allow(missing_docs)]
mod format;
#[allow(missing_docs)]
mod huffman;
#[allow(missing_docs)]
mod kernel;
mod options;
mod pipeline;
mod spawn;
pub mod steps;

pub use error::{Error, Result};
pub use huffman::Ties;
pub use options::{Format, Options, Summary};

pub mod blocks {
    //! Streaming in [`Format::Blocks`](crate::Format::Blocks): one pass, any size, checksummed.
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

    pub use crate::format::blocks::{Reader, Writer};
}

/// Compresses `data` with the default [`Options`].
///
/// # Panics
/// If there is no memory for the result.
pub fn compress(data: &[u8]) -> Vec<u8> {
    Options::new()
        .compress(data)
        .expect("with no format chosen and no cap, only memory can run out")
}

/// Decompresses `data`, which may be in any [`Format`]. For untrusted data, set
/// [`Options::max_output`].
///
/// # Errors
/// If `data` is malformed.
pub fn decompress(data: &[u8]) -> Result<Vec<u8>> {
    Options::new().decompress(data)
}

/// What this package's own commands, tests, fuzzers and benchmark use. It is not part of the
/// public API, and changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::error::InFile;
    pub use crate::options::with_cpu;
    pub use crate::spawn::spawn_elsewhere;

    macro_rules! expose {
        ($($module:ident),*) => {
            $(pub mod $module { pub use crate::$module::*; })*
        };
    }
    expose!(escape, explain, file, format, huffman, kernel);
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;

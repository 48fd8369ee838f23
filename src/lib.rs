//! A fast, exact, byte-level Huffman coder.
//!
//! ```
//! let packed = zap::compress(b"hi hi\nhi");
//! assert_eq!(zap::decompress(&packed)?, b"hi hi\nhi");
//! # Ok::<(), zap::Error>(())
//! ```
//!
//! That is the format of a university course, which has no checksum. For real data, such as a
//! model's weights, choose [`Format::Fast`]. It is faster, detects damage, and takes any size.
//!
//! ```
//! let weights: Vec<u8> = (0..50_000).flat_map(|step| (step as f32).sin().to_le_bytes()).collect();
//! let packed = zap::Options::new().format(zap::Format::Fast).compress(&weights)?;
//! assert!(packed.len() < weights.len() && zap::decompress(&packed)? == weights);
//! # Ok::<(), zap::Error>(())
//! ```
//!
//! - [`Options`] chooses the format, tie rule, threads and output cap, and works on files.
//! - [`blocks`] has `Read`, `Seek` and `Write` adapters for streams of any size.
//! - [`Coder`] keeps one code for many short messages.
//! - [`steps`] has counting, trees and codes as separate calls.
//!
//! Depend on `zap-huffman` with `default-features = false` to leave out the commands' crates.
//! The library never prints, exits or touches signal handlers. It runs on Unix and Windows, and
//! without its file functions on WebAssembly.

#![warn(missing_docs, unreachable_pub)]
// A few items of the lower levels are used only by the optional levels above them. The full build
// is the one that checks for unused code.
#![cfg_attr(not(all(feature = "cli", feature = "page")), allow(dead_code, unused_imports))]

pub mod blocks;
#[cfg(feature = "compressors")]
mod cli;
mod coder;
mod format;
#[cfg(any(feature = "fuzzing", all(test, feature = "cli")))]
mod fuzz;
#[cfg(feature = "zaplab")]
mod grade;
mod huffman;
mod kernel;
#[cfg(test)]
#[path = "../tests/kit/mod.rs"]
mod kit;
#[cfg(feature = "lab")]
mod lab;
mod options;
mod os;
pub mod steps;
mod stream;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod value;

pub use coder::Coder;
pub use huffman::Ties;
pub use options::Options;
pub use value::{Error, Format, Result, Summary};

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

/// What this package's own programs need. It is not part of the public API.
#[doc(hidden)]
pub mod internal {
    #[cfg(feature = "zaplab")]
    pub use crate::cli::zaplab::main as zaplab_main;
    pub use crate::coder::coder_at_level_of;
    #[cfg(feature = "fuzzing")]
    pub use crate::fuzz::run as fuzz;
    pub use crate::kernel::level;
    #[cfg(any(feature = "page", test))]
    pub use crate::lab::page;
    pub use crate::options::{at_each_level, portable};
    #[cfg(all(feature = "compressors", target_os = "linux", target_env = "gnu"))]
    pub use crate::os::command::run_as_main;
    pub use crate::os::run_together;
    #[cfg(feature = "compressors")]
    pub use crate::{
        cli::fzap::main as fzap_main, cli::zap::main as zap_main, os::command::ExitWhenFull,
    };
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPageExamples;

//! What the browser page asks of `lab`. Everything goes in and comes out as bytes or JSON, whose
//! shapes page/src/model.ts declares.

mod checking;
mod counts;
mod lesson;
mod tree;

pub use checking::HandedIn;
pub use lesson::Lesson;

use crate::format::parts::blocks_text_bytes;
use crate::format::{Direction, detect};
use crate::huffman::Ties;
use crate::stream::{Input, Sink};
use crate::value::{Error, Format, Result, Settings};

/// The longest file that the page takes, and the longest text that one may decode to.
pub const MOST_BYTES: usize = 100 << 20;

/// How to build a tree and write its file.
#[derive(Clone, Copy)]
pub struct Choices {
    ties: Ties,
    edition: Format,
}

impl Choices {
    /// From the names that the commands use. One that is not known stands for the default.
    pub fn named(ties: &str, edition: &str) -> Self {
        Self {
            ties: Ties::ALL.into_iter().find(|rule| rule.to_string() == ties).unwrap_or_default(),
            edition: if edition == Format::Zap2022.to_string() {
                Format::Zap2022
            } else {
                Format::Zap
            },
        }
    }
}

/// Fails if `file`, or what it decodes to, is too large. Any damage is left for others to find.
fn refuse_large(file: &[u8]) -> Result<()> {
    let settings = &Settings { max_output: MOST_BYTES as u64, ..Settings::default() };
    let decode = || {
        Direction::Decompress.code(&mut Input::from_slice(file), &mut Sink::discarding(), settings)
    };
    let is_too_large = file.len() > MOST_BYTES
        || match detect(file) {
            // Each byte of these takes a bit at least.
            Ok(Format::Zap | Format::Zap2022 | Format::Huf) if file.len() <= MOST_BYTES / 8 => {
                false
            }
            Ok(_) if blocks_text_bytes(file).is_ok_and(|bytes| bytes <= MOST_BYTES as u64) => false,
            Ok(_) => matches!(decode(), Err(Error::OutputLimit { .. })),
            Err(_) => false,
        };
    if is_too_large { Err(too_large()) } else { Ok(()) }
}

fn too_large() -> Error {
    Error::invalid(
        "this page takes 100 MiB at most, compressed or decoded; the commands take any size",
    )
}

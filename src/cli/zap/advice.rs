//! Noticing an input that another format would serve better than the default.

use super::request::Request;
use crate::format::Direction;
use crate::stream::{Change, Input, Window};
use crate::value::{Error, Format, Result};

pub(super) const USE_FAST: &str =
    "this is not text, so try --format fast: it is quicker, has checksums, and is often smaller";

/// Twice the course's largest test file, so that a student is not advised to leave its format.
const LARGE_BYTES: u64 = 10_000_000;
/// The samples are spread out, since a file of numbers may start with a header of text.
const SAMPLES: u64 = 16;
const SAMPLE_BYTES: u64 = 4 << 10;

/// Text has almost no control characters but white space and escapes, while a tenth of random
/// bytes are such characters. This draws the line at a hundredth.
pub(super) fn is_large_and_not_text(input: &mut Input) -> Result<bool> {
    let length = input.store(LARGE_BYTES)?;
    if length < LARGE_BYTES {
        return Ok(false);
    }
    let is_odd = |byte: &&u8| matches!(byte, 0..=0x08 | 0x0E..=0x1A | 0x1C..=0x1F);
    let (mut sample, mut odd_bytes) = (Window::default(), 0);
    for start in (0..SAMPLES).map(|index| length / SAMPLES * index) {
        input.load(start..start + SAMPLE_BYTES, &mut sample)?;
        odd_bytes += sample.iter().filter(is_odd).count() as u64;
    }
    Ok(odd_bytes > SAMPLES * SAMPLE_BYTES / 100)
}

/// Adds a way out to `error`, if it is that the input grew between two passes.
pub(super) fn for_growth(error: Error, request: &Request, input: &Input) -> Error {
    let has_two_passes = request.direction == Direction::Compress
        && !matches!(request.settings.format, Some(Format::Blocks | Format::Fast));
    let has_grown = || input.origin.change().is_ok_and(|change| change == Change::Grew);
    if has_two_passes && matches!(error.without_path(), Error::InputChanged) && has_grown() {
        return Error::invalid(format!(
            "{error}; to take what a growing file held at the start, use --format blocks"
        ));
    }
    error
}

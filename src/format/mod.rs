//! The file formats that `zap` reads and writes.
//!
//! Each format has a module, which writes or parses its header and has the kernels code the rest.
//! `Direction::code` is the way in: it picks the format, and takes any `Input` to any `Sink`.
//!
//! Code that explains or diagnoses a file uses `detect` and three modules, and none of the rest:
//! `parts` takes a file apart, `bits` reads its bits, and `coding` codes under a given tree.

pub(crate) mod bits;
pub(crate) mod coding;
pub(crate) mod container;
mod detect;
pub(crate) mod huf;
mod opening;
pub(crate) mod parts;
pub(crate) mod payload;
mod transfer;
pub(crate) mod zap;

pub(crate) use detect::{detect, detect_strictly, is_plain, sniff};
pub(crate) use opening::MAGIC;
pub(crate) use transfer::transfer;

use crate::kernel;
use crate::stream::{Input, Sink};
use crate::value::{Error, Format, Result, Settings, Summary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Compress,
    Decompress,
}

impl Direction {
    /// Compresses or decompresses all of `input` into `sink`.
    pub(crate) fn code(
        self,
        input: &mut Input,
        sink: &mut Sink,
        settings: &Settings,
    ) -> Result<Summary> {
        sink.cap_at(settings.max_output);
        match self {
            Self::Compress => compress(input, sink, settings),
            Self::Decompress => decompress(input, sink, settings),
        }
    }
}

fn compress(input: &mut Input, sink: &mut Sink, settings: &Settings) -> Result<Summary> {
    let format = settings.format.unwrap_or(Format::Zap);
    let bits = match format {
        Format::Zap | Format::Zap2022 => zap::compress(input, sink, format, settings),
        Format::Blocks | Format::Fast => return container::compress(input, sink, settings),
        Format::Huf => huf::compress(input, sink, settings),
    };
    match bits {
        // An input proves too large while it is being counted, before anything is written. So it is
        // not too late to change formats.
        Err(Error::TooLarge { .. }) if settings.format.is_none() => {
            container::compress(input, sink, settings)
        }
        bits => Ok(Summary::new(format, bits?, sink.written())),
    }
}

fn decompress(input: &mut Input, sink: &mut Sink, settings: &Settings) -> Result<Summary> {
    kernel::prefetch_start(input.in_memory().unwrap_or_default());
    let format = sniff(input)?;
    input.begin_pass("decoding");
    let bits = match format {
        Format::Zap | Format::Zap2022 => return zap::decompress(input, sink, format, settings),
        Format::Blocks | Format::Fast => container::decompress(input, sink, settings)?,
        Format::Huf => huf::decompress(input, sink, settings)?,
    };
    Ok(Summary::new(format, bits, sink.written()))
}

/// The format of a compressed input, and the length of its data. Only a zap file is decoded for this,
/// since its header does not give that length. All of the input must be stored.
pub(crate) fn measure(input: &mut Input, settings: &Settings) -> Result<(Format, u64)> {
    let format = sniff(input)?;
    let length = match format {
        Format::Blocks | Format::Fast => container::stored_data_bytes(input)?,
        Format::Huf => huf::text_bytes(input)?,
        Format::Zap | Format::Zap2022 => {
            decompress(input, &mut Sink::discarding(), settings)?.output_bytes
        }
    };
    Ok((format, length))
}

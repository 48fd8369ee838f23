//! The file formats: a header in, a header out, and the kernels between.

pub mod blocks;
pub mod classic;
mod code_table;
mod detect;
pub mod huf;
pub mod huffencode;
pub mod payload;
pub mod symbols;
pub mod text;
pub mod words;

pub use detect::{SNIFF_BYTES, detect};

use crate::file::{Input, Sink};
use crate::{Error, Format, Options, Result, Summary};

/// [`compress`] or [`decompress`].
pub type Coder = fn(&mut Input, &mut Sink, &Options) -> Result<Summary>;

pub fn compress(input: &mut Input, sink: &mut Sink, options: &Options) -> Result<Summary> {
    sink.set_limit(options.max_output);
    let format = options.format.unwrap_or(Format::Zap);
    let bits = match format {
        Format::Zap | Format::Zap2022 => classic::compress(input, sink, format, options),
        Format::Blocks => blocks::compress(input, sink, options),
        Format::Huf => huf::compress(input, sink, options),
    };
    match bits {
        // The limit is found before anything is written.
        Err(Error::TooLarge { .. }) if options.format.is_none() => {
            compress(input, sink, &options.format(Format::Blocks))
        }
        bits => Ok(Summary {
            format,
            bits: bits?,
            output_bytes: sink.written(),
            tree_without_bits: false,
        }),
    }
}

pub fn decompress(input: &mut Input, sink: &mut Sink, options: &Options) -> Result<Summary> {
    sink.set_limit(options.max_output);
    let format = detect(&input.head(SNIFF_BYTES)?)?;
    input.begin_pass("decoding");
    let mut tree_without_bits = false;
    let bits = match format {
        Format::Zap | Format::Zap2022 => {
            let header = classic::decompress(input, sink, format, options)?;
            tree_without_bits = header.tree.is_some() && header.bits == 0;
            header.bits.into()
        }
        Format::Blocks => blocks::decompress(input, sink, options)?,
        Format::Huf => huf::decompress(input, sink, options)?,
    };
    Ok(Summary { format, bits, output_bytes: sink.written(), tree_without_bits })
}

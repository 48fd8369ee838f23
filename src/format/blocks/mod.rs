//! Our own container of checksummed blocks. docs/formats/blocks.md is the specification, and
//! fast.md beside it has what version 2 changes.

mod decode;
mod encode;
pub(crate) mod fast;
mod index;
mod parse;
mod record;
mod source;

pub(crate) use decode::Block;
use encode::LooseBlock;
pub(crate) use encode::RecordWriter;
pub(crate) use index::Index;
pub(crate) use parse::RecordReader;
pub(crate) use record::{BLOCK_BYTES, MAGIC, OPENING_BYTES, Version};
pub(crate) use source::Source;

use crate::stream::pipeline::{self, Steps};
use crate::stream::{Change, Input, Sink, Window};
use crate::value::{Error, Result, Settings, Summary};

/// The kernels ask for a little more room than they fill. Growing a large vector for it is slow.
const SLACK_BYTES: usize = 4 << 10;

#[derive(Default)]
struct EncodeJob<'a> {
    window: Window<'a>,
    block: LooseBlock,
}

pub(crate) fn compress(input: &mut Input, sink: &mut Sink, settings: &Settings) -> Result<Summary> {
    let records = write_blocks(input, sink, settings)?;
    let change = input.change()?;
    let is_sound = match change {
        Change::None => true,
        // Only a second reading can tell a file that was appended to from one that was rewritten.
        Change::Grew => write_blocks(input, &mut Sink::discarding(), settings)? == records,
        Change::Other => false,
    };
    input.ignore_changes();
    if !is_sound {
        return Err(Error::InputChanged);
    }
    let bits = records.bits();
    sink.build(0, |output| {
        records.finish(output);
        Ok(())
    })?;
    let input_grew = change == Change::Grew;
    Ok(Summary {
        input_grew,
        ..Summary::new(Version::of(settings.format).format(), bits, sink.written())
    })
}

/// Writes all but the end record.
fn write_blocks<'a>(
    input: &mut Input<'a>,
    sink: &mut Sink,
    settings: &Settings,
) -> Result<RecordWriter> {
    input.begin_pass("encoding");
    let threads =
        pipeline::threads(settings, input.known_len().map(|length| length / BLOCK_BYTES as u64));
    let mut records = RecordWriter::new(settings);
    let fetch = |input: &mut Input<'a>, window: &mut Window<'a>| {
        input.next(BLOCK_BYTES, window).map(|()| !window.is_empty())
    };
    if threads == 1 {
        let mut window = Window::default();
        while fetch(input, &mut window)? {
            sink.build(window.len() + 64, |output| records.append(&window, settings, output))?;
        }
        return Ok(records);
    }
    let steps = Steps {
        fetch: |input: &mut Input<'a>, job: &mut EncodeJob<'a>| fetch(input, &mut job.window),
        work: |(): &mut (), job: &mut EncodeJob<'a>| {
            job.block.encode(&job.window, settings)?;
            job.window.release();
            Ok(())
        },
        commit: |job: &mut EncodeJob<'a>| records.adopt(&job.block, |pieces| sink.write(pieces)),
    };
    pipeline::run(input, &mut vec![(); threads], steps)?;
    Ok(records)
}

/// Returns the number of code bits.
pub(crate) fn decompress(input: &mut Input, sink: &mut Sink, settings: &Settings) -> Result<u64> {
    let mut bits = 0;
    input.stop_mapping();
    if decoding_threads(input, settings) > 1 {
        for_each_block(input, settings, |decoded| {
            bits += decoded.bits;
            sink.write(&[&decoded.data])
        })?;
        return Ok(bits);
    }
    let (mut records, mut block) = (RecordReader::default(), Block::default());
    while records.read(input, &mut block)? {
        bits += sink.build_decoded(block.room(), |output| block.decode(settings.cpu, output))?;
    }
    Ok(bits)
}

fn decoding_threads(input: &Input, settings: &Settings) -> usize {
    // The number of blocks can only be guessed.
    pipeline::threads(settings, input.known_len().map(|length| length / (BLOCK_BYTES as u64 / 4)))
}

/// A block that has been checked.
#[derive(Default)]
pub(crate) struct Decoded<'a> {
    pub block: Block<'a>,
    pub data: Vec<u8>,
    /// The size of its codes.
    pub bits: u64,
}

/// Calls `visit` on each block of data, in order.
pub(crate) fn for_each_block<'a>(
    input: &mut Input<'a>,
    settings: &Settings,
    mut visit: impl FnMut(&Decoded) -> Result<()> + Send,
) -> Result<()> {
    input.stop_mapping();
    let mut workers = vec![(); decoding_threads(input, settings)];
    let mut records = RecordReader::default();
    let steps = Steps {
        fetch: |input: &mut Input<'a>, job: &mut Decoded<'a>| records.read(input, &mut job.block),
        work: |(): &mut (), job: &mut Decoded<'a>| {
            job.data.clear();
            job.data.reserve(job.block.head.data_bytes + SLACK_BYTES);
            let decoded = job.block.decode(settings.cpu, &mut job.data);
            // A false block can decode to eight times what it claims.
            job.bits = decoded.inspect_err(|_| job.data = Vec::new())?;
            Ok(())
        },
        commit: |job: &mut Decoded<'a>| if job.block.is_end() { Ok(()) } else { visit(job) },
    };
    pipeline::run(input, &mut workers, steps)
}

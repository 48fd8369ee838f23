//! Our own container of checksummed blocks. docs/formats/blocks.md is the specification.

mod decode;
mod encode;
mod record;

pub(crate) use decode::{Block, RecordReader};
pub(crate) use encode::{BlockEncoder, RecordWriter, UnsealedRecord};
pub(crate) use record::{BLOCK_BYTES, MAGIC};

use crate::stream::pipeline::{self, Steps};
use crate::stream::{Change, Input, Sink, Window};
use crate::value::{Error, Format, Result, Settings, Summary};

#[derive(Default)]
struct EncodeJob<'a> {
    window: Window<'a>,
    record: UnsealedRecord,
}

pub(crate) fn compress(input: &mut Input, sink: &mut Sink, settings: &Settings) -> Result<Summary> {
    let (records, bits) = write_blocks(input, sink, settings)?;
    let change = input.change()?;
    let is_sound = match change {
        Change::None => true,
        // Only a second reading can tell a file that was appended to from one that was rewritten.
        Change::Grew => write_blocks(input, &mut Sink::discarding(), settings)?.0 == records,
        Change::Other => false,
    };
    input.ignore_changes();
    if !is_sound {
        return Err(Error::InputChanged);
    }
    records.finish(|pieces| sink.write(pieces))?;
    let input_grew = change == Change::Grew;
    Ok(Summary { input_grew, ..Summary::new(Format::Blocks, bits, sink.written()) })
}

/// Writes all but the end record. Returns the stream so far, and the number of code bits.
fn write_blocks<'a>(
    input: &mut Input<'a>,
    sink: &mut Sink,
    settings: &Settings,
) -> Result<(RecordWriter, u64)> {
    input.begin_pass("encoding");
    let blocks = input.known_len().map(|length| length / BLOCK_BYTES as u64);
    let mut encoders = pipeline::workers(settings, blocks, || BlockEncoder::new(settings));
    let mut records = RecordWriter::default();
    let mut bits = 0;
    let steps = Steps {
        fetch: |input: &mut Input<'a>, job: &mut EncodeJob<'a>| {
            input.next(BLOCK_BYTES, &mut job.window).map(|()| !job.window.is_empty())
        },
        work: |encoder: &mut BlockEncoder, job: &mut EncodeJob<'a>| {
            encoder.encode(&job.window, &mut job.record)?;
            job.window.release();
            Ok(())
        },
        commit: |job: &mut EncodeJob<'a>| {
            bits += job.record.bits();
            records.write(&job.record, |pieces| sink.write(pieces))
        },
    };
    pipeline::run(input, &mut encoders, steps)?;
    Ok((records, bits))
}

/// Returns the number of code bits.
pub(crate) fn decompress(input: &mut Input, sink: &mut Sink, settings: &Settings) -> Result<u64> {
    let mut bits = 0;
    for_each_block(input, settings, |block| {
        bits += block.bits();
        sink.write(&block.pieces())
    })?;
    Ok(bits)
}

/// Calls `visit` on each block of data, in order, once it is checked and decoded.
pub(crate) fn for_each_block<'a>(
    input: &mut Input<'a>,
    settings: &Settings,
    mut visit: impl FnMut(&Block) -> Result<()> + Send,
) -> Result<()> {
    // A guess at the number of blocks, which only decides how many threads to start.
    let blocks = input.known_len().map(|length| length / (BLOCK_BYTES as u64 / 4));
    let mut workers = pipeline::workers(settings, blocks, || ());
    let mut records = RecordReader::default();
    let steps = Steps {
        fetch: |input: &mut Input<'a>, block: &mut Block<'a>| {
            records.read(block, |length, window| input.next(length, window))
        },
        work: |(): &mut (), block: &mut Block<'a>| block.decode(settings.cpu),
        commit: |block: &mut Block<'a>| if block.is_end() { Ok(()) } else { visit(block) },
    };
    pipeline::run(input, &mut workers, steps)
}

//! Our own container of checksummed blocks. docs/formats/blocks.md is the specification.

mod adapters;
mod decode;
mod encode;
mod record;

pub use adapters::{Reader, Writer};
pub use decode::Block;
pub use record::MAGIC;

use decode::RecordReader;
use encode::{BlockEncoder, RecordWriter, UnsealedRecord};
use record::BLOCK_BYTES;

use crate::file::{Input, Sink, Window};
use crate::pipeline::{self, Steps};
use crate::{Options, Result};

#[derive(Default)]
struct EncodeJob<'a> {
    window: Window<'a>,
    record: UnsealedRecord,
}

/// Returns the number of code bits.
pub fn compress<'a>(input: &mut Input<'a>, sink: &mut Sink, options: &Options) -> Result<u64> {
    input.begin_pass("encoding");
    let blocks = input.known_len().map(|length| length / BLOCK_BYTES as u64);
    let mut encoders = options.workers(blocks, || BlockEncoder::new(options));
    let mut records = RecordWriter::default();
    let mut bits = 0;
    let steps = Steps {
        fetch: |job: &mut EncodeJob<'a>| {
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
    pipeline::run(&mut encoders, steps)?;
    records.finish(|pieces| sink.write(pieces))?;
    Ok(bits)
}

/// Returns the number of code bits.
pub fn decompress(input: &mut Input, sink: &mut Sink, options: &Options) -> Result<u64> {
    let mut bits = 0;
    for_each_block(input, options, |block| {
        bits += block.bits();
        sink.write(&block.pieces())
    })?;
    Ok(bits)
}

/// Calls `visit` on each block of data, in order, once it is checked and decoded.
pub fn for_each_block<'a>(
    input: &mut Input<'a>,
    options: &Options,
    mut visit: impl FnMut(&Block) -> Result<()> + Send,
) -> Result<()> {
    // A guess at the number of blocks, which only decides how many threads to start.
    let blocks = input.known_len().map(|length| length / (BLOCK_BYTES as u64 / 4));
    let mut workers = options.workers(blocks, || ());
    let mut records = RecordReader::default();
    let steps = Steps {
        fetch: |block: &mut Block<'a>| {
            records.read(block, |length, window| input.next(length, window))
        },
        work: |(): &mut (), block: &mut Block<'a>| block.decode(options.cpu),
        commit: |block: &mut Block<'a>| if block.is_end() { Ok(()) } else { visit(block) },
    };
    pipeline::run(&mut workers, steps)
}

//! Our own container of checksummed blocks. docs/formats/blocks.md is the specification.

mod adapters;
mod decode;
mod encode;
mod record;

pub use adapters::{Reader, Writer};
pub use decode::{Block, RecordReader};
pub use record::{BLOCK_BYTES, Kind, MAGIC};

use encode::{BlockEncoder, RecordWriter, UnsealedRecord};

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
pub fn decompress<'a>(input: &mut Input<'a>, sink: &mut Sink, options: &Options) -> Result<u64> {
    // A block of codes takes an eighth of its size at least.
    let blocks = input.known_len().map(|length| length / (BLOCK_BYTES as u64 / 4));
    let mut workers = options.workers(blocks, || ());
    let mut records = RecordReader::default();
    let mut bits = 0;
    let steps = Steps {
        fetch: |block: &mut Block<'a>| {
            records.read(block, |length, window| input.next(length, window))
        },
        work: |(): &mut (), block: &mut Block<'a>| block.decode(options.cpu),
        commit: |block: &mut Block<'a>| {
            bits += block.bits();
            sink.write(&block.pieces())
        },
    };
    pipeline::run(&mut workers, steps)?;
    Ok(bits)
}

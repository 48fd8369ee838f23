//! Our own container of checksummed blocks. docs/formats/blocks.md is the specification, and
//! fast.md beside it has what version 2 changes.
//!
//! A file is one or more streams. A stream is an opening and then records: one for each block of up
//! to 1 MiB of data, and an end record. A record is a head, which gives its kind and lengths, a
//! body, and a checksum.
//!
//! - `record` has the layout, and `encode` writes it.
//! - `parse` cuts the bytes from a `source` into records, and `decode` checks and decodes each.
//! - `index` finds a block without decoding those before it.
//! - `fast` codes the bodies of version 2.
//!
//! This file runs those steps over a whole input, on one thread or several.

mod decode;
mod encode;
pub(crate) mod fast;
mod index;
mod parse;
mod record;
mod source;

pub(crate) use decode::Record;
use encode::LooseRecord;
pub(crate) use encode::RecordWriter;
pub(crate) use index::Index;
pub(crate) use parse::Cursor;
pub(crate) use record::{BLOCK_BYTES, MAGIC, OPENING_BYTES, Version};
pub(crate) use source::Source;

use crate::kernel::Cpu;
use crate::stream::pipeline::{self, Stage, Steps};
use crate::stream::{Change, Input, Sink, Threads, Window};
use crate::value::{Error, Result, Settings, Summary};

/// Spare room for a block's buffer. The kernels reserve a little more than they fill, and without
/// this the buffer would be doubled and copied for those few bytes.
const SLACK_BYTES: usize = 4 << 10;

#[derive(Default)]
struct EncodeJob<'a> {
    window: Window<'a>,
    record: Option<LooseRecord>,
}

pub(crate) fn compress(input: &mut Input, sink: &mut Sink, settings: &Settings) -> Result<Summary> {
    let records = write_blocks(input, sink, settings)?;
    let change = input.origin.change()?;
    let is_sound = match change {
        Change::None => true,
        // A log that was appended to still holds what was compressed, but a file that was rewritten
        // does not. Coding the same part again and comparing the checksums tells which it is.
        Change::Grew => write_blocks(input, &mut Sink::discarding(), settings)? == records,
        Change::Other => false,
    };
    input.origin.ignore_changes();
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

/// Writes all but the end record, which the returned writer can add.
fn write_blocks<'a>(
    input: &mut Input<'a>,
    sink: &mut Sink,
    settings: &Settings,
) -> Result<RecordWriter> {
    input.begin_pass("encoding");
    sink.expect(|| input.known_len().unwrap_or(0));
    let blocks = input.known_len().map(|length| length / BLOCK_BYTES as u64);
    let threads = Threads::choose(settings, input, blocks, BLOCK_BYTES);
    let mut records = RecordWriter::new(settings);
    let steps = Steps {
        fetch: |job: &mut EncodeJob<'a>| input.next(BLOCK_BYTES, &mut job.window),
        work: |(): &mut (), job: &mut EncodeJob<'a>| {
            job.record.get_or_insert_default().encode(&job.window, settings)?;
            job.window.release();
            Ok(())
        },
        commit: |EncodeJob { window, record }: &mut EncodeJob<'a>, _| match record {
            None => {
                sink.build(window.len() + 64, |output| records.append(window, settings, output))
            }
            Some(record) => records.adopt(record, |pieces| sink.write(pieces)),
        },
    };
    pipeline::run(threads, || (), steps)?;
    Ok(records)
}

#[derive(Default)]
struct DecodeJob<'a> {
    record: Record<'a>,
    data: Vec<u8>,
    bits: u64,
}

/// Decodes every stream of the input. Returns the number of code bits.
pub(crate) fn decompress<'a>(
    input: &mut Input<'a>,
    sink: &mut Sink,
    settings: &Settings,
) -> Result<u64> {
    input.map_with(None);
    sink.expect(|| input.in_memory().map_or(0, likely_bytes));
    // The number of blocks is not known yet, so this supposes that the data shrank to a half, and
    // that a job is half a block.
    let jobs = input.known_len().map(|length| length / (BLOCK_BYTES as u64 / 4));
    let threads = Threads::choose(settings, input, jobs, BLOCK_BYTES / 2);
    let (mut cursor, mut bits) = (Cursor::default(), 0);
    let steps = Steps {
        fetch: |job: &mut DecodeJob<'a>| cursor.read(input, &mut job.record),
        work: |(): &mut (), job: &mut DecodeJob<'a>| {
            job.bits = job.record.decode_to_vector(settings.cpu, &mut job.data)?;
            Ok(())
        },
        commit: |DecodeJob { record, data, bits: own }: &mut DecodeJob<'a>, stage| {
            bits += match stage {
                Stage::Fetched => {
                    sink.build_decoded(record.room(), |output| record.decode(settings.cpu, output))?
                }
                Stage::Worked => sink.write(&[data]).map(|()| *own)?,
            };
            Ok(())
        },
    };
    pipeline::run(threads, || (), steps).map(|_| bits)
}

/// The length of all the data in `file`, from its records' heads.
pub(crate) fn data_bytes(mut file: &[u8]) -> Result<u64> {
    let mut index = Index::default();
    index.extend(&mut file, u64::MAX).map(|()| index.trusted_bytes())
}

/// What `file` says that it holds, up to the byte for each bit that codes could yield. A short file
/// is not worth the reading.
fn likely_bytes(file: &[u8]) -> u64 {
    match file.len() {
        ..BLOCK_BYTES => 0,
        length => data_bytes(file).unwrap_or(0).min(8 * length as u64),
    }
}

/// Calls `visit` with each block's record, its data and its number of code bits, in order.
pub(crate) fn for_each_block(
    input: &mut Input,
    cpu: Cpu,
    mut visit: impl FnMut(&Record, &[u8], u64),
) -> Result<()> {
    let (mut cursor, mut record, mut data) = (Cursor::default(), Record::default(), Vec::new());
    while cursor.read(input, &mut record)? {
        let bits = record.decode_to_vector(cpu, &mut data)?;
        if !record.is_end() {
            visit(&record, &data, bits);
        }
    }
    Ok(())
}

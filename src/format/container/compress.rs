//! Compressing a whole input into one stream.

use super::encode::{LooseRecord, RecordWriter};
use super::record::BLOCK_BYTES;
use crate::format::opening::Version;
use crate::stream::pipeline::{self, Steps};
use crate::stream::{Change, Input, Sink, Threads, Window};
use crate::value::{Error, Result, Settings, Summary};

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

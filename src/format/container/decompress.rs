//! Decompressing every stream of an input.

use super::cursor::Cursor;
use super::decode::Record;
use super::feed::Feed;
use super::index::Index;
use super::record::BLOCK_BYTES;
use super::source::{InMemory, RecordBytes};
use crate::kernel::Cpu;
use crate::stream::pipeline::{self, Stage, Steps};
use crate::stream::{Input, Sink, Threads};
use crate::value::{Error, Result, Settings};

/// How much of a file or pipe is read at once, and so the most that is batched with a record.
const BATCH_BYTES: usize = 32 << 10;

/// Returns the number of code bits.
pub(crate) fn decompress(input: &mut Input, sink: &mut Sink, settings: &Settings) -> Result<u64> {
    sink.expect(|| input.in_memory().map_or(0, likely_bytes));
    // The number of blocks is not known yet, so this supposes that the data shrank to a half, and
    // that a job is half a block.
    let jobs = input.known_len().map(|length| length / (BLOCK_BYTES as u64 / 4));
    let threads = Threads::choose(settings, input, jobs, BLOCK_BYTES / 2);
    let (cpu, is_costly) = (settings.cpu, threads.are_several() || sink.is_function());
    match input.in_memory() {
        Some(bytes) => decode_all(InMemory { offset: 0, bytes }, sink, threads, cpu, is_costly),
        None => decode_all(Feed::new(input, BATCH_BYTES), sink, threads, cpu, is_costly),
    }
}

/// If each job `is_costly`, because it passes between threads or takes a system call to write, small
/// records are batched.
fn decode_all<'a>(
    mut source: impl RecordBytes<'a> + Send,
    sink: &mut Sink,
    threads: Threads,
    cpu: Cpu,
    is_costly: bool,
) -> Result<u64> {
    let (mut cursor, mut bits) = (Cursor::default(), 0);
    let steps = Steps {
        fetch: |job: &mut Job<'a>| {
            let is_found = cursor.read(&mut source, &mut job.record)?;
            if is_found && is_costly {
                job.batch.gather(&mut cursor, &source);
            }
            Ok(is_found)
        },
        work: |(): &mut (), job: &mut Job<'a>| job.decode(cpu),
        commit: |job: &mut Job<'a>, stage| {
            if stage == Stage::Fetched && job.batch.bytes.is_empty() {
                let record = &job.record;
                bits += sink.build_decoded(record.room(), |output| record.decode(cpu, output))?;
                return Ok(());
            }
            if stage == Stage::Fetched {
                job.decode(cpu)?;
            }
            bits += job.bits;
            sink.write(&[&job.data])?;
            job.damage.take().map_or(Ok(()), Err)
        },
    };
    pipeline::run(threads, || (), steps)?;
    Ok(bits)
}

/// A record, and any small ones that follow it.
#[derive(Default)]
struct Job<'a> {
    record: Record<'a>,
    batch: Batch,
    data: Vec<u8>,
    bits: u64,
    /// What is wrong with a record of the batch. The data before that one is still written.
    damage: Option<Error>,
}

impl Job<'_> {
    fn decode(&mut self, cpu: Cpu) -> Result<()> {
        self.data.clear();
        self.bits = self.record.decode_onto(cpu, &mut self.data)?;
        let Batch { start: mut cursor, ref bytes } = self.batch;
        let (mut batch, mut record) =
            (InMemory { offset: cursor.offset(), bytes }, Record::default());
        while self.damage.is_none() && cursor.offset() - batch.offset < bytes.len() as u64 {
            cursor.read(&mut batch, &mut record)?;
            match record.decode_onto(cpu, &mut self.data) {
                Ok(bits) => self.bits += bits,
                Err(damage) => self.damage = Some(damage),
            }
        }
        Ok(())
    }
}

/// A copy of some whole records, and the place before the first.
#[derive(Default)]
struct Batch {
    start: Cursor,
    bytes: Vec<u8>,
}

impl Batch {
    /// Takes the next records that `source` has at hand, up to a block's worth of data. It never
    /// waits for more, and leaves anything that is wrong for the next read to report.
    fn gather<'a>(&mut self, cursor: &mut Cursor, source: &impl RecordBytes<'a>) {
        let (offset, most_data) = (cursor.offset(), cursor.data_bytes() + BLOCK_BYTES as u64);
        let bytes = source.at_hand(offset);
        let bytes = &bytes[..bytes.len().min(BATCH_BYTES)];
        let (mut ahead, mut record) = (*cursor, Record::default());
        self.start = *cursor;
        while matches!(ahead.read(&mut InMemory { offset, bytes }, &mut record), Ok(true))
            && ahead.data_bytes() <= most_data
        {
            *cursor = ahead;
        }
        bytes[..(cursor.offset() - offset) as usize].clone_into(&mut self.bytes);
    }
}

/// The length of all the data in `file`, from its records' heads.
pub(crate) fn data_bytes(file: &[u8]) -> Result<u64> {
    sum_heads(InMemory { offset: 0, bytes: file })
}

/// The same for an input that is all stored.
pub(crate) fn stored_data_bytes(input: &mut Input) -> Result<u64> {
    let mut feed = Feed::new(input, 512);
    feed.seek_by = Some(|input, distance| {
        input.seek_by(distance);
        Ok(())
    });
    sum_heads(feed)
}

fn sum_heads<'a>(mut source: impl RecordBytes<'a>) -> Result<u64> {
    let mut index = Index::default();
    index.extend(&mut source, u64::MAX).map(|()| index.trusted_bytes())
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
    let mut feed = Feed::new(input, BATCH_BYTES);
    let (mut cursor, mut record, mut data) = (Cursor::default(), Record::default(), Vec::new());
    while cursor.read(&mut feed, &mut record)? {
        data.clear();
        let bits = record.decode_onto(cpu, &mut data)?;
        if !record.is_end() {
            visit(&record, &data, bits);
        }
    }
    Ok(())
}

//! The two passes of encoding: counting the bytes, and then packing their codes.

use super::BitOrder;
use crate::huffman::{Code, Counts};
use crate::kernel::{self, BitBuffer, Carry, Counter, Cpu, Packer};
use crate::stream::pipeline::{self, Stage, Steps};
use crate::stream::{Input, Sink, Threads, Window};
use crate::value::{Error, Result, Settings};

const COUNT_JOB_BYTES: usize = 2 << 20;
/// This is small enough that a job's codes stay in the L2 cache, and that even the longest codes that
/// a file can need, of 45 bits, fit a small buffer.
const PACK_JOB_BYTES: usize = 256 << 10;

fn threads(input: &Input, job_bytes: usize, settings: &Settings) -> Threads {
    Threads::choose(
        settings,
        input,
        input.known_len().map(|length| length / job_bytes as u64),
        job_bytes,
    )
}

/// Counts the bytes of the whole input.
#[inline(always)]
pub(crate) fn count(input: &mut Input, settings: &Settings) -> Result<Counts> {
    match input.in_memory() {
        Some(bytes) if bytes.len() < COUNT_JOB_BYTES => Ok(kernel::count(settings.cpu, bytes)),
        _ => count_in_jobs(input, settings),
    }
}

fn count_in_jobs<'a>(input: &mut Input<'a>, settings: &Settings) -> Result<Counts> {
    input.begin_first_pass("counting");
    let threads = threads(input, COUNT_JOB_BYTES, settings);
    let new_counter = || Counter::new(settings.cpu);
    let work = |counter: &mut Counter, window: &mut Window<'a>| {
        counter.add(window);
        window.release();
        Ok(())
    };
    let mut own = new_counter();
    let steps = Steps {
        fetch: |window: &mut Window<'a>| input.next(COUNT_JOB_BYTES, window),
        work,
        commit: |window: &mut Window<'a>, stage| match stage {
            Stage::Fetched => work(&mut own, window),
            Stage::Worked => Ok(()),
        },
    };
    let others = pipeline::run(threads, new_counter, steps)?;
    let mut totals = own.take();
    for mut counter in others {
        totals.iter_mut().zip(counter.take()).for_each(|(total, count)| *total += count);
    }
    Ok(totals)
}

/// How to pack the input.
pub(crate) struct Packing<'a> {
    pub packer: &'a Packer,
    /// A code that follows the input's codes. It is empty if the format has none.
    pub end_marker: Code,
    /// How many bits the counts say that all the codes take. If they do not, the input has changed.
    pub bits: u64,
    pub order: BitOrder,
}

#[derive(Default)]
struct PackJob<'a> {
    window: Window<'a>,
    is_last: bool,
    /// A job that is ahead of its turn cannot know how many bits the one before it leaves over. So it
    /// is packed here from the start of a byte, and shifted into place later.
    codes: Option<BitBuffer>,
}

/// Writes the codes of the whole input, padded with zeros. The input must have been stored.
pub(crate) fn pack<'a>(
    input: &mut Input<'a>,
    sink: &mut Sink,
    packing: &Packing,
    settings: &Settings,
) -> Result<()> {
    input.begin_pass("encoding");
    sink.expect(|| packing.bits / 8);
    let mut writer = BitWriter {
        sink,
        packing,
        cpu: settings.cpu,
        carry: Carry::default(),
        bits: 0,
        joined: None,
    };
    let (threads, mut left) = (threads(input, PACK_JOB_BYTES, settings), Some(input.stored_len()));
    let steps = Steps {
        fetch: |job: &mut PackJob<'a>| {
            let Some(bytes) = left else { return Ok(false) };
            input.next(PACK_JOB_BYTES, &mut job.window)?;
            let after = bytes - job.window.len() as u64;
            job.is_last = after == 0;
            left = if job.is_last { None } else { Some(after) };
            Ok(true)
        },
        work: |(): &mut (), job: &mut PackJob<'a>| {
            let codes = job.codes.get_or_insert_default();
            codes.reset(Carry::default());
            packing.packer.pack(&job.window, codes).map_err(|_| Error::InputChanged)?;
            job.window.release();
            Ok(())
        },
        commit: |job: &mut PackJob<'a>, _| match &job.codes {
            None => writer.pack(&job.window, job.is_last),
            Some(codes) => writer.adopt(codes, job.is_last),
        },
    };
    pipeline::run(threads, || (), steps).map(drop)
}

/// Gives the sink whole bytes, and keeps the bits that are left over.
struct BitWriter<'a, 'sink> {
    sink: &'a mut Sink<'sink>,
    packing: &'a Packing<'a>,
    cpu: Cpu,
    carry: Carry,
    /// How many bits have been given to the sink, which leaves out those of `carry`.
    bits: u64,
    /// The buffer in which `adopt` shifts codes.
    joined: Option<BitBuffer>,
}

impl BitWriter<'_, '_> {
    fn pack(&mut self, data: &[u8], is_last: bool) -> Result<()> {
        let Packing { packer, end_marker, bits: promised, order } = self.packing;
        self.sink.build(data.len(), |output| {
            let start = output.len();
            let mut codes = BitBuffer::after(std::mem::take(output), self.carry);
            let packed = packer.pack(data, &mut codes);
            if is_last && !end_marker.is_empty() {
                codes.push_code(end_marker);
            }
            let bits = codes.bit_len();
            self.carry = codes.split().1;
            *output = codes.into_vec();
            if packed.is_err() || (is_last && self.bits + bits as u64 != *promised) {
                return Err(Error::InputChanged);
            }
            if !is_last {
                output.truncate(start + bits / 8);
            }
            self.bits += (bits / 8 * 8) as u64;
            order.convert(self.cpu, &mut output[start..]);
            Ok(())
        })
    }

    /// As `pack`, for codes that another thread has packed.
    fn adopt(&mut self, codes: &BitBuffer, is_last: bool) -> Result<()> {
        let joined = self.joined.get_or_insert_default();
        joined.join(self.cpu, self.carry, codes);
        let bytes;
        (bytes, self.carry) = joined.split();
        self.bits += 8 * bytes.len() as u64;
        self.packing.order.convert(self.cpu, bytes);
        self.sink.write(&[bytes])?;
        if is_last { self.pack(&[], true) } else { Ok(()) }
    }
}

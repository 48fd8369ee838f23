//! The two passes of encoding: counting the bytes, and then packing their codes.

use super::BitOrder;
use crate::huffman::{Code, Counts};
use crate::kernel::{self, BitBuffer, Carry, Counter, Cpu, Packer};
use crate::stream::pipeline::{self, Steps};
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
    let steps = Steps {
        fetch: |input: &mut Input<'a>, window: &mut Window<'a>| {
            input.next(COUNT_JOB_BYTES, window).map(|()| !window.is_empty())
        },
        work: |counter: &mut Counter, window: &mut Window<'a>| {
            counter.add(window);
            window.release();
            Ok(())
        },
        commit: |_: &mut Window<'a>| Ok(()),
    };
    let mut totals = [0; 256];
    for mut counter in pipeline::run(input, threads, || Counter::new(settings.cpu), steps)? {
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

/// Writes the codes of the whole input, padded with zeros. The input must have been stored.
pub(crate) fn pack(
    input: &mut Input,
    sink: &mut Sink,
    packing: &Packing,
    settings: &Settings,
) -> Result<()> {
    input.begin_pass("encoding");
    sink.expect(|| packing.bits / 8);
    let mut writer =
        BitWriter { sink, packing, cpu: settings.cpu, carry: Carry::default(), bits: 0 };
    let mut threads = threads(input, PACK_JOB_BYTES, settings);
    let (mut window, mut left) = (Window::default(), input.stored_len());
    while threads.next_job_is_solo() {
        input.next(PACK_JOB_BYTES, &mut window)?;
        left -= window.len() as u64;
        writer.pack(&window, left == 0)?;
        if left == 0 {
            return Ok(());
        }
    }
    drop(window);
    pack_in_jobs(input, &mut writer, threads)?;
    writer.pack(&[], true)
}

/// Gives the sink whole bytes, and keeps the bits that are left over.
struct BitWriter<'a, 'sink> {
    sink: &'a mut Sink<'sink>,
    packing: &'a Packing<'a>,
    cpu: Cpu,
    carry: Carry,
    /// How many bits have been given to the sink, which leaves out those of `carry`.
    bits: u64,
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
}

#[derive(Default)]
struct PackJob<'a> {
    window: Window<'a>,
    codes: BitBuffer,
}

/// Packs on several threads. A job cannot know how many bits the one before it leaves over, so it is
/// packed from the start of a byte, and shifted into place when its turn comes to be written.
fn pack_in_jobs<'a>(input: &mut Input<'a>, writer: &mut BitWriter, threads: Threads) -> Result<()> {
    let (Packing { packer, order, .. }, mut joined) = (writer.packing, BitBuffer::default());
    let steps = Steps {
        fetch: |input: &mut Input<'a>, job: &mut PackJob<'a>| {
            input.next(PACK_JOB_BYTES, &mut job.window).map(|()| !job.window.is_empty())
        },
        work: |(): &mut (), job: &mut PackJob<'a>| {
            job.codes.reset(Carry::default());
            packer.pack(&job.window, &mut job.codes).map_err(|_| Error::InputChanged)?;
            job.window.release();
            Ok(())
        },
        commit: |job: &mut PackJob<'a>| {
            joined.join(writer.cpu, writer.carry, &job.codes);
            let bytes;
            (bytes, writer.carry) = joined.split();
            writer.bits += 8 * bytes.len() as u64;
            order.convert(writer.cpu, bytes);
            writer.sink.write(&[bytes])
        },
    };
    pipeline::run(input, threads, || (), steps).map(drop)
}

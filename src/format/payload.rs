//! One long stream of codes under one tree: counting, packing and unpacking it on all threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::huffman::{Code, Codebook, Counts, Tree};
use crate::kernel::{
    self, BitBuffer, Carry, Counter, DecodeTable, GUESS_PERIOD, LOOKAHEAD_BYTES, Packer, Stretch,
};
use crate::stream::pipeline::{self, Steps};
use crate::stream::{Input, Sink, Window};
use crate::value::{Error, Result, Settings};

const COUNT_JOB_BYTES: usize = 2 << 20;
/// Small enough that the codes stay in L2, and that 45-bit codes still make a small buffer.
const PACK_JOB_BYTES: usize = 256 << 10;
/// Guessing pauses for up to this many stretches when it keeps failing.
const MAX_PAUSE: usize = 64;

/// Which bit of a byte comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BitOrder {
    HighFirst,
    LowFirst,
}

/// Where a stream lies in the input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Payload {
    pub offset: u64,
    pub bits: u64,
    pub order: BitOrder,
}

impl Payload {
    /// The offset after its last byte.
    pub(crate) fn end(&self) -> u64 {
        self.offset + self.bits.div_ceil(8)
    }

    /// Stores the input, and checks that it ends exactly where the stream does.
    pub(super) fn check_extent(&self, input: &mut Input) -> Result<()> {
        match input.store(self.end() + 1)? {
            length if length < self.end() => {
                Err(Error::Truncated { length, part: "the coded bits" })
            }
            length if length > self.end() => Err(Error::TrailingBytes { offset: self.end() }),
            _ => Ok(()),
        }
    }
}

fn job_count(input: &Input, job_bytes: usize) -> Option<u64> {
    input.known_len().map(|length| length / job_bytes as u64)
}

/// Counts the bytes of the whole input.
pub(crate) fn count<'a>(input: &mut Input<'a>, settings: &Settings) -> Result<Counts> {
    input.begin_first_pass("counting");
    let mut counters = pipeline::workers(settings, job_count(input, COUNT_JOB_BYTES), || {
        Counter::new(settings.cpu)
    });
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
    pipeline::run(input, &mut counters, steps)?;
    let mut totals = [0; 256];
    for counter in &mut counters {
        totals.iter_mut().zip(counter.take()).for_each(|(total, count)| *total += count);
    }
    Ok(totals)
}

#[derive(Default)]
struct PackJob<'a> {
    window: Window<'a>,
    codes: BitBuffer,
}

/// What to pack the input as.
pub(crate) struct Packing {
    pub codebook: Box<Codebook>,
    /// A code to add after the input's. It may be empty.
    pub end_marker: Code,
    /// The total that the counts promised.
    pub bits: u64,
    pub order: BitOrder,
}

/// Writes the codes of the whole input, padded with zeros.
pub(crate) fn pack<'a>(
    input: &mut Input<'a>,
    sink: &mut Sink,
    packing: Packing,
    settings: &Settings,
) -> Result<()> {
    input.begin_pass("encoding");
    let packer = Packer::new(settings.cpu, packing.codebook, input.stored_len());
    let mut workers = pipeline::workers(settings, job_count(input, PACK_JOB_BYTES), || ());
    // One thread goes on from the bits that its last job left over. Several cannot know those,
    // so each job starts at a byte's edge and is shifted into place when its turn comes.
    let is_alone = workers.len() == 1;
    let (mut carry, mut joined, mut whole_bytes) = (Carry::default(), BitBuffer::default(), 0);
    let mut write = |bytes: &mut [u8]| {
        if packing.order == BitOrder::LowFirst {
            kernel::reverse_bits(settings.cpu, bytes);
        }
        sink.write(&[bytes])
    };
    let steps = Steps {
        fetch: |input: &mut Input<'a>, job: &mut PackJob<'a>| {
            input.next(PACK_JOB_BYTES, &mut job.window).map(|()| !job.window.is_empty())
        },
        work: |(): &mut (), job: &mut PackJob<'a>| {
            let left_over = if is_alone { job.codes.split().1 } else { Carry::default() };
            job.codes.reset(left_over);
            packer.pack(&job.window, &mut job.codes).map_err(|_| Error::InputChanged)?;
            job.window.release();
            Ok(())
        },
        commit: |job: &mut PackJob<'a>| {
            let bytes;
            (bytes, carry) = if is_alone {
                job.codes.split()
            } else {
                joined.join(settings.cpu, carry, &job.codes);
                joined.split()
            };
            whole_bytes += bytes.len() as u64;
            write(bytes)
        },
    };
    pipeline::run(input, &mut workers, steps)?;
    joined.reset(carry);
    joined.push_code(&packing.end_marker);
    if whole_bytes * 8 + joined.bit_len() as u64 != packing.bits {
        return Err(Error::InputChanged);
    }
    write(&mut joined.padded().to_vec())
}

#[derive(Default)]
struct UnpackJob<'a> {
    /// The payload from bit `base`.
    window: Window<'a>,
    base: u64,
    /// The job decodes the codes that start in this many bits.
    bits: usize,
    stretch: Stretch,
}

/// Decodes a stored stream, giving `emit` the bytes in order, a few pieces at a time, and
/// whether those are the last.
pub(crate) fn unpack<'a>(
    input: &mut Input<'a>,
    payload: Payload,
    tree: &Tree<u8>,
    settings: &Settings,
    mut emit: impl FnMut(&[&[u8]], bool) -> Result<()> + Send,
) -> Result<()> {
    let table = DecodeTable::new(settings.cpu, tree, payload.bits);
    let stretch_bits = table.stretch_bits() as u64;
    let mut workers = pipeline::workers(settings, Some(payload.bits / stretch_bits / 2), || ());
    let advice = Advice::default();
    let (mut fetched, mut decoded) = (0, 0);
    let steps = Steps {
        fetch: |input: &mut Input<'a>, job: &mut UnpackJob<'a>| {
            job.base = fetched;
            job.bits = (payload.bits - fetched).min(stretch_bits) as usize;
            fetched += job.bits as u64;
            let end = payload.offset + fetched.div_ceil(8) + LOOKAHEAD_BYTES as u64;
            input.load(payload.offset + job.base / 8..end, &mut job.window)?;
            Ok(job.bits > 0)
        },
        work: |(): &mut (), job: &mut UnpackJob<'a>| {
            if payload.order == BitOrder::LowFirst {
                kernel::reverse_bits(settings.cpu, job.window.make_mut());
            }
            if let Some(start) = advice.next_guess() {
                job.stretch.guess(&table, &job.window, start..job.bits);
            }
            Ok(())
        },
        commit: |job: &mut UnpackJob<'a>| {
            let bits = (decoded - job.base) as usize..job.bits;
            let stream_end = usize::try_from(payload.bits - job.base).unwrap_or(usize::MAX);
            let end =
                job.stretch.finish(&table, &job.window, bits, stream_end).map_err(|code| {
                    Error::Mismatch { bit: job.base + code.start as u64, path: None }
                })?;
            decoded = job.base + end as u64;
            advice.learn(decoded, job.stretch.guessing_failed());
            emit(&job.stretch.pieces(), job.base + job.bits as u64 == payload.bits)
        },
    };
    pipeline::run(input, &mut workers, steps)
}

/// What finished stretches suggest about later ones. It affects only the speed.
#[derive(Default)]
struct Advice {
    /// A true code boundary, modulo `GUESS_PERIOD`. In a long run of one code, or of codes of
    /// one length, guesses in this phase are exact.
    phase: AtomicUsize,
    /// Stretches to leave unguessed.
    pause: AtomicUsize,
    /// Twice the next pause. Each failure multiplies it, and each other stretch shortens it.
    backoff: AtomicUsize,
}

impl Advice {
    /// Where in a stretch to guess that a code starts, if guessing seems worthwhile.
    fn next_guess(&self) -> Option<usize> {
        let paused =
            self.pause.fetch_update(Relaxed, Relaxed, |pause| pause.checked_sub(1)).is_ok();
        (!paused).then(|| self.phase.load(Relaxed))
    }

    fn learn(&self, boundary: u64, guessing_failed: bool) {
        self.phase.store((boundary % GUESS_PERIOD as u64) as usize, Relaxed);
        let backoff = self.backoff.load(Relaxed);
        if guessing_failed {
            self.pause.store(backoff / 2, Relaxed);
            self.backoff.store((backoff * 4 + 2).min(2 * MAX_PAUSE), Relaxed);
        } else {
            self.backoff.store(backoff.saturating_sub(1), Relaxed);
        }
    }
}

//! Decoding one long stream, a part at a time. With several threads, each part is a `Stretch`.

use std::sync::Mutex;

use super::{BitOrder, Payload};
use crate::huffman::Outline;
use crate::kernel::{
    Backoff, Cpu, DecodeTable, GUESS_PERIOD, LOOKAHEAD_BYTES, Stretch, UnfinishedCode, Unpacker,
};
use crate::stream::pipeline::{self, Stage, Steps};
use crate::stream::{Input, Room, Sink, Threads, Window};
use crate::value::{Error, Result, Settings};

/// A part of the stream that has been loaded into memory.
#[derive(Default)]
struct Part<'a> {
    /// The payload from bit `base`, with the lookahead that the kernels need.
    window: Window<'a>,
    base: u64,
    /// The part is the codes that start within this many bits of `base`.
    bits: usize,
    /// Where the stream ends, counting from `base`.
    stream_end: usize,
}

impl<'a> Part<'a> {
    #[inline(always)]
    fn load(
        &mut self,
        input: &mut Input<'a>,
        payload: Payload,
        base: u64,
        most_bits: usize,
    ) -> Result<()> {
        self.stream_end = usize::try_from(payload.bits - base).unwrap_or(usize::MAX);
        (self.base, self.bits) = (base, self.stream_end.min(most_bits));
        let start = payload.offset + base / 8;
        input
            .load(start..start + (self.bits.div_ceil(8) + LOOKAHEAD_BYTES) as u64, &mut self.window)
    }

    fn convert(&mut self, order: BitOrder, cpu: Cpu) {
        if order != BitOrder::HighFirst {
            order.convert(cpu, self.window.make_mut());
        }
    }

    fn is_last(&self) -> bool {
        self.bits == self.stream_end
    }

    fn mismatch(&self, code: UnfinishedCode) -> Error {
        Error::Mismatch { bit: self.base + code.start as u64, path: None }
    }
}

#[derive(Default)]
struct UnpackJob<'a> {
    part: Part<'a>,
    stretch: Stretch,
}

/// Decodes a stream whose input has been stored. `inspect` sees the bytes in order before they are
/// written, and is told whether they are the last.
pub(crate) fn unpack<'a>(
    input: &mut Input<'a>,
    sink: &mut Sink,
    payload: Payload,
    outline: Outline,
    settings: &Settings,
    mut inspect: impl FnMut(&[&[u8]], bool) -> Result<()> + Send,
) -> Result<()> {
    let table = &DecodeTable::new(settings.cpu, outline, payload.bits);
    sink.expect(|| table.likely_bytes(payload.bits));
    let stretch_bits = table.stretch_bits();
    // A thread needs two stretches to repay its joins.
    let jobs = payload.bits / stretch_bits as u64 / 2;
    let threads = Threads::choose(settings, input, Some(jobs), 2 * Stretch::OUTPUT_BYTES);
    let advice = Mutex::new(Advice::default());
    let new_unpacker = || Unpacker::for_stream(payload.bits);
    let (mut next_part, mut decoded, mut unpacker) = (Some(0), 0, new_unpacker());
    let steps = Steps {
        fetch: |UnpackJob { part, .. }: &mut UnpackJob<'a>| {
            let Some(base) = next_part else { return Ok(false) };
            part.load(input, payload, base, stretch_bits)?;
            next_part = (!part.is_last()).then_some(base + part.bits as u64);
            Ok(true)
        },
        work: |unpacker: &mut Unpacker, UnpackJob { part, stretch }: &mut UnpackJob<'a>| {
            part.convert(payload.order, settings.cpu);
            let guess = advice.lock().ok().and_then(|mut advice| advice.next_guess());
            if let Some(start) = guess.filter(|&start| start < part.bits) {
                stretch.guess(unpacker, table, &part.window, start..part.bits);
            }
            Ok(())
        },
        commit: |UnpackJob { part, stretch }: &mut UnpackJob<'a>, stage| {
            let bits = (decoded - part.base) as usize..part.bits;
            let end = if stage == Stage::Fetched {
                part.convert(payload.order, settings.cpu);
                let certain = table.fewest_bytes(part.stream_end - bits.start);
                let room = Room::for_codes(part.bits, table.most_bytes(part.bits), certain);
                sink.build_decoded(room, |output| {
                    let end = unpacker.unpack(table, &part.window, bits, part.stream_end, output);
                    let end = end.map_err(|code| part.mismatch(code))?;
                    inspect(&output.pieces(), part.is_last()).map(|()| end)
                })?
            } else {
                let end = stretch.finish(&mut unpacker, table, &part.window, bits, part.stream_end);
                let end = end.map_err(|code| part.mismatch(code))?;
                inspect(&stretch.pieces(), part.is_last())?;
                sink.write(&stretch.pieces()).map(|()| end)?
            };
            if !part.is_last() {
                if let Ok(mut advice) = advice.lock() {
                    advice.learn(end, stretch.guessing_failed());
                }
            }
            decoded = part.base + end as u64;
            Ok(())
        },
    };
    pipeline::run(threads, new_unpacker, steps).map(drop)
}

/// What the finished stretches suggest about later ones. It never changes the output.
#[derive(Default)]
struct Advice {
    /// How far from the start of a stretch a true code started, modulo `GUESS_PERIOD`. In a long run
    /// of one code, or of codes of one length, a guess with the same remainder is exact.
    phase: usize,
    backoff: Backoff,
}

impl Advice {
    /// Where in a stretch to guess that a code starts, if guessing seems worthwhile.
    fn next_guess(&mut self) -> Option<usize> {
        (!self.backoff.skips_turn()).then_some(self.phase)
    }

    fn learn(&mut self, true_start: usize, guessing_failed: bool) {
        self.phase = true_start % GUESS_PERIOD;
        self.backoff.review(guessing_failed);
    }
}

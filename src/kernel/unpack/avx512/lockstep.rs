//! Decoding a long stream at 128 places at once, one code at a time in each.
//!
//! The stream is cut into sections, and each section is shared among 128 lanes. A lane starts at a
//! guess, and warms up for a round or more so that it has probably synchronised. Where it has then
//! got to is its start, and also the goal of the lane before it:
//!
//! ```text
//! lane 0   |=====================>
//! lane 1                  ????===|=====================>
//! lane 2                                        ???????|???==+====+====+====>
//!                                                       ^^^^^ decoded again
//! ```
//!
//! A true lane that stops exactly on its goal proves the next one true. Otherwise decoding goes
//! on from the true position, until a code ends where a round of the next lane did.

use std::array::from_fn;
use std::mem::MaybeUninit;
use std::ops::{AddAssign, Range};

use super::round::{AHEAD_BYTES, LANES, LOAD_BYTES, PerLane, Progress, Round, RoundStart, STEPS};
use super::table::RegisterTable;
use super::unpack_by_doubling;
use crate::huffman::{BIT, LeafCode};
use crate::kernel::Appender;
use crate::kernel::arch::x86_64::avx512::for_avx512;
use crate::kernel::choice;
use crate::kernel::unpack::LOOKAHEAD_BYTES;
use crate::kernel::unpack::backoff::Backoff;
use crate::kernel::unpack::leaves::Leaves;
use crate::kernel::unpack::scratch::LaneScratch;

/// A lane's origin is the byte of its guess. It is kept as a `u16`, which limits a section's size.
const MAX_SECTION_BYTES: usize = 60_000;
/// A lane's place is a `u16` too, and counts bits from its origin. It can pass its goal by one code.
const MAX_GOAL_BITS: usize = 60_000;
/// A round loads 128 bits, but where codes are long it uses only about this many.
const MAX_ROUND_BITS: usize = 112;
/// Codes with a greater mean length than this differ so little that they need two rounds of warm-up.
const MAX_QUICK_LENGTH: usize = 6 * BIT + BIT / 4;
/// The warm-up grows and shrinks in steps of one round divided by this.
const PARTS: usize = 16;
/// If more lanes than this start out of step, their joins cost more than a longer warm-up would.
const MAX_OUT_OF_STEP: usize = 10;
/// When fewer lanes than this are short of their goals, it is quicker to finish them one by one.
const MIN_BUSY_LANES: u32 = 20;
/// The scratch space that a round takes.
const ROUND_BYTES: usize = size_of::<Progress>() + LANES * STEPS;

const _: () = assert!(LeafCode::MAX_BITS as usize / 8 + LOAD_BYTES <= LOOKAHEAD_BYTES);

/// Tuning that the decoder learns as it goes. It never changes the output.
#[derive(Default)]
pub(in crate::kernel::unpack) struct WarmUp {
    /// How much longer than usual the lanes warm up, in `PARTS`.
    extra_parts: usize,
    backoff: Backoff,
}

/// A table and a payload. No code is over `LeafCode::MAX_BITS`.
#[derive(Clone, Copy)]
pub(super) struct Lockstep<'a> {
    pub(super) table: &'a RegisterTable<4>,
    pub(super) leaves: &'a Leaves,
    pub(super) payload: &'a [u8],
}

/// The state of all the lanes in one section.
struct Lanes<'a> {
    decoder: Lockstep<'a>,
    /// The byte of the payload that each lane counts its bits from.
    origins: PerLane<u16>,
    places: PerLane<u16>,
    goals: PerLane<u16>,
    /// How far each round took each lane.
    history: &'a mut [MaybeUninit<Progress>],
    /// The decoded bytes. Each lane has an equal share, with `STEPS` bytes for each round of `history`.
    text: &'a mut [MaybeUninit<u8>],
    /// Where each lane's bytes end in `text`.
    text_ends: PerLane<u32>,
    round: Round,
}

impl Lockstep<'_> {
    /// Decodes `bits` section by section, until too little is left for the lanes, and returns where it has
    /// got to. There must be `LOOKAHEAD_BYTES` after `bits`.
    #[inline(never)]
    pub(super) fn unpack(
        self,
        bits: Range<usize>,
        scratch: &mut LaneScratch,
        tuning: &mut WarmUp,
        output: &mut Appender,
    ) -> usize {
        scratch.lend(|room: &mut [MaybeUninit<u8>]| {
            // Some room is spare for a lane that meets shorter codes than usual.
            let longest = (room.len() / ROUND_BYTES * LANES * self.round_bits() * 5 / 8)
                .min(8 * MAX_SECTION_BYTES);
            let (mut position, shortest) =
                (bits.start, choice::MIN_LOCKSTEP_CODES * self.leaves.mean_length / BIT * 3 / 4);
            while position + shortest <= bits.end {
                let (base, left) = (position / 8 * 8, bits.end - position);
                let decoder = Lockstep { payload: &self.payload[base / 8..], ..self };
                let bits = position - base..position - base + left / left.div_ceil(longest);
                let reached = if tuning.backoff.skips_turn() {
                    decoder.alone(bits, output)
                } else {
                    // SAFETY: there is a table, so the processor has AVX-512.
                    unsafe { decoder.decode(bits, room, tuning, output) }
                };
                position = base + reached;
            }
            position
        })
    }

    /// About how far a round takes a lane.
    fn round_bits(self) -> usize {
        (STEPS * self.leaves.mean_length / BIT).min(MAX_ROUND_BITS)
    }

    #[inline(never)]
    fn alone(self, bits: Range<usize>, output: &mut Appender) -> usize {
        unpack_by_doubling(self.table, self.leaves, self.payload, bits, output)
    }

    for_avx512!(
        /// Decodes one section: each code that starts in `bits`, which must begin in the payload's
        /// first byte.
        fn decode(
            self,
            bits: Range<usize>,
            room: &mut [MaybeUninit<u8>],
            tuning: &mut WarmUp,
            output: &mut Appender,
        ) -> usize {
            assert!(bits.start < 8 && bits.len() <= 8 * MAX_SECTION_BYTES);
            assert!(bits.end / 8 + LOOKAHEAD_BYTES <= self.payload.len());
            let usual = if self.leaves.mean_length > MAX_QUICK_LENGTH { 2 } else { 1 };
            let most = (bits.len() / self.round_bits() / LANES / 3).max(usual);
            let warm_up = most.min(usual + tuning.extra_parts / PARTS);
            let mut lanes = Lanes::new(self, bits.clone(), warm_up, room);
            lanes.run(warm_up, output.next_place());

            // The warm-up has fixed the starts and the goals. The first lane needed none, and goes back.
            lanes.places.0[0] = bits.start as u16;
            let starts = lanes.places;
            for lane in 1..LANES {
                let apart = 8 * (lanes.origins.0[lane] - lanes.origins.0[lane - 1]);
                lanes.goals.0[lane - 1] =
                    lanes.goals.0[lane - 1].min(apart.saturating_add(starts.0[lane]));
            }
            let rounds = lanes.run(usize::MAX, output.next_place());

            let (mut position, mut out_of_step, mut lost) = (bits.start, 0, 0);
            for lane in 0..LANES {
                let start = lanes.bit(&starts, lane);
                if position < start {
                    position = self.alone(position..start.min(bits.end), output);
                }
                let mut skipped = Some(0);
                if position != start {
                    // SAFETY: `run` has written this many.
                    let history = unsafe {
                        std::slice::from_raw_parts(lanes.history.as_ptr().cast(), rounds)
                    };
                    skipped = self.join(history, lane, start..bits.end, &mut position, output);
                    (out_of_step, lost) = (out_of_step + 1, lost + usize::from(skipped.is_none()));
                }
                if let Some(skipped) = skipped {
                    output.extend(&lanes.found(lane)[skipped..]);
                    position = lanes.bit(&lanes.places, lane);
                }
            }
            tuning.extra_parts = match out_of_step {
                ..=MAX_OUT_OF_STEP => tuning.extra_parts.saturating_sub(1),
                _ => (tuning.extra_parts + out_of_step / 2).min(most * PARTS),
            };
            tuning.backoff.review(lost > LANES / 3);
            self.alone(position..bits.end, output)
        }
    );

    /// Decodes from the true `position` until that is where a round of `lane` starts, and tells how
    /// many of the lane's bytes come before. `bits` runs from the lane's start to the section's end.
    fn join(
        self,
        history: &[Progress],
        lane: usize,
        bits: Range<usize>,
        position: &mut usize,
        output: &mut Appender,
    ) -> Option<usize> {
        let (mut start, mut skipped) = (bits.start, 0);
        for (rounds, progress) in (1usize..).zip(history) {
            start += usize::from(progress.bits.0[lane]);
            skipped += usize::from(progress.codes.0[lane]);
            // Once a lane has synchronised it stays so, so it is enough to compare ever more rarely.
            if rounds.is_power_of_two() {
                *position = self.alone(*position..start.min(bits.end), output);
                if *position == start {
                    return Some(skipped);
                }
            }
        }
        None
    }
}

impl<'a> Lanes<'a> {
    /// Spreads the lanes over `bits`, with its end for their goal.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(
        decoder: Lockstep<'a>,
        bits: Range<usize>,
        warm_up: usize,
        room: &'a mut [MaybeUninit<u8>],
    ) -> Self {
        // Guesses that are a multiple of this many bytes apart are exact where the shortest code is
        // repeated.
        let period = decoder.leaves.shortest >> decoder.leaves.shortest.trailing_zeros();
        let periods = bits.len().saturating_sub(warm_up * decoder.round_bits()) / 8 / period;
        let origins = PerLane(from_fn(|lane| {
            (lane as u32 * periods as u32 / LANES as u32) as u16 * period as u16
        }));
        let to_end = |origin: u16| {
            (bits.end as u32 - 8 * u32::from(origin)).min(MAX_GOAL_BITS as u32) as u16
        };
        // With an odd number of rounds, the lanes' shares of `text` do not compete for the same
        // lines of the cache.
        let rounds = (room.len() / ROUND_BYTES - 1) | 1;
        let (history, text) = room.split_at_mut(rounds * size_of::<Progress>());
        Self {
            decoder,
            places: PerLane([bits.start as u16; LANES]),
            goals: PerLane(from_fn(|lane| to_end(origins.0[lane]))),
            origins,
            // SAFETY: any bytes are a valid `MaybeUninit`.
            history: unsafe { history.align_to_mut() }.1,
            text: &mut text[..rounds * LANES * STEPS],
            text_ends: PerLane([0; LANES]),
            round: Round::new(),
        }
    }

    /// The bit of the payload that one of `places` stands for.
    #[inline(always)]
    fn bit(&self, places: &PerLane<u16>, lane: usize) -> usize {
        8 * usize::from(self.origins.0[lane]) + usize::from(places.0[lane])
    }

    /// The bytes that `lane` found in the last run.
    #[inline(always)]
    fn found(&self, lane: usize) -> &[u8] {
        let text = &self.text[lane * (self.text.len() / LANES)..self.text_ends.0[lane] as usize];
        // SAFETY: each round stores at least as many bytes as it then counts.
        unsafe { std::slice::from_raw_parts(text.as_ptr().cast(), text.len()) }
    }

    /// Works out where each lane starts its next round.
    #[inline(always)]
    fn plan(&self, plan: &mut RoundStart) {
        for lane in 0..LANES {
            let place = self.places.0[lane];
            plan.bytes.0[lane] = self.origins.0[lane] + place / 8;
            plan.bits.0[lane] = place as u8 % 8;
            plan.allowed.0[lane] = self.goals.0[lane]
                .saturating_sub(place)
                .min(8 * LOAD_BYTES as u16 - place % 8) as u8;
        }
    }

    for_avx512!(
        /// Moves the lanes on until nearly all have reached their goals, or the room is full, and
        /// returns the number of rounds. The bytes will go to `output`, which is only prefetched.
        #[inline(never)]
        fn run(&mut self, most_rounds: usize, output: *const u8) -> usize {
            let Lockstep { table, leaves, payload } = self.decoder;
            self.text_ends = PerLane(from_fn(|lane| (lane * (self.text.len() / LANES)) as u32));
            let mut ahead =
                [payload.as_ptr().wrapping_add(self.origins.0[LANES - 1].into()), output];
            let advances =
                [(self.decoder.round_bits() * LANES / 8).min(AHEAD_BYTES[0]), AHEAD_BYTES[1]];
            let mut plan = RoundStart::default();
            self.plan(&mut plan);
            for rounds in 0..most_rounds.min(self.history.len()) {
                let is_busy = plan.allowed.nonzero();
                if is_busy.count_ones() < MIN_BUSY_LANES {
                    return rounds;
                }
                // SAFETY: no goal is past the section's end, and no lane is more than one code past its
                // goal. The section is followed by enough for that code and a load.
                unsafe { self.round.load(payload, &plan) };
                let progress = self.history[rounds].write(self.round.decode(table, &plan, ahead));
                // A lane that made no progress is at a code that the table leaves out.
                let mut stalled = is_busy & !progress.codes.nonzero();
                while stalled != 0 {
                    let lane = stalled.trailing_zeros() as usize;
                    let start =
                        8 * usize::from(plan.bytes.0[lane]) + usize::from(plan.bits.0[lane]);
                    let (byte, end) = leaves.decode_one(payload, start);
                    self.round.steps[0].0[lane] = byte;
                    (progress.codes.0[lane], progress.bits.0[lane]) = (1, (end - start) as u8);
                    stalled &= stalled - 1;
                }
                let codes = progress.codes;
                add(&mut self.places, &progress.bits);
                // Planning the next round before storing this one's bytes hides the wait for its addresses.
                self.plan(&mut plan);
                // SAFETY: each lane's share has `STEPS` for each round, and it has used no more
                // than that in each round.
                unsafe { self.round.store(&self.text_ends, self.text) };
                add(&mut self.text_ends, &codes);
                ahead = [0, 1].map(|at| ahead[at].wrapping_add(advances[at]));
            }
            most_rounds.min(self.history.len())
        }
    );
}

#[inline(always)]
fn add<T: From<u8> + AddAssign>(totals: &mut PerLane<T>, more: &PerLane<u8>) {
    for (total, &more) in totals.0.iter_mut().zip(&more.0) {
        *total += more.into();
    }
}

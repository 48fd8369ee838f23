//! Decoding a long stream at 128 places at once, one code at a time in each.
//!
//! Each lane starts at a guess, and warms up for a round or more so as to fall into step. Where it
//! has then got to is its start, and the goal of the lane before it:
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

use super::round::{AHEAD_BYTES, LANES, LOAD_BYTES, PerLane, Plan, Round, STEPS, Tally};
use super::table::Table;
use super::{min_lockstep_bits, unpack_unguessed};
use crate::huffman::LeafCode;
use crate::kernel::arch::x86_64::avx512::for_avx512;
use crate::kernel::unpack::LOOKAHEAD_BYTES;
use crate::kernel::unpack::backoff::Backoff;
use crate::kernel::unpack::leaves::Leaves;
use crate::kernel::unpack::scratch::Room;

/// A lane's place in a leg is a 16-bit number of bytes.
const MAX_LEG_BYTES: usize = 60_000;
/// It is also a 16-bit number of bits from its origin, which it never passes by more than this and
/// one code.
const MAX_GOAL_BITS: usize = 60_000;
/// With long codes, a round often falls a code short of what it has loaded.
const MAX_ROUND_BITS: usize = 112;
/// Above this mean length, in 256ths of a bit, codes differ so little that they are slow to fall
/// into step.
const MAX_PROMPT_LENGTH: usize = 1600;
/// The warm-up grows and shrinks by such parts of a round.
const PARTS: usize = 16;
/// More lanes than this that are out of step cost more than another round of warming up.
const MAX_ASTRAY: usize = 10;
/// Fewer lanes than this are finished sooner one at a time.
const MIN_BUSY_LANES: u32 = 20;
/// The room that a round takes.
const ROUND_BYTES: usize = size_of::<Tally>() + LANES * STEPS;

const _: () = assert!(LeafCode::MAX_BITS as usize / 8 + LOAD_BYTES <= LOOKAHEAD_BYTES);

/// It affects only the speed.
#[derive(Default)]
pub(in crate::kernel::unpack) struct Pace {
    /// How much longer than usual the lanes warm up, in `PARTS`.
    warm_up: usize,
    backoff: Backoff,
}

/// As much of a stream as the lanes take in one go. No code is over `LeafCode::MAX_BITS`.
#[derive(Clone, Copy)]
pub(super) struct Leg<'a> {
    pub(super) table: &'a Table<4>,
    pub(super) leaves: &'a Leaves,
    pub(super) payload: &'a [u8],
}

struct Lanes<'a> {
    leg: Leg<'a>,
    /// The byte of the payload that each lane counts its bits from.
    origins: PerLane<u16>,
    places: PerLane<u16>,
    goals: PerLane<u16>,
    tallies: &'a mut [MaybeUninit<Tally>],
    /// An equal share for each lane, of `STEPS` for each tally.
    text: &'a mut [MaybeUninit<u8>],
    /// Where each lane's bytes end in `text`.
    text_ends: PerLane<u32>,
    round: Round,
}

impl Leg<'_> {
    /// Decodes `bits` leg by leg, until too little is left for the lanes, and returns where it has
    /// got to. There must be `LOOKAHEAD_BYTES` after `bits`.
    #[inline(never)]
    pub(super) fn unpack(
        self,
        bits: Range<usize>,
        room: &mut Room,
        pace: &mut Pace,
        output: &mut Vec<u8>,
    ) -> usize {
        room.lend(|room: &mut [MaybeUninit<u8>]| {
            // Some room is spare for a lane that meets shorter codes than usual.
            let longest = (room.len() / ROUND_BYTES * LANES * self.round_bits() * 5 / 8)
                .min(8 * MAX_LEG_BYTES);
            let (mut position, shortest) = (bits.start, min_lockstep_bits(self.leaves) * 3 / 4);
            while position + shortest <= bits.end {
                let (base, left) = (position / 8 * 8, bits.end - position);
                let leg = Leg { payload: &self.payload[base / 8..], ..self };
                let bits = position - base..position - base + left / left.div_ceil(longest);
                let reached = match pace.backoff.skips_leg() {
                    true => leg.alone(bits, output),
                    // SAFETY: there is a table, so the processor has AVX-512.
                    false => unsafe { leg.decode(bits, room, pace, output) },
                };
                position = base + reached;
            }
            position
        })
    }

    /// About how far a round takes a lane.
    fn round_bits(self) -> usize {
        (STEPS * self.leaves.typical_length / 256).min(MAX_ROUND_BITS)
    }

    #[inline(never)]
    fn alone(self, bits: Range<usize>, output: &mut Vec<u8>) -> usize {
        unpack_unguessed(self.table, self.leaves, self.payload, bits, output)
    }

    for_avx512!(
        /// Decodes each code that starts in `bits`, whose own start is in the first byte.
        fn decode(
            self,
            bits: Range<usize>,
            room: &mut [MaybeUninit<u8>],
            pace: &mut Pace,
            output: &mut Vec<u8>,
        ) -> usize {
            assert!(bits.start < 8 && bits.len() <= 8 * MAX_LEG_BYTES);
            assert!(bits.end / 8 + LOOKAHEAD_BYTES <= self.payload.len());
            let usual = if self.leaves.typical_length > MAX_PROMPT_LENGTH { 2 } else { 1 };
            let most = (bits.len() / self.round_bits() / LANES / 3).max(usual);
            let warm_up = most.min(usual + pace.warm_up / PARTS);
            let mut lanes = Lanes::new(self, bits.clone(), warm_up, room);
            lanes.run(warm_up, output.as_ptr_range().end);

            lanes.places.0[0] = bits.start as u16;
            let starts = lanes.places;
            for lane in 1..LANES {
                let apart = 8 * (lanes.origins.0[lane] - lanes.origins.0[lane - 1]);
                lanes.goals.0[lane - 1] =
                    lanes.goals.0[lane - 1].min(apart.saturating_add(starts.0[lane]));
            }
            let rounds = lanes.run(usize::MAX, output.as_ptr_range().end);

            let (mut position, mut astray, mut lost) = (bits.start, 0, 0);
            for lane in 0..LANES {
                let start = lanes.bit(&starts, lane);
                if position < start {
                    position = self.alone(position..start.min(bits.end), output);
                }
                let mut skipped = Some(0);
                if position != start {
                    // SAFETY: `run` has written this many.
                    let tallies = unsafe {
                        std::slice::from_raw_parts(lanes.tallies.as_ptr().cast(), rounds)
                    };
                    skipped = self.join(tallies, lane, start..bits.end, &mut position, output);
                    (astray, lost) = (astray + 1, lost + usize::from(skipped.is_none()));
                }
                if let Some(skipped) = skipped {
                    output.extend_from_slice(&lanes.found(lane)[skipped..]);
                    position = lanes.bit(&lanes.places, lane);
                }
            }
            pace.warm_up = match astray {
                ..=MAX_ASTRAY => pace.warm_up.saturating_sub(1),
                _ => (pace.warm_up + astray / 2).min(most * PARTS),
            };
            pace.backoff.review(lost > LANES / 3);
            self.alone(position..bits.end, output)
        }
    );

    /// Decodes from the true `position` until that is where a round of `lane` starts, and tells how
    /// many of the lane's bytes come before. `bits` runs from the lane's start to the leg's end.
    fn join(
        self,
        tallies: &[Tally],
        lane: usize,
        bits: Range<usize>,
        position: &mut usize,
        output: &mut Vec<u8>,
    ) -> Option<usize> {
        let (mut start, mut skipped) = (bits.start, 0);
        for (rounds, tally) in (1usize..).zip(tallies) {
            start += usize::from(tally.bits.0[lane]);
            skipped += usize::from(tally.codes.0[lane]);
            // A lane stays in step once it is, so ever longer hops still find that out.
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
    #[inline(always)]
    fn new(
        leg: Leg<'a>,
        bits: Range<usize>,
        warm_up: usize,
        room: &'a mut [MaybeUninit<u8>],
    ) -> Self {
        // Guesses a multiple of this many bytes apart are exact in a run of the shortest code.
        let period = leg.leaves.shortest >> leg.leaves.shortest.trailing_zeros();
        let periods = bits.len().saturating_sub(warm_up * leg.round_bits()) / 8 / period;
        let origins = PerLane(from_fn(|lane| {
            (lane as u32 * periods as u32 / LANES as u32) as u16 * period as u16
        }));
        let to_end = |origin: u16| {
            (bits.end as u32 - 8 * u32::from(origin)).min(MAX_GOAL_BITS as u32) as u16
        };
        // An odd number spreads the lanes' shares over the cache's sets.
        let rounds = (room.len() / ROUND_BYTES - 1) | 1;
        let (tallies, text) = room.split_at_mut(rounds * size_of::<Tally>());
        Self {
            leg,
            places: PerLane([bits.start as u16; LANES]),
            goals: PerLane(from_fn(|lane| to_end(origins.0[lane]))),
            origins,
            // SAFETY: any bytes are a valid `MaybeUninit`.
            tallies: unsafe { tallies.align_to_mut() }.1,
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

    #[inline(always)]
    fn plan(&self, plan: &mut Plan) {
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
            let Leg { table, leaves, payload } = self.leg;
            self.text_ends = PerLane(from_fn(|lane| (lane * (self.text.len() / LANES)) as u32));
            let mut ahead =
                [payload.as_ptr().wrapping_add(self.origins.0[LANES - 1].into()), output];
            let paces = [(self.leg.round_bits() * LANES / 8).min(AHEAD_BYTES[0]), AHEAD_BYTES[1]];
            let mut plan = Plan::default();
            self.plan(&mut plan);
            for rounds in 0..most_rounds.min(self.tallies.len()) {
                let is_busy = plan.allowed.nonzero();
                if is_busy.count_ones() < MIN_BUSY_LANES {
                    return rounds;
                }
                // SAFETY: no goal is past the leg's end, and no lane is more than one code past its
                // goal. The leg is followed by enough for that code and a load.
                unsafe { self.round.load(payload, &plan) };
                let tally = self.tallies[rounds].write(self.round.decode(table, &plan, ahead));
                let mut stalled = is_busy & !tally.codes.nonzero();
                while stalled != 0 {
                    let lane = stalled.trailing_zeros() as usize;
                    let start =
                        8 * usize::from(plan.bytes.0[lane]) + usize::from(plan.bits.0[lane]);
                    let (byte, end) = leaves.decode_one(payload, start);
                    self.round.steps[0].0[lane] = byte;
                    (tally.codes.0[lane], tally.bits.0[lane]) = (1, (end - start) as u8);
                    stalled &= stalled - 1;
                }
                let codes = tally.codes;
                add(&mut self.places, &tally.bits);
                // The next round's addresses reach memory while this one's bytes are stored.
                self.plan(&mut plan);
                // SAFETY: each lane's share has `STEPS` for each tally, and it has used no more
                // than that in each round.
                unsafe { self.round.store(&self.text_ends, self.text) };
                add(&mut self.text_ends, &codes);
                ahead = [0, 1].map(|at| ahead[at].wrapping_add(paces[at]));
            }
            most_rounds.min(self.tallies.len())
        }
    );
}

#[inline(always)]
fn add<T: From<u8> + AddAssign>(totals: &mut PerLane<T>, more: &PerLane<u8>) {
    for (total, &more) in totals.0.iter_mut().zip(&more.0) {
        *total += more.into();
    }
}

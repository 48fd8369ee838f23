//! The loop that looks codes up at four or eight places in one stream at once.
//!
//! In a round, every lane loads a word of the stream and makes a few look-ups in it. A batch is four
//! rounds, during which nothing is checked. What the look-ups find is stored at fixed places in the
//! batch, so a lane needs only one register, and eight lanes fit the registers of x86-64.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::index::load;
use super::table::LookupDecoder;
use crate::huffman::BIT;
use crate::kernel::arch::{CACHE_LINE, dispatch, prefetch, prefetch_to_l2, settle, unrolled};
use crate::kernel::{Appender, Cpu};

/// The rounds in a batch.
pub(super) const ROUNDS: usize = 4;
/// The furthest that a round can move a lane. Only a stuck lane with a table of one code goes so far.
const MAX_ROUND_BITS: usize = 64;
/// How far beyond a lane's position a batch may read. Its last round starts up to three rounds
/// further on, and loads eight bytes.
pub(super) const OVERRUN_BYTES: usize = (ROUNDS - 1) * MAX_ROUND_BITS / 8 + 8 + 1;

/// A kind of table entry, and how the lanes handle it.
pub(super) trait Entry: Copy + Into<u64> {
    /// The look-ups in a round.
    const LOOKUPS: usize;
    /// The most codes that one entry holds.
    const MAX_CODES: usize;
    /// The bit of `alarm` that `end_round` sets if the lane is stuck.
    const ALARM_BIT: u64;
    /// What one lane finds in one batch.
    type Found;

    /// The word for a round's look-ups, from one that was loaded for bit `start`. One low bit of it is
    /// set as a marker. The zeros that are shifted in below the marker then count the bits used.
    fn begin_round(loaded: u64, start: u64) -> u64;

    /// Where a round ends, from where it started and what is left of its word.
    fn end_round(word: u64, start: u64, round: usize, alarm: &mut u64) -> u32;

    /// Stores the entry that a look-up gave. All the calls for a batch together fill `found`.
    ///
    /// # Safety
    /// `found` must be valid, and `round` and `lookup` within their limits.
    unsafe fn record(self, found: *mut Self::Found, round: usize, lookup: usize);

    /// Whether a lane met something that the loop cannot decode, such as a code that is too long
    /// for the table. `positions` has where it started the batch, and where it ended each round.
    fn is_stuck(positions: [i32; ROUNDS + 1]) -> bool;

    /// Corrects the batch of a lane that is stuck, so that it has moved on by at least one code.
    fn repair(
        decoder: LookupDecoder<Self>,
        found: &mut Self::Found,
        positions: &mut [i32; ROUNDS + 1],
    );

    /// Appends the bytes that `lane` found in some of its rounds, which count on across batches.
    fn append<const LANES: usize>(
        cpu: Cpu,
        batches: &mut [Batch<Self, LANES>],
        lane: usize,
        rounds: Range<usize>,
        output: &mut Appender,
    );
}

impl<E: Entry> LookupDecoder<'_, E> {
    /// About how many bits a look-up uses. A run stops short of the index's end by part of a code.
    #[inline(always)]
    pub(super) fn lookup_bits(self) -> usize {
        let code = self.table.leaves.mean_length;
        (BIT * self.index.bits()).saturating_sub(code * 5 / 8).clamp(code, E::MAX_CODES * code)
            / BIT
    }
}

/// A bit of the payload for each lane. They are signed because AVX2 compares only signed numbers.
pub(super) type Positions<const LANES: usize> = [i32; LANES];

#[repr(C, align(32))]
pub(super) struct Batch<E: Entry, const LANES: usize> {
    pub found: [E::Found; LANES],
    /// Where each round left each lane.
    pub ends: [Positions<LANES>; ROUNDS],
}

/// Runs the lanes, as if a code began at each of `starts`, until all have reached their `goals` or
/// `room` is full. Returns the batches, and how many of them each lane ran before it passed bit
/// `limit`. `output` is where the bytes will go, and is only prefetched.
pub(super) fn run<'a, E: Entry, const LANES: usize>(
    decoder: LookupDecoder<E>,
    [mut starts, mut goals]: [Positions<LANES>; 2],
    limit: i32,
    room: &'a mut [MaybeUninit<Batch<E, LANES>>],
    output: *const u8,
) -> (&'a mut [Batch<E, LANES>], [usize; LANES]) {
    assert!(limit as usize / 8 + OVERRUN_BYTES <= decoder.payload.len());
    assert!(starts.iter().all(|start| (0..limit).contains(start)));
    dispatch!(decoder.table.cpu, {
        let (mut used, mut lengths) = (0, [usize::MAX; LANES]);
        let mut ahead = [decoder.payload.as_ptr().wrapping_add(limit as usize / 8), output];
        // In 65536ths, and an eighth too low, so that the lanes seldom overshoot their goals.
        let batches_per_bit =
            (1 << 16) / (ROUNDS * E::LOOKUPS * decoder.lookup_bits() * 9 / 8) as u64;
        loop {
            let most =
                |each: &dyn Fn(usize) -> i32| (0..LANES).map(each).fold(0, i32::max) as usize;
            let to_go = most(&|lane| goals[lane] - starts[lane]);
            if to_go == 0 || used == room.len() {
                break;
            }
            let safe = (limit as usize - most(&|lane| starts[lane])) / (ROUNDS * MAX_ROUND_BITS);
            let wanted = ((to_go as u64 * batches_per_bit) >> 16) as usize;
            let end = room.len().min(used + 1 + safe.min(wanted));
            // SAFETY: every start is below the limit, and `safe` batches cannot take one past it.
            // After the limit there are `OVERRUN_BYTES`. At least one batch is filled.
            let batch = unsafe {
                used += run_batches(decoder, &mut starts, &mut room[used..end], &mut ahead);
                room[used - 1].assume_init_mut()
            };
            for lane in lanes_where::<LANES>(std::array::from_fn(|lane| {
                E::is_stuck(positions_of(lane, &starts, batch))
            })) {
                let mut positions = positions_of(lane, &starts, batch);
                E::repair(decoder, &mut batch.found[lane], &mut positions);
                (0..ROUNDS).for_each(|round| batch.ends[round][lane] = positions[round + 1]);
            }
            starts = batch.ends[ROUNDS - 1];
            // A lane that has passed the limit cannot be stopped without the others. It is sent back
            // to the start of the payload, and what it finds from then on is ignored.
            for lane in lanes_where(starts.map(|start| start >= limit)) {
                lengths[lane] = lengths[lane].min(used);
                (starts[lane], goals[lane]) = (0, 0);
            }
        }
        // SAFETY: `run_batches` has filled each of these.
        let batches = unsafe { std::slice::from_raw_parts_mut(room.as_mut_ptr().cast(), used) };
        (batches, lengths.map(|length| length.min(used)))
    })
}

#[inline(always)]
fn positions_of<E: Entry, const LANES: usize>(
    lane: usize,
    starts: &Positions<LANES>,
    batch: &Batch<E, LANES>,
) -> [i32; ROUNDS + 1] {
    let [a, b, c, d] = &batch.ends;
    [starts[lane], a[lane], b[lane], c[lane], d[lane]]
}

/// The lanes that pass a test, found in a way that takes no branch for the others.
#[inline(always)]
fn lanes_where<const LANES: usize>(passes: [bool; LANES]) -> impl Iterator<Item = usize> {
    let mut lanes = (0..LANES).fold(0u32, |mask, lane| mask | u32::from(passes[lane]) << lane);
    std::iter::from_fn(move || {
        let lane = std::num::NonZero::new(lanes)?.trailing_zeros() as usize % LANES;
        lanes &= lanes - 1;
        Some(lane)
    })
}

/// Fills batches until `room` is full or a lane is stuck, and returns how many. `starts` is left at
/// the start of the last one. Meanwhile it prefetches from the two addresses `ahead`, which are the
/// next section's input and this one's output. The loop calls nothing, since a call would cost it
/// registers.
///
/// # Safety
/// `room` must not be empty, no start may be negative, and the payload must have `OVERRUN_BYTES`
/// from wherever a lane could be when the last batch begins.
#[inline(always)]
#[allow(unconditional_panic, reason = "a lane that does not exist is skipped")]
unsafe fn run_batches<E: Entry, const LANES: usize>(
    LookupDecoder { index, payload, .. }: LookupDecoder<E>,
    starts: &mut Positions<LANES>,
    room: &mut [MaybeUninit<Batch<E, LANES>>],
    ahead: &mut [*const u8; 2],
) -> usize {
    let Range { start: first, end } = room.as_mut_ptr_range();
    let mut batch = first.cast::<Batch<E, LANES>>();
    // Between rounds, a lane's register holds its position. Within a round it holds the word.
    let mut words = starts.map(|start| start as u64);
    // SAFETY: a round moves a lane by at most `MAX_ROUND_BITS`, so the caller's promise covers every
    // load. Every field of a batch is written, and is read only after that.
    unsafe {
        loop {
            let mut alarm = 0;
            unrolled!(round < ROUNDS => {
                let round_starts = words;
                unrolled!(lane < LANES => {
                    if round == 0 {
                        spill(&raw mut starts[lane], words[lane] as i32);
                        // The processor's own prefetcher does not keep up with so many short streams.
                        prefetch(payload.as_ptr().wrapping_add(words[lane] as usize / 8 + 2 * CACHE_LINE));
                    }
                    words[lane] = E::begin_round(load(payload, words[lane] as usize), words[lane]);
                    settle!(words[lane]);
                });
                unrolled!(lookup < E::LOOKUPS => unrolled!(lane < LANES => {
                    let entry = index.get(words[lane]);
                    words[lane] = words[lane].wrapping_shl(entry.into() as u32);
                    entry.record(&raw mut (*batch).found[lane], round, lookup);
                    if lookup == E::LOOKUPS - 1 {
                        let start = match round.checked_sub(1) {
                            Some(earlier) => &raw const (*batch).ends[earlier][lane],
                            None => &raw const starts[lane],
                        };
                        let start = if HAS_FEW_REGISTERS { start.read_volatile() as u64 } else { round_starts[lane] };
                        let end = E::end_round(words[lane], start, round, &mut alarm);
                        spill(&raw mut (*batch).ends[round][lane], end as i32);
                        words[lane] = end.into();
                    }
                    settle!(words[lane]);
                }));
            });
            for (address, lines) in ahead.iter_mut().zip([3, E::MAX_CODES + 2]) {
                let start = spilled(address);
                (0..lines).for_each(|line| prefetch_to_l2(start.wrapping_add(CACHE_LINE * line)));
                *address = start.wrapping_add((CACHE_LINE - 4) * lines);
            }
            if alarm & E::ALARM_BIT != 0 || batch.add(1) == spilled(&end).cast() {
                return batch.offset_from(first.cast()) as usize + 1;
            }
            batch = batch.add(1);
        }
    }
}

/// Whether the lanes take so many of the registers that other values must be kept in memory.
const HAS_FEW_REGISTERS: bool = cfg!(target_arch = "x86_64");

/// Stores a value. With few registers, that happens at this very point.
///
/// # Safety
/// The pointer must be valid.
#[inline(always)]
unsafe fn spill(place: *mut i32, value: i32) {
    // SAFETY: the caller vouches for the pointer.
    unsafe { if HAS_FEW_REGISTERS { place.write_volatile(value) } else { *place = value } }
}

/// Reads a value, which with few registers stays in memory until this very point.
///
/// # Safety
/// The pointer must be valid.
#[inline(always)]
unsafe fn spilled<T: Copy>(value: *const T) -> T {
    // SAFETY: the caller vouches for the pointer.
    unsafe { if HAS_FEW_REGISTERS { value.read_volatile() } else { *value } }
}

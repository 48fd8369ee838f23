//! The first stage of fast decoding: looking codes up at four or eight places in one stream at once.
//!
//! Each look-up must wait for the one before it in its lane, so one lane leaves the processor
//! mostly idle. In a round, every lane loads a word and makes four look-ups in it. The entries are
//! stored as they are, in fixed slots, so a lane needs only one register.

use std::array::from_fn;
use std::mem::MaybeUninit;

use super::entry::{Entry, LOAD_BITS, LOOKUPS, Lookup, load};
use super::table::ScalarTable;
use crate::kernel::arch::{prefetch_far, settle};

/// Rounds between checks.
pub(super) const ROUNDS: usize = 4;
/// A batch's last round starts at most three loads' worth of bits after its first, and loads
/// eight bytes.
pub(super) const OVERRUN_BYTES: usize = (ROUNDS - 1) * LOAD_BITS / 8 + 8 + 1;

pub(crate) type Slots<E> = [[E; LOOKUPS]; ROUNDS];

/// What the lanes found in a few rounds.
#[repr(C, align(32))]
pub(crate) struct Batch<E, const LANES: usize> {
    pub(super) slots: [Slots<E>; LANES],
    /// Where each round left each lane.
    pub ends: [Positions<LANES>; ROUNDS],
}

/// A bit of the payload for each lane. They are signed because vectors compare those.
pub(super) type Positions<const LANES: usize> = [i32; LANES];

/// Where the lanes start, and how far each should get.
pub(super) struct Course<const LANES: usize> {
    pub starts: Positions<LANES>,
    pub(super) goals: Positions<LANES>,
    /// A lane is finished once it has reached this.
    pub limit: i32,
    /// About how far a batch takes a lane.
    pub(super) batch_bits: usize,
}

/// What all the lanes found.
pub(super) struct Finds<'a, E, const LANES: usize> {
    pub(super) batches: &'a mut [Batch<E, LANES>],
    /// How many of the batches each lane ran before it finished. The rest of its slots are junk.
    pub lengths: [usize; LANES],
}

/// Repeats `$body` for each index, so that the arrays it indexes can live in registers.
macro_rules! unrolled {
    (lanes $name:ident => $body:expr) => { unrolled!($name in 0 1 2 3 4 5 6 7 => if $name < LANES { $body }) };
    (four $name:ident => $body:expr) => { unrolled!($name in 0 1 2 3 => $body) };
    ($name:ident in $($index:literal)* => $body:expr) => { $({ let $name: usize = $index; $body; })* };
}

/// Runs the lanes until all have reached their goals or `room` is full, as if a code began at
/// each start. `output` is where the bytes will go, and is only prefetched.
pub(super) fn run<'a, E: Entry, const LANES: usize>(
    table: &ScalarTable,
    lookup: Lookup<E>,
    payload: &[u8],
    mut course: Course<LANES>,
    room: &'a mut [MaybeUninit<Batch<E, LANES>>],
    output: *const u8,
) -> Finds<'a, E, LANES> {
    assert!(course.limit as usize / 8 + OVERRUN_BYTES <= payload.len());
    assert!(course.starts.iter().all(|start| (0..course.limit).contains(start)));
    table.cpu.run(
        #[inline(always)]
        move || {
            let (mut used, mut lengths) = (0, [usize::MAX; LANES]);
            let mut ahead = [payload.as_ptr().wrapping_add(course.limit as usize / 8), output];
            let per_batch = (1 << 16) / (course.batch_bits + course.batch_bits / 8);
            loop {
                let most =
                    |each: &dyn Fn(usize) -> i32| (0..LANES).map(each).fold(0, i32::max) as usize;
                let to_go = most(&|lane| course.goals[lane] - course.starts[lane]);
                if to_go == 0 || used == room.len() {
                    break;
                }
                let safe = (course.limit as usize - most(&|lane| course.starts[lane]))
                    / (ROUNDS * LOAD_BITS);
                let end = room
                    .len()
                    .min(used + 1 + safe.min(((to_go as u64 * per_batch as u64) >> 16) as usize));
                // SAFETY: every start is below the limit, and `safe` batches cannot take one past it.
                // After the limit there are `OVERRUN_BYTES`.
                let batch = unsafe {
                    used += run_batches(
                        lookup,
                        payload,
                        &course.starts,
                        &mut room[used..end],
                        &mut ahead,
                    );
                    room[used - 1].assume_init_mut()
                };
                let [.., before, after] = &mut batch.ends;
                for lane in lanes_where::<LANES>(from_fn(|lane| before[lane] == after[lane])) {
                    let (byte, end) = table.decode_long(payload, after[lane] as usize);
                    batch.slots[lane][ROUNDS - 1][0] = E::code(byte, 0, 0);
                    after[lane] = end as i32;
                }
                course.starts = *after;
                // A finished lane goes round again, so that one loop serves any number of lanes.
                for lane in lanes_where(after.map(|end| end >= course.limit)) {
                    lengths[lane] = lengths[lane].min(used);
                    (course.starts[lane], course.goals[lane]) = (0, 0);
                }
            }
            // SAFETY: `run_batches` has filled each of these.
            let batches = unsafe { std::slice::from_raw_parts_mut(room.as_mut_ptr().cast(), used) };
            Finds { batches, lengths: lengths.map(|length| length.min(used)) }
        },
    )
}

/// The lanes that pass `test`, in a way that takes no branch for the others.
#[inline(always)]
fn lanes_where<const LANES: usize>(test: [bool; LANES]) -> impl Iterator<Item = usize> {
    let mut lanes = (0..LANES).fold(0u32, |mask, lane| mask | u32::from(test[lane]) << lane);
    std::iter::from_fn(move || {
        let lane = std::num::NonZero::new(lanes)?.trailing_zeros() as usize % LANES;
        lanes &= lanes - 1;
        Some(lane)
    })
}

/// Fills batches until `room` is full or a lane has stalled, and returns how many. The loop holds
/// no call, which would cost it registers. It prefetches `ahead`: the next leg's input, and this
/// one's output.
///
/// # Safety
/// `room` must not be empty, no start may be negative, and `payload` must have `OVERRUN_BYTES` from
/// wherever a lane could be when the last batch begins.
#[inline(always)]
#[allow(unconditional_panic, reason = "a lane that does not exist is skipped")]
unsafe fn run_batches<E: Entry, const LANES: usize>(
    lookup: Lookup<E>,
    payload: &[u8],
    starts: &Positions<LANES>,
    room: &mut [MaybeUninit<Batch<E, LANES>>],
    ahead: &mut [*const u8; 2],
) -> usize {
    let (first, end) = (
        room.as_mut_ptr().cast::<Batch<E, LANES>>(),
        room.as_mut_ptr_range().end.cast::<Batch<E, LANES>>(),
    );
    let mut batch = first;
    // Between rounds a lane's register holds its position. Within one it holds the word, above a
    // marker bit; as the word is shifted, the zeros below the marker count the bits used.
    let mut words = starts.map(|start| start as u64);
    let mut starts = *starts;
    // SAFETY: a round uses at most `LOAD_BITS`, so the
    // caller's promise covers every load. Every field of a batch is written, and an end is read
    // only after that. The volatile accesses keep those values out of the registers.
    unsafe {
        loop {
            let mut all_words = 0u64;
            unrolled!(four round => {
                unrolled!(lanes lane => {
                    words[lane] = load(payload, words[lane] as usize) | 1;
                    settle!(words[lane]);
                });
                unrolled!(four slot => unrolled!(lanes lane => {
                    let entry = lookup.get(words[lane]);
                    words[lane] = words[lane].wrapping_shl(entry.into() as u32);
                    (&raw mut (*batch).slots[lane][round][slot]).write_volatile(entry);
                    if slot == LOOKUPS - 1 {
                        let start = match round.checked_sub(1) {
                            Some(earlier) => &raw const (*batch).ends[earlier][lane],
                            None => &raw const starts[lane],
                        };
                        if round == ROUNDS - 1 {
                            all_words |= words[lane];
                            settle!(all_words);
                        }
                        let used = std::num::NonZero::new_unchecked(words[lane]).trailing_zeros();
                        let end = used + start.read_volatile() as u32;
                        (&raw mut (*batch).ends[round][lane]).write_volatile(end as i32);
                        if round == ROUNDS - 1 {
                            (&raw mut starts[lane]).write_volatile(end as i32);
                        }
                        words[lane] = end.into();
                    }
                    settle!(words[lane]);
                }));
            });
            if E::MAX_RUN > 1 {
                for (pointer, lines) in ahead.iter_mut().zip([3, E::MAX_RUN + 2]) {
                    let start = (&raw const *pointer).read_volatile();
                    (0..lines).for_each(|line| prefetch_far(start.wrapping_add(64 * line)));
                    (&raw mut *pointer).write_volatile(start.wrapping_add(60 * lines));
                }
            }
            batch = batch.add(1);
            // A lane whose marker has not moved has stalled.
            if all_words & 1 == 1 || batch == (&raw const end).read_volatile() {
                return batch.offset_from(first) as usize;
            }
        }
    }
}

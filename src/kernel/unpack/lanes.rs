//! The fast decoding loop: several places in one stream at once.
//!
//! Each look-up must wait for the one before it in its lane, so one lane leaves the processor
//! mostly idle. All lanes load a word and make a few look-ups in it; a round is that twice over.

use std::ptr;

use super::run_table::{Entry, LOAD_BITS, RunTable, Runs};
use super::table::DecodeTable;
use crate::kernel::cpu::{prefetch, settle};

/// Two registers each, which with the table, a shift and two temporaries is all x86-64 has.
pub(super) const LANES: usize = 5;
/// A load at the last position a lane may reach takes this many bytes.
const LOAD_BYTES: usize = 8;
/// A look-up stores a whole entry, however short its run.
pub(super) const STORE_BYTES: usize = 8;

/// One segment of a stream and what was decoded from it.
#[derive(Default)]
pub(crate) struct Lane {
    pub start: usize,
    /// Where the last code decoded ends. It comes close to `limit` and never passes it.
    pub position: usize,
    pub limit: usize,
    pub output: Vec<u8>,
}

/// Decodes each lane from its start to near its limit, as if a code began at its start.
pub(crate) fn decode(table: &DecodeTable, payload: &[u8], lanes: &mut [Lane; LANES]) {
    let last_load = payload.len().saturating_sub(LOAD_BYTES) * 8;
    for lane in lanes.iter_mut() {
        lane.limit = lane.limit.min(last_load);
        lane.position = lane.start;
        let room = lane.limit.saturating_sub(lane.start) / table.shortest + STORE_BYTES;
        lane.output.clear();
        if lane.output.capacity() < room {
            // Growing would copy the old contents. The spare room costs nothing until touched.
            lane.output = Vec::with_capacity(room + room / 4);
        }
    }
    // After its second load, a round either looks codes up or walks the tree for one.
    let round_bits = LOAD_BITS + LOAD_BITS.max(table.longest);
    let rounds_left = |lane: &Lane| lane.limit.saturating_sub(lane.position) / round_bits;
    while let Some((rounds, busy)) = (0..LANES)
        .map(|index| (rounds_left(&lanes[index]), index))
        .filter(|&(rounds, _)| rounds > 0)
        .min()
    {
        // A finished lane shadows a busy one, storing the same bytes in the same places, so
        // that one loop serves any number of lanes.
        let source: [usize; LANES] =
            std::array::from_fn(|index| if rounds_left(&lanes[index]) > 0 { index } else { busy });
        let starts = lanes.each_mut().map(|lane| lane.output.as_mut_ptr());
        let mut burst = Burst {
            table,
            payload,
            rounds,
            positions: source.map(|index| lanes[index].position),
            outputs: source.map(|index| starts[index].wrapping_add(lanes[index].output.len())),
        };
        // SAFETY: in `rounds` rounds no lane passes its limit, which is 8 bytes short of the
        // payload's end. Each byte decoded uses at least `shortest` bits before that limit,
        // and the outputs have room for that many and `STORE_BYTES` more.
        unsafe {
            match &table.runs {
                Some(Runs::Narrow(runs)) => burst.run(runs),
                Some(Runs::Wide(runs)) => burst.run(runs),
                None => return,
            }
        }
        for (index, lane) in lanes.iter_mut().enumerate().filter(|&(at, _)| source[at] == at) {
            let decoded = burst.outputs[index] as usize - starts[index] as usize;
            lane.position = burst.positions[index];
            debug_assert!(lane.position <= lane.limit);
            debug_assert!(decoded + STORE_BYTES <= lane.output.capacity());
            // SAFETY: the lane stored every byte that it passed, within its capacity.
            unsafe { lane.output.set_len(decoded) };
        }
    }
}

/// Rounds that need no bounds checks.
struct Burst<'a> {
    table: &'a DecodeTable,
    payload: &'a [u8],
    rounds: usize,
    positions: [usize; LANES],
    outputs: [*mut u8; LANES],
}

/// Repeats `$body` for each lane, so that the arrays it indexes can live in registers.
macro_rules! each_lane {
    ($lane:ident => $body:expr) => {
        each_lane!($lane => $body; 0 1 2 3 4)
    };
    ($lane:ident => $body:expr; $($index:literal)*) => {
        $({ let $lane = $index; $body; })*
    };
}

impl Burst<'_> {
    /// # Safety
    /// After `rounds` rounds every lane must still have 8 bytes of payload to load and
    /// `STORE_BYTES` of room to store.
    unsafe fn run<E: Entry, const SLOTS: usize>(&mut self, runs: &RunTable<E, SLOTS>) {
        self.table.cpu.run(
            #[inline(always)]
            move || {
                while self.rounds > 0 {
                    // SAFETY: this passes on the caller's promise.
                    let words = unsafe { self.run_until_stalled(runs) };
                    for (lane, word) in words.into_iter().enumerate() {
                        self.positions[lane] += word.trailing_zeros() as usize;
                        if is_stalled(word) {
                            let (byte, end) =
                                self.table.decode_one(self.payload, self.positions[lane]);
                            // SAFETY: the lane's last load went unused, so its round has room.
                            unsafe { self.outputs[lane].write(byte) };
                            self.outputs[lane] = self.outputs[lane].wrapping_add(1);
                            self.positions[lane] = end;
                        }
                    }
                }
            },
        );
    }

    /// Runs rounds until none is left or a lane meets a long code, and returns the last round's
    /// words, whose bits are not yet added to the positions. The loop holds no call, which would
    /// cost it registers.
    ///
    /// # Safety
    /// As for `run`, and `rounds` must be positive.
    #[inline(always)]
    unsafe fn run_until_stalled<E: Entry, const SLOTS: usize>(
        &mut self,
        runs: &RunTable<E, SLOTS>,
    ) -> [u64; LANES] {
        let shift = runs.index_shift();
        let mut outputs = self.outputs;
        let (mut positions, mut rounds, payload) =
            (self.positions, self.rounds, self.payload.as_ptr());
        // SAFETY: the caller's promise covers every load and store of data. The volatile
        // accesses are to a live local, which they keep out of a register.
        unsafe {
            let mut words = [0; LANES];
            each_lane!(lane => words[lane] = load(payload, positions[lane]));
            loop {
                look_up(runs, shift, &mut words, &mut outputs);
                reload(&payload, &mut positions, &mut words, &mut outputs, false);
                look_up(runs, shift, &mut words, &mut outputs);
                let left = ptr::read_volatile(&rounds) - 1;
                ptr::write_volatile(&mut rounds, left);
                if left == 0 || is_stalled(words.iter().fold(0, |any, word| any | word)) {
                    (self.positions, self.rounds, self.outputs) = (positions, left, outputs);
                    return words;
                }
                reload(&payload, &mut positions, &mut words, &mut outputs, true);
            }
        }
    }
}

/// As many look-ups in each lane as one load allows.
///
/// # Safety
/// As for [`RunTable::step`], at each look-up.
#[inline(always)]
unsafe fn look_up<E: Entry, const SLOTS: usize>(
    runs: &RunTable<E, SLOTS>,
    shift: u32,
    words: &mut [u64; LANES],
    outputs: &mut [*mut u8; LANES],
) {
    for _ in 0..E::LOOKUPS {
        each_lane!(lane => {
            // SAFETY: this passes on the caller's promise.
            unsafe { runs.step::<false>(shift, &mut words[lane], &mut outputs[lane]) };
            settle!(words[lane], outputs[lane]);
        });
    }
}

/// Adds the bits used to each position, and loads a fresh word from there.
///
/// # Safety
/// As for [`load`], at each new position.
#[inline(always)]
unsafe fn reload(
    payload: &*const u8,
    positions: &mut [usize; LANES],
    words: &mut [u64; LANES],
    outputs: &mut [*mut u8; LANES],
    look_ahead: bool,
) {
    // SAFETY: the caller vouches for the loads. The volatile accesses are through references;
    // they keep these values out of the registers that the look-ups need.
    unsafe {
        let payload = ptr::read_volatile(payload);
        each_lane!(lane => {
            let position = ptr::read_volatile(&positions[lane]) + words[lane].trailing_zeros() as usize;
            ptr::write_volatile(&mut positions[lane], position);
            words[lane] = load(payload, position);
            if look_ahead {
                prefetch(payload.wrapping_add(position / 8 + 256));
            }
            settle!(words[lane], outputs[lane]);
        });
    }
}

/// Whether the look-ups since the last load left the marker where it was.
#[inline(always)]
fn is_stalled(word: u64) -> bool {
    word & 1 == 1
}

/// At least 56 bits from `position`, above a marker bit. As the word is shifted, the zeros
/// below the marker count the bits used.
///
/// # Safety
/// Eight bytes must be readable from the one that holds bit `position`.
#[inline(always)]
unsafe fn load(payload: *const u8, position: usize) -> u64 {
    // SAFETY: the caller promises the eight bytes.
    let word = unsafe { payload.add(position / 8).cast::<u64>().read_unaligned() };
    u64::from_be(word) << (position % 8) | 1
}

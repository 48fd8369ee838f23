//! The fast decoding loop: several places in one stream at once.
//!
//! Each look-up must wait for the one before it in its lane, so one lane leaves the processor
//! mostly idle. A round is a few look-ups in every lane and then a fresh load for each.

use std::ptr;

use super::cpu::prefetch;
use super::decode_table::DecodeTable;
use super::rarely;
use super::run_table::{Entry, ROUND_BITS, RunTable, Runs};

/// Two registers each, which with the table, a shift and two temporaries is all x86-64 has.
pub const LANES: usize = 5;
/// A load at the last position a lane may reach takes this many bytes.
const LOAD_BYTES: usize = 8;
/// A look-up stores a whole entry, however short its run.
pub const STORE_BYTES: usize = 8;

/// One segment of a stream and what was decoded from it.
#[derive(Default)]
pub struct Lane {
    pub start: usize,
    /// Where the last code decoded ends. It comes close to `limit` and never passes it.
    pub position: usize,
    pub limit: usize,
    pub output: Vec<u8>,
}

/// Decodes each lane from its start to near its limit, as if a code began at its start.
pub fn decode(table: &DecodeTable, payload: &[u8], lanes: &mut [Lane; LANES]) {
    let last_load = payload.len().saturating_sub(LOAD_BYTES) * 8;
    for lane in lanes.iter_mut() {
        lane.limit = lane.limit.min(last_load);
        lane.position = lane.start;
        lane.output.clear();
        lane.output.reserve(lane.limit.saturating_sub(lane.start) / table.shortest + STORE_BYTES);
    }
    // A round either looks codes up or walks the tree for one.
    let round_bits = ROUND_BITS.max(table.longest);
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
    /// `rounds` must be positive. After that many rounds every lane must still have 8 bytes of
    /// payload to load and `STORE_BYTES` of room to store.
    unsafe fn run<E: Entry, const SLOTS: usize>(&mut self, runs: &RunTable<E, SLOTS>) {
        self.table.cpu.run(
            #[inline(always)]
            // SAFETY: the caller's promise covers every load and store. The volatile accesses
            // are to live locals; they keep in memory what is needed only once a round.
            move || unsafe {
                let shift = runs.index_shift();
                let mut memory = Burst { ..*self };
                let mut outputs = self.outputs;
                let mut words =
                    self.positions.map(|position| load(self.payload.as_ptr(), position));
                loop {
                    for _ in 0..E::LOOKUPS {
                        each_lane!(lane => {
                            runs.step(shift, &mut words[lane], &mut outputs[lane]);
                            settle(&mut words[lane], &mut outputs[lane]);
                        });
                    }
                    let payload = ptr::read_volatile(ptr::from_ref(&memory.payload)).as_ptr();
                    each_lane!(lane => {
                        let mut used = words[lane].trailing_zeros() as usize;
                        if used == 0 {
                            rarely();
                            used = memory.decode_long(lane, outputs[lane]);
                            outputs[lane] = outputs[lane].add(1);
                        }
                        let position = ptr::read_volatile(&memory.positions[lane]) + used;
                        ptr::write_volatile(&mut memory.positions[lane], position);
                        words[lane] = load(payload, position);
                        prefetch(payload.wrapping_add(position / 8 + 256));
                    });
                    let rounds = ptr::read_volatile(&memory.rounds) - 1;
                    ptr::write_volatile(&mut memory.rounds, rounds);
                    if rounds == 0 {
                        break;
                    }
                }
                (self.positions, self.outputs) = (memory.positions, outputs);
            },
        );
    }

    /// Decodes the code that stalled `lane` for a whole round, and returns its length.
    ///
    /// # Safety
    /// `output` must have room for a byte.
    #[cold]
    #[inline(never)]
    unsafe fn decode_long(&self, lane: usize, output: *mut u8) -> usize {
        let (byte, end) = self.table.decode_one(self.payload, self.positions[lane]);
        // SAFETY: the caller promises the room.
        unsafe { output.write(byte) };
        end - self.positions[lane]
    }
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

/// Makes the compiler finish one look-up before it starts the next. Left free, it hoists every
/// lane's loads and spills half of them, at two thirds of the speed.
#[inline(always)]
fn settle(word: &mut u64, output: &mut *mut u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the assembly is a comment. It changes nothing.
    unsafe {
        std::arch::asm!(
            "/* {0} {1} */",
            inout(reg) * word,
            inout(reg) * output,
            options(nostack, preserves_flags),
        );
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (word, output);
}

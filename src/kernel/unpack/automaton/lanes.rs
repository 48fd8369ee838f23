//! Running the automaton at five places in a payload at once.
//!
//! Each lane has an equal share of the bytes. All but the first start at the root, which is a guess,
//! and warm up on the end of the share before their own:
//!
//! ```text
//! lane 0   |====+==========>
//! lane 1              |????+==========>
//!                          ^  lane 1 is true if both are at the same node here
//! ```
//!
//! Otherwise lane 0 goes on into lane 1's share until they are.

use super::table::{State, TransitionsRef};
use crate::kernel::arch::prefetch;
use crate::kernel::{Appender, Cpu};

/// More lanes would not fit the registers of x86-64.
const LANES: usize = 5;
const WARM_UP_BYTES: usize = 7;
/// Fewer bytes than this do not repay the joins.
const MIN_BYTES: usize = 36;
// The warm-ups write to the room that is reserved for the guessing lanes, so that must be enough.
const _: () = assert!(WARM_UP_BYTES + LANES <= (MIN_BYTES - WARM_UP_BYTES) / LANES * (LANES - 1));

#[derive(Clone, Copy)]
struct Lane {
    state: State,
    output: *mut u8,
}

impl Lane {
    /// # Safety
    /// `state` must be the root or come from `table`, and `output` must have room for `WIDTH` bytes.
    #[inline(always)]
    unsafe fn advance<const WIDTH: usize>(&mut self, table: TransitionsRef<WIDTH>, byte: u8) {
        // SAFETY: the caller vouches for both, and no state counts more than `WIDTH` bytes.
        unsafe {
            let text;
            (self.state, text) = table.get(self.state, byte);
            self.output.cast::<[u8; WIDTH]>().write(text);
            self.output = self.output.add(self.state.count());
        }
    }
}

/// Appends the bytes whose codes end in `input`, and returns where that leads from `state`.
///
/// # Safety
/// `state` must be the root, or come from `table`.
#[inline(always)]
pub(super) unsafe fn decode<const WIDTH: usize>(
    cpu: Cpu,
    table: TransitionsRef<WIDTH>,
    state: State,
    input: &[u8],
    output: &mut Appender,
) -> State {
    let mut lane =
        Lane { state, output: output.reserve((input.len() + input.len() / LANES) * WIDTH) };
    // SAFETY: the caller vouches for the state, and that is the room that either way needs. A lane
    // has written every byte that it has passed.
    unsafe {
        if input.len() < MIN_BYTES {
            input.iter().for_each(|&byte| lane.advance(table, byte));
        } else {
            lane = decode_in_lanes(cpu, table, lane, input);
        }
        output.advance_to(lane.output);
    }
    lane.state
}

/// # Safety
/// As [`Lane::advance`], with room for each byte of `input` and for a share more. There
/// must be at least `MIN_BYTES`.
#[inline(never)]
unsafe fn decode_in_lanes<const WIDTH: usize>(
    cpu: Cpu,
    table: TransitionsRef<WIDTH>,
    first: Lane,
    input: &[u8],
) -> Lane {
    input.chunks(64).for_each(|line| prefetch(line.as_ptr()));
    let share = (input.len() - WARM_UP_BYTES) / LANES;
    let head = input.len() - LANES * share;
    // Each guessing lane writes beyond the furthest that the true output can reach by its share's end.
    let room = |lane: usize| first.output.wrapping_add((head + (lane + 1) * share) * WIDTH);
    let mut cold = [Lane { state: State::ROOT, output: room(1) }; LANES];
    cold[0] = first;
    // SAFETY: the last lane ends with `input`. Each guessing lane has room for a share, and the
    // last room ends a share after that of the true bytes. All the rooms together hold a warm-up,
    // whose bytes are dropped.
    unsafe {
        let mut warm = run(cpu, table, cold, input.as_ptr(), share, head);
        (1..LANES).for_each(|lane| warm[lane].output = room(lane));
        let done = run(cpu, table, warm, input.as_ptr().add(head), share, share);
        (1..LANES).fold(done[0], |truth, lane| {
            join(table, truth, warm[lane], done[lane], &input[head + lane * share..][..share])
        })
    }
}

/// Takes each lane through `length` bytes, which is not zero. They start `stride` apart.
///
/// # Safety
/// As [`Lane::advance`], for so many bytes, which must all be there.
#[inline(always)]
unsafe fn run<const WIDTH: usize>(
    cpu: Cpu,
    table: TransitionsRef<WIDTH>,
    mut lanes: [Lane; LANES],
    input: *const u8,
    stride: usize,
    length: usize,
) -> [Lane; LANES] {
    // SAFETY: the caller vouches for the states, the bytes and the room.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        if cpu.has_avx2() {
            return run_x86_64(table, lanes, input, stride, length);
        }
        let _ = cpu;
        for offset in 0..length {
            for (index, lane) in lanes.iter_mut().enumerate() {
                lane.advance(table, *input.add(index * stride + offset));
            }
        }
    }
    lanes
}

/// As [`run`], in six instructions for each byte. The compiler takes nine, and spills registers.
///
/// # Safety
/// As [`run`].
#[cfg(target_arch = "x86_64")]
#[inline(always)]
unsafe fn run_x86_64<const WIDTH: usize>(
    table: TransitionsRef<WIDTH>,
    lanes: [Lane; LANES],
    input: *const u8,
    stride: usize,
    length: usize,
) -> [Lane; LANES] {
    #[rustfmt::skip]
    macro_rules! advance {
        ($state:literal, $output:literal, $byte:literal, $text:literal) => {
            concat!(
                "mov ", $state, "b, [", $byte, "]\n",
                "mov ", $text, ", [r15 + ", $state, " * {width} + {texts}]\n",
                "movzx ", $state, "d, word ptr [r15 + ", $state, " * 2]\n",
                "mov [", $output, "], ", $text, "\n",
                "movzx r13d, ", $state, "b\n",
                "add ", $output, ", r13",
            )
        };
    }
    let [mut a, mut b, mut c, mut d, mut e] = lanes;
    let end_and_stride = [input.addr() + length, stride];
    macro_rules! run {
        ($text:literal) => {
            // SAFETY: each access is one that `Lane::advance` would make. The two registers that
            // cannot be operands are restored, as is the stack.
            unsafe {
                std::arch::asm!(
                    "push rbx",
                    "push rbp",
                    "push qword ptr [r13]",
                    "mov rbx, [r13 + 8]",
                    "lea rbp, [rbx + rbx * 2]",
                    "2:",
                    advance!("r8", "rax", "r14", $text),
                    advance!("r9", "rcx", "r14 + rbx", $text),
                    advance!("r10", "rdx", "r14 + rbx * 2", $text),
                    advance!("r11", "rsi", "r14 + rbp", $text),
                    advance!("r12", "rdi", "r14 + rbx * 4", $text),
                    "inc r14",
                    "cmp r14, [rsp]",
                    "jb 2b",
                    "pop r13",
                    "pop rbp",
                    "pop rbx",
                    width = const WIDTH,
                    texts = const super::table::TEXTS,
                    inout("r8") a.state.0, inout("rax") a.output,
                    inout("r9") b.state.0, inout("rcx") b.output,
                    inout("r10") c.state.0, inout("rdx") c.output,
                    inout("r11") d.state.0, inout("rsi") d.output,
                    inout("r12") e.state.0, inout("rdi") e.output,
                    inout("r13") &raw const end_and_stride => _,
                    inout("r14") input => _,
                    in("r15") table.0.as_ptr(),
                )
            }
        };
    }
    match WIDTH {
        4 => run!("r13d"),
        8 => run!("r13"),
        _ => unreachable!(),
    }
    [a, b, c, d, e]
}

/// Takes the true lane through `input`, which took a guessing lane from `guess` to `done`. As soon as
/// both are at the same node, the rest is copied from the guessing lane.
///
/// # Safety
/// As [`Lane::advance`], for each byte. That room must be apart from the guessing lane's.
#[inline(always)]
unsafe fn join<const WIDTH: usize>(
    table: TransitionsRef<WIDTH>,
    mut truth: Lane,
    mut guess: Lane,
    done: Lane,
    input: &[u8],
) -> Lane {
    let mut input = input.iter();
    // SAFETY: `guess` retraces the guessing lane, so it stays at or before `done`. From where the
    // nodes agree, the bytes in between are those that `truth` would write.
    unsafe {
        while truth.state.node() != guess.state.node() {
            let Some(&byte) = input.next() else { return truth };
            truth.advance(table, byte);
            guess.state = table.get(guess.state, byte).0;
            guess.output = guess.output.add(guess.state.count());
        }
        let length = done.output.offset_from(guess.output) as usize;
        truth.output.copy_from_nonoverlapping(guess.output, length);
        Lane { state: done.state, output: truth.output.add(length) }
    }
}

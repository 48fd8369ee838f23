//! Running the automaton at five places in a payload at once.
//!
//! Each lane but the first starts as if at the root, and warms up on the end of the segment before
//! its own:
//!
//! ```text
//! lane 0   |====+==========>
//! lane 1              |????+==========>
//!                          ^  lane 1 is true if both are at the same node here
//! ```
//!
//! Otherwise lane 0 goes on until they are.

use super::table::{Entries, Step};
use crate::kernel::arch::prefetch;
use crate::value::Cpu;

/// More would not fit the registers of x86-64.
const LANES: usize = 5;
const WARM_UP_BYTES: usize = 7;
/// Fewer bytes than this do not repay the joins.
const MIN_BYTES: usize = 36;
// The guessing lanes' rooms together then hold the longest warm-up.
const _: () = assert!(WARM_UP_BYTES + LANES <= (MIN_BYTES - WARM_UP_BYTES) / LANES * (LANES - 1));

#[derive(Clone, Copy)]
struct Lane {
    step: Step,
    output: *mut u8,
}

impl Lane {
    /// # Safety
    /// `step` must be the root or come from `table`, and `output` must have room for `WIDTH` bytes.
    #[inline(always)]
    unsafe fn advance<const WIDTH: usize>(&mut self, table: Entries<WIDTH>, byte: u8) {
        // SAFETY: the caller vouches for both, and no step counts more than `WIDTH` bytes.
        unsafe {
            let text;
            (self.step, text) = table.get(self.step, byte);
            self.output.cast::<[u8; WIDTH]>().write(text);
            self.output = self.output.add(self.step.count());
        }
    }
}

/// Appends the bytes whose codes end in `input`, and returns where that leads from `step`.
///
/// # Safety
/// `step` must be the root, or come from `table`.
#[inline(always)]
pub(super) unsafe fn decode<const WIDTH: usize>(
    cpu: Cpu,
    table: Entries<WIDTH>,
    step: Step,
    input: &[u8],
    output: &mut Vec<u8>,
) -> Step {
    output.reserve((input.len() + input.len() / LANES) * WIDTH);
    let start = output.as_mut_ptr();
    let mut lane = Lane { step, output: start.wrapping_add(output.len()) };
    // SAFETY: the caller vouches for the step, and that is the room that either way needs. A lane
    // has written every byte that it has passed.
    unsafe {
        if input.len() < MIN_BYTES {
            input.iter().for_each(|&byte| lane.advance(table, byte));
        } else {
            lane = decode_in_lanes(cpu, table, lane, input);
        }
        output.set_len(lane.output.offset_from(start) as usize);
    }
    lane.step
}

/// # Safety
/// As [`Lane::advance`], with room for each byte of `input` and for a segment more. There
/// must be at least `MIN_BYTES`.
#[inline(never)]
unsafe fn decode_in_lanes<const WIDTH: usize>(
    cpu: Cpu,
    table: Entries<WIDTH>,
    first: Lane,
    input: &[u8],
) -> Lane {
    input.chunks(64).for_each(|line| prefetch(line.as_ptr()));
    let segment = (input.len() - WARM_UP_BYTES) / LANES;
    let head = input.len() - LANES * segment;
    // A lane's room starts where the true bytes of its segment could end at the latest.
    let room = |lane: usize| first.output.wrapping_add((head + (lane + 1) * segment) * WIDTH);
    let mut cold = [Lane { step: Step::ROOT, output: room(1) }; LANES];
    cold[0] = first;
    // SAFETY: the last lane ends with `input`. Each guessing lane has room for a segment, and the
    // last room ends a segment after that of the true bytes. All the rooms together hold a warm-up,
    // whose bytes are dropped.
    unsafe {
        let mut warm = run(cpu, table, cold, input.as_ptr(), segment, head);
        (1..LANES).for_each(|lane| warm[lane].output = room(lane));
        let done = run(cpu, table, warm, input.as_ptr().add(head), segment, segment);
        (1..LANES).fold(done[0], |truth, lane| {
            join(table, truth, warm[lane], done[lane], &input[head + lane * segment..][..segment])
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
    table: Entries<WIDTH>,
    mut lanes: [Lane; LANES],
    input: *const u8,
    stride: usize,
    length: usize,
) -> [Lane; LANES] {
    // SAFETY: the caller vouches for the steps, the bytes and the room.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        if cpu.has_vectors() {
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
    table: Entries<WIDTH>,
    lanes: [Lane; LANES],
    input: *const u8,
    stride: usize,
    length: usize,
) -> [Lane; LANES] {
    #[rustfmt::skip]
    macro_rules! advance {
        ($step:literal, $output:literal, $byte:literal, $text:literal) => {
            concat!(
                "mov ", $step, "b, [", $byte, "]\n",
                "mov ", $text, ", [r15 + ", $step, " * {width} + {texts}]\n",
                "movzx ", $step, "d, word ptr [r15 + ", $step, " * 2]\n",
                "mov [", $output, "], ", $text, "\n",
                "movzx r13d, ", $step, "b\n",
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
                    inout("r8") a.step.0, inout("rax") a.output,
                    inout("r9") b.step.0, inout("rcx") b.output,
                    inout("r10") c.step.0, inout("rdx") c.output,
                    inout("r11") d.step.0, inout("rsi") d.output,
                    inout("r12") e.step.0, inout("rdi") e.output,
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

/// Takes `truth` through `input`, which took a guessing lane from `guess` to `done`.
///
/// # Safety
/// As [`Lane::advance`], for each byte. That room must be apart from the guessing lane's.
#[inline(always)]
unsafe fn join<const WIDTH: usize>(
    table: Entries<WIDTH>,
    mut truth: Lane,
    mut guess: Lane,
    done: Lane,
    input: &[u8],
) -> Lane {
    let mut input = input.iter();
    // SAFETY: `guess` retraces the guessing lane, so it stays at or before `done`. From where the
    // nodes agree, the bytes in between are those that `truth` would write.
    unsafe {
        while truth.step.node() != guess.step.node() {
            let Some(&byte) = input.next() else { return truth };
            truth.advance(table, byte);
            guess.step = table.get(guess.step, byte).0;
            guess.output = guess.output.add(guess.step.count());
        }
        let length = done.output.offset_from(guess.output) as usize;
        truth.output.copy_from_nonoverlapping(guess.output, length);
        Lane { step: done.step, output: truth.output.add(length) }
    }
}

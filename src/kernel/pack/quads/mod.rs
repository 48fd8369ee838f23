//! Packing with shuffles, which look up 64 codes at once and join each four into a quad.
//!
//! A shuffle picks bytes, so each code is kept as two. The low byte is the code's last 8 bits. The
//! high byte is a tag for the code's length, with the code's other bits (`c`) below it:
//!
//! ```text
//! 1 to 8 bits   0000 llll       11 bits   0011 0ccc       14 bits   10cc cccc
//! 9 bits        0001 000c       12 bits   0100 cccc       awkward   1111 0000
//! 10 bits       0010 00cc       13 bits   011c cccc
//! ```
//!
//! Four such codes always fit one store. So bursts of rare bytes, which overflow the bundles of
//! `words`, cost nothing more here. A quad with a longer code is packed one byte at a time.

mod avx2;

use std::array::from_fn;
use std::mem::MaybeUninit;

use super::bit_buffer::{BitBuffer, Cursor, FLUSH_BITS};
use super::table::{ByteTable, LENGTH_BITS, LENGTH_MASK};
use super::words::Mishaps;
use super::{Packer, UncodedByte};
use crate::kernel::arch::vector::const_array;
use crate::kernel::arch::{call_copy, dispatch, prefetch_beyond, unrolled};
use crate::kernel::{Cpu, rarely};

/// The longest code that the shuffles can look up.
const MAX_BITS: u32 = FLUSH_BITS as u32 / 4;
/// A step is the bytes that are looked up at once.
const STEP_BYTES: usize = 64;
const STEP_QUADS: usize = STEP_BYTES / 4;
/// Room for the longest codes is reserved for this many bytes at a time.
const SPAN_BYTES: usize = 8 << 10;

/// What stands for the length of a code that is missing or too long. It overflows any quad, and is the
/// only length with its top bit set.
const AWKWARD_LENGTH: u8 = 128;
/// A row of the table is left out if its bytes make up less of the data than this, in 65536ths. Packing
/// them one at a time is then faster than looking in that row for every byte.
const MIN_ROW_SHARE: u32 = 96;

/// The high byte of a code of `length` bits that are all zeros.
#[inline(always)]
const fn tag(length: u32) -> u32 {
    if length <= 8 {
        length
    } else if length <= 12 {
        (length - 8) << 4
    } else if length <= MAX_BITS {
        (length - 10) << 5
    } else {
        0xF0
    }
}

/// The greatest length whose tag's top four bits are at most these.
const fn length_of_class(class: usize) -> u32 {
    let mut length = MAX_BITS + 1;
    while tag(length) as usize >> 4 > class {
        length -= 1;
    }
    length
}

/// By the top four bits of a high byte: which of its bits belong to the code.
const CODE_MASKS: [u8; 16] = const_array!(16, |class| match length_of_class(class) {
    length @ ..=MAX_BITS => (1 << (length - 8)) - 1,
    _ => 0,
});

/// By the top four bits of a high byte: what to add to its tag to give the length.
const TAG_TO_LENGTH: [u8; 16] = const_array!(16, |class| match length_of_class(class) {
    length @ ..=MAX_BITS => length.wrapping_sub(tag(length)) as u8,
    length => AWKWARD_LENGTH.wrapping_sub(tag(length) as u8),
});

/// The codes of the 16 byte values that have the same top four bits.
#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
struct Row {
    lows: [u8; 16],
    highs: [u8; 16],
    /// How far the next row that is kept starts after this one, four times over.
    to_next: [u8; 4],
}

/// The codes of the bytes below 128, or of the others. A shuffle looks in one row, so each row takes
/// time, and those that are hardly ever needed are left out.
///
/// A byte picks an entry from its own row, and from each earlier row of its half. Each row is therefore
/// XORed with the one before it, so that the earlier rows cancel out.
#[derive(Default)]
struct Half {
    rows: [Row; 8],
    kept: usize,
    /// The first byte value of the first row that is kept, less 128 in the second half.
    start: u8,
}

/// The two bytes of every code, arranged for shuffles. There is such a value only if the processor has
/// AVX2.
pub(super) struct QuadCodes {
    halves: [Half; 2],
    /// For each row: `AWKWARD_LENGTH` if it is left out, and otherwise zero.
    left_out: [u8; 16],
}

impl QuadCodes {
    pub(super) fn new(cpu: Cpu, bytes: &ByteTable) -> Box<Self> {
        assert!(cpu.has_avx2());
        dispatch!(cpu, {
            let (mut lows, mut highs, mut shares) = ([0; 256], [0; 256], [0; 256]);
            for byte in 0..256 {
                let (code, length) = (bytes[byte] >> LENGTH_BITS, bytes[byte] & LENGTH_MASK);
                let first_bits = if length <= MAX_BITS { code >> 8 } else { 0 };
                lows[byte] = code as u8;
                highs[byte] = (tag(length) | first_bits) as u8;
                // A code of n bits makes up about one in 2^n of the data.
                shares[byte] = (1u32 << 16) >> length.min(31);
            }
            let mut codes = Box::new(Self { halves: Default::default(), left_out: [0; 16] });
            for (first_row, half) in [0, 8].into_iter().zip(&mut codes.halves) {
                let (mut last_lows, mut last_highs, mut last_start) = ([0; 16], [0; 16], 0);
                for row in first_row..first_row + 8 {
                    if shares[16 * row..][..16].iter().sum::<u32>() < MIN_ROW_SHARE {
                        codes.left_out[row] = AWKWARD_LENGTH;
                        continue;
                    }
                    let start = 16 * (row - first_row) as u8;
                    match half.kept.checked_sub(1) {
                        Some(last) => half.rows[last].to_next = [start - last_start; 4],
                        None => half.start = start,
                    }
                    let own_lows: [u8; 16] = from_fn(|at| lows[16 * row + at]);
                    let own_highs: [u8; 16] = from_fn(|at| highs[16 * row + at]);
                    half.rows[half.kept].lows = from_fn(|at| own_lows[at] ^ last_lows[at]);
                    half.rows[half.kept].highs = from_fn(|at| own_highs[at] ^ last_highs[at]);
                    half.kept += 1;
                    (last_lows, last_highs, last_start) = (own_lows, own_highs, start);
                }
            }
            codes
        })
    }
}

/// The joined codes of one step.
#[repr(C, align(32))]
struct Quads {
    /// The codes of quad `n` are the low bits of item `PLACES[n]`.
    values: [u64; STEP_QUADS],
    lengths: [u32; STEP_QUADS],
}

impl Packer {
    pub(super) fn pack_quads(
        &self,
        codes: &QuadCodes,
        data: &[u8],
        output: &mut BitBuffer,
    ) -> Result<(), UncodedByte> {
        for span in data.chunks(SPAN_BYTES) {
            self.pack_quad_span(codes, span, output)?;
        }
        Ok(())
    }

    fn pack_quad_span(
        &self,
        codes: &QuadCodes,
        span: &[u8],
        output: &mut BitBuffer,
    ) -> Result<(), UncodedByte> {
        call_copy!(avx2, ["avx2,bmi1,bmi2,movbe,popcnt"], {
            let mut mishaps = Mishaps::default();
            let (steps, rest) = span.split_at(span.len() - span.len() % STEP_BYTES);
            // SAFETY: each byte's code is appended at most once, and no code is longer than `longest`.
            unsafe {
                output.write(
                    span.len() * self.longest,
                    #[inline(always)]
                    |cursor| {
                        let cursor = self.write_steps(codes, steps, cursor, &mut mishaps);
                        self.write_units::<_, 256, 4>(&self.bytes, rest, cursor, &mut mishaps)
                    },
                );
            }
            mishaps.uncoded.map_or(Ok(()), Err)
        })
    }

    /// Each step is stored while the next is being joined, because the two jobs use different parts of
    /// the processor.
    #[inline(always)]
    fn write_steps(
        &self,
        codes: &QuadCodes,
        steps: &[u8],
        mut cursor: Cursor,
        mishaps: &mut Mishaps,
    ) -> Cursor {
        let mut steps = steps.chunks_exact(STEP_BYTES);
        let Some(mut step) = steps.next() else { return cursor };
        // If the compiler knew where the quads are, it would take the slower way through vector registers.
        let mut room = [const { MaybeUninit::uninit() }; 2];
        let [mut quads, mut next_quads] = std::hint::black_box(&mut room).each_mut();
        // SAFETY: `codes` proves that there is AVX2. Each step is whole, and `join` fills its quads.
        unsafe {
            let mut is_awkward = avx2::join(codes, step, quads);
            for next_step in steps {
                prefetch_beyond(next_step);
                let next_is_awkward = avx2::join(codes, next_step, next_quads);
                cursor =
                    self.write_step(step, quads.assume_init_ref(), is_awkward, cursor, mishaps);
                (step, is_awkward) = (next_step, next_is_awkward);
                std::mem::swap(&mut quads, &mut next_quads);
            }
            self.write_step(step, quads.assume_init_ref(), is_awkward, cursor, mishaps)
        }
    }

    #[inline(always)]
    fn write_step(
        &self,
        step: &[u8],
        quads: &Quads,
        is_awkward: bool,
        mut cursor: Cursor,
        mishaps: &mut Mishaps,
    ) -> Cursor {
        if is_awkward {
            rarely();
            for (quad, bytes) in step[..STEP_BYTES].chunks_exact(4).enumerate() {
                cursor = match quads.lengths[quad] as usize {
                    length @ ..=FLUSH_BITS => cursor.put(quads.values[avx2::PLACES[quad]], length),
                    _ => self.write_singly(&self.bytes, bytes, cursor, mishaps),
                };
            }
            return cursor;
        }
        unrolled!(half < 2 => unrolled!(at < STEP_QUADS / 2 => {
            let quad = half * STEP_QUADS / 2 + at;
            let (value, length) = (quads.values[avx2::PLACES[quad]], quads.lengths[quad]);
            cursor = cursor.put(value, length as usize).settled();
        }));
        cursor
    }
}

//! Turning bytes into codes.
//!
//! The unit of work is a byte or, for large inputs, a pair of bytes. A group of units is
//! shifted into one word and stored at once. A group that overflows the word is redone unit
//! by unit, and the group size follows how often that happens.

mod bit_buffer;
#[cfg(target_arch = "x86_64")]
mod short;
mod table;

pub(crate) use bit_buffer::{BitBuffer, Carry};
use bit_buffer::{Cursor, FLUSH_BITS};

use super::cpu::{prefetch_beyond, settle};
use super::pairs::{PAIRS, index_neighbours};
use super::rarely;
use crate::huffman::{Code, Codebook};
use crate::value::Cpu;
#[cfg(target_arch = "x86_64")]
use short::{BLOCK_BYTES, ShortCodes};
use table::{AWKWARD, LENGTH_BITS, LENGTH_MASK, MAX_GROUP, Unit, Units};

const GROUP_SIZES: [usize; 5] = [2, 3, 4, 6, MAX_GROUP];
/// Groups per loop iteration.
const UNROLL: usize = 4;
/// A multiple of `UNROLL` times each group size.
const CHUNK_UNITS: usize = 384;
/// The method is reviewed after each span. A multiple of a chunk of pairs.
const SPAN_BYTES: usize = CHUNK_UNITS * 2 * 8;
/// After a method is given up, this many spans pass before it is tried again.
const SPANS_BEFORE_RETRY: u32 = 32;
/// Below this, filling the table of pairs costs more than it saves.
const MIN_BYTES_FOR_PAIRS: u64 = 192 << 10;

/// The data holds a byte that has no code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UncodedByte;

/// Tables for packing with one codebook at a time.
pub(crate) struct Packer {
    cpu: Cpu,
    codebook: Box<Codebook>,
    longest: usize,
    bytes: Box<Units<256>>,
    pairs: Option<Box<Units<PAIRS>>>,
    #[cfg(target_arch = "x86_64")]
    short: Option<ShortCodes>,
}

/// What happened in a span.
#[derive(Default)]
struct Tally {
    /// Groups, or blocks of short codes, that had to be redone.
    redone: usize,
    uncoded: bool,
}

impl Packer {
    /// Prepares to pack about `total_bytes` in all.
    pub(crate) fn new(cpu: Cpu, codebook: Box<Codebook>, total_bytes: u64) -> Self {
        let mut packer = Self {
            cpu,
            codebook,
            longest: 0,
            bytes: Units::boxed(),
            pairs: (total_bytes >= MIN_BYTES_FOR_PAIRS).then(Units::boxed),
            #[cfg(target_arch = "x86_64")]
            short: None,
        };
        packer.fill_tables();
        packer
    }

    /// Changes the codebook, keeping the memory.
    pub(crate) fn set_codebook(&mut self, codebook: Box<Codebook>) {
        self.codebook = codebook;
        self.fill_tables();
    }

    fn fill_tables(&mut self) {
        self.longest = self.codebook.iter().map(Code::len).max().unwrap_or(0);
        self.bytes.fill(&self.codebook);
        if let Some(pairs) = self.pairs.as_deref_mut() {
            self.cpu.run(
                #[inline(always)]
                || pairs.fill(&self.bytes),
            );
        }
        #[cfg(target_arch = "x86_64")]
        {
            self.short = ShortCodes::new(self.cpu, &self.codebook);
        }
    }

    /// Appends the codes of `data` to `output`.
    pub(crate) fn pack(&self, data: &[u8], output: &mut BitBuffer) -> Result<(), UncodedByte> {
        let mut pace = Pace { level: 2, wait: 0 };
        #[cfg(target_arch = "x86_64")]
        let mut short_wait = 0;
        for span in data.chunks(SPAN_BYTES) {
            #[cfg(target_arch = "x86_64")]
            match &self.short {
                Some(short) if short_wait == 0 && span.len() == SPAN_BYTES => {
                    if self.pack_short(short, span, output)? * BLOCK_BYTES > SPAN_BYTES / 8 {
                        short_wait = SPANS_BEFORE_RETRY;
                    }
                    continue;
                }
                _ => short_wait = short_wait.saturating_sub(1),
            }
            let bits_before = output.bit_len();
            let overflows = match GROUP_SIZES[pace.level] {
                2 => self.pack_groups::<2>(span, output),
                3 => self.pack_groups::<3>(span, output),
                4 => self.pack_groups::<4>(span, output),
                6 => self.pack_groups::<6>(span, output),
                _ => self.pack_groups::<MAX_GROUP>(span, output),
            }?;
            let units = if self.pairs.is_some() { span.len() / 2 } else { span.len() };
            pace.review(units, output.bit_len() - bits_before, overflows);
        }
        Ok(())
    }

    /// Runs `writer` at this CPU level, and tells how much it had to redo.
    ///
    /// # Safety
    /// `writer` must append the code of each byte of `span` at most once, and nothing else.
    #[inline(always)]
    unsafe fn write(
        &self,
        span: &[u8],
        output: &mut BitBuffer,
        writer: impl FnOnce(Cursor, &mut Tally) -> Cursor,
    ) -> Result<usize, UncodedByte> {
        self.cpu.run(
            #[inline(always)]
            move || {
                let mut tally = Tally::default();
                // SAFETY: no code is longer than `longest`.
                unsafe {
                    output.write(
                        span.len() * self.longest,
                        #[inline(always)]
                        |cursor| writer(cursor, &mut tally),
                    );
                }
                if tally.uncoded { Err(UncodedByte) } else { Ok(tally.redone) }
            },
        )
    }

    #[cfg(target_arch = "x86_64")]
    fn pack_short(
        &self,
        short: &ShortCodes,
        span: &[u8],
        output: &mut BitBuffer,
    ) -> Result<usize, UncodedByte> {
        const { assert!(SPAN_BYTES % BLOCK_BYTES == 0) };
        // SAFETY: each block is written by one of the two methods.
        unsafe {
            self.write(
                span,
                output,
                #[inline(always)]
                |mut cursor, tally| {
                    let mut rest = span;
                    while let Some((block, after)) = rest.split_first_chunk() {
                        rest = after;
                        if let Some(end) = short.pack(block, cursor) {
                            cursor = end;
                        } else {
                            tally.redone += 1;
                            cursor = self.write_singly(&self.bytes, block, cursor, tally);
                        }
                    }
                    cursor
                },
            )
        }
    }

    fn pack_groups<const SIZE: usize>(
        &self,
        span: &[u8],
        output: &mut BitBuffer,
    ) -> Result<usize, UncodedByte> {
        // SAFETY: `write_span` goes through the span once.
        unsafe {
            self.write(
                span,
                output,
                #[inline(always)]
                |cursor, tally| self.write_span::<SIZE>(span, cursor, tally),
            )
        }
    }

    #[inline(always)]
    fn write_span<const SIZE: usize>(
        &self,
        span: &[u8],
        mut cursor: Cursor,
        tally: &mut Tally,
    ) -> Cursor {
        let mut rest = span;
        if let Some(pairs) = self.pairs.as_deref() {
            let mut indices = [0u16; CHUNK_UNITS];
            while let Some((chunk, after)) = rest.split_first_chunk::<{ CHUNK_UNITS * 2 }>() {
                rest = after;
                prefetch_beyond(chunk);
                index_neighbours(chunk, &mut indices);
                // Loading an index is cheaper than extracting it from a vector register.
                let indices = std::hint::black_box(&indices);
                cursor = self.write_groups::<_, PAIRS, SIZE>(pairs, indices, cursor, tally);
            }
        }
        let (grouped, last) = rest.split_at(rest.len() - rest.len() % (SIZE * UNROLL));
        cursor = self.write_groups::<_, 256, SIZE>(&self.bytes, grouped, cursor, tally);
        self.write_singly(&self.bytes, last, cursor, tally)
    }

    #[inline(always)]
    fn write_groups<U: Unit, const N: usize, const SIZE: usize>(
        &self,
        table: &Units<N>,
        units: &[U],
        mut cursor: Cursor,
        tally: &mut Tally,
    ) -> Cursor {
        for groups in units.chunks_exact(SIZE * UNROLL) {
            // Spelled out, because the compiler will not unroll a loop with a cold branch.
            cursor = self.write_group(table, &groups[..SIZE], cursor, tally);
            cursor = self.write_group(table, &groups[SIZE..2 * SIZE], cursor, tally);
            cursor = self.write_group(table, &groups[2 * SIZE..3 * SIZE], cursor, tally);
            cursor = self.write_group(table, &groups[3 * SIZE..4 * SIZE], cursor, tally);
        }
        cursor
    }

    #[inline(always)]
    fn write_group<U: Unit, const N: usize>(
        &self,
        table: &Units<N>,
        group: &[U],
        start: Cursor,
        tally: &mut Tally,
    ) -> Cursor {
        let (mut word, mut sum) = (start.word(), 0u64);
        for &unit in group {
            let entry = table.entry(unit);
            sum += u64::from(entry);
            word = word.wrapping_shl(entry);
            settle!(word, sum);
            word |= u64::from(entry >> LENGTH_BITS);
        }
        let length = (sum as u32 & LENGTH_MASK) as usize;
        if length <= FLUSH_BITS {
            return start.flush(word, length);
        }
        rarely();
        tally.redone += 1;
        self.write_singly(table, group, start, tally)
    }

    #[inline(always)]
    fn write_singly<U: Unit, const N: usize>(
        &self,
        table: &Units<N>,
        units: &[U],
        mut cursor: Cursor,
        tally: &mut Tally,
    ) -> Cursor {
        for &unit in units {
            let entry = table.entry(unit);
            if entry != AWKWARD {
                cursor = cursor.put((entry >> LENGTH_BITS).into(), (entry & LENGTH_MASK) as usize);
                continue;
            }
            rarely();
            for byte in unit.bytes() {
                let code = &self.codebook[usize::from(byte)];
                tally.uncoded |= code.is_empty();
                cursor = cursor.put_code(code);
            }
        }
        cursor
    }
}

/// The choice of group size.
struct Pace {
    /// An index into `GROUP_SIZES`.
    level: usize,
    /// Spans to pass before a larger group is tried.
    wait: u32,
}

impl Pace {
    fn review(&mut self, units: usize, bits: usize, overflows: usize) {
        let fits_on_average = |size: &usize| bits * size < units * (FLUSH_BITS - 6);
        self.wait = self.wait.saturating_sub(1);
        // An overflow costs a mispredicted branch, which is worth what 16 larger groups save.
        if self.level > 0 && overflows * 16 > units / GROUP_SIZES[self.level] {
            self.level -= 1;
            self.wait = SPANS_BEFORE_RETRY;
        } else if self.wait == 0 && GROUP_SIZES.get(self.level + 1).is_some_and(fits_on_average) {
            self.level += 1;
        }
    }
}

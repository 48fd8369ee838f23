//! Turning bytes into codes.
//!
//! The unit of work is a byte or, for large inputs, a pair of bytes. A group of units is
//! shifted into one word and stored at once. A group that overflows the word is redone unit
//! by unit, and the group size follows how often that happens.

use super::bit_buffer::{BitBuffer, Cursor};
use super::cpu::{Cpu, prefetch_beyond};
use super::pairs::{PAIRS, PART, part_start, scatter};
use super::rarely;
use crate::huffman::{Code, Codebook};

/// The length of a unit whose code is missing or over 32 bits. It overflows any group.
const AWKWARD: u8 = 64;
/// A word holds 63 bits, of which up to 7 are left from the last group.
const GROUP_BITS: usize = 56;
const GROUP_SIZES: [usize; 6] = [2, 3, 4, 6, 8, 12];
/// Groups per loop iteration.
const UNROLL: usize = 4;
/// A multiple of `UNROLL` times each group size.
const CHUNK_UNITS: usize = 384;
/// The group size is reviewed after each span. A multiple of a chunk of pairs.
const SPAN_BYTES: usize = CHUNK_UNITS * 2 * 8;
/// After stepping down, this many spans pass before the larger group is tried again.
const SPANS_BEFORE_RETRY: u32 = 12;
/// Below this, filling the table of pairs costs more than it saves.
const MIN_BYTES_FOR_PAIRS: u64 = 192 << 10;

/// The data holds a byte that has no code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UncodedByte;

/// The code and length of each unit.
struct Units<const N: usize> {
    lengths: [u8; N],
    values: [u32; N],
}

impl<const N: usize> Units<N> {
    fn boxed() -> Box<Self> {
        // SAFETY: the type holds only integers, for which zero is valid.
        unsafe { super::zeroed_box() }
    }
}

/// Tables for packing with one codebook at a time.
pub struct Packer {
    cpu: Cpu,
    codebook: Box<Codebook>,
    longest: usize,
    bytes: Box<Units<256>>,
    pairs: Option<Box<Units<PAIRS>>>,
}

impl Packer {
    /// Prepares to pack about `total_bytes` in all.
    pub fn new(cpu: Cpu, codebook: Box<Codebook>, total_bytes: u64) -> Self {
        let pairs = (total_bytes >= MIN_BYTES_FOR_PAIRS).then(Units::boxed);
        let mut packer = Self { cpu, codebook, longest: 0, bytes: Units::boxed(), pairs };
        packer.fill_tables();
        packer
    }

    /// Changes the codebook, keeping the memory.
    pub fn set_codebook(&mut self, codebook: Box<Codebook>) {
        self.codebook = codebook;
        self.fill_tables();
    }

    fn fill_tables(&mut self) {
        self.longest = self.codebook.iter().map(Code::len).max().unwrap_or(0);
        let bytes = &mut *self.bytes;
        for (byte, code) in self.codebook.iter().enumerate() {
            (bytes.values[byte], bytes.lengths[byte]) = match code.pieces().next() {
                Some((value, length)) if code.len() <= 32 => (value, length as u8),
                _ => (0, AWKWARD),
            };
        }
        if let Some(pairs) = self.pairs.as_deref_mut() {
            self.cpu.run(
                #[inline(always)]
                || fill_pairs(bytes, pairs),
            );
        }
    }

    /// Appends the codes of `data` to `output`.
    pub fn pack(&self, data: &[u8], output: &mut BitBuffer) -> Result<(), UncodedByte> {
        let unit_bytes = if self.pairs.is_some() { 2 } else { 1 };
        let mut level = 2;
        let mut wait = 0u32;
        for span in data.chunks(SPAN_BYTES) {
            let bits_before = output.bit_len();
            let overflows = match GROUP_SIZES[level] {
                2 => self.pack_span::<2>(span, output),
                3 => self.pack_span::<3>(span, output),
                4 => self.pack_span::<4>(span, output),
                6 => self.pack_span::<6>(span, output),
                8 => self.pack_span::<8>(span, output),
                _ => self.pack_span::<12>(span, output),
            }?;
            let units = span.len() / unit_bytes;
            let bits = (output.bit_len() - bits_before) as usize;
            let fits_on_average = |size: &usize| bits * size < units * (GROUP_BITS - 4);
            wait = wait.saturating_sub(1);
            // An overflow costs a mispredicted branch: about as much as twelve flushes.
            if level > 0 && overflows * 24 > units / GROUP_SIZES[level] {
                level -= 1;
                wait = SPANS_BEFORE_RETRY;
            } else if wait == 0 && GROUP_SIZES.get(level + 1).is_some_and(fits_on_average) {
                level += 1;
            }
        }
        Ok(())
    }

    /// Packs in groups of `SIZE` units, and tells how many groups overflowed.
    fn pack_span<const SIZE: usize>(
        &self,
        span: &[u8],
        output: &mut BitBuffer,
    ) -> Result<usize, UncodedByte> {
        let mut tally = Tally::default();
        self.cpu.run(
            #[inline(always)]
            || {
                // SAFETY: each byte of the span is written once, in at most `longest` bits.
                unsafe {
                    output.write(
                        span.len() * self.longest,
                        #[inline(always)]
                        |cursor| self.write_span::<SIZE>(span, cursor, &mut tally),
                    );
                }
            },
        );
        if tally.uncoded { Err(UncodedByte) } else { Ok(tally.overflows) }
    }

    #[inline(always)]
    fn write_span<const SIZE: usize>(&self, span: &[u8], cursor: &mut Cursor, tally: &mut Tally) {
        let mut rest = span;
        if let Some(pairs) = self.pairs.as_deref() {
            let chunks = span.chunks_exact(CHUNK_UNITS * 2);
            rest = chunks.remainder();
            let mut indices = [0u16; CHUNK_UNITS];
            for chunk in chunks {
                prefetch_beyond(chunk);
                for (index, pair) in indices.iter_mut().zip(chunk.chunks_exact(2)) {
                    *index = scatter(u16::from_le_bytes([pair[0], pair[1]]));
                }
                // Loading an index is cheaper than extracting it from a vector register.
                let indices = std::hint::black_box(&indices);
                self.write_groups::<_, PAIRS, SIZE>(pairs, indices, cursor, tally);
            }
        }
        let (grouped, last) = rest.split_at(rest.len() - rest.len() % (SIZE * UNROLL));
        self.write_groups::<_, 256, SIZE>(&self.bytes, grouped, cursor, tally);
        for &byte in last {
            self.write_unit(&self.bytes, byte, cursor, tally);
        }
    }

    #[inline(always)]
    fn write_groups<U: Unit, const N: usize, const SIZE: usize>(
        &self,
        table: &Units<N>,
        units: &[U],
        cursor: &mut Cursor,
        tally: &mut Tally,
    ) {
        for groups in units.chunks_exact(SIZE * UNROLL) {
            // Spelled out, because the compiler will not unroll a loop with a cold branch.
            self.write_group(table, &groups[..SIZE], cursor, tally);
            self.write_group(table, &groups[SIZE..2 * SIZE], cursor, tally);
            self.write_group(table, &groups[2 * SIZE..3 * SIZE], cursor, tally);
            self.write_group(table, &groups[3 * SIZE..4 * SIZE], cursor, tally);
        }
    }

    #[inline(always)]
    fn write_group<U: Unit, const N: usize>(
        &self,
        table: &Units<N>,
        group: &[U],
        cursor: &mut Cursor,
        tally: &mut Tally,
    ) {
        let (mut word, mut bits) = (cursor.word, cursor.bits);
        for &unit in group {
            let length = u32::from(table.lengths[unit.into()]);
            word = word.wrapping_shl(length) | u64::from(table.values[unit.into()]);
            bits += length;
        }
        if bits < 64 {
            cursor.flush(word, bits);
        } else {
            rarely();
            tally.overflows += 1;
            // Hiding the group stops the fast path from keeping its values in registers for this.
            for &unit in std::hint::black_box(group) {
                self.write_unit(table, unit, cursor, tally);
            }
        }
    }

    #[inline(always)]
    fn write_unit<U: Unit, const N: usize>(
        &self,
        table: &Units<N>,
        unit: U,
        cursor: &mut Cursor,
        tally: &mut Tally,
    ) {
        let length = table.lengths[unit.into()];
        if length != AWKWARD {
            return cursor.put(table.values[unit.into()], length.into());
        }
        for byte in unit.bytes() {
            let code = &self.codebook[usize::from(byte)];
            tally.uncoded |= code.is_empty();
            cursor.put_code(code);
        }
    }
}

#[derive(Default)]
struct Tally {
    overflows: usize,
    uncoded: bool,
}

/// An index into [`Units`].
trait Unit: Copy + Into<usize> {
    fn bytes(self) -> impl IntoIterator<Item = u8>;
}

impl Unit for u8 {
    fn bytes(self) -> impl IntoIterator<Item = u8> {
        [self]
    }
}

impl Unit for u16 {
    fn bytes(self) -> impl IntoIterator<Item = u8> {
        scatter(self).to_le_bytes()
    }
}

#[inline(always)]
fn fill_pairs(bytes: &Units<256>, pairs: &mut Units<PAIRS>) {
    pairs.lengths.fill(AWKWARD);
    for second in (0..256).filter(|&second| bytes.lengths[second] < 32) {
        let (value, length) = (bytes.values[second], bytes.lengths[second]);
        for first in (0..256).step_by(PART) {
            let start = part_start(first, second);
            let lengths = &mut pairs.lengths[start..][..PART];
            for (sum, first_length) in lengths.iter_mut().zip(&bytes.lengths[first..][..PART]) {
                *sum = if first_length + length <= 32 { first_length + length } else { AWKWARD };
            }
            let values = &mut pairs.values[start..][..PART];
            for (both, first_value) in values.iter_mut().zip(&bytes.values[first..][..PART]) {
                *both = first_value << length | value;
            }
        }
    }
}

//! Turning bytes into codes.
//!
//! The unit of work is a byte or, for large inputs, a pair of bytes. A group of units is
//! shifted into one word and stored at once. A group that overflows the word is redone unit
//! by unit, and the group size follows how often that happens. Vectors take over where they can:
//! `avx512` for nearly all codes, and `short` for some.

#[cfg(avx512)]
#[clippy::msrv = "1.89"]
mod avx512;
mod bit_buffer;
mod bundle_size;
#[cfg(target_arch = "x86_64")]
mod short;
mod table;

pub(crate) use bit_buffer::{BitBuffer, Carry};
use bit_buffer::{Cursor, FLUSH_BITS};
use std::mem::MaybeUninit;

use super::arch::{prefetch_beyond, settle};
use super::cache::{Recycled, Shelf};
use super::pairs::{PAIRS, index_neighbours};
use super::rarely;
use crate::huffman::{Code, Codebook, Outline};
use crate::value::Cpu;
use bundle_size::Pace;
#[cfg(target_arch = "x86_64")]
use short::{BLOCK_BYTES, ShortCodes};
use table::{
    AWKWARD, ByteTable, LENGTH_BITS, LENGTH_MASK, MAX_CODE_BITS, MAX_GROUP, PairTable, Unit,
};

/// Groups per loop iteration.
const UNROLL: usize = 4;
/// A multiple of `UNROLL` times each group size.
const CHUNK_UNITS: usize = 384;
/// The method is reviewed after each span. A multiple of a chunk of pairs.
const SPAN_BYTES: usize = CHUNK_UNITS * 2 * 8;
/// Below this, the table of pairs is not even considered.
const MIN_BYTES_FOR_PAIRS: u64 = 8 << 10;

thread_local!(static SHELF: Shelf<PairTable> = const { Shelf::new() });

/// The data holds this byte, which has no code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UncodedByte(pub u8);

/// Tables for packing with one code.
pub(crate) struct Packer {
    cpu: Cpu,
    bytes: ByteTable,
    /// Needed only for codes that are too long for an entry.
    codebook: Option<Box<Codebook>>,
    longest: usize,
    /// The mean code length in 256ths of a bit.
    typical_length: usize,
    pairs: Option<Recycled<PairTable>>,
    #[cfg(target_arch = "x86_64")]
    short: Option<ShortCodes>,
    #[cfg(avx512)]
    vector: Option<avx512::VectorCodes>,
}

/// What happened in a span.
#[derive(Default)]
struct Tally {
    /// Groups, or blocks of short codes, that had to be redone.
    redone: usize,
    uncoded: Option<UncodedByte>,
}

impl Packer {
    /// Prepares to pack `total_bytes` into `total_bits`, under a tree with no byte on two leaves.
    #[inline(always)]
    pub(crate) fn new(cpu: Cpu, outline: &Outline, total_bytes: u64, total_bits: u64) -> Self {
        let (mut bytes, mut longest) = ([AWKWARD; 256], 0);
        for leaf in outline.leaves() {
            bytes[usize::from(leaf.byte())] = table::entry(leaf.start(), leaf.length());
            longest = longest.max(leaf.length());
        }
        let codebook = (longest > MAX_CODE_BITS).then(|| outline.codebook());
        Self::with_tables(cpu, bytes, codebook, longest as usize, total_bytes, total_bits)
    }

    /// As `new`, for any codes.
    pub(crate) fn with_codebook(
        cpu: Cpu,
        codebook: Box<Codebook>,
        total_bytes: u64,
        total_bits: u64,
    ) -> Self {
        let bytes = std::array::from_fn(|at| {
            table::entry(codebook[at].words()[0], codebook[at].len() as u32)
        });
        let longest = codebook.iter().map(Code::len).max().unwrap_or(0);
        Self::with_tables(cpu, bytes, Some(codebook), longest, total_bytes, total_bits)
    }

    /// For any amount of data, whose mean code length is about so many 256ths of a bit.
    pub(crate) fn for_reuse(cpu: Cpu, codebook: Box<Codebook>, typical_length: usize) -> Self {
        Self::with_codebook(cpu, codebook, 256 << 20, (typical_length as u64) << 20)
    }

    #[inline(always)]
    fn with_tables(
        cpu: Cpu,
        bytes: ByteTable,
        codebook: Option<Box<Codebook>>,
        longest: usize,
        total_bytes: u64,
        total_bits: u64,
    ) -> Self {
        let typical_length = (total_bits.saturating_mul(256) / total_bytes.max(1)) as usize;
        let mut packer = Self {
            cpu,
            bytes,
            codebook,
            longest,
            typical_length,
            pairs: None,
            #[cfg(target_arch = "x86_64")]
            short: None,
            #[cfg(avx512)]
            vector: avx512::VectorCodes::new(cpu, &bytes, typical_length),
        };
        if total_bytes >= MIN_BYTES_FOR_PAIRS {
            packer.add_large_tables(total_bytes);
        }
        packer
    }

    fn add_large_tables(&mut self, total_bytes: u64) {
        #[cfg(avx512)]
        if self.vector.is_some() {
            return;
        }
        self.cpu.run(
            #[inline(always)]
            move || {
                #[cfg(target_arch = "x86_64")]
                {
                    self.short = ShortCodes::new(self.cpu, &self.bytes);
                }
                // An entry costs about what it saves on one byte.
                if total_bytes >= PairTable::cost(&self.bytes) as u64 {
                    self.pairs = Recycled::take(&SHELF, total_bytes, PairTable::boxed);
                }
                if let Some(pairs) = &mut self.pairs {
                    pairs.fill(&self.bytes);
                }
            },
        );
    }

    /// Appends the codes of `data` to `output`.
    #[inline]
    pub(crate) fn pack(&self, data: &[u8], output: &mut BitBuffer) -> Result<(), UncodedByte> {
        #[cfg(avx512)]
        if let Some(vector) = &self.vector {
            return vector.pack(data, output, |awkward, output| self.pack_spans(awkward, output));
        }
        self.pack_spans(data, output)
    }

    fn pack_spans(&self, data: &[u8], output: &mut BitBuffer) -> Result<(), UncodedByte> {
        let unit_bytes = 1 + usize::from(self.pairs.is_some());
        let mut pace = Pace::new(self.typical_length * unit_bytes);
        #[cfg(target_arch = "x86_64")]
        let mut short_wait = 0;
        for span in data.chunks(SPAN_BYTES) {
            #[cfg(target_arch = "x86_64")]
            match &self.short {
                Some(short) if short_wait == 0 && span.len() == SPAN_BYTES => {
                    if self.pack_short(short, span, output)? * BLOCK_BYTES > SPAN_BYTES / 8 {
                        short_wait = bundle_size::SPANS_BEFORE_RETRY;
                    }
                    continue;
                }
                _ => short_wait = short_wait.saturating_sub(1),
            }
            let bits_before = output.bit_len();
            let overflows = match pace.group_size() {
                2 => self.pack_groups::<2>(span, output),
                3 => self.pack_groups::<3>(span, output),
                4 => self.pack_groups::<4>(span, output),
                6 => self.pack_groups::<6>(span, output),
                _ => self.pack_groups::<MAX_GROUP>(span, output),
            }?;
            pace.review(span.len() >> (unit_bytes - 1), output.bit_len() - bits_before, overflows);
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
                tally.uncoded.map_or(Ok(tally.redone), Err)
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
        let Some(pairs) = self.pairs.as_deref() else {
            return self.write_units::<_, 256, SIZE>(&self.bytes, span, cursor, tally);
        };
        let mut rest = span;
        let mut indices = [MaybeUninit::uninit(); CHUNK_UNITS];
        while let Some((chunk, after)) = rest.split_first_chunk::<{ CHUNK_UNITS * 2 }>() {
            rest = after;
            prefetch_beyond(chunk);
            let indices = index_neighbours(chunk, &mut indices);
            // Loading an index is cheaper than extracting it from a vector register.
            let indices = std::hint::black_box(indices)
                .first_chunk::<CHUNK_UNITS>()
                .expect("the chunk is whole");
            cursor = self.write_groups::<_, PAIRS, SIZE>(&pairs.entries, indices, cursor, tally);
        }
        let indices = index_neighbours(rest, &mut indices);
        cursor = self.write_units::<_, PAIRS, SIZE>(&pairs.entries, indices, cursor, tally);
        self.write_singly(&self.bytes, &rest[rest.len() / 2 * 2..], cursor, tally)
    }

    #[inline(always)]
    fn write_units<U: Unit, const N: usize, const SIZE: usize>(
        &self,
        table: &[u32; N],
        units: &[U],
        mut cursor: Cursor,
        tally: &mut Tally,
    ) -> Cursor {
        let (unrolled, rest) = units.split_at(units.len() - units.len() % (SIZE * UNROLL));
        cursor = self.write_groups::<_, N, SIZE>(table, unrolled, cursor, tally);
        let groups = rest.chunks_exact(SIZE);
        let last = groups.remainder();
        for group in groups {
            cursor = self.write_group(table, group, cursor, tally);
        }
        self.write_singly(table, last, cursor, tally)
    }

    #[inline(always)]
    fn write_groups<U: Unit, const N: usize, const SIZE: usize>(
        &self,
        table: &[u32; N],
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
        table: &[u32; N],
        group: &[U],
        start: Cursor,
        tally: &mut Tally,
    ) -> Cursor {
        // The group is joined up apart from the bits before it, so that it need not wait for them.
        let first = u64::from(table[group[0].into()]);
        let (mut word, mut sum) = (first >> LENGTH_BITS, first);
        for &unit in &group[1..] {
            let entry = table[unit.into()];
            sum += u64::from(entry);
            word = word.wrapping_shl(entry);
            settle!(word, sum);
            word |= u64::from(entry >> LENGTH_BITS);
        }
        let length = (sum as u32 & LENGTH_MASK) as usize;
        if length <= FLUSH_BITS {
            return start.put(word, length);
        }
        rarely();
        tally.redone += 1;
        self.write_singly(table, group, start, tally)
    }

    #[inline(always)]
    fn write_singly<U: Unit, const N: usize>(
        &self,
        table: &[u32; N],
        units: &[U],
        mut cursor: Cursor,
        tally: &mut Tally,
    ) -> Cursor {
        for &unit in units {
            let entry = table[unit.into()];
            if entry != AWKWARD {
                cursor = put(cursor, entry);
                continue;
            }
            rarely();
            for byte in unit.bytes() {
                let entry = self.bytes[usize::from(byte)];
                match self.codebook.as_ref().map(|codebook| &codebook[usize::from(byte)]) {
                    _ if entry != AWKWARD => cursor = put(cursor, entry),
                    Some(code) if !code.is_empty() => cursor = cursor.put_code(code),
                    _ => tally.uncoded = tally.uncoded.or(Some(UncodedByte(byte))),
                }
            }
        }
        cursor
    }
}

#[inline(always)]
fn put(cursor: Cursor, entry: u32) -> Cursor {
    cursor.put((entry >> LENGTH_BITS).into(), (entry & LENGTH_MASK) as usize)
}

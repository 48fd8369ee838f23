//! Counting how often each byte value occurs.
//!
//! The plain way increments a counter in memory for each byte. That takes about a cycle, and several
//! cycles if it must wait for the last increment of the same counter. Each kernel here makes fewer
//! increments, or more independent ones. `choice::counter` picks among them.

#[cfg(avx512)]
#[clippy::msrv = "1.89"]
mod ascii;
mod few_values;
mod square;
mod triangle;

pub(super) use few_values::FewValues;
use square::SquareCounts;
use triangle::TriangleCounts;

use super::arch::{dispatch, prefetch_beyond};
use super::choice::{self, CountKernel};
use super::{Cpu, plain};
use crate::huffman::Counts;

/// A span is the bytes for which one kernel is chosen, so that the choice can follow the data.
const SPAN_BYTES: usize = 32 << 10;
/// So many pairs have their indices worked out by vector instructions, and are then counted.
const BATCH_PAIRS: usize = 256;

/// Counts the bytes of one slice.
#[inline(always)]
pub(crate) fn count(cpu: Cpu, data: &[u8]) -> Counts {
    let mut counts = [0; 256];
    let mut pairs = PairTables::default();
    add(cpu, data, &mut counts, &mut pairs);
    pairs.drain_into(&mut counts);
    counts
}

/// Counts the bytes of many slices.
pub(crate) struct Counter {
    cpu: Cpu,
    counts: Counts,
    pairs: PairTables,
}

impl Counter {
    pub(crate) fn new(cpu: Cpu) -> Self {
        Self { cpu, counts: [0; 256], pairs: PairTables::default() }
    }

    pub(crate) fn add(&mut self, data: &[u8]) {
        add(self.cpu, data, &mut self.counts, &mut self.pairs);
    }

    /// The counts so far. Counting then starts again from zero.
    pub(crate) fn take(&mut self) -> Counts {
        self.pairs.drain_into(&mut self.counts);
        std::mem::replace(&mut self.counts, [0; 256])
    }
}

/// The tables of pairs that are in use. They hold counts until they are drained.
#[derive(Default)]
struct PairTables {
    triangle: Option<TriangleCounts>,
    square: Option<SquareCounts>,
}

impl PairTables {
    #[inline(always)]
    fn drain_into(&mut self, counts: &mut Counts) {
        if let Some(triangle) = &mut self.triangle {
            triangle.drain_into(counts);
        }
        if let Some(square) = &mut self.square {
            square.drain_into(counts);
        }
    }
}

/// Adds each byte of `data` either to `counts` or to a table in `pairs`, which it may make.
fn add(cpu: Cpu, data: &[u8], counts: &mut Counts, pairs: &mut PairTables) {
    for mut span in data.chunks(SPAN_BYTES) {
        if let Some(values) = choice::few_values(cpu, span) {
            span = values.count_while_common(span, counts);
        }
        match choice::counter(cpu, span, data.len()) {
            CountKernel::Plain => plain::count(span, counts),
            CountKernel::Tables => count_in_tables(cpu, span, counts),
            #[cfg(avx512)]
            CountKernel::Ascii => ascii::count(cpu, span, counts),
            CountKernel::Triangle => {
                if pairs.triangle.is_none() {
                    pairs.triangle = TriangleCounts::if_earned(cpu, data.len());
                }
                match &mut pairs.triangle {
                    Some(triangle) => triangle.add(span, counts),
                    None => count_in_tables(cpu, span, counts),
                }
            }
            CountKernel::Square => {
                if pairs.square.is_none() {
                    pairs.square = SquareCounts::if_earned(cpu, data.len());
                }
                match &mut pairs.square {
                    Some(square) => square.add(span, counts),
                    None => count_in_tables(cpu, span, counts),
                }
            }
        }
    }
}

/// How many of the first 256 bytes of `span` are neither printable ASCII nor from 8 to 15, which are
/// tabs, line ends and the like.
pub(super) fn unlike_text(span: &[u8]) -> u16 {
    span.iter().take(256).map(|&byte| u16::from(((byte as i8) < 32) & (byte / 8 != 1))).sum()
}

/// Deals the bytes of a span to several tables in turn, so that equal neighbours do not wait for
/// each other.
fn count_in_tables(cpu: Cpu, span: &[u8], counts: &mut Counts) {
    const TABLES: usize = 4;
    dispatch!(cpu, {
        // The padding keeps one byte's counters from being a multiple of 4 KiB apart, which a
        // processor can mistake for being the same address.
        let mut tables = [[0u32; 256 + 8]; TABLES];
        let (mut pieces, one) = (span.chunks_exact(32), opaque_one());
        for piece in &mut pieces {
            prefetch_beyond(piece);
            for (at, &byte) in piece.iter().enumerate() {
                tables[at % TABLES][usize::from(byte)] += one;
            }
        }
        plain::count(pieces.remainder(), counts);
        for (byte, count) in counts.iter_mut().enumerate() {
            *count += u64::from(tables.iter().map(|table| table[byte]).sum::<u32>());
        }
    })
}

/// The number 1, hidden from the compiler. Adding a register to a counter in memory is a tenth faster
/// than the `inc` instruction that it would otherwise choose.
#[inline(always)]
fn opaque_one() -> u32 {
    std::hint::black_box(1)
}

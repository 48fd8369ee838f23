//! The kernels: the hot loops, which work on slices and know no file format.
//!
//! - `plain` does each job in the simplest way. Start there.
//! - `count`, `pack` and `unpack` do the same jobs quickly, each with several kernels.
//! - `choice` says which of those kernels runs when.
//! - `fast` has the kernels of the fast format, which stores its bits another way.
//! - `checksum` is the CRC that the blocks and fast formats carry.
//! - `arch` has what belongs to an instruction set.
//!
//! docs/kernels.md explains how they work, and defines their terms. Every function that is exported
//! from here is safe for any input. Outside `fast`, a byte's first bit is its highest.

#![allow(unsafe_code)]

mod appender;
mod arch;
mod cache;
mod checksum;
mod choice;
mod count;
mod fast;
mod pack;
mod pair_layout;
pub(crate) mod plain;
mod unpack;

pub(crate) use appender::Appender;
pub(crate) use arch::Cpu;
pub(crate) use checksum::{Checksum, checksum};
pub(crate) use count::{Counter, count};
pub(crate) use fast::{
    CutShort, Fitted, MAX_PLANES, Merger, Sample, Splitter, interleave, separate,
};
pub(crate) use pack::{BitBuffer, Carry, Packer, UncodedByte};
pub(crate) use unpack::{
    Backoff, DecodeTable, GUESS_PERIOD, LOOKAHEAD_BYTES, MessageTable, Stretch, UnfinishedCode,
    Unpacker,
};

use crate::huffman::{Counts, Outline, SerialFault, Ties};
use arch::dispatch;

/// [`Outline::from_counts`], compiled for this level of instructions.
pub(crate) fn outline(cpu: Cpu, counts: &Counts, total: u64, ties: Ties) -> Option<(Outline, u64)> {
    dispatch!(cpu, Outline::from_counts(counts, total, ties))
}

/// [`Outline::deserialize`], compiled for this level of instructions.
pub(crate) fn read_outline(cpu: Cpu, file: &[u8], length: usize) -> Result<Outline, SerialFault> {
    dispatch!(cpu, Outline::deserialize(file, length))
}

/// [`Outline::serialize`], compiled for this level of instructions.
pub(crate) fn write_outline(cpu: Cpu, outline: &Outline, output: &mut Vec<u8>) {
    dispatch!(cpu, outline.serialize(output));
}

/// Mirrors each byte, which converts between highest bit first and lowest bit first.
pub(crate) fn reverse_bits(cpu: Cpu, bytes: &mut [u8]) {
    dispatch!(cpu, bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits()))
}

/// Starts fetching the first few kilobytes of `data`. A short input that is not in the cache then
/// arrives all at once, and while its tables are being built.
#[inline(always)]
pub(crate) fn prefetch_start(data: &[u8]) {
    data.chunks(arch::CACHE_LINE).take(48).for_each(|line| arch::prefetch(line.as_ptr()));
}

/// Marks the branch that calls it as rare.
#[cold]
#[inline(always)]
fn rarely() {}

/// A zeroed table on the heap. It never passes through the stack, and its pages are not
/// touched until they are used.
///
/// # Safety
/// `T` must hold only integers, and at least one.
unsafe fn zeroed_box<T>() -> Box<T> {
    let layout = std::alloc::Layout::new::<T>();
    // SAFETY: the layout is that of `T` and is not empty, and zero is a valid integer.
    unsafe {
        let table = std::alloc::alloc_zeroed(layout).cast::<T>();
        if table.is_null() {
            std::alloc::handle_alloc_error(layout);
        }
        Box::from_raw(table)
    }
}

/// The name of the level of instructions in use, for the benchmark.
pub fn level() -> &'static str {
    Cpu::detect().name()
}

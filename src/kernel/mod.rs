//! The hot loops, over slices. Nothing here knows a file format, and every public function is
//! safe for any input.
//!
//! Bits are numbered from the highest of each byte.

#![allow(unsafe_code)]

mod arch;
mod bulk;
mod cache;
mod count;
mod fast;
mod pack;
mod pairs;
pub(crate) mod plain;
mod unpack;

pub(crate) use bulk::{append_uncached, reverse_bits};
pub(crate) use count::{Counter, count};
pub(crate) use fast::{
    CutShort, Fitted, MAX_PLANES, Merger, Sample, Splitter, interleave, separate,
};
#[cfg(feature = "cli")]
pub(crate) use pack::UncodedByte;
pub(crate) use pack::{BitBuffer, Carry, Packer};
pub(crate) use unpack::{
    DecodeTable, GUESS_PERIOD, LOOKAHEAD_BYTES, MessageTable, Stretch, UnfinishedCode, Unpacker,
};

use crate::huffman::{Counts, Outline, SerialFault, Ties};
use crate::value::Cpu;

/// [`Outline::from_counts`], compiled for this level.
pub(crate) fn outline(cpu: Cpu, counts: &Counts, total: u64, ties: Ties) -> Option<(Outline, u64)> {
    cpu.run(
        #[inline(always)]
        move || Outline::from_counts(counts, total, ties),
    )
}

/// [`Outline::deserialize`], compiled for this level.
pub(crate) fn read_outline(cpu: Cpu, file: &[u8], length: usize) -> Result<Outline, SerialFault> {
    cpu.run(
        #[inline(always)]
        move || Outline::deserialize(file, length),
    )
}

/// [`Outline::serialize`], compiled for this level.
pub(crate) fn write_outline(cpu: Cpu, outline: &Outline, output: &mut Vec<u8>) {
    cpu.run(
        #[inline(always)]
        move || outline.serialize(output),
    );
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
    let cpu = Cpu::detect();
    #[cfg(target_arch = "x86_64")]
    return if cpu.has_avx512() {
        "AVX-512"
    } else if cpu.has_vectors() {
        "AVX2"
    } else {
        "portable code"
    };
    #[cfg(not(target_arch = "x86_64"))]
    if cpu.has_vectors() { "NEON" } else { "portable code" }
}

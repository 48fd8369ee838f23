//! The hot loops, over slices. Nothing here knows a file format, and every public function is
//! safe for any input.
//!
//! Bits are numbered from the highest of each byte.

#![allow(unsafe_code)]

mod bit_buffer;
mod bulk;
mod count;
mod count_common;
mod cpu;
mod decode_table;
mod lanes;
mod pack;
#[cfg(target_arch = "x86_64")]
mod pack_short;
mod pack_table;
mod pairs;
pub mod plain;
mod run_table;
mod single_lane;
mod unpack;

pub use bit_buffer::{BitBuffer, Carry};
pub use bulk::{append_uncached, reverse_bits};
pub use count::{Counter, count};
pub use cpu::Cpu;
pub use decode_table::DecodeTable;
pub use pack::{Packer, UncodedByte};
pub use unpack::{GUESS_PERIOD, LOOKAHEAD_BYTES, Stretch, UnfinishedCode};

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

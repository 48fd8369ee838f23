//! Packing and unpacking a group's indices. An index says which member of its group a byte is.
//!
//! The layout lets a vector of them be unpacked with shifts alone, and no moves between bytes.
//! The indices are cut into 8 slices of equal length, and column j takes the jth of each. Its 8
//! indices of D bits fill D bytes, which go to D rows. With 3 bits, and letters for the slices:
//!
//! ```text
//! row 0   ccbbbaaa ccbbbaaa ...
//! row 1   feeedddc feeedddc ...
//! row 2   hhhgggff hhhgggff ...
//! ```
//!
//! Both loops take the last columns first, since what they write beyond one row or slice lands in
//! the first columns of the next.

use super::MARGIN_BYTES;
use crate::huffman::Group;
use crate::kernel::Cpu;
use crate::kernel::arch::dispatch_vectors;
use crate::kernel::arch::vector::{MAX_WIDTH, Vector};

/// The size in bytes of `count` indices of so many bits.
pub(super) fn packed_bytes(count: usize, index_bits: usize) -> usize {
    count.div_ceil(8) * index_bits
}

/// Calls the copy of `$function` that is compiled for so many index bits.
macro_rules! for_bits {
    ($bits:expr, $function:ident $arguments:tt) => { for_bits!($bits, $function, $arguments, 1 2 3 4 5 6 7 8) };
    ($bits:expr, $function:ident, $arguments:tt, $($each:literal)*) => {
        match $bits {
            $($each => $function::<$each> $arguments,)*
            _ => unreachable!("an index has 1 to 8 bits"),
        }
    };
}

/// Appends the indices in `group` of the first `count` of `ranks`. A margin must follow those ranks,
/// and is overwritten.
pub(crate) fn pack(cpu: Cpu, ranks: &mut [u8], count: usize, group: Group, output: &mut Vec<u8>) {
    let (first_rank, index_bits) = (group.first_rank, group.index_bits());
    assert!(ranks.len() >= count + MARGIN_BYTES);
    ranks[count..][..8].fill(first_rank);
    let (columns, length) = (count.div_ceil(8), packed_bytes(count, index_bits));
    output.reserve(length + MAX_WIDTH);
    let (ranks, rows) = (ranks.as_ptr(), output.spare_capacity_mut().as_mut_ptr().cast());
    // SAFETY: the slices end within 7 bytes of `count`, so the margin covers a vector more. The
    // room for the rows and a vector was just reserved, and every byte of them is written.
    unsafe {
        for_bits!(index_bits, pack_columns(cpu, ranks, columns, first_rank, rows));
        output.set_len(output.len() + length);
    }
}

/// # Safety
/// `ranks` must have 8 slices of `columns` and a vector more, and `rows` room
/// for `BITS` rows and a vector more.
unsafe fn pack_columns<const BITS: usize>(
    cpu: Cpu,
    ranks: *const u8,
    columns: usize,
    first_rank: u8,
    rows: *mut u8,
) {
    dispatch_vectors!(cpu, |V| {
        for column in (0..columns.div_ceil(V::WIDTH)).rev().map(|step| step * V::WIDTH) {
            // SAFETY: the column is below `columns`, so the caller's promise covers each access.
            unsafe {
                let mut packed = [V::splat(0); BITS];
                for slice in 0..8 {
                    let index =
                        V::load(ranks.add(slice * columns + column)).sub(V::splat(first_rank));
                    let (row, shift) = (slice * BITS / 8, (slice * BITS % 8) as i32);
                    let [low, high] = (((1u16 << BITS) - 1) << shift).to_le_bytes();
                    packed[row] = packed[row].or(index.field(shift, low));
                    if high != 0 {
                        packed[row + 1] = index.field(shift - 8, high);
                    }
                }
                for (row, packed) in packed.into_iter().enumerate() {
                    packed.store(rows.add(row * columns + column));
                }
            }
        }
    })
}

/// Stores the members that `count` indices stand for. An index beyond them stands for zero.
///
/// # Safety
/// `target` must have room for `count` bytes and a margin.
pub(crate) unsafe fn unpack(cpu: Cpu, rows: &[u8], count: usize, members: &[u8], target: *mut u8) {
    let (columns, index_bits) =
        (count.div_ceil(8), members.len().next_power_of_two().ilog2() as usize);
    assert!(rows.len() >= packed_bytes(count, index_bits) + MAX_WIDTH);
    // SAFETY: the rows and a vector more are there. The slices end within 7 bytes of `count`, so
    // the margin covers a vector more.
    unsafe {
        for_bits!(index_bits, unpack_columns(cpu, rows.as_ptr(), columns, members, target));
    }
}

/// # Safety
/// As for [`pack_columns`], in reverse.
unsafe fn unpack_columns<const BITS: usize>(
    cpu: Cpu,
    rows: *const u8,
    columns: usize,
    members: &[u8],
    target: *mut u8,
) {
    dispatch_vectors!(cpu, |V| {
        // The members fill over half of the table, so two copies of a fixed size cover them all.
        let (mut table, half) = ([0; 256], 1 << (BITS - 1));
        for start in [0, members.len() - half] {
            table[start..][..half].copy_from_slice(&members[start..][..half]);
        }
        let table = &V::prepare::<BITS>(table);
        for column in (0..columns.div_ceil(V::WIDTH)).rev().map(|step| step * V::WIDTH) {
            // SAFETY: the column is below `columns`, so the caller's promise covers each access.
            unsafe {
                let mut packed = [V::splat(0); BITS];
                for (row, packed) in packed.iter_mut().enumerate() {
                    *packed = V::load(rows.add(row * columns + column));
                }
                for slice in 0..8 {
                    let (row, shift) = (slice * BITS / 8, (slice * BITS % 8) as i32);
                    let [low, high] = (((1u16 << BITS) - 1) << shift).to_le_bytes();
                    let mut index = packed[row].field(-shift, low >> shift);
                    if high != 0 {
                        index = index.or(packed[row + 1].field(8 - shift, high << (8 - shift)));
                    }
                    index.store_entries::<BITS>(table, target.add(slice * columns + column));
                }
            }
        }
    })
}

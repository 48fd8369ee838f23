//! Dealing bytes out to planes, and back. With four planes, the first has bytes 0, 4, 8 and so on.
//! In an array of numbers, each byte of a number has its own statistics, and so gains from its own
//! code.

use crate::kernel::arch::dispatch;
use crate::kernel::{Appender, Cpu};

pub(crate) const MAX_PLANES: usize = 8;

/// Deals the bytes of `data` out to the planes in turn. There must be 2, 4 or 8 planes.
pub(crate) fn separate(cpu: Cpu, data: &[u8], planes: &mut [Vec<u8>]) {
    dispatch!(cpu, {
        match planes.len() {
            2 => separate_into::<2>(data, planes),
            4 => separate_into::<4>(data, planes),
            _ => separate_into::<8>(data, planes),
        }
    })
}

#[inline(always)]
fn separate_into<const PLANES: usize>(data: &[u8], planes: &mut [Vec<u8>]) {
    let (count, rest) = (data.len() / PLANES, data.chunks_exact(PLANES).remainder());
    for (place, plane) in planes.iter_mut().enumerate().take(PLANES) {
        plane.clear();
        plane.reserve(count + 1);
        for (byte, number) in plane.spare_capacity_mut().iter_mut().zip(data.chunks_exact(PLANES)) {
            // Shifting a whole number is what the compiler turns into vector code.
            let mut word = [0; 8];
            word[..PLANES].copy_from_slice(number);
            byte.write(match PLANES {
                2 => (u64::from_le_bytes(word) as u16 >> (8 * place)) as u8,
                4 => (u64::from_le_bytes(word) as u32 >> (8 * place)) as u8,
                _ => (u64::from_le_bytes(word) >> (8 * place)) as u8,
            });
        }
        // SAFETY: the loop has written a byte for each number.
        unsafe { plane.set_len(count) };
        plane.extend(rest.get(place));
    }
}

/// Appends the data that [`separate`] dealt out. No plane may be longer than one before it, or more
/// than a byte shorter than the first.
pub(crate) fn interleave(cpu: Cpu, planes: &[&[u8]], output: &mut Appender) {
    dispatch!(cpu, {
        match planes.len() {
            2 => interleave_from::<2>(planes, output),
            4 => interleave_from::<4>(planes, output),
            _ => interleave_from::<8>(planes, output),
        }
    })
}

#[inline(always)]
fn interleave_from<const PLANES: usize>(planes: &[&[u8]], output: &mut Appender) {
    let count = planes[PLANES - 1].len();
    let whole: [&[u8]; PLANES] = std::array::from_fn(|place| &planes[place][..count]);
    let target = output.reserve(count * PLANES);
    // SAFETY: each plane has `count` bytes, and the room for them all was just reserved and is all
    // written.
    unsafe {
        for at in 0..count {
            let mut number = 0;
            for (place, plane) in whole.iter().enumerate() {
                number |= u64::from(*plane.get_unchecked(at)) << (8 * place);
            }
            target.add(at * PLANES).copy_from_nonoverlapping(number.to_le_bytes().as_ptr(), PLANES);
        }
        output.advance_to(target.add(count * PLANES));
    }
    planes.iter().for_each(|plane| output.extend(&plane[count..]));
}

//! Dealing bytes out to planes, and back. With four planes, the first has bytes 0, 4, 8 and so on.
//! In an array of numbers, each byte of a number has its own statistics, and so gains from its own
//! code.

use crate::kernel::arch::{CACHE_LINE, dispatch, prefetch};
use crate::kernel::{Appender, Cpu};

pub(crate) const MAX_PLANES: usize = 8;

/// Deals the bytes of `data` out to the planes in turn. There must be 2, 4 or 8 planes.
///
/// Vectors are quick only at taking every other byte. So that is done once for each doubling of the
/// planes, to a batch that stays in the L1 cache. With letters for four planes:
///
/// ```text
/// a b c d a b c d  ->  a c a c  b d b d  ->  a a  c c  b b  d d
/// ```
pub(crate) fn separate(cpu: Cpu, data: &[u8], planes: &mut [Vec<u8>]) {
    const BATCH_BYTES: usize = 2 << 10;
    let count = planes.len();
    let (whole, rest) = data.split_at(data.len() - data.len() % count);
    for plane in planes.iter_mut() {
        plane.clear();
        plane.reserve(data.len() / count + 1);
    }
    dispatch!(cpu, {
        let mut buffers = [[0; BATCH_BYTES]; 2];
        for mut batch in whole.chunks(BATCH_BYTES) {
            for buffer in &mut buffers[..count / 4] {
                for (first, half) in buffer[..batch.len()].chunks_mut(batch.len() / 2).enumerate() {
                    let taken = every_other(batch, first);
                    half.iter_mut().zip(taken).for_each(|(place, byte)| *place = byte);
                }
                batch = &buffer[..batch.len()];
            }
            for (plane, two_planes) in batch.chunks(2 * batch.len() / count).enumerate() {
                planes[plane].extend(every_other(two_planes, 0));
                planes[plane + count / 2].extend(every_other(two_planes, 1));
            }
        }
        planes.iter_mut().zip(rest).for_each(|(plane, &byte)| plane.push(byte));
    })
}

/// Every other byte from number `first`, which is 0 or 1.
#[inline(always)]
fn every_other(bytes: &[u8], first: usize) -> impl Iterator<Item = u8> {
    // The compiler makes vector code only of a shift whose size it does not know.
    let shift = std::hint::black_box(8 * first) % 16;
    let word = |two: &[u8]| u16::from_le_bytes(two.try_into().expect("two bytes"));
    bytes.chunks_exact(2).map(move |two| (word(two) >> shift) as u8)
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
    const BATCH_NUMBERS: usize = 256;
    let count = planes[PLANES - 1].len();
    let whole: [&[u8]; PLANES] = std::array::from_fn(|place| &planes[place][..count]);
    let target = output.reserve(count * PLANES);
    // SAFETY: each plane has `count` bytes, and the room for them all was just reserved and is all
    // written.
    unsafe {
        for start in (0..count).step_by(BATCH_NUMBERS) {
            // The merges prefetched only the planes, and not the output.
            for line in (0..BATCH_NUMBERS * PLANES).step_by(CACHE_LINE) {
                prefetch(target.wrapping_add(start * PLANES + line + 2048));
            }
            for at in start..count.min(start + BATCH_NUMBERS) {
                let mut number = 0;
                for (place, plane) in whole.iter().enumerate() {
                    number |= u64::from(*plane.get_unchecked(at)) << (8 * place);
                }
                target
                    .add(at * PLANES)
                    .copy_from_nonoverlapping(number.to_le_bytes().as_ptr(), PLANES);
            }
        }
        output.advance_to(target.add(count * PLANES));
    }
    planes.iter().for_each(|plane| output.extend(&plane[count..]));
}

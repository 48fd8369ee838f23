//! What any processor can do: vectors as plain arrays, which the compiler may or may not turn into
//! vector instructions, and cache hints that do nothing.

use std::array::from_fn;

use super::vector::{MERGES, ONES, SPLITS, STEP_BYTES, Vector, by_eights};

const WIDTH: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Portable([u8; WIDTH]);

impl Portable {
    #[inline(always)]
    fn zip(mut self, other: Self, combine: impl Fn(u8, u8) -> u8) -> Self {
        (0..WIDTH).for_each(|at| self.0[at] = combine(self.0[at], other.0[at]));
        self
    }
}

impl Vector for Portable {
    const WIDTH: usize = WIDTH;

    #[inline(always)]
    unsafe fn load(source: *const u8) -> Self {
        // SAFETY: the caller vouches for the bytes.
        Self(unsafe { source.cast::<[u8; WIDTH]>().read() })
    }

    #[inline(always)]
    unsafe fn store(self, target: *mut u8) {
        // SAFETY: the caller vouches for the room.
        unsafe { target.cast::<[u8; WIDTH]>().write(self.0) }
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        Self([byte; WIDTH])
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        self.zip(other, |a, b| a | b)
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        self.zip(other, u8::wrapping_sub)
    }

    #[inline(always)]
    unsafe fn field(self, up: i32, mask: u8) -> Self {
        self.zip(self, |byte, _| mask & if up < 0 { byte >> -up } else { byte << up })
    }

    #[inline(always)]
    unsafe fn at_least(self, other: Self) -> u64 {
        // Hiding the flags from the compiler makes it compare in vector registers.
        let flags = std::hint::black_box(self.zip(other, |a, b| (a >= b).into()).0);
        // The product moves the lowest bit of each of eight bytes into the top byte.
        let gather = |at: usize| {
            let word =
                u64::from_le_bytes(*flags[8 * at..].first_chunk().expect("there are four words"));
            (word.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
        };
        u32::from_le_bytes(from_fn(gather)).into()
    }

    #[inline(always)]
    unsafe fn store_entries<const BITS: usize>(self, table: &[u8; 256], target: *mut u8) {
        // A choice among four entries needs no look-up, so the compiler can use vectors for it.
        let [a, b, c, d] = from_fn(|index| table[index]);
        let choose =
            |bit: u8, clear: u8, set: u8| clear ^ ((clear ^ set) & 0u8.wrapping_sub(bit & 1));
        // SAFETY: the caller vouches for the room. Here and below, volatile stores keep the
        // compiler from assembling vectors a byte at a time.
        unsafe {
            if BITS <= 2 {
                return self
                    .zip(self, |index, _| {
                        choose(index >> 1, choose(index, a, b), choose(index, c, d))
                    })
                    .store(target);
            }
            for (at, &index) in std::hint::black_box(&self.0).iter().enumerate() {
                target.add(at).write_volatile(table[usize::from(index)]);
            }
        }
    }

    #[inline(always)]
    unsafe fn merge<const LEFT_REPEATS: bool>(
        bits: *const u8,
        left: *const u8,
        right: *const u8,
        target: *mut u8,
    ) -> usize {
        // SAFETY: each side is read from the next byte that the bits take from it, and every place
        // in a row is below 16.
        unsafe {
            by_eights(bits, |bits, done, rights| {
                let eight = |side: *const u8| side.cast::<[u8; 8]>().read();
                let lefts = if LEFT_REPEATS { [*left; 8] } else { eight(left.add(done - rights)) };
                let both = [lefts, eight(right.add(rights))];
                for (at, &place) in MERGES[8 * bits..][..8].iter().enumerate() {
                    target
                        .add(done + at)
                        .write_volatile(*both.as_flattened().get_unchecked(usize::from(place)));
                }
            })
        }
    }

    #[inline(always)]
    unsafe fn split(bits: *const u8, source: *const u8, left: *mut u8, right: *mut u8) -> usize {
        // All the bytes are sorted before any is copied to its side, because a load of eight bytes
        // is slow if they have only just been stored one by one.
        let mut sorted = [0u8; STEP_BYTES + 8];
        let sorted = sorted.as_mut_ptr();
        // SAFETY: every place in a row is below 8. Each side is written from the place of its next
        // byte, and 8 spare bytes follow the sorted ones.
        unsafe {
            by_eights(bits, |bits, done, _| {
                for (at, &place) in SPLITS[8 * bits..][..8].iter().enumerate() {
                    sorted
                        .add(done + at)
                        .write_volatile(source.add(done + usize::from(place)).read());
                }
            });
            by_eights(bits, |bits, done, rights| {
                left.add(done - rights).copy_from_nonoverlapping(sorted.add(done), 8);
                right
                    .add(rights)
                    .copy_from_nonoverlapping(sorted.add(done + 8 - usize::from(ONES[bits])), 8);
            })
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub(crate) fn prefetch(_: *const u8) {}

//! The CRC-32 of the blocks and fast formats.
//!
//! crc32fast uses carry-less multiplication if the processor has it. Otherwise it looks up each byte in
//! a table, which takes longer than decoding the byte. Long data is therefore made shorter first.
//!
//! A CRC is the remainder of a polynomial, so adding a multiple of the divisor does not change it. One
//! multiple has only five terms: x^300 + x^155 + x^117 + x^89 + 1. Squaring it doubles each power, so
//! each term can as well stand for a unit of 32 bytes. Adding that multiple clears a unit, and XORs it
//! into four later ones. All but the last 300 units can be cleared in this way. The idea is that of Sam
//! Russell's Chorba.

use std::array::from_fn;
use std::ops::Range;

use super::arch::prefetch_beyond;
use super::choice;

type Unit = [u64; 4];
const UNIT_BYTES: usize = size_of::<Unit>();
/// A unit is XORed into those that are this many units later, and into the one `REACH` later.
const DISTANCES: [usize; 3] = [REACH - 155, REACH - 117, REACH - 89];
const REACH: usize = 300;
/// A lap is the bytes of `REACH` units.
const LAP_BYTES: usize = REACH * UNIT_BYTES;

/// The checksum of some bytes whose checksum is `previous`, followed by `bytes`.
#[inline]
pub(crate) fn checksum(previous: u32, bytes: &[u8]) -> u32 {
    Checksum::new(previous, bytes).finish()
}

/// Does what [`checksum`] does in stages, so that it can follow other work on the same bytes and find
/// them in the cache.
pub(crate) struct Checksum<'a> {
    /// The bytes that have not been taken in yet.
    rest: &'a [u8],
    way: Way,
}

enum Way {
    /// The checksum so far.
    Directly(u32),
    /// `rest` is then one or more whole laps.
    Shortening(Box<Ring>),
}

impl<'a> Checksum<'a> {
    #[inline]
    pub(crate) fn new(previous: u32, bytes: &'a [u8]) -> Self {
        if choice::shortens_for_checksum(bytes.len()) {
            Self::shortening(previous, bytes)
        } else {
            Self { rest: bytes, way: Way::Directly(previous) }
        }
    }

    /// There must be at least a lap of `bytes`.
    pub(crate) fn shortening(previous: u32, bytes: &'a [u8]) -> Self {
        // The bytes that do not fill a lap go first, so that the laps end where the data does.
        let (start, laps) = bytes.split_at(bytes.len() % LAP_BYTES);
        let mut ring = Box::new(Ring([Unit::default(); REACH]));
        // To continue a CRC is to XOR its inverse into the next four bytes. Only the first unit of the
        // first lap will look here.
        ring.0[0][0] = u64::from(!checksum_directly(previous, start)).to_le();
        Self { rest: laps, way: Way::Shortening(ring) }
    }

    /// Takes in bytes until about so many are `left`.
    #[inline]
    pub(crate) fn catch_up(&mut self, left: usize) {
        match &mut self.way {
            Way::Directly(checksum) => {
                let taken;
                (taken, self.rest) = self.rest.split_at(self.rest.len().saturating_sub(left));
                *checksum = checksum_directly(*checksum, taken);
            }
            Way::Shortening(ring) => {
                let laps = self.rest.len().saturating_sub(left.max(LAP_BYTES)) / LAP_BYTES;
                let taken;
                (taken, self.rest) = self.rest.split_at(laps * LAP_BYTES);
                ring.take_laps::<true>(taken);
            }
        }
    }

    #[inline]
    pub(crate) fn finish(mut self) -> u32 {
        self.catch_up(0);
        match self.way {
            Way::Directly(checksum) => checksum,
            Way::Shortening(mut ring) => {
                ring.take_laps::<false>(self.rest);
                // SAFETY: the ring is a lap of integers, with no padding.
                let shortened = unsafe { &*(&raw const *ring).cast::<[u8; LAP_BYTES]>() };
                checksum_directly(u32::MAX, shortened)
            }
        }
    }
}

#[inline]
fn checksum_directly(previous: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(previous);
    hasher.update(bytes);
    hasher.finalize()
}

/// What the last 300 units had become when their turns came. Unit `n` is at place `n % REACH`.
#[repr(C, align(32))]
struct Ring([Unit; REACH]);

impl Ring {
    /// Replaces each unit by the one a lap later. A lap that is not cleared changes none of its own units.
    fn take_laps<const IS_CLEARED: bool>(&mut self, laps: &[u8]) {
        for lap in laps.chunks_exact(LAP_BYTES) {
            let lap = lap.first_chunk().expect("the lap is whole");
            // Within each of these ranges, no distance starts or stops wrapping around the ring.
            let [near, middle, far] = DISTANCES;
            self.take_units::<IS_CLEARED>(lap, 0..near);
            self.take_units::<IS_CLEARED>(lap, near..middle);
            self.take_units::<IS_CLEARED>(lap, middle..far);
            self.take_units::<IS_CLEARED>(lap, far..REACH);
        }
    }

    #[inline(always)]
    fn take_units<const IS_CLEARED: bool>(&mut self, lap: &[u8; LAP_BYTES], places: Range<usize>) {
        for place in places.clone() {
            let bytes = &lap[place * UNIT_BYTES..][..UNIT_BYTES];
            prefetch_beyond(bytes);
            let word =
                |at: usize| u64::from_ne_bytes(bytes[8 * at..][..8].try_into().expect("a word"));
            let mut unit: Unit = from_fn(|at| self.0[place][at] ^ word(at));
            for distance in DISTANCES {
                let earlier = if places.start < distance {
                    &self.0[place + REACH - distance]
                } else if IS_CLEARED {
                    &self.0[place - distance]
                } else {
                    continue;
                };
                unit = from_fn(|at| unit[at] ^ earlier[at]);
            }
            self.0[place] = unit;
            // The compiler would otherwise make vectors of this loop, and not of those inside it.
            std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
        }
    }
}

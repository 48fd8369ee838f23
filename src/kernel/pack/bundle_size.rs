//! Choosing how many units go in a bundle. A larger bundle needs fewer stores, but overflows its
//! word more often.

use super::bit_buffer::FLUSH_BITS;
use super::table::MAX_BUNDLE;
use crate::huffman::BIT;

const SIZES: [usize; 5] = [2, 3, 4, 6, MAX_BUNDLE];
/// After a size has overflowed too often, this many spans pass before it is tried again.
const SPANS_BEFORE_RETRY: u32 = 32;

pub(super) struct BundleSize {
    /// An index into `SIZES`.
    level: usize,
    /// The spans that must still pass before a larger size is tried.
    wait: u32,
}

impl BundleSize {
    /// The first size for units of this mean length, in 256ths of a bit. It leaves a fifth of the
    /// word spare.
    pub(super) fn new(unit_length: usize) -> Self {
        let fits = |size: &&usize| *size * unit_length <= 46 * BIT;
        Self { level: SIZES[1..].iter().filter(fits).count(), wait: SPANS_BEFORE_RETRY / 4 }
    }

    pub(super) fn units(&self) -> usize {
        SIZES[self.level]
    }

    /// Learns from a span of so many units and bits, in which so many bundles overflowed.
    pub(super) fn review(&mut self, units: usize, bits: usize, overflows: usize) {
        let fits_on_average = |size: &usize| bits * size < units * (FLUSH_BITS - 6);
        self.wait = self.wait.saturating_sub(1);
        // An overflow costs a mispredicted branch, so the size shrinks if over 1 bundle in 16 overflows.
        if self.level > 0 && overflows * 16 * self.units() > units {
            self.level -= 1;
            self.wait = SPANS_BEFORE_RETRY;
        } else if self.wait == 0 && SIZES.get(self.level + 1).is_some_and(fits_on_average) {
            self.level += 1;
        }
    }
}

//! Choosing how many units to join for each store.

use super::bit_buffer::FLUSH_BITS;
use super::table::MAX_GROUP;

const GROUP_SIZES: [usize; 5] = [2, 3, 4, 6, MAX_GROUP];
/// After a method is given up, this many spans pass before it is tried again.
pub(super) const SPANS_BEFORE_RETRY: u32 = 32;

pub(super) struct Pace {
    /// An index into `GROUP_SIZES`.
    level: usize,
    /// Spans to pass before a larger group is tried.
    wait: u32,
}

impl Pace {
    /// For units of this mean length, in 256ths of a bit.
    pub(super) fn new(unit_length: usize) -> Self {
        let fits = |size: &&usize| *size * unit_length <= 44 * 256;
        Self { level: GROUP_SIZES[1..].iter().filter(fits).count(), wait: 0 }
    }

    pub(super) fn group_size(&self) -> usize {
        GROUP_SIZES[self.level]
    }

    pub(super) fn review(&mut self, units: usize, bits: usize, overflows: usize) {
        let fits_on_average = |size: &usize| bits * size < units * (FLUSH_BITS - 6);
        self.wait = self.wait.saturating_sub(1);
        // An overflow costs a mispredicted branch, which is worth what 16 larger groups save.
        if self.level > 0 && overflows * 16 > units / GROUP_SIZES[self.level] {
            self.level -= 1;
            self.wait = SPANS_BEFORE_RETRY;
        } else if self.wait == 0 && GROUP_SIZES.get(self.level + 1).is_some_and(fits_on_average) {
            self.level += 1;
        }
    }
}

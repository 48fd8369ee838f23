//! Large tables that a thread keeps from one call to the next.
//!
//! A fresh table of 256 KiB costs more in page faults than it saves on a small input, but one that
//! the thread already has costs little.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::thread::LocalKey;

use super::choice::BYTES_TO_EARN_PAIRS;

/// Where a thread keeps one kind of table while nothing is using it.
pub(crate) struct CacheSlot<T> {
    table: Cell<Option<Box<T>>>,
    /// How many bytes the thread has coded that could have used such a table.
    bytes_met: Cell<u64>,
}

impl<T> CacheSlot<T> {
    pub(crate) const fn new() -> Self {
        Self { table: Cell::new(None), bytes_met: Cell::new(0) }
    }
}

/// A table on loan. The thread that drops it keeps it, contents and all, for its next call.
pub(crate) struct Cached<T: 'static> {
    table: Option<Box<T>>,
    slot: &'static LocalKey<CacheSlot<T>>,
}

impl<T> Cached<T> {
    /// This thread's table, for work on `bytes` bytes. If it has none, one is made only once the
    /// thread has met enough bytes to repay it.
    pub(crate) fn take_if_earned(
        slot: &'static LocalKey<CacheSlot<T>>,
        bytes: u64,
        make: fn() -> Box<T>,
    ) -> Option<Self> {
        let take = |own: &CacheSlot<T>| {
            own.bytes_met.set(own.bytes_met.get().saturating_add(bytes));
            own.table.take().or_else(|| (own.bytes_met.get() >= BYTES_TO_EARN_PAIRS).then(make))
        };
        Some(Self { table: Some(slot.try_with(take).ok()??), slot })
    }

    /// This thread's table, or else a new one.
    pub(super) fn take_or_make(
        slot: &'static LocalKey<CacheSlot<T>>,
        make: fn() -> Box<T>,
    ) -> Self {
        let table = slot.try_with(|own| own.table.take()).ok().flatten();
        Self { table: Some(table.unwrap_or_else(make)), slot }
    }
}

impl<T> Deref for Cached<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.table.as_ref().expect("only dropping takes it")
    }
}

impl<T> DerefMut for Cached<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.table.as_mut().expect("only dropping takes it")
    }
}

impl<T> Drop for Cached<T> {
    fn drop(&mut self) {
        // A thread that is ending has already lost its slot, and the table is then freed.
        let _ = self.slot.try_with(|own| own.table.set(self.table.take()));
    }
}

//! Large tables that a thread keeps from one call to the next.
//!
//! A fresh table of 256 KiB costs more in page faults than it saves on a small input, but one
//! that is at hand costs little.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::thread::LocalKey;

/// A thread makes a table once it has met this many bytes that could have used one.
const BYTES_TO_EARN_A_TABLE: u64 = 192 << 10;

pub(crate) struct Shelf<T> {
    table: Cell<Option<Box<T>>>,
    bytes_met: Cell<u64>,
}

impl<T> Shelf<T> {
    pub(crate) const fn new() -> Self {
        Self { table: Cell::new(None), bytes_met: Cell::new(0) }
    }
}

/// A table that goes on its last user's shelf when it is dropped, as it then is.
pub(crate) struct Recycled<T: 'static> {
    table: Option<Box<T>>,
    shelf: &'static LocalKey<Shelf<T>>,
}

impl<T> Recycled<T> {
    /// A table for work on `bytes` bytes, if this thread has earned one.
    pub(crate) fn take(
        shelf: &'static LocalKey<Shelf<T>>,
        bytes: u64,
        make: fn() -> Box<T>,
    ) -> Option<Self> {
        let take = |own: &Shelf<T>| {
            own.bytes_met.set(own.bytes_met.get().saturating_add(bytes));
            own.table.take().or_else(|| (own.bytes_met.get() >= BYTES_TO_EARN_A_TABLE).then(make))
        };
        Some(Self { table: Some(shelf.try_with(take).ok()??), shelf })
    }

    /// A table, earned or not.
    pub(super) fn take_or_make(shelf: &'static LocalKey<Shelf<T>>, make: fn() -> Box<T>) -> Self {
        let table = shelf.try_with(|own| own.table.take()).ok().flatten();
        Self { table: Some(table.unwrap_or_else(make)), shelf }
    }
}

impl<T> Deref for Recycled<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.table.as_ref().expect("only dropping takes it")
    }
}

impl<T> DerefMut for Recycled<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.table.as_mut().expect("only dropping takes it")
    }
}

impl<T> Drop for Recycled<T> {
    fn drop(&mut self) {
        // A thread that is ending has no shelf.
        let _ = self.shelf.try_with(|own| own.table.set(self.table.take()));
    }
}

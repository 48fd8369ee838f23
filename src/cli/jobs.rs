//! Working on several things at once, and reporting on them in order.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::os;
use crate::value::Result;

/// Calls `work_on` for each index below `count`, on up to `jobs` threads. Each result goes to
/// `report` as soon as all before it have. If that fails, no more are begun.
pub(super) fn in_order<T: Send>(
    count: usize,
    jobs: NonZeroUsize,
    work_on: impl Fn(usize) -> T + Sync,
    report: impl Fn(&T) -> Result<()> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let board = Mutex::new(Board { early: BTreeMap::new(), reported: Ok(Vec::new()) });
    let work = || {
        loop {
            let index = next.fetch_add(1, Relaxed);
            if index >= count {
                return;
            }
            let result = work_on(index);
            if !board.lock().unwrap_or_else(PoisonError::into_inner).post(index, result, &report) {
                return;
            }
        }
    };
    os::run_together((1..jobs.get().min(count)).map(|_| work), work);
    board.into_inner().unwrap_or_else(PoisonError::into_inner).reported
}

/// Where the threads hand in their results.
struct Board<T> {
    /// Results that wait for an earlier one, by index.
    early: BTreeMap<usize, T>,
    /// The results that have been reported, or why reporting failed.
    reported: Result<Vec<T>>,
}

impl<T> Board<T> {
    /// Takes a result, reports all that are now due, and tells whether reporting still works.
    fn post(&mut self, index: usize, result: T, report: impl Fn(&T) -> Result<()>) -> bool {
        self.early.insert(index, result);
        while let Ok(reported) = &mut self.reported {
            let Some(due) = self.early.remove(&reported.len()) else { return true };
            match report(&due) {
                Ok(()) => reported.push(due),
                Err(error) => self.reported = Err(error),
            }
        }
        false
    }
}

//! Grading several programs at once, and reporting on them in order.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::os::{self, command::Family};
use crate::value::Result;

/// Calls `grade` for each index below `programs`, on up to `jobs` threads. Each result goes to
/// `report` as soon as all before it have. If that fails, no more programs are begun.
pub(super) fn in_order<T: Send>(
    programs: usize,
    jobs: NonZeroUsize,
    grade: impl Fn(usize) -> T + Sync,
    report: impl Fn(&T) -> Result<()> + Sync,
) -> Result<Vec<T>> {
    // One program's load must not make another run out of time. Where the wait for a processor
    // cannot be taken off a program's time, each program gets a processor to itself.
    let processors = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let jobs = if Family::MEASURES_QUEUEING { jobs } else { jobs.min(processors) };
    let next = AtomicUsize::new(0);
    let board = Mutex::new(Board { early: BTreeMap::new(), reported: Ok(Vec::new()) });
    let work = || {
        loop {
            let index = next.fetch_add(1, Relaxed);
            if index >= programs {
                return;
            }
            let result = grade(index);
            if !board.lock().unwrap_or_else(PoisonError::into_inner).post(index, result, &report) {
                return;
            }
        }
    };
    os::run_together((1..jobs.get().min(programs)).map(|_| work), work);
    board.into_inner().unwrap_or_else(PoisonError::into_inner).reported
}

struct Board<T> {
    /// Results that wait for an earlier one, by index.
    early: BTreeMap<usize, T>,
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

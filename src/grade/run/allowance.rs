//! The time, memory, tools and rights that grading may use.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use crate::os::command::{Account, Family, container_memory};

const MEMORY_BYTES: u64 = 2 << 30;
/// A job gets no less than this if it can be helped. A C++ compiler needs about 200 MiB for a
/// student's file, and so does valgrind.
pub(crate) const LEAST_MEMORY_BYTES: u64 = 400 << 20;

pub(crate) struct Allowance {
    /// For one run on a short text.
    pub timeout: Duration,
    /// Whether the grader asked for valgrind.
    pub has_valgrind: bool,
    /// Every build and program runs under this account, if there is one.
    pub account: Option<Account>,
    /// How many programs are graded at once.
    pub jobs: NonZeroUsize,
    /// How many are graded in all.
    pub programs: usize,
    started: Instant,
    /// How long after the start all runs stop.
    total: Option<Duration>,
    /// The most memory for one run, if the container has too little for the usual limit.
    memory_share: u64,
}

impl Allowance {
    /// For so many `programs`, which must all be graded within `total` from now. It has up to
    /// `wanted_jobs`, or fewer if one job's load could otherwise fail another's program.
    pub(crate) fn new(
        timeout: Duration,
        total: Option<Duration>,
        has_valgrind: bool,
        programs: usize,
        wanted_jobs: NonZeroUsize,
    ) -> Self {
        let mut jobs = wanted_jobs.get().min(programs);
        // Where the wait for a processor cannot be taken off a program's time, each program gets a
        // processor to itself.
        if !Family::MEASURES_QUEUEING {
            jobs = jobs.min(std::thread::available_parallelism().map_or(1, NonZeroUsize::get));
        }
        let (jobs, memory_share) = share_memory(container_memory(), jobs);
        Self {
            timeout,
            has_valgrind,
            account: None,
            jobs,
            programs,
            started: Instant::now(),
            total,
            memory_share,
        }
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        self.started.checked_add(self.total?)
    }

    /// When to stop diagnosing the program at `index`. Each program has an equal share of the time,
    /// and may use what earlier ones left, but not the shares of those that have yet to begin. So
    /// no student's diagnoses cost a later student points.
    pub(crate) fn deadline_for_diagnosing(&self, index: usize) -> Option<Instant> {
        let begun = (index + self.jobs.get()).min(self.programs);
        let share = self.total? / u32::try_from(self.programs).ok()? * begun as u32;
        self.started.checked_add(share)
    }

    /// For a run that should have `extra_bytes` beyond the usual.
    pub(crate) fn memory_bytes(&self, extra_bytes: u64) -> u64 {
        (MEMORY_BYTES + extra_bytes).min(self.memory_share)
    }
}

/// How many of `jobs` fit in a container with so many bytes, and the bytes for each.
fn share_memory(container_bytes: Option<u64>, jobs: usize) -> (NonZeroUsize, u64) {
    let at_least_one = |jobs| NonZeroUsize::new(jobs).unwrap_or(NonZeroUsize::MIN);
    let Some(bytes) = container_bytes else { return (at_least_one(jobs), u64::MAX) };
    // The other third is for this process, and for what a program takes between two looks at it.
    let shared = bytes / 3 * 2;
    let jobs = at_least_one((jobs as u64).min(shared / LEAST_MEMORY_BYTES) as usize);
    (jobs, shared / jobs.get() as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_container_gets_fewer_jobs_and_not_smaller_ones() {
        let share = |mebibytes: u64, jobs| {
            let (jobs, bytes) = share_memory(Some(mebibytes << 20), jobs);
            (jobs.get(), bytes >> 20)
        };
        assert_eq!(share(768, 8), (1, 512));
        assert_eq!(share(3072, 16), (5, 409));
        assert_eq!(share(3072, 2), (2, 1024));
        assert_eq!(share(150, 4), (1, 100));
        assert_eq!(share_memory(None, 16).0.get(), 16);
    }

    #[test]
    fn diagnosing_leaves_the_rest_of_a_class_its_share_of_the_time() {
        let total = Duration::from_secs(100);
        let allowance = Allowance::new(total, Some(total), false, 4, NonZeroUsize::MIN);
        let seconds = |index| {
            (allowance.deadline_for_diagnosing(index).unwrap() - allowance.started).as_secs()
        };
        assert_eq!([0, 1, 2, 3].map(seconds), [25, 50, 75, 100]);
    }
}

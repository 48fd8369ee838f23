//! Choosing how many threads share a pass over the input.
//!
//! Starting a second thread can take milliseconds, and in that time one thread codes ten megabytes.
//! So by default a small input gets one thread, and a large one gets more only while the machine
//! has processors that other calls to this library are not using.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Input, PipeReader};
use crate::os;
use crate::value::Settings;

/// Only one thread at a time can write output, so more threads than this gain nothing. The limit
/// also bounds the memory.
pub(crate) const MAX_THREADS: usize = 8;
/// By default, each thread must have at least this much plain data to code, which is about 5 ms of
/// work. A file needs less, because reading and writing it take longer than the coding does.
const BYTES_PER_THREAD_IN_MEMORY: u64 = 16 << 20;
pub(crate) const BYTES_PER_THREAD_OF_A_FILE: u64 = 5 << 20;
/// By default, the caller's thread first does a thread's least share of the work, divided by this,
/// alone. When a pool's threads all call at once, that gives each time to be counted in `CODING`.
const SOLO_DIVISOR: u64 = 16;
/// The address space that a thread may take: its buffers, its stack, and the 64 MiB that glibc
/// sets aside for it.
const THREAD_ADDRESS_BYTES: usize = 96 << 20;

/// How many threads of this process are coding large inputs. When every thread of a pool calls the
/// library, this keeps each from starting more threads, for which there is no processor.
static CODING: AtomicUsize = AtomicUsize::new(0);

/// The threads of one pass, including the caller's. Keep this value until the pass has ended.
pub(crate) struct Threads {
    pub(super) count: usize,
    /// How many more jobs the caller's thread does before it starts the others. It is `None` once
    /// `count` is final.
    solo_jobs: Option<u64>,
    /// How much this has added to `CODING`.
    counted: usize,
    /// The pipe that the pass reads, if it reads one.
    pub(super) pipe: Option<PipeReader>,
}

impl Threads {
    /// The threads for a pass over `input` in so many `jobs`, each of about `job_bytes` of plain data. The number
    /// of jobs is `None` for a pipe.
    #[inline(always)]
    pub(crate) fn choose(
        settings: &Settings,
        input: &Input,
        jobs: Option<u64>,
        job_bytes: usize,
    ) -> Self {
        match jobs {
            Some(..2) => Self { count: 1, solo_jobs: None, counted: 0, pipe: None },
            _ => {
                let least_bytes = match input.in_memory() {
                    Some(_) => BYTES_PER_THREAD_IN_MEMORY,
                    None => BYTES_PER_THREAD_OF_A_FILE,
                };
                let jobs_per_thread = least_bytes.div_ceil(job_bytes as u64);
                let mut threads = Self::for_several(settings.threads, jobs, jobs_per_thread);
                threads.pipe = input.pipe();
                threads
            }
        }
    }

    fn for_several(asked: usize, jobs: Option<u64>, jobs_per_thread: u64) -> Self {
        let free = || processors().saturating_sub(CODING.load(Relaxed));
        let count = affordable_threads(wanted(asked, jobs, jobs_per_thread, free));
        // Threads that read a pipe may spend all their time waiting, so they are not counted.
        let counted = if jobs.is_some() { count } else { 0 };
        CODING.fetch_add(counted, Relaxed);
        let solo_jobs = match (asked, jobs) {
            (0, Some(_)) => Some(jobs_per_thread.div_ceil(SOLO_DIVISOR)),
            // A pipe's length is unknown, so the other threads wait until it has proved long.
            (0, None) => Some(2 * jobs_per_thread),
            _ => None,
        };
        Self { count, solo_jobs, counted, pipe: None }
    }

    pub(crate) fn are_several(&self) -> bool {
        self.count > 1
    }

    /// Whether the caller's thread must do the next job alone. Ask once before each job, and share
    /// all that are left once the answer is `false`.
    #[inline(always)]
    pub(super) fn next_job_is_solo(&mut self) -> bool {
        if self.solo_jobs == Some(0) && self.count > 1 {
            self.make_room_for_later_callers();
        }
        self.solo_jobs = self.solo_jobs.and_then(|jobs| jobs.checked_sub(1));
        self.solo_jobs.is_some() || self.count == 1
    }

    /// Gives up as many of the unstarted threads as the process now has beyond its processors.
    fn make_room_for_later_callers(&mut self) {
        let busy = CODING.load(Relaxed) + (self.count - self.counted);
        self.count -= busy.saturating_sub(processors()).min(self.count - 1);
        let uncounted = self.counted.saturating_sub(self.count);
        CODING.fetch_sub(uncounted, Relaxed);
        self.counted -= uncounted;
    }
}

impl Drop for Threads {
    #[inline(always)]
    fn drop(&mut self) {
        if self.counted > 0 {
            CODING.fetch_sub(self.counted, Relaxed);
        }
    }
}

/// As many of the `wanted` threads as the process's address space has room for, and at least one.
pub(crate) fn affordable_threads(wanted: usize) -> usize {
    (2..=wanted).rev().find(|count| os::can_reserve(count * THREAD_ADDRESS_BYTES)).unwrap_or(1)
}

/// How many threads to use if memory allows. `asked` is 0 for the default.
fn wanted(
    asked: usize,
    jobs: Option<u64>,
    jobs_per_thread: u64,
    free_processors: impl Fn() -> usize,
) -> usize {
    let jobs = jobs.unwrap_or(u64::MAX);
    let capped = |count: u64| count.clamp(1, MAX_THREADS as u64) as usize;
    match (asked, capped(jobs / jobs_per_thread)) {
        (0, 1) => 1,
        (0, useful) => useful.min(free_processors()).max(1),
        _ => asked.min(capped(jobs)),
    }
}

/// On Linux this reads several files, so it is asked only when the answer matters.
fn processors() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stream::pipeline::{self, Stage, Steps};

    #[test]
    fn the_default_needs_enough_jobs_and_a_free_processor_for_each_thread() {
        let default = |jobs, free| wanted(0, jobs, 16, move || free);
        assert_eq!([31, 32, 47, 48, 1000].map(|jobs| default(Some(jobs), 64)), [1, 2, 2, 3, 8]);
        assert_eq!([0, 1, 2, 5].map(|free| default(Some(1000), free)), [1, 1, 2, 5]);
        assert_eq!(default(None, 4), 4);
    }

    #[test]
    fn a_number_that_is_asked_for_needs_only_a_job_for_each_thread() {
        assert_eq!([2, 3, 100].map(|jobs| wanted(4, Some(jobs), 16, || 0)), [2, 3, 4]);
        assert_eq!(wanted(100, None, 16, || 0), 8);
    }

    #[test]
    fn the_default_starts_no_thread_while_other_passes_have_every_processor() {
        let others = Vec::from_iter((0..processors()).map(|_| Threads::for_several(1, Some(9), 1)));
        assert_eq!(Threads::for_several(0, Some(1000), 1).count, 1);
        drop(others);
    }

    #[test]
    fn threads_that_have_not_started_give_way_to_later_callers() {
        for (jobs, counted) in [(Some(1000), 1), (None, 0)] {
            let mut first = Threads::for_several(3, jobs, 1);
            first.solo_jobs = Some(1);
            assert!(first.next_job_is_solo());
            let later =
                Vec::from_iter((0..processors()).map(|_| Threads::for_several(1, Some(9), 1)));
            assert!((0..1000).all(|_| first.next_job_is_solo()));
            assert_eq!((first.count, first.counted), (1, counted));
            drop(later);
        }
    }

    #[test]
    fn jobs_stay_in_order_when_the_other_threads_join_in() {
        let (mut numbers, mut committed) = (0..50, Vec::new());
        let steps = Steps {
            fetch: |job: &mut u32| Ok(numbers.next().map(|next| *job = next).is_some()),
            work: |(): &mut (), _: &mut u32| Ok(()),
            commit: |job: &mut u32, stage| {
                committed.push((*job, stage == Stage::Worked));
                Ok(())
            },
        };
        let threads = Threads { count: 3, solo_jobs: Some(5), counted: 0, pipe: None };
        pipeline::run(threads, || (), steps).unwrap();
        assert_eq!(committed, Vec::from_iter((0..50).map(|job| (job, job >= 5))));
    }
}

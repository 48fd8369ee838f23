//! Choosing how many threads share a pass over the input.
//!
//! A second thread has to be started, its processor woken, and its buffers faulted in, and what it
//! codes has to be copied to the output. On a virtual machine that can cost milliseconds, in which
//! one thread codes ten megabytes. So by default only large inputs get more than one.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::os;
use crate::value::Settings;

/// Only one thread at a time can write output, so more threads than this gain nothing. The limit
/// also bounds the memory.
const MAX_THREADS: usize = 8;
/// By default, each thread must have at least this much plain data to code.
const BYTES_PER_THREAD: u64 = 16 << 20;
/// The address space that a thread may take: its buffers, its stack, and the 64 MiB that glibc
/// sets aside for it.
const THREAD_ADDRESS_BYTES: usize = 96 << 20;

/// How many threads of this process are coding large inputs. When every thread of a pool calls the
/// library, this keeps each from starting more threads, for which there is no processor.
static CODING: AtomicUsize = AtomicUsize::new(0);

/// The threads of one pass, including the caller's. Keep this value until the pass has ended.
pub(crate) struct Threads {
    pub(super) count: usize,
    /// How many jobs the caller's thread does before it starts the others.
    pub(super) solo_jobs: u64,
    /// How much this has added to `CODING`.
    counted: usize,
}

impl Threads {
    /// The threads for a pass of so many `jobs`, each of about `job_bytes` of plain data. The number
    /// is `None` for a pipe.
    #[inline(always)]
    pub(crate) fn choose(settings: &Settings, jobs: Option<u64>, job_bytes: usize) -> Self {
        match jobs {
            Some(..2) => Self { count: 1, solo_jobs: 0, counted: 0 },
            _ => Self::for_several(
                settings.threads,
                jobs,
                BYTES_PER_THREAD.div_ceil(job_bytes as u64),
            ),
        }
    }

    fn for_several(asked: usize, jobs: Option<u64>, jobs_per_thread: u64) -> Self {
        let capped = |count: u64| count.clamp(1, MAX_THREADS as u64) as usize;
        let (wanted, solo_jobs) = match (asked, jobs) {
            // A pipe's length is unknown, so the other threads wait until it has proved to be long.
            (0, None) => (capped(processors() as u64), jobs_per_thread),
            (0, Some(jobs)) => match capped(jobs / jobs_per_thread) {
                1 => (1, 0),
                useful => (useful.min(processors().saturating_sub(CODING.load(Relaxed))), 0),
            },
            _ => (capped(jobs.unwrap_or(u64::MAX)).min(asked), 0),
        };
        let is_affordable = |&count: &usize| os::can_reserve(count * THREAD_ADDRESS_BYTES);
        let count = (2..=wanted).rev().find(is_affordable).unwrap_or(1);
        // Threads that read a pipe may spend all their time waiting, so they are not counted.
        let counted = if jobs.is_some() { count } else { 0 };
        CODING.fetch_add(counted, Relaxed);
        Self { count, solo_jobs, counted }
    }

    pub(crate) fn is_one(&self) -> bool {
        self.count == 1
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

/// On Linux this reads several files, so it is asked only when the answer matters.
fn processors() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

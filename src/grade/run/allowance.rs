//! The time, memory and tools that grading may use.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use crate::os::command::container_memory;

const MEMORY_BYTES: u64 = 2 << 30;

pub(crate) struct Allowance {
    /// For one run on a short text.
    pub(crate) timeout: Duration,
    pub(crate) has_valgrind: bool,
    /// When all runs stop.
    deadline: Option<Instant>,
    /// The most memory for one run, if the container has too little for the usual limit.
    memory_share: Option<u64>,
}

impl Allowance {
    /// For so many `jobs` at once, which must all end within `total` from now.
    pub(crate) fn new(
        timeout: Duration,
        total: Option<Duration>,
        jobs: NonZeroUsize,
        has_valgrind: bool,
    ) -> Self {
        let deadline = total.and_then(|total| Instant::now().checked_add(total));
        // The other third is for this process, and for what a program takes between two looks at it.
        let memory_share = container_memory().map(|bytes| bytes / 3 * 2 / jobs.get() as u64);
        Self { timeout, has_valgrind, deadline, memory_share }
    }

    pub(crate) fn is_over(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// For a run that should have `extra_bytes` beyond the usual.
    pub(crate) fn memory_bytes(&self, extra_bytes: u64) -> u64 {
        (MEMORY_BYTES + extra_bytes).min(self.memory_share.unwrap_or(u64::MAX))
    }
}

//! Running jobs on several threads while their results leave in order.
//!
//! Each thread fetches a job, works on it and files it. Whichever thread files the oldest
//! outstanding job commits all that are ready, so writing overlaps with coding and no thread
//! waits while a job buffer is free.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::Input;
use super::channel::PipeReader;
use crate::os;
use crate::value::{Result, Settings};

/// Commits are serial, so more threads than this gain nothing. It also bounds the memory.
const MAX_THREADS: usize = 8;
/// Job buffers beyond one per thread, which let a thread run ahead of a slower one.
const SPARE_JOBS: usize = 2;

/// The address space that a thread may take: its buffers, its stack, and the 64 MiB that glibc
/// sets aside for it.
const THREAD_ADDRESS_BYTES: usize = 96 << 20;

/// How many threads `jobs` jobs deserve. `None` is an unknown number.
#[inline(always)]
pub(crate) fn threads(settings: &Settings, jobs: Option<u64>) -> usize {
    let useful = jobs.unwrap_or(u64::MAX).clamp(1, MAX_THREADS as u64) as usize;
    let allowed = match settings.threads {
        // Asking reads several files, which a tiny input should not pay for.
        0 if useful > 1 => thread::available_parallelism().map_or(1, NonZero::get),
        threads => threads,
    };
    let affordable = |&count: &usize| os::can_reserve(count * THREAD_ADDRESS_BYTES);
    (2..=useful.min(allowed)).rev().find(affordable).unwrap_or(1)
}

/// The state of each of `threads` threads.
pub(crate) fn workers<T>(threads: usize, state: impl FnMut() -> T) -> Vec<T> {
    std::iter::repeat_with(state).take(threads).collect()
}

/// The three steps of a job. `Job` holds its buffers and is reused.
pub(crate) struct Steps<Fetch, Work, Commit> {
    /// Serial and in order, with the input. Returns `false` when there are no more jobs.
    pub fetch: Fetch,
    /// Parallel. Also gets its thread's own state.
    pub work: Work,
    /// Serial and in order.
    pub commit: Commit,
}

/// Runs all jobs on a thread per worker, the first being the caller's. On an error, every
/// earlier job is still committed, and no later one is.
pub(crate) fn run<'a, Worker: Send, Job: Default + Send>(
    input: &mut Input<'a>,
    workers: &mut [Worker],
    mut steps: Steps<
        impl FnMut(&mut Input<'a>, &mut Job) -> Result<bool> + Send,
        impl Fn(&mut Worker, &mut Job) -> Result<()> + Sync,
        impl FnMut(&mut Job) -> Result<()> + Send,
    >,
) -> Result<()> {
    let job_count = workers.len() + SPARE_JOBS;
    let (first, helpers) = workers.split_first_mut().expect("there is at least one worker");
    if helpers.is_empty() {
        let mut job = Job::default();
        while (steps.fetch)(input, &mut job)? {
            (steps.work)(first, &mut job)?;
            (steps.commit)(&mut job)?;
        }
        return Ok(());
    }
    let shared = Shared {
        pipe: input.pipe(),
        source: Mutex::new(Source {
            fetch: |job: &mut Job| (steps.fetch)(input, job),
            next: Some(0),
        }),
        commit: Mutex::new(steps.commit),
        board: Mutex::new(Board {
            free: (0..job_count).map(|_| Job::default()).collect(),
            ready: BTreeMap::new(),
            next_commit: 0,
            outcome: None,
        }),
        changed: Condvar::new(),
    };
    // If the system has no thread to give a helper, the others do its work.
    os::run_together(helpers.iter_mut().map(|helper| || shared.serve(helper, &steps.work)), || {
        shared.serve(first, &steps.work)
    });
    lock(&shared.board).outcome.take().unwrap_or(Ok(()))
}

struct Shared<Job, Fetch, Commit> {
    /// A thread may be waiting on this when another meets an error.
    pipe: Option<PipeReader>,
    source: Mutex<Source<Fetch>>,
    commit: Mutex<Commit>,
    board: Mutex<Board<Job>>,
    changed: Condvar,
}

struct Source<Fetch> {
    fetch: Fetch,
    /// The next job's number, or `None` once fetching has ended.
    next: Option<u64>,
}

struct Board<Job> {
    free: Vec<Job>,
    /// Jobs awaiting their turn, each with whether it holds anything to commit.
    ready: BTreeMap<u64, (Job, Result<bool>)>,
    next_commit: u64,
    /// Set when the run is over.
    outcome: Option<Result<()>>,
}

impl<Job, Fetch, Commit> Shared<Job, Fetch, Commit>
where
    Fetch: FnMut(&mut Job) -> Result<bool>,
    Commit: FnMut(&mut Job) -> Result<()>,
{
    fn serve<Worker>(
        &self,
        worker: &mut Worker,
        work: impl Fn(&mut Worker, &mut Job) -> Result<()>,
    ) {
        let _release_others = EndOnPanic(&self.board, &self.changed);
        while let Some(mut job) = self.free_job() {
            let mut source = lock(&self.source);
            let Some(number) = source.next else { return };
            let fetched = (source.fetch)(&mut job);
            source.next = matches!(fetched, Ok(true)).then_some(number + 1);
            drop(source);
            let worked = match fetched {
                Ok(true) => work(worker, &mut job).map(|()| true),
                end => end,
            };
            lock(&self.board).ready.insert(number, (job, worked));
            self.commit_ready();
        }
    }

    fn free_job(&self) -> Option<Job> {
        let busy = |board: &mut Board<Job>| board.outcome.is_none() && board.free.is_empty();
        let mut board = self
            .changed
            .wait_while(lock(&self.board), busy)
            .unwrap_or_else(PoisonError::into_inner);
        if board.outcome.is_some() { None } else { board.free.pop() }
    }

    /// Only the thread that removes job `next_commit` advances it, so one commits at a time.
    fn commit_ready(&self) {
        let mut board = lock(&self.board);
        loop {
            let number = board.next_commit;
            let Some((mut job, worked)) = board.ready.remove(&number) else { return };
            drop(board);
            let committed = match worked {
                Ok(true) => lock(&self.commit)(&mut job).map(|()| true),
                end => end,
            };
            if let (Err(_), Some(pipe)) = (&committed, &self.pipe) {
                pipe.abandon();
            }
            board = lock(&self.board);
            match committed {
                Ok(true) => board.next_commit += 1,
                end => board.outcome = Some(end.map(drop)),
            }
            board.free.push(job);
            self.changed.notify_all();
        }
    }
}

/// Ends the run if its thread panics, so that the panic surfaces and the others do not hang.
struct EndOnPanic<'a, Job>(&'a Mutex<Board<Job>>, &'a Condvar);

impl<Job> Drop for EndOnPanic<'_, Job> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(self.0).outcome = Some(Ok(()));
            self.1.notify_all();
        }
    }
}

/// A poisoned lock means a panic that `run_together` is about to pass on.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

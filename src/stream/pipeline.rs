//! Running jobs on several threads while their results leave in order.
//!
//! A job is one piece of the input, with the buffers for coding it. Each thread fetches a job, works
//! on it, and leaves it on a shared board. To commit a job is to write its result. The thread that
//! finishes the oldest job commits all those that are ready, so writing overlaps with coding, and no
//! thread waits for a slower one unless every job's buffers are in use.
//!
//! Work is a head start, made before the job's turn and so into the job's own buffers. A lone thread
//! needs none: it commits each job untouched, which codes it straight into the output.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::Threads;
use super::channel::PipeReader;
use crate::os;
use crate::value::Result;

/// There are this many more jobs in use than threads, which lets a thread run ahead of a slower one.
const SPARE_JOBS: usize = 2;

/// The three steps of a job. `Job` holds its buffers and is reused.
pub(crate) struct Steps<Fetch, Work, Commit> {
    /// Loads the next job, or returns `false` if there are no more. One thread calls it at a time.
    pub fetch: Fetch,
    /// Codes a job ahead of its turn. All the threads call it at once, each with a worker, which is
    /// that thread's own state.
    pub work: Work,
    /// Finishes a job and writes its result. One thread calls it at a time, in the order of the jobs.
    pub commit: Commit,
}

/// How far a job has come when it is committed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    Fetched,
    Worked,
}

/// Runs all the jobs, and returns the workers, if any were needed. After an error, every earlier job
/// is still committed, and no later one is.
#[inline(always)]
pub(crate) fn run<Worker: Send, Job: Default + Send>(
    mut threads: Threads,
    new_worker: impl FnMut() -> Worker,
    mut steps: Steps<
        impl FnMut(&mut Job) -> Result<bool> + Send,
        impl Fn(&mut Worker, &mut Job) -> Result<()> + Sync,
        impl FnMut(&mut Job, Stage) -> Result<()> + Send,
    >,
) -> Result<Vec<Worker>> {
    let mut job = Job::default();
    while threads.next_job_is_solo() {
        if !(steps.fetch)(&mut job)? {
            return Ok(Vec::new());
        }
        (steps.commit)(&mut job, Stage::Fetched)?;
    }
    let mut workers: Vec<_> = std::iter::repeat_with(new_worker).take(threads.count).collect();
    let (first, helpers) = workers.split_first_mut().expect("there is at least one thread");
    let shared = Shared {
        pipe: threads.pipe.take(),
        fetcher: Mutex::new(Fetcher { fetch: steps.fetch, next: Some(0) }),
        commit: Mutex::new(steps.commit),
        board: Mutex::new(Board {
            free: (1..threads.count + SPARE_JOBS).map(|_| Job::default()).chain([job]).collect(),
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
    lock(&shared.board).outcome.take().unwrap_or(Ok(()))?;
    Ok(workers)
}

struct Shared<Job, Fetch, Commit> {
    /// If the input is a pipe, one thread may be waiting to read it when another meets an error, and
    /// must then be woken.
    pipe: Option<PipeReader>,
    fetcher: Mutex<Fetcher<Fetch>>,
    commit: Mutex<Commit>,
    board: Mutex<Board<Job>>,
    changed: Condvar,
}

struct Fetcher<Fetch> {
    fetch: Fetch,
    /// The next job's number, or `None` once fetching has ended.
    next: Option<u64>,
}

/// The jobs that no thread is working on.
struct Board<Job> {
    free: Vec<Job>,
    /// The jobs that wait to be committed, by number. `Ok(false)` marks the end of the input.
    ready: BTreeMap<u64, (Job, Result<bool>)>,
    next_commit: u64,
    /// Set when the run is over.
    outcome: Option<Result<()>>,
}

impl<Job, Fetch, Commit> Shared<Job, Fetch, Commit>
where
    Fetch: FnMut(&mut Job) -> Result<bool>,
    Commit: FnMut(&mut Job, Stage) -> Result<()>,
{
    fn serve<Worker>(
        &self,
        worker: &mut Worker,
        work: impl Fn(&mut Worker, &mut Job) -> Result<()>,
    ) {
        let _release_others = EndOnPanic(&self.board, &self.changed);
        while let Some(mut job) = self.free_job() {
            let mut fetcher = lock(&self.fetcher);
            let Some(number) = fetcher.next else { return };
            let fetched = (fetcher.fetch)(&mut job);
            fetcher.next = if matches!(fetched, Ok(true)) { Some(number + 1) } else { None };
            drop(fetcher);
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

    /// Commits jobs for as long as the next one is ready. Only the thread that removes job
    /// `next_commit` advances that number, so only one thread commits at a time.
    fn commit_ready(&self) {
        let mut board = lock(&self.board);
        loop {
            let number = board.next_commit;
            let Some((mut job, worked)) = board.ready.remove(&number) else { return };
            drop(board);
            let committed = match worked {
                Ok(true) => lock(&self.commit)(&mut job, Stage::Worked).map(|()| true),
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

//! One run of a program or of a build, in a fresh folder and within limits, and reading what it
//! printed. This is no sandbox.

pub(crate) mod allowance;
pub(crate) mod folder;
pub(crate) mod printed;
pub(crate) mod sanitizer;
pub(crate) mod stack;
mod stop;
mod task;
pub(crate) mod valgrind;

use std::cell::Cell;
use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use allowance::Allowance;
use folder::Folder;
pub(crate) use stop::Stop;
pub(crate) use task::{Task, Topic};

use crate::grade::trouble::{Result, Trouble};
use crate::os;
use crate::os::command::{Family, Interrupts, Limits};

/// The most that a program may print, and keep in its folder. Both grow with the text, by enough for
/// a program that writes each bit as a digit.
const PRINTED_BYTES: u64 = 8 << 20;
const STORED_BYTES: u64 = 32 << 20;
const BYTES_PER_INPUT_BYTE: u64 = 16;
/// A build gets this much room, and this many times the time of a run on a short text.
const BUILT_BYTES: u64 = 1 << 30;
const BUILD_TIMEOUTS: u32 = 24;
/// A wait for a processor is not counted, but a program can seem to wait for ever by working in
/// children that it never waits for. So for each job, a run may take only this many times its time.
const MOST_SLOWDOWN: u32 = 50;
/// The most that a program or a build may have at once.
const PROCESSES: usize = 64;
/// How much is kept of each end of what a program prints.
const KEPT_BYTES: u64 = 16 << 10;
/// The same for a build, whose one error may come after pages of warnings.
pub(crate) const KEPT_BUILD_BYTES: u64 = 1 << 20;
/// A run is begun only if its disk has this much room, and twice the size of its text besides.
const LEAST_FREE_BYTES: u64 = 256 << 10;

/// A time in words, such as `5.4 s` or `0.003 s`.
pub(crate) fn seconds(time: Duration) -> String {
    let steps_per_second = if time < Duration::from_secs(1) { 1000.0 } else { 10.0 };
    format!("{} s", (time.as_secs_f64() * steps_per_second).round() / steps_per_second)
}

#[derive(Clone)]
pub(crate) struct Run {
    pub task: Task,
    pub stop: Stop,
    /// How long it took, less any time for which other work kept it from a processor.
    pub time: Duration,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// The regular file that the third argument names.
    pub output: Option<Vec<u8>>,
    pub valgrind_report: Option<Vec<u8>>,
}

impl Run {
    /// One that printed nothing and left no file.
    pub(crate) fn silent(task: Task, stop: Stop, time: Duration) -> Self {
        Self {
            task,
            stop,
            time,
            stdout: Vec::new(),
            stderr: Vec::new(),
            output: None,
            valgrind_report: None,
        }
    }

    pub(crate) fn succeeded(&self) -> bool {
        self.stop == Stop::SUCCESS
    }
}

/// Makes all the runs for one student.
pub(crate) struct Runner<'a> {
    pub allowance: &'a Allowance,
    deadline: Cell<Option<Instant>>,
    #[cfg(test)]
    pub stand_in: Option<StandIn<'a>>,
}

/// Takes a program's place, so that a test of how time is spent needs no clock. It is given a task
/// and the time allowed.
#[cfg(test)]
pub(crate) type StandIn<'a> = &'a dyn Fn(Task, Duration) -> Result<Run>;

struct Bounds {
    timeout: Duration,
    /// How much more than usual may be printed, and held in memory.
    extra_bytes: u64,
    stored_bytes: u64,
    kept_bytes: u64,
}

impl<'a> Runner<'a> {
    pub(crate) fn new(allowance: &'a Allowance) -> Self {
        Self {
            allowance,
            deadline: Cell::new(allowance.deadline()),
            #[cfg(test)]
            stand_in: None,
        }
    }

    /// Replaces the allowance's deadline with an earlier one.
    pub(crate) fn stop_at(&self, deadline: Option<Instant>) {
        self.deadline.set(deadline);
    }

    pub(crate) fn check_for_interrupt() -> Result<()> {
        if Interrupts::is_pending() { Err(Trouble::Interrupted) } else { Ok(()) }
    }

    /// Fails if no more work may be begun.
    pub(crate) fn check_in_time(&self) -> Result<()> {
        Self::check_for_interrupt()?;
        match self.deadline.get() {
            Some(deadline) if Instant::now() >= deadline => Err(Trouble::PastDeadline),
            _ => Ok(()),
        }
    }

    pub(crate) fn run(&self, program: &Path, task: Task, timeout: Duration) -> Result<Run> {
        self.check_in_time()?;
        #[cfg(test)]
        if let Some(stand_in) = self.stand_in {
            return stand_in(task, timeout);
        }
        let folder = Folder::new(self.allowance.account)?;
        for (name, contents) in &task.files {
            folder.write(name, contents)?;
        }
        folder.hand_over()?;
        folder.require_room(LEAST_FREE_BYTES + 2 * task.text_bytes as u64)?;
        let mut command =
            if task.is_under_valgrind { valgrind::command(program) } else { Command::new(program) };
        command.args(&task.arguments).current_dir(folder.path());
        let inherited =
            std::env::var_os("ASAN_OPTIONS").filter(|_| self.allowance.account.is_none());
        command.env("ASAN_OPTIONS", task.sanitizer_options(inherited.unwrap_or_default()));
        command.env("UBSAN_OPTIONS", "print_stacktrace=1");
        let extra_bytes = BYTES_PER_INPUT_BYTE * task.text_bytes as u64;
        let stored_bytes = STORED_BYTES + extra_bytes;
        let bounds = Bounds { timeout, extra_bytes, stored_bytes, kept_bytes: KEPT_BYTES };
        let mut run = self.supervise(command, &folder, &bounds, || not_found(program, &task))?;
        let read = |name: &str| folder.read(name, stored_bytes).map_err(Trouble::cannot_start);
        if let Some(name) = task.arguments.get(2).filter(|_| !run.stop.was_forced()) {
            run.output = read(name)?;
        }
        if task.is_under_valgrind {
            run.valgrind_report = read(valgrind::REPORT_NAME)?;
        }
        Ok(Run { task, ..run })
    }

    pub(crate) fn run_build(&self, command: Command, folder: &Folder) -> Result<Run> {
        let bounds = Bounds {
            timeout: self.allowance.timeout.saturating_mul(BUILD_TIMEOUTS),
            extra_bytes: 0,
            stored_bytes: BUILT_BYTES,
            kept_bytes: KEPT_BUILD_BYTES,
        };
        self.supervise(command, folder, &bounds, || {
            Trouble::Other("the shell sh is missing".into())
        })
    }

    /// Fails unless a program can be run under the allowance's account, in a temporary folder.
    pub(crate) fn try_account(&self) -> Result<()> {
        let task = Task { arguments: vec!["-c", "cd \"$TMPDIR\""], ..Task::default() };
        match self.run(Path::new("sh"), task, Duration::MAX) {
            Ok(run) if !run.succeeded() => {
                Err(Trouble::NoRoom("it is closed to that account".into()))
            }
            Err(Trouble::CannotStart(cause)) => {
                Err(Trouble::cannot_use_account(io::Error::other(cause)))
            }
            Ok(_) | Err(Trouble::PastDeadline) => Ok(()),
            Err(trouble) => Err(trouble),
        }
    }

    /// Runs `command` until it ends or passes a limit. The result has no task and no files.
    fn supervise(
        &self,
        mut command: Command,
        folder: &Folder,
        bounds: &Bounds,
        if_not_found: impl FnOnce() -> Trouble,
    ) -> Result<Run> {
        self.check_in_time()?;
        // Files never fill up as pipes do, and these have no names in the folder.
        let stream = || tempfile::tempfile_in(os::temp_dir()).map_err(Trouble::no_room);
        let streams = [stream()?, stream()?];
        // A program may open them again, as /dev/stderr for instance.
        streams.iter().try_for_each(|stream| folder.give_file(stream))?;
        let account = self.allowance.account;
        if account.is_some() {
            clean_environment(&mut command, folder);
        }
        let printed_bytes =
            || streams.iter().flat_map(File::metadata).map(|file| file.len()).sum::<u64>();
        let [stdout, stderr] =
            streams.each_ref().map(|stream| stream.try_clone().map_err(Trouble::cannot_start));
        command.env("TMPDIR", folder.path()).stdin(Stdio::null()).stdout(stdout?).stderr(stderr?);
        let memory_bytes = self.allowance.memory_bytes(bounds.extra_bytes);
        let limits =
            Limits { file_bytes: bounds.stored_bytes, memory_bytes, processes: PROCESSES, account };
        let mut family = Family::spawn(command, limits).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => if_not_found(),
            _ => Trouble::cannot_start(cause),
        })?;
        let jobs = u32::try_from(self.allowance.jobs.get()).unwrap_or(u32::MAX);
        let most_by_the_clock = bounds.timeout.saturating_mul(MOST_SLOWDOWN).saturating_mul(jobs);
        let started = Instant::now();
        let (stop, time) = loop {
            self.check_in_time()?;
            let ending = family.poll().map_err(Trouble::cannot_start)?;
            let time = started.elapsed().saturating_sub(family.time_queued());
            if printed_bytes() > PRINTED_BYTES + bounds.extra_bytes {
                break (Stop::Flooded, time);
            } else if folder.exceeds(bounds.stored_bytes) {
                break (Stop::FilledDisk, time);
            } else if let Some(ending) = ending {
                break (ending.into(), time);
            } else if time >= bounds.timeout || started.elapsed() >= most_by_the_clock {
                break (Stop::TimedOut(bounds.timeout), time);
            }
            let pause = started.elapsed() / 8;
            std::thread::sleep(pause.clamp(Duration::from_micros(300), Duration::from_millis(10)));
        };
        drop(family);
        let [stdout, stderr] = streams
            .each_ref()
            .map(|stream| both_ends(stream, bounds.kept_bytes).unwrap_or_default());
        Ok(Run { stdout, stderr, ..Run::silent(Task::default(), stop, time) })
    }
}

/// Leaves `command` only the variables that were set for it, and the few that any program expects.
/// The grader's own may hold secrets.
fn clean_environment(command: &mut Command, folder: &Folder) {
    let own =
        command.get_envs().filter_map(|(name, value)| Some((name.to_owned(), value?.to_owned())));
    let own: Vec<_> = own.collect();
    command.env_clear().env("HOME", folder.path());
    if let Some(path) = std::env::var_os("PATH") {
        command.env("PATH", path);
    }
    command.envs(own);
}

/// Why the system found nothing to start.
fn not_found(program: &Path, task: &Task) -> Trouble {
    if task.is_under_valgrind {
        return valgrind::cannot_check("valgrind is not installed");
    }
    let cause = if program.is_file() {
        "its interpreter is missing; is it a script with CR LF, or built for another system?"
    } else {
        "there is no such file; has it been built?"
    };
    Trouble::CannotStart(cause.into())
}

/// Up to `kept_bytes` from the start of `file`, and as many from its end.
fn both_ends(file: &File, kept_bytes: u64) -> io::Result<Vec<u8>> {
    let length = file.metadata()?.len();
    let mut kept = vec![0; length.min(2 * kept_bytes) as usize];
    let (head, tail) = kept.split_at_mut(length.min(kept_bytes) as usize);
    os::read_exact_at(file, head, 0)?;
    let tail_start = length - tail.len() as u64;
    os::read_exact_at(file, tail, tail_start)?;
    Ok(kept)
}

//! One run of a program, in a fresh folder and within limits. This is no sandbox.

pub(crate) mod allowance;
pub(crate) mod folder;
pub(crate) mod printed;
pub(crate) mod sanitizer;
pub(crate) mod stack;
pub(crate) mod valgrind;

use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::grade::run::allowance::Allowance;
use crate::grade::run::folder::Folder;
use crate::os::{
    self,
    command::{Ending, Family, Interrupts, Limits, is_out_of_descriptors},
};
use crate::value::{Error, Result};

/// The limits on what is written. Each grows with the input, by enough for bits stored as digits.
const PRINTED_BYTES: u64 = 8 << 20;
const STORED_BYTES: u64 = 32 << 20;
const BYTES_PER_INPUT_BYTE: u64 = 16;
/// A build gets this much room, and this many times the time of a run on a short text.
const BUILT_BYTES: u64 = 1 << 30;
const BUILD_TIMEOUTS: u32 = 24;
const PROCESSES: usize = 64;
/// How much is kept of each end of what a program prints.
const KEPT_BYTES: u64 = 16 << 10;

/// What a program is asked to do.
#[derive(Clone, Default)]
pub(crate) struct Task {
    pub arguments: Vec<&'static str>,
    /// The names and contents of the files that its folder starts with.
    pub files: Vec<(&'static str, Vec<u8>)>,
    /// The size of the text, which the limits grow with.
    pub text_bytes: usize,
    pub is_under_valgrind: bool,
    /// What a sanitizer in the program is to report, beyond misuses of memory.
    pub finds_leaks: bool,
    pub traces_aborts: bool,
    /// What the student is shown in place of the command line, for a function or a build.
    pub call: Option<&'static str>,
}

impl Task {
    /// What any sanitizer in the program is to report. A leak would otherwise change the exit code,
    /// and so fail every case.
    fn sanitizer_options(&self) -> OsString {
        let mut options = std::env::var_os("ASAN_OPTIONS").unwrap_or_default();
        options.push(if self.finds_leaks { "" } else { ":detect_leaks=0" });
        options.push(if self.traces_aborts { ":handle_abort=1:handle_sigill=1" } else { "" });
        options
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Own(Ending),
    TimedOut(Duration),
    Flooded,
    FilledDisk,
}

impl End {
    pub(crate) const SUCCESS: Self = Self::Own(Ending::Exit(0));

    /// Whether it had to be stopped.
    pub(crate) fn was_stopped(&self) -> bool {
        !matches!(self, Self::Own(Ending::Exit(_) | Ending::Abort | Ending::Crash(_)))
    }
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Own(Ending::Exit(code)) => write!(f, "exit {code}"),
            Self::Own(Ending::Abort) => write!(f, "an abort"),
            Self::Own(Ending::Crash(cause)) => write!(f, "a crash, by {cause}"),
            Self::Own(Ending::TooMuchMemory) => write!(f, "stopped for taking too much memory"),
            Self::Own(Ending::TooManyProcesses) => {
                write!(f, "stopped for starting over {PROCESSES} processes")
            }
            Self::Own(Ending::FileTooLarge) | Self::FilledDisk => {
                write!(f, "stopped for filling the disk")
            }
            Self::Flooded => write!(f, "stopped for flooding its output"),
            Self::TimedOut(timeout) => write!(f, "stopped after {}", seconds(*timeout)),
        }
    }
}

/// A time in words, such as `5.4 s` or `0.003 s`.
pub(crate) fn seconds(time: Duration) -> String {
    let steps_per_second = if time < Duration::from_secs(1) { 1000.0 } else { 10.0 };
    format!("{} s", (time.as_secs_f64() * steps_per_second).round() / steps_per_second)
}

pub(crate) struct Run {
    pub task: Task,
    pub end: End,
    /// How long it took, less any time for which other work kept it from a processor.
    pub time: Duration,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// The regular file that the third argument names.
    pub output: Option<Vec<u8>>,
    pub valgrind_report: Option<Vec<u8>>,
}

/// Fails if the program cannot be started, if there is nowhere to run it, or if grading must stop.
pub(crate) fn run(
    program: &Path,
    task: Task,
    timeout: Duration,
    allowance: &Allowance,
) -> Result<Run> {
    let folder = Folder::new().map_err(no_room)?;
    for (name, contents) in &task.files {
        fs::write(folder.path().join(name), contents).map_err(no_room)?;
    }
    let mut command =
        if task.is_under_valgrind { valgrind::command(program) } else { Command::new(program) };
    command.args(&task.arguments).current_dir(folder.path());
    command.env("ASAN_OPTIONS", task.sanitizer_options());
    let extra_bytes = BYTES_PER_INPUT_BYTE * task.text_bytes as u64;
    let bounds = Bounds { timeout, extra_bytes, stored_bytes: STORED_BYTES + extra_bytes };
    let run = supervise(command, &folder, &bounds, allowance).map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound if task.is_under_valgrind => valgrind::cannot_check("valgrind is not installed"),
        io::ErrorKind::NotFound if program.is_file() => Error::invalid(
            "cannot run it: its interpreter is missing; is it a script with CR LF, or built for another system?",
        ),
        io::ErrorKind::NotFound => Error::invalid("cannot run it: there is no such file; has it been built?"),
        _ => cannot_run(cause),
    })?;
    let read = |name: &str| folder.read(name, bounds.stored_bytes).map_err(cannot_run);
    let output = task.arguments.get(2).filter(|_| !run.end.was_stopped());
    let output = output.map_or(Ok(None), |name| read(name))?;
    let valgrind_report = if task.is_under_valgrind { read(valgrind::REPORT_NAME)? } else { None };
    Ok(Run { task, output, valgrind_report, ..run })
}

pub(crate) fn run_build(command: Command, folder: &Folder, allowance: &Allowance) -> Result<Run> {
    let timeout = allowance.timeout.saturating_mul(BUILD_TIMEOUTS);
    let bounds = Bounds { timeout, extra_bytes: 0, stored_bytes: BUILT_BYTES };
    supervise(command, folder, &bounds, allowance).map_err(cannot_run)
}

fn cannot_run(cause: io::Error) -> Error {
    let advice = match is_out_of_descriptors(&cause) {
        true => "; raise the limit with ulimit -n, or use fewer jobs".to_owned(),
        false => String::new(),
    };
    Error::invalid(format!("cannot run it: {cause}{advice}"))
}

/// For a failure to make a temporary folder, or a file in it.
pub(crate) fn no_room(cause: io::Error) -> Error {
    if is_out_of_descriptors(&cause) { cannot_run(cause) } else { Error::Spool(cause) }
}

struct Bounds {
    timeout: Duration,
    /// How much more than usual may be printed, and held in memory.
    extra_bytes: u64,
    stored_bytes: u64,
}

/// Runs `command` until it ends or passes a limit. The result has no task and no files.
fn supervise(
    mut command: Command,
    folder: &Folder,
    bounds: &Bounds,
    allowance: &Allowance,
) -> io::Result<Run> {
    let check_in_time = || match allowance.is_over() || Interrupts::is_pending() {
        true => Err(io::Error::from(io::ErrorKind::Interrupted)),
        false => Ok(()),
    };
    check_in_time()?;
    // Files never fill up as pipes do, and these have no names in the folder.
    let stream = || tempfile::tempfile_in(os::temp_dir());
    let streams = [stream()?, stream()?];
    let printed_bytes =
        || streams.iter().flat_map(File::metadata).map(|file| file.len()).sum::<u64>();
    command.env("TMPDIR", folder.path()).stdin(Stdio::null());
    command.stdout(streams[0].try_clone()?).stderr(streams[1].try_clone()?);
    let memory_bytes = allowance.memory_bytes(bounds.extra_bytes);
    let limits = Limits { file_bytes: bounds.stored_bytes, memory_bytes, processes: PROCESSES };
    let (mut family, started) = (Family::spawn(command, limits)?, Instant::now());
    let (end, time) = loop {
        check_in_time()?;
        let ending = family.poll()?;
        let time = started.elapsed().saturating_sub(family.time_queued());
        let end = match ending {
            _ if printed_bytes() > PRINTED_BYTES + bounds.extra_bytes => End::Flooded,
            _ if folder.exceeds(bounds.stored_bytes) => End::FilledDisk,
            Some(ending) => End::Own(ending),
            None if time >= bounds.timeout => End::TimedOut(bounds.timeout),
            None => {
                let pause = started.elapsed() / 8;
                std::thread::sleep(
                    pause.clamp(Duration::from_micros(300), Duration::from_millis(10)),
                );
                continue;
            }
        };
        break (end, time);
    };
    drop(family);
    let [stdout, stderr] = streams.each_ref().map(|stream| both_ends(stream).unwrap_or_default());
    Ok(Run {
        task: Task::default(),
        end,
        time,
        stdout,
        stderr,
        output: None,
        valgrind_report: None,
    })
}

fn both_ends(file: &File) -> io::Result<Vec<u8>> {
    let length = file.metadata()?.len();
    let mut kept = vec![0; length.min(2 * KEPT_BYTES) as usize];
    let (head, tail) = kept.split_at_mut(length.min(KEPT_BYTES) as usize);
    os::read_exact_at(file, head, 0)?;
    let tail_start = length - tail.len() as u64;
    os::read_exact_at(file, tail, tail_start)?;
    Ok(kept)
}

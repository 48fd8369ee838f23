//! One run of a program, in a fresh folder and within limits. This is no sandbox.

use std::fmt;
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::folder::Folder;
use super::valgrind;
use crate::os::{
    self,
    command::{Ending, Family, Interrupts, Limits},
};
use crate::value::{Error, Result};

/// The limits on what is written. Each grows with the input, by enough for bits stored as digits.
const PRINTED_BYTES: u64 = 8 << 20;
const STORED_BYTES: u64 = 32 << 20;
const BYTES_PER_INPUT_BYTE: u64 = 16;
const MEMORY_BYTES: u64 = 2 << 30;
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
    pub(super) fn was_stopped(&self) -> bool {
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

/// Fails if the program cannot be started, or there is nowhere to run it.
pub(crate) fn run(program: &Path, task: Task, timeout: Duration) -> Result<Run> {
    // Declared first, so that the folder is gone before an interrupt takes effect.
    let interrupts = Interrupts::defer();
    let scratch = Scratch::new(&task).map_err(Error::Spool)?;
    let allowance = BYTES_PER_INPUT_BYTE * task.text_bytes as u64;
    let limits = Limits {
        file_bytes: STORED_BYTES + allowance,
        memory_bytes: MEMORY_BYTES + allowance,
        processes: PROCESSES,
    };
    let cannot_run = |cause: io::Error| match cause.kind() {
        io::ErrorKind::NotFound if program.is_file() => Error::invalid(
            "cannot run it: its interpreter is missing; is it a script with CR LF, or built for another system?",
        ),
        io::ErrorKind::NotFound => {
            Error::invalid("cannot run it: there is no such file; has it been built?")
        }
        _ => Error::invalid(format!("cannot run it: {cause}")),
    };
    let mut family = Family::spawn(scratch.command(program, &task).map_err(Error::Spool)?, limits)
        .map_err(cannot_run)?;
    let started = Instant::now();
    let (end, time) = loop {
        let ending = family.poll().map_err(cannot_run)?;
        let time = started.elapsed().saturating_sub(family.time_queued());
        let end = match ending {
            _ if scratch.printed_bytes() > PRINTED_BYTES + allowance => End::Flooded,
            _ if scratch.folder.exceeds(limits.file_bytes) => End::FilledDisk,
            Some(ending) => End::Own(ending),
            None if time >= timeout || interrupts.is_pending() => End::TimedOut(timeout),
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
    let [stdout, stderr] =
        scratch.streams.each_ref().map(|stream| both_ends(stream).unwrap_or_default());
    let read = |name: &str| scratch.folder.read(name, limits.file_bytes);
    let output = task.arguments.get(2).filter(|_| !end.was_stopped()).and_then(|name| read(name));
    let valgrind_report = task.is_under_valgrind.then(|| read(valgrind::REPORT_NAME)).flatten();
    Ok(Run { task, end, time, stdout, stderr, output, valgrind_report })
}

struct Scratch {
    /// Standard output and error. Files never fill up as pipes do, and stay out of the folder.
    streams: [File; 2],
    folder: Folder,
}

impl Scratch {
    fn new(task: &Task) -> io::Result<Self> {
        let stream = || tempfile::tempfile_in(os::temp_dir());
        let scratch = Self { streams: [stream()?, stream()?], folder: Folder::new()? };
        for (name, contents) in &task.files {
            fs::write(scratch.folder.path().join(name), contents)?;
        }
        Ok(scratch)
    }

    fn command(&self, program: &Path, task: &Task) -> io::Result<Command> {
        let mut command =
            if task.is_under_valgrind { valgrind::command(program) } else { Command::new(program) };
        command
            .args(&task.arguments)
            .current_dir(self.folder.path())
            .env("TMPDIR", self.folder.path());
        command
            .stdin(Stdio::null())
            .stdout(self.streams[0].try_clone()?)
            .stderr(self.streams[1].try_clone()?);
        Ok(command)
    }

    fn printed_bytes(&self) -> u64 {
        self.streams.iter().flat_map(File::metadata).map(|metadata| metadata.len()).sum()
    }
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

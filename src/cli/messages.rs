//! Lines for people, kept apart from the data.

use std::fmt::Display;
use std::fs::File;
use std::io;
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::os::{self, command::Standard};
use crate::stream::write_all;
use crate::value::escape::ShownPath;
use crate::value::{Error, InFile, Result, Summary, wrong_ties};

static STDOUT_HOLDS_DATA: AtomicBool = AtomicBool::new(false);
static STDERR_HOLDS_DATA: AtomicBool = AtomicBool::new(false);

/// Notes that the command writes its data to `file`. If standard output or standard error is that
/// same file or pipe, lines for people are kept off it from now on, since they would spoil the data.
pub(super) fn keep_clear_of(file: &File) {
    for (stream, holds_data) in
        [(Standard::Output, &STDOUT_HOLDS_DATA), (Standard::Error, &STDERR_HOLDS_DATA)]
    {
        if os::command::standard(stream)
            .is_ok_and(|stream| os::command::is_same_stream(file, &stream))
        {
            holds_data.store(true, Relaxed);
        }
    }
}

fn write(stream: Standard, bytes: &[u8]) -> io::Result<()> {
    let file = os::command::standard(stream)?;
    write_all(&file, &[bytes])?;
    os::close(file)
}

/// Writes a command's result to standard output, exactly.
pub(super) fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    write(Standard::Output, bytes.as_ref())
        .map_err(Error::Write)
        .in_file(Path::new("standard output"))
}

/// Prints lines about finished work on standard output. If the data goes there, it uses [`warn`].
pub(super) fn announce(lines: impl Display) -> Result<()> {
    if STDOUT_HOLDS_DATA.load(Relaxed) {
        warn(lines);
        return Ok(());
    }
    print(format!("{lines}\n"))
}

/// Whether standard error is free for warnings, which it is unless the data goes there.
pub(super) fn can_warn() -> bool {
    !STDERR_HOLDS_DATA.load(Relaxed)
}

/// Prints a line on standard error, if [`can_warn`].
pub(crate) fn warn(line: impl Display) {
    if can_warn() {
        complain(line);
    }
}

/// As [`warn`], for a doubt about the file at `path`.
pub(super) fn warn_about(program: &str, path: &Path, doubt: impl Display) {
    warn(format_args!("{program}: {}: warning: {doubt}", ShownPath(path)));
}

/// Prints why the command fails. If that cannot be done, there is nowhere left to say so.
pub(super) fn complain(line: impl Display) {
    let _ = write(Standard::Error, format!("{line}\n").as_bytes());
}

/// Prints `error` and gives `failure` as the exit code. Where the course fixes the first line, the
/// cause goes on a second.
///
/// If the error is that the reader of a pipe has gone, the process ends here and prints nothing.
/// So drop any unfinished output first.
pub(crate) fn report(program: &str, error: &Error, failure: u8) -> ExitCode {
    match error {
        _ if is_closed_pipe(error) => os::command::die_of_closed_pipe(),
        Error::Open { source, .. } => complain(format_args!("{error}\n{program}: {source}")),
        Error::Mismatch { bit, path, .. } => {
            let file =
                path.as_deref().map(|path| format!("{}: ", ShownPath(path))).unwrap_or_default();
            complain(format_args!(
                "{error}\n{program}: {file}the bits end inside the code that starts at bit {bit}"
            ));
        }
        _ => complain(format_args!("{program}: {}", describe(error))),
    }
    failure.into()
}

/// What a user should know of work that has succeeded.
pub(super) fn doubt_about(summary: &Summary) -> Option<&'static str> {
    if summary.input_grew {
        Some("it grew while it was being read; only what it held at the start was compressed")
    } else if summary.tree_without_bits {
        Some("it has a tree but no bits, so the output is empty")
    } else {
        None
    }
}

/// The library's message, with any way out that an option offers.
pub(super) fn describe(error: &Error) -> String {
    match error {
        Error::InFile { path, error, .. } => format!("{}: {}", ShownPath(path), describe(error)),
        Error::TooLarge { .. } => format!("{error}; use --format blocks"),
        Error::WrongTies { tried, fitting, .. } => {
            wrong_ties(*tried, fitting, |ties| format!("--ties {ties}"))
        }
        _ => error.to_string(),
    }
}

pub(super) fn is_closed_pipe(error: &Error) -> bool {
    matches!(error.without_path(), Error::Write(cause) if cause.kind() == io::ErrorKind::BrokenPipe)
}

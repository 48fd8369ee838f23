//! What both commands do alike: opening `-`, and reporting errors. `zaplab` also needs the
//! arguments of `zap`, to write its manual page and completions.

pub mod zap_args;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use zap::internal::escape::ShownPath;
use zap::internal::file::{Access, Input, Output};
use zap::{Error, Result};

/// What a shell reports for a command that a closed pipe killed.
const CLOSED_PIPE: u8 = 128 + 13;

pub fn open_input(path: &Path, access: Access) -> Result<Input<'static>> {
    if path == Path::new("-") { Input::stdin(access) } else { Input::open(path, access) }
}

pub fn create_output(path: &Path, inputs: &[&Input]) -> Result<Output> {
    let sources: Vec<_> = inputs.iter().filter_map(|input| input.metadata()).collect();
    if path == Path::new("-") { Output::stdout(&sources) } else { Output::create(path, &sources) }
}

/// Prints a line on stderr in one write. If that fails, there is nowhere left to say so.
pub fn print_stderr(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Prints `error` and gives `failure` as the exit code, except that a closed pipe ends quietly.
/// Where the course fixes the first line, the cause goes on a second.
pub fn report(program: &str, error: &Error, failure: u8) -> ExitCode {
    match error {
        _ if is_closed_pipe(error) => return CLOSED_PIPE.into(),
        Error::Open { source, .. } => print_stderr(format_args!("{error}\n{program}: {source}")),
        Error::Mismatch { bit, path, .. } => {
            let file =
                path.as_deref().map(|path| format!("{}: ", ShownPath(path))).unwrap_or_default();
            print_stderr(format_args!(
                "{error}\n{program}: {file}the bits end inside the code that starts at bit {bit}"
            ));
        }
        _ => print_stderr(format_args!("{program}: {error}")),
    }
    failure.into()
}

fn is_closed_pipe(error: &Error) -> bool {
    matches!(error.without_path(), Error::Write(cause) if cause.kind() == io::ErrorKind::BrokenPipe)
}

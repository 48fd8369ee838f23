//! Which errors a reader or writer can go on from.

use std::io::{self, ErrorKind};

use crate::value::{Error, Result};

/// Remembers an error that has ended the stream.
#[derive(Default)]
pub(super) struct Failure {
    has_happened: bool,
}

impl Failure {
    /// Fails if an earlier call did, since that left the stream in no known state.
    pub(super) fn check(&self) -> io::Result<()> {
        match self.has_happened {
            true => Err(io::Error::other("the blocks stream was abandoned after an earlier error")),
            false => Ok(()),
        }
    }

    /// Passes `result` on. An error ends the stream, unless the inner stream is only not ready.
    pub(super) fn note<T>(&mut self, result: Result<T>) -> Result<T> {
        result.inspect_err(|error| {
            self.has_happened |= !matches!(
                error,
                Error::Read(cause) | Error::Write(cause)
                    if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut)
            );
        })
    }
}

/// Makes `call` again for as long as a signal interrupts it.
pub(super) fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

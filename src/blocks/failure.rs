//! Which errors a reader or writer can go on from.

use std::io::{self, ErrorKind};

use crate::value::{Error, Result};

/// Remembers the kind of an error that has ended the stream.
#[derive(Default)]
pub(super) struct Failure(Option<ErrorKind>);

impl Failure {
    /// Fails if an earlier call did, since that left the stream in no known state.
    pub(super) fn check(&self) -> io::Result<()> {
        const PROBLEM: &str = "the blocks stream was abandoned after an earlier error";
        self.0.map_or(Ok(()), |kind| Err(io::Error::new(kind, PROBLEM)))
    }

    /// Passes `result` on. An error ends the stream, unless the inner stream is only not ready.
    pub(super) fn note<T>(&mut self, result: Result<T>) -> Result<T> {
        let is_pause = |kind: &_| matches!(kind, ErrorKind::WouldBlock | ErrorKind::TimedOut);
        self.0 = result.as_ref().err().map(Error::io_kind).filter(|kind| !is_pause(kind));
        result
    }
}

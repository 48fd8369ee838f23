//! Reading and writing a file that may be a pipe. These calls wait for a pipe even if it is
//! non-blocking, and a read can be abandoned when another thread has failed.

use std::fs::File;
use std::io::{self, IoSlice, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use crate::os::{self, Readiness};

/// How often a thread that waits for a pipe checks whether its read has been abandoned.
const PATIENCE: Duration = Duration::from_millis(50);

/// Makes `call` again for as long as a signal interrupts it.
pub(crate) fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Writes some of `slices`, waiting for room if need be.
pub(super) fn write(file: &File, slices: &[IoSlice]) -> io::Result<usize> {
    loop {
        match retry(|| os::write(file, slices)) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                os::wait(file, Readiness::Write, PATIENCE);
            }
            result => return result,
        }
    }
}

/// Writes the pieces one after another, with as few system calls as it can.
pub(crate) fn write_all(file: &File, pieces: &[&[u8]]) -> io::Result<()> {
    let pieces = pieces.iter().filter(|piece| !piece.is_empty());
    let mut slices: Vec<_> = pieces.map(|piece| IoSlice::new(piece)).collect();
    let mut rest = &mut slices[..];
    while !rest.is_empty() {
        match write(file, rest)? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            written => IoSlice::advance_slices(&mut rest, written),
        }
    }
    Ok(())
}

/// Reads a pipe, a socket or a terminal. A clone reads the same one, and lets another thread
/// abandon the read.
#[derive(Clone)]
pub(crate) struct PipeReader(Arc<Shared>);

struct Shared {
    file: File,
    is_reading: AtomicBool,
    is_abandoned: AtomicBool,
    /// macOS reports the end of a named pipe only once, so a second wait for it would never end.
    has_ended: AtomicBool,
}

impl PipeReader {
    pub(crate) fn new(file: File) -> Self {
        Self(Arc::new(Shared {
            file,
            is_reading: AtomicBool::new(false),
            is_abandoned: AtomicBool::new(false),
            has_ended: AtomicBool::new(false),
        }))
    }

    /// Makes any read fail soon, even if the other end stays open and silent.
    pub(super) fn abandon(&self) {
        self.0.is_abandoned.store(true, SeqCst);
        // Windows cancels only a read that has begun, and the reader may be just about to begin
        // one. So this goes on until the reader has returned.
        while self.0.is_reading.load(SeqCst) && os::cancel_reads(&self.0.file) {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn read_when_ready(&self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.0.is_abandoned.load(SeqCst) {
            if os::wait(&self.0.file, Readiness::Read, PATIENCE) {
                match (&self.0.file).read(buffer) {
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                    result => return result,
                }
            }
        }
        Err(io::Error::other("the work was abandoned"))
    }
}

impl Read for PipeReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() || self.0.has_ended.load(SeqCst) {
            return Ok(0);
        }
        self.0.is_reading.store(true, SeqCst);
        let result = self.read_when_ready(buffer);
        self.0.is_reading.store(false, SeqCst);
        self.0.has_ended.store(matches!(result, Ok(0)), SeqCst);
        result
    }
}

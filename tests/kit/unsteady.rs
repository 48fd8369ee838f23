//! A reader or writer that behaves as a slow socket does.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use fastrand::Rng;

/// Moves a random number of bytes at a time, and fails a quarter of its calls in ways that may pass.
pub struct Unsteady<T> {
    pub inner: T,
    /// At most 2 to this power of bytes move in a call.
    largest_power: u32,
    times_out: bool,
    rng: Rng,
}

impl<T> Unsteady<T> {
    pub fn new(inner: T, largest_power: u32, seed: u64) -> Self {
        Self { inner, largest_power, times_out: true, rng: Rng::with_seed(seed) }
    }

    /// As a blocking pipe, it is only ever interrupted.
    pub fn blocking(inner: T, seed: u64) -> Self {
        Self { times_out: false, ..Self::new(inner, 17, seed) }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        let scale = self.rng.u32(..=self.largest_power);
        match self.rng.u8(..12) {
            0 => Err(ErrorKind::Interrupted.into()),
            1 if self.times_out => Err(ErrorKind::WouldBlock.into()),
            2 if self.times_out => Err(ErrorKind::TimedOut.into()),
            _ => Ok(wanted.min(self.rng.usize(1..=1 << scale))),
        }
    }
}

impl<R: Read> Read for Unsteady<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.allowance(buffer.len())?;
        self.inner.read(&mut buffer[..length])
    }
}

impl<S: Seek> Seek for Unsteady<S> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.allowance(0).and_then(|_| self.inner.seek(from))
    }
}

impl<W: Write> Write for Unsteady<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..length])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).and_then(|_| self.inner.flush())
    }
}

pub fn is_pause(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut)
}

/// Makes `call` until it does something other than pause.
pub fn patiently<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if is_pause(&error) => {}
            result => return result,
        }
    }
}

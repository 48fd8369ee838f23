//! Where coded bytes go: a vector or a writer, with a count and a cap.

use std::io::{self, IoSlice, Write};

use crate::kernel::append_uncached;
use crate::value::{Error, Result};

/// A vector longer than this has left the cache, so further bytes bypass it.
const CACHED_BYTES: usize = 1 << 20;

pub(crate) struct Sink<'a> {
    target: Target<'a>,
    written: u64,
    limit: u64,
}

enum Target<'a> {
    Memory(&'a mut Vec<u8>),
    Stream(&'a mut (dyn Write + Send)),
    Nowhere,
}

impl<'a> Sink<'a> {
    fn new(target: Target<'a>) -> Self {
        Self { target, written: 0, limit: u64::MAX }
    }

    pub(crate) fn memory(vector: &'a mut Vec<u8>) -> Self {
        Self::new(Target::Memory(vector))
    }

    pub(crate) fn stream(writer: &'a mut (dyn Write + Send)) -> Self {
        Self::new(Target::Stream(writer))
    }

    pub(crate) fn discarding() -> Self {
        Self::new(Target::Nowhere)
    }

    pub(crate) fn set_limit(&mut self, bytes: u64) {
        self.limit = bytes;
    }

    pub(crate) fn written(&self) -> u64 {
        self.written
    }

    /// Writes the pieces one after another, or none if they would pass the limit.
    pub(crate) fn write(&mut self, pieces: &[&[u8]]) -> Result<()> {
        let length: usize = pieces.iter().map(|piece| piece.len()).sum();
        if length as u64 > self.limit - self.written {
            return Err(Error::OutputLimit { limit: self.limit });
        }
        match &mut self.target {
            Target::Memory(vector) => {
                let no_memory = |_| Error::Write(io::ErrorKind::OutOfMemory.into());
                vector.try_reserve(length).map_err(no_memory)?;
                let append = if vector.len() > CACHED_BYTES {
                    append_uncached
                } else {
                    Vec::extend_from_slice
                };
                pieces.iter().for_each(|piece| append(vector, piece));
            }
            Target::Stream(writer) => write_gathered(*writer, pieces).map_err(Error::Write)?,
            Target::Nowhere => {}
        }
        self.written += length as u64;
        Ok(())
    }
}

fn write_gathered(writer: &mut dyn Write, pieces: &[&[u8]]) -> io::Result<()> {
    let mut slices: Vec<_> =
        pieces.iter().filter(|piece| !piece.is_empty()).map(|piece| IoSlice::new(piece)).collect();
    let mut rest = &mut slices[..];
    while !rest.is_empty() {
        match writer.write_vectored(rest) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(written) => IoSlice::advance_slices(&mut rest, written),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

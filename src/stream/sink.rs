//! Where coded bytes go: a vector or a writer, with a count and a cap.

use std::io::{self, IoSlice, Write};

use crate::kernel::append_uncached;
use crate::value::{Error, Result};

/// A vector longer than this has left the cache, so further bytes bypass it.
const CACHED_BYTES: usize = 1 << 20;

/// Bits are packed fastest into a vector that already holds a word.
const BUFFER_LEAD_BYTES: usize = 8;

pub(crate) struct Sink<'a> {
    target: Target<'a>,
    written: u64,
    limit: u64,
}

enum Target<'a> {
    Memory(&'a mut Vec<u8>),
    /// The vector is for `build`.
    Stream(Receiver<'a>, Vec<u8>),
}

enum Receiver<'a> {
    Writer(&'a mut (dyn Write + Send)),
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `lab` visits"))]
    Visitor(&'a mut (dyn FnMut(&[u8]) -> Result<()> + Send)),
    Nobody,
}

impl Receiver<'_> {
    fn take(&mut self, pieces: &[&[u8]]) -> Result<()> {
        match self {
            Self::Writer(writer) => write_gathered(*writer, pieces).map_err(Error::Write),
            Self::Visitor(visit) => pieces.iter().try_for_each(|piece| visit(piece)),
            Self::Nobody => Ok(()),
        }
    }
}

impl<'a> Sink<'a> {
    fn new(target: Target<'a>) -> Self {
        Self { target, written: 0, limit: u64::MAX }
    }

    pub(crate) fn memory(vector: &'a mut Vec<u8>) -> Self {
        Self::new(Target::Memory(vector))
    }

    pub(crate) fn stream(writer: &'a mut (dyn Write + Send)) -> Self {
        Self::new(Target::Stream(Receiver::Writer(writer), Vec::new()))
    }

    #[cfg(feature = "cli")]
    pub(crate) fn visiting(visit: &'a mut (dyn FnMut(&[u8]) -> Result<()> + Send)) -> Self {
        Self::new(Target::Stream(Receiver::Visitor(visit), Vec::new()))
    }

    pub(crate) fn discarding() -> Self {
        Self::new(Target::Stream(Receiver::Nobody, Vec::new()))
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
        count(&mut self.written, length, self.limit)?;
        match &mut self.target {
            Target::Memory(vector) => {
                reserve(vector, length)?;
                let append = if vector.len() > CACHED_BYTES {
                    append_uncached
                } else {
                    Vec::extend_from_slice
                };
                pieces.iter().for_each(|piece| append(vector, piece));
            }
            Target::Stream(receiver, _) => receiver.take(pieces)?,
        }
        Ok(())
    }

    /// Writes what `append` adds to a vector, which is about `room` bytes at most. For a sink in
    /// memory that is the caller's own vector, so nothing is copied. If `append` fails or the
    /// limit would be passed, nothing is written.
    #[inline(always)]
    pub(crate) fn build<T>(
        &mut self,
        room: usize,
        append: impl FnOnce(&mut Vec<u8>) -> Result<T>,
    ) -> Result<T> {
        let (vector, receiver) = match &mut self.target {
            Target::Memory(vector) => (&mut **vector, None),
            Target::Stream(receiver, buffer) => {
                buffer.resize(BUFFER_LEAD_BYTES, 0);
                (buffer, Some(receiver))
            }
        };
        let start = vector.len();
        reserve(vector, room)?;
        let value = append(vector)
            .and_then(|value| {
                count(&mut self.written, vector.len() - start, self.limit).map(|()| value)
            })
            .inspect_err(|_| vector.truncate(start))?;
        if let Some(receiver) = receiver {
            receiver.take(&[&vector[start..]])?;
        }
        Ok(value)
    }
}

#[inline(always)]
fn count(written: &mut u64, more: usize, limit: u64) -> Result<()> {
    if more as u64 > limit - *written {
        return Err(Error::OutputLimit { limit });
    }
    *written += more as u64;
    Ok(())
}

#[inline(always)]
fn reserve(vector: &mut Vec<u8>, more: usize) -> Result<()> {
    vector.try_reserve(more).map_err(|_| Error::Write(io::ErrorKind::OutOfMemory.into()))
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

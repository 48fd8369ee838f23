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
    /// Nothing is kept if there is no writer. The vector is for `build`.
    Stream(Option<&'a mut (dyn Write + Send)>, Vec<u8>),
}

impl<'a> Sink<'a> {
    fn new(target: Target<'a>) -> Self {
        Self { target, written: 0, limit: u64::MAX }
    }

    pub(crate) fn memory(vector: &'a mut Vec<u8>) -> Self {
        Self::new(Target::Memory(vector))
    }

    pub(crate) fn stream(writer: &'a mut (dyn Write + Send)) -> Self {
        Self::new(Target::Stream(Some(writer), Vec::new()))
    }

    pub(crate) fn discarding() -> Self {
        Self::new(Target::Stream(None, Vec::new()))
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
            Target::Stream(Some(writer), _) => {
                write_gathered(*writer, pieces).map_err(Error::Write)?
            }
            Target::Stream(None, _) => {}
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
        let (vector, writer) = match &mut self.target {
            Target::Memory(vector) => (&mut **vector, None),
            Target::Stream(writer, buffer) => {
                buffer.resize(BUFFER_LEAD_BYTES, 0);
                (buffer, writer.as_mut())
            }
        };
        let start = vector.len();
        reserve(vector, room)?;
        let value = append(vector)
            .and_then(|value| {
                count(&mut self.written, vector.len() - start, self.limit).map(|()| value)
            })
            .inspect_err(|_| vector.truncate(start))?;
        if let Some(writer) = writer {
            writer.write_all(&vector[start..]).map_err(Error::Write)?;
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

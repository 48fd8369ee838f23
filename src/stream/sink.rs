//! Where coded bytes go.
//!
//! A sink counts the bytes, holds them to a cap, and puts them in a vector, in a slice, or through a
//! function. Bytes that exist already are given to `write`. A kernel that is about to make some calls
//! `build` or `build_decoded`, and is lent the vector or slice itself where that is possible, so that
//! nothing is copied. Otherwise it is lent a buffer, which is then written.

use super::vector::{Vector, reserve};
use super::{Room, spare};
use crate::kernel::Appender;
use crate::value::{Error, Result};

/// The buffer starts with this many unused bytes. A `BitBuffer` needs a word before its first byte,
/// and would otherwise have to add one, and then move all its output to remove it.
const BUFFER_LEAD_BYTES: usize = 8;

/// Takes some bytes, in pieces that belong one after another.
type Consumer<'a> = Box<dyn FnMut(&[&[u8]]) -> Result<()> + Send + 'a>;

pub(crate) struct Sink<'a> {
    target: Target<'a>,
    buffer: Vec<u8>,
    written: u64,
    limit: u64,
}

enum Target<'a> {
    Vector(Vector<'a>),
    Slice(&'a mut [u8]),
    Function(Consumer<'a>),
}

impl<'a> Sink<'a> {
    fn new(target: Target<'a>, limit: u64) -> Self {
        Self { target, buffer: Vec::new(), written: 0, limit }
    }

    /// Appends to a new vector.
    pub(crate) fn memory(vector: &'a mut Vec<u8>) -> Self {
        Self::new(Target::Vector(Vector::ours(vector)), u64::MAX)
    }

    /// Appends to a vector whose capacity the caller may have chosen. Decoding grows it only if
    /// the data does not fit.
    pub(crate) fn callers_vector(vector: &'a mut Vec<u8>) -> Self {
        Self::new(Target::Vector(Vector::callers(vector)), u64::MAX)
    }

    /// Fills `slice` from its start. Its length is a cap.
    pub(crate) fn slice(slice: &'a mut [u8]) -> Self {
        let limit = slice.len() as u64;
        Self::new(Target::Slice(slice), limit)
    }

    pub(crate) fn calling(consume: impl FnMut(&[&[u8]]) -> Result<()> + Send + 'a) -> Self {
        Self::new(Target::Function(Box::new(consume)), u64::MAX)
    }

    pub(crate) fn discarding() -> Self {
        Self::calling(|_| Ok(()))
    }

    /// Lowers the cap on all that is written.
    pub(crate) fn cap_at(&mut self, bytes: u64) {
        self.limit = self.limit.min(bytes);
    }

    /// Readies a vector for about so many more `bytes`. The figure must be one that the input could
    /// really yield. It may be wrong, which costs only time.
    #[inline(always)]
    pub(crate) fn expect(&mut self, bytes: impl FnOnce() -> u64) {
        if let Target::Vector(vector) = &mut self.target {
            vector.expect(|| bytes().min(self.limit - self.written));
        }
    }

    pub(crate) fn is_function(&self) -> bool {
        matches!(self.target, Target::Function(_))
    }

    pub(crate) fn written(&self) -> u64 {
        self.written
    }

    /// Writes the pieces one after another, or none if they would pass the cap.
    pub(crate) fn write(&mut self, pieces: &[&[u8]]) -> Result<()> {
        let start = self.written;
        count(&mut self.written, pieces.iter().map(|piece| piece.len()).sum(), self.limit)?;
        self.target.put(start, pieces)
    }

    /// Writes what `append` adds to a vector, which is about `room` bytes at most. If `append` fails
    /// or the cap would be passed, nothing is written.
    #[inline(always)]
    pub(crate) fn build<T>(
        &mut self,
        room: usize,
        append: impl FnOnce(&mut Vec<u8>) -> Result<T>,
    ) -> Result<T> {
        self.lend(Some(room), room, |_, vector| append(vector).map(|value| (value, 0)))
    }

    /// As `build`, for a decoder, which can also fill a slice, and must not grow a caller's vector
    /// without need.
    #[inline(always)]
    pub(crate) fn build_decoded<T>(
        &mut self,
        room: Room,
        append: impl FnOnce(&mut Appender) -> Result<T>,
    ) -> Result<T> {
        let vector_room = match &self.target {
            Target::Vector(vector) => vector.room_to_make(room),
            _ => None,
        };
        self.lend(vector_room, room.filled, |slice, vector| {
            let lent = slice.len().min(room.certain);
            let mut output = Appender::filling(&mut slice[..lent], vector);
            append(&mut output).map(|value| (value, output.pieces()[0].len()))
        })
    }

    /// Lends `append` the unfilled part of the slice, if there is one, and a vector for the bytes
    /// after those. `append` returns how many it put in the slice. The vector is the target, given
    /// `vector_room`, if both of those exist. Otherwise it is the buffer, given `buffer_room`.
    #[inline(always)]
    fn lend<T>(
        &mut self,
        vector_room: Option<usize>,
        buffer_room: usize,
        append: impl FnOnce(&mut [u8], &mut Vec<u8>) -> Result<(T, usize)>,
    ) -> Result<T> {
        let (slice, vector, room, is_buffer) = match (&mut self.target, vector_room) {
            (Target::Vector(vector), Some(room)) => (&mut [][..], &mut *vector.bytes, room, false),
            (target, _) => {
                if self.buffer.capacity() == 0 {
                    self.buffer = spare::take();
                }
                self.buffer.resize(BUFFER_LEAD_BYTES, 0);
                let slice = match target {
                    Target::Slice(slice) => &mut slice[self.written as usize..self.limit as usize],
                    _ => &mut [],
                };
                (slice, &mut self.buffer, buffer_room, true)
            }
        };
        let (start, written_before) = (vector.len(), self.written);
        reserve(vector, room)?;
        let (value, in_slice) = append(slice, vector)
            .and_then(|(value, in_slice)| {
                count(&mut self.written, in_slice + vector.len() - start, self.limit)?;
                Ok((value, in_slice))
            })
            .inspect_err(|_| vector.truncate(start))?;
        if is_buffer {
            self.target.put(written_before + in_slice as u64, &[&self.buffer[start..]])?;
        }
        Ok(value)
    }
}

impl Drop for Sink<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        spare::keep(std::mem::take(&mut self.buffer));
    }
}

impl Target<'_> {
    /// Takes `pieces`, which follow `written` other bytes.
    fn put(&mut self, mut written: u64, pieces: &[&[u8]]) -> Result<()> {
        match self {
            Self::Vector(vector) => pieces.iter().try_for_each(|piece| vector.append(piece)),
            Self::Function(consume) => consume(pieces),
            Self::Slice(slice) => {
                for piece in pieces {
                    slice[written as usize..][..piece.len()].copy_from_slice(piece);
                    written += piece.len() as u64;
                }
                Ok(())
            }
        }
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

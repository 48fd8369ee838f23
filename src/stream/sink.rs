//! Where coded bytes go: a vector, a slice or a writer. A sink counts them, and holds them to a cap.

use std::io::{self, IoSlice, Write};

use super::spare;
use crate::kernel::Appender;
use crate::os;
use crate::value::{Error, Result};

/// Less output than this cannot fill two huge pages, and growing its vector takes little time.
const MIN_EXPECTED_BYTES: u64 = 4 << 20;

/// The buffer starts with this many unused bytes. A `BitBuffer` needs a word before its first byte,
/// and would otherwise have to add one, and then move all its output to remove it.
const BUFFER_LEAD_BYTES: usize = 8;

pub(crate) struct Sink<'a> {
    target: Target<'a>,
    /// Bytes are built here, and then copied, when they cannot be built in the target itself.
    buffer: Vec<u8>,
    written: u64,
    limit: u64,
}

enum Target<'a> {
    Vector(&'a mut Vec<u8>, Growth),
    Slice(&'a mut [u8]),
    Writer(&'a mut (dyn Write + Send)),
    Visitor(&'a mut (dyn FnMut(&[u8]) -> Result<()> + Send)),
    Nobody,
}

/// What to do when a vector has less spare room than a decoder may ask for.
#[derive(Clone, Copy, PartialEq)]
enum Growth {
    /// The vector is new, so grow it by as little as is likely to do.
    Sparing,
    /// The caller's vector may be just large enough, so leave it as it is, and use the buffer.
    Avoided,
    /// The caller's vector has proved too small. Grow it by enough that a later call, with data
    /// like this, will not need the buffer.
    Generous,
}

/// How much room a step of decoding needs.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    /// The most bytes that it adds.
    pub filled: usize,
    /// The most that it reserves. Kernels reserve for the worst case, and write in whole vectors.
    pub reserved: usize,
    /// The fewest bytes that it and the later steps add, unless they fail. It may scribble on that much
    /// of a slice, since all of that will be overwritten.
    pub certain: usize,
}

impl Room {
    /// What the kernels may reserve for their last, partly filled, batch of output.
    const MARGIN_BYTES: usize = 2 << 10;

    /// For `filled` bytes that a decoder knows the number of.
    pub(crate) fn for_bytes(filled: usize) -> Self {
        Self { filled, reserved: filled + Self::MARGIN_BYTES, certain: filled }
    }

    /// For up to `filled` bytes from one stream of codes, which might each be as short as a bit.
    pub(crate) fn for_codes(bits: usize, filled: usize, certain: usize) -> Self {
        Self { filled: filled.min(bits), reserved: bits + Self::MARGIN_BYTES, certain }
    }
}

impl<'a> Sink<'a> {
    fn new(target: Target<'a>) -> Self {
        Self { target, buffer: Vec::new(), written: 0, limit: u64::MAX }
    }

    /// Appends to a new vector.
    pub(crate) fn memory(vector: &'a mut Vec<u8>) -> Self {
        Self::new(Target::Vector(vector, Growth::Sparing))
    }

    /// Appends to a vector whose capacity the caller may have chosen. Decoding grows it only if
    /// the data does not fit.
    pub(crate) fn callers_vector(vector: &'a mut Vec<u8>) -> Self {
        let is_full = vector.len() == vector.capacity();
        Self::new(Target::Vector(vector, if is_full { Growth::Generous } else { Growth::Avoided }))
    }

    /// Fills `slice` from its start. Its length is a cap.
    pub(crate) fn slice(slice: &'a mut [u8]) -> Self {
        let limit = slice.len() as u64;
        let mut sink = Self::new(Target::Slice(slice));
        sink.cap_at(limit);
        sink
    }

    pub(crate) fn stream(writer: &'a mut (dyn Write + Send)) -> Self {
        Self::new(Target::Writer(writer))
    }

    pub(crate) fn visiting(visit: &'a mut (dyn FnMut(&[u8]) -> Result<()> + Send)) -> Self {
        Self::new(Target::Visitor(visit))
    }

    pub(crate) fn discarding() -> Self {
        Self::new(Target::Nobody)
    }

    /// Lowers the cap on all that is written.
    pub(crate) fn cap_at(&mut self, bytes: u64) {
        self.limit = self.limit.min(bytes);
    }

    /// Readies a vector for about so many more `bytes`, if they are many. The figure must be one that
    /// the input could really yield. It may be wrong, which costs only time.
    ///
    /// A large vector that grew by doubling would be copied, and the system would supply its memory a
    /// small page at a time. That takes two or three times as long as the coding.
    #[inline(always)]
    pub(crate) fn expect(&mut self, bytes: impl FnOnce() -> u64) {
        if let Target::Vector(vector, Growth::Sparing | Growth::Generous) = &mut self.target {
            let bytes = bytes().min(self.limit - self.written);
            if bytes >= MIN_EXPECTED_BYTES {
                reserve_large(vector, bytes);
            }
        }
    }

    pub(crate) fn written(&self) -> u64 {
        self.written
    }

    /// Writes the pieces one after another, or none if they would pass the cap.
    pub(crate) fn write(&mut self, pieces: &[&[u8]]) -> Result<()> {
        let (start, length) = (self.written, pieces.iter().map(|piece| piece.len()).sum());
        count(&mut self.written, length, self.limit)?;
        self.target.take(start, pieces, length)
    }

    /// Writes what `append` adds to a vector, which is about `room` bytes at most. If the target
    /// is a vector, `append` is given that one, so nothing is copied. If `append` fails or the cap
    /// would be passed, nothing is written.
    #[inline(always)]
    pub(crate) fn build<T>(
        &mut self,
        room: usize,
        append: impl FnOnce(&mut Vec<u8>) -> Result<T>,
    ) -> Result<T> {
        self.build_where(true, room, |_, vector| append(vector).map(|value| (value, 0)))
    }

    /// As `build`, for a decoder. It keeps the promise of [`Sink::callers_vector`].
    #[inline(always)]
    pub(crate) fn build_decoded<T>(
        &mut self,
        room: Room,
        append: impl FnOnce(&mut Appender) -> Result<T>,
    ) -> Result<T> {
        let (in_place, bytes) = match &self.target {
            Target::Vector(vector, _) if unused(vector) >= room.reserved => (true, 0),
            Target::Vector(_, Growth::Sparing) => (true, room.filled),
            Target::Vector(_, Growth::Generous) if room.filled > 0 => (true, room.reserved / 4 * 5),
            _ => (false, room.filled),
        };
        self.build_where(in_place, bytes, |slice, vector| {
            let lent = slice.len().min(room.certain);
            let mut output = Appender::filling(&mut slice[..lent], vector);
            append(&mut output).map(|value| (value, output.pieces()[0].len()))
        })
    }

    /// `append` is given the unfilled part of a slice, which is empty for any other target, and a
    /// vector for the bytes after those that it puts there. It returns how many it put in the slice.
    #[inline(always)]
    fn build_where<T>(
        &mut self,
        prefers_in_place: bool,
        room: usize,
        append: impl FnOnce(&mut [u8], &mut Vec<u8>) -> Result<(T, usize)>,
    ) -> Result<T> {
        let (slice, vector, is_buffer) = match &mut self.target {
            Target::Vector(vector, _) if prefers_in_place => (&mut [][..], &mut **vector, false),
            target => {
                if self.buffer.capacity() == 0 {
                    self.buffer = spare::take();
                }
                self.buffer.resize(BUFFER_LEAD_BYTES, 0);
                let slice = match target {
                    Target::Slice(slice) => &mut slice[self.written as usize..self.limit as usize],
                    _ => &mut [],
                };
                (slice, &mut self.buffer, true)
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
            let built = &self.buffer[start..];
            self.target.take(written_before + in_slice as u64, &[built], built.len())?;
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
    /// Takes `pieces`, which have `length` bytes in all and follow `written` others.
    fn take(&mut self, written: u64, pieces: &[&[u8]], length: usize) -> Result<()> {
        match self {
            Self::Vector(vector, growth) => {
                if *growth == Growth::Avoided && unused(vector) < length {
                    *growth = Growth::Generous;
                }
                reserve(vector, length)?;
                pieces.iter().for_each(|piece| vector.extend_from_slice(piece));
            }
            Self::Slice(slice) => {
                let mut at = written as usize;
                for piece in pieces {
                    slice[at..][..piece.len()].copy_from_slice(piece);
                    at += piece.len();
                }
            }
            Self::Writer(writer) => write_gathered(*writer, pieces).map_err(Error::Write)?,
            Self::Visitor(visit) => pieces.iter().try_for_each(|piece| visit(piece))?,
            Self::Nobody => {}
        }
        Ok(())
    }
}

fn unused(vector: &Vec<u8>) -> usize {
    vector.capacity() - vector.len()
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

/// Makes room for about `bytes`, if there is the memory.
fn reserve_large(vector: &mut Vec<u8>, bytes: u64) {
    // The margins are for a low estimate, and for what the last step reserves beyond what it fills.
    let Ok(room) = usize::try_from(bytes + bytes / 16 + (1 << 20)) else { return };
    if unused(vector) < room && vector.try_reserve(room).is_ok() {
        os::prefer_huge_pages(vector.spare_capacity_mut());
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

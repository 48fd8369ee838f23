//! When an output vector grows, and by how much.
//!
//! A decoder asks for several times the room that it usually fills. A vector of ours gets only what
//! is likely to be filled, since it is about to be returned. A caller's vector may be exactly large
//! enough, so it is left alone until it proves too small. Then it gets all that was asked for, so
//! that it is quick to use again.

use std::io;

use super::Room;
use crate::os;
use crate::value::{Error, Result};

/// Less output than this cannot fill two huge pages, and growing its vector takes little time.
const MIN_EXPECTED_BYTES: u64 = 4 << 20;

pub(super) struct Vector<'a> {
    pub bytes: &'a mut Vec<u8>,
    is_callers: bool,
    may_grow: bool,
}

impl<'a> Vector<'a> {
    pub(super) fn ours(bytes: &'a mut Vec<u8>) -> Self {
        Self { bytes, is_callers: false, may_grow: true }
    }

    pub(super) fn callers(bytes: &'a mut Vec<u8>) -> Self {
        Self { may_grow: bytes.len() == bytes.capacity(), bytes, is_callers: true }
    }

    fn unused(&self) -> usize {
        self.bytes.capacity() - self.bytes.len()
    }

    /// How many bytes to reserve so that a decoder can work in the vector, or `None` if it must not.
    #[inline(always)]
    pub(super) fn room_to_make(&self, room: Room) -> Option<usize> {
        if self.unused() >= room.reserved {
            Some(0)
        } else if !self.is_callers {
            Some(room.filled)
        } else if self.may_grow && room.filled > 0 {
            Some(room.reserved / 4 * 5)
        } else {
            None
        }
    }

    pub(super) fn append(&mut self, more: &[u8]) -> Result<()> {
        self.may_grow |= self.unused() < more.len();
        reserve(self.bytes, more.len())?;
        self.bytes.extend_from_slice(more);
        Ok(())
    }

    /// Makes room for about so many more `bytes`, if they are many and there is the memory.
    ///
    /// A large vector that grew by doubling would be copied, and the system would supply its memory a
    /// small page at a time. That takes two or three times as long as the coding.
    #[inline(always)]
    pub(super) fn expect(&mut self, bytes: impl FnOnce() -> u64) {
        if !self.may_grow {
            return;
        }
        let bytes = bytes();
        if bytes < MIN_EXPECTED_BYTES {
            return;
        }
        // The margins are for a low estimate, and for what the last step reserves beyond what it fills.
        let Ok(room) = usize::try_from(bytes + bytes / 16 + (1 << 20)) else { return };
        if self.unused() < room && self.bytes.try_reserve(room).is_ok() {
            os::prefer_huge_pages(self.bytes.spare_capacity_mut());
        }
    }
}

#[inline(always)]
pub(super) fn reserve(vector: &mut Vec<u8>, more: usize) -> Result<()> {
    vector.try_reserve(more).map_err(|_| Error::Write(io::ErrorKind::OutOfMemory.into()))
}

//! Loading a range of a file, by mapping or by reading.

use std::collections::VecDeque;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use memmap2::{Mmap, MmapOptions};

use super::Window;
use super::signals::Guarded;
use crate::{Error, Result};

/// A shorter range is cheaper to read.
const MIN_MAPPED_BYTES: usize = 128 << 10;
/// Mapping a page costs half as much as counting it, so a quarter of the memory budget stays
/// mapped from one pass to the next.
const MAX_KEPT_BYTES: u64 = 32 << 20;

/// How to reach the bytes of a large file.
#[derive(Clone, Copy)]
pub enum Access {
    /// Copy them. This is safe whatever else the process does.
    Read,
    /// Map them, relying on the signal handlers if the file is truncated meanwhile.
    Map(Guarded),
}

pub(super) struct Mapper {
    access: Access,
    keeping: bool,
    /// Consecutive ranges of the file, each dropped once the next pass is through it.
    kept: VecDeque<(Range<u64>, Arc<Mmap>)>,
}

impl Mapper {
    pub fn new(access: Access) -> Self {
        Self { access, keeping: false, kept: VecDeque::new() }
    }

    pub fn keep_for_next_pass(&mut self, keeping: bool) {
        self.keeping = keeping;
    }

    pub fn load(
        &mut self,
        file: &File,
        offset: u64,
        length: usize,
        window: &mut Window,
    ) -> Result<()> {
        let range = offset..offset + length as u64;
        if let Some((kept, map)) = self.kept.front().filter(|_| !self.keeping) {
            let is_covered = kept.start <= range.start && range.end <= kept.end;
            if is_covered {
                let start = (range.start - kept.start) as usize;
                window.hold(Arc::clone(map), start..start + length);
            }
            if range.end >= kept.end {
                self.kept.pop_front();
            }
            if is_covered {
                return Ok(());
            }
        }
        let Some(map) = self.map(file, offset, length).map(Arc::new) else {
            return read_at(file, offset, length, window.reuse_buffer());
        };
        if self.keeping && range.end <= MAX_KEPT_BYTES {
            self.kept.push_back((range, Arc::clone(&map)));
        }
        window.hold(map, 0..length);
        Ok(())
    }

    /// Gives `None` where mapping is not allowed, not worthwhile or not possible.
    fn map(&self, file: &File, offset: u64, length: usize) -> Option<Mmap> {
        if matches!(self.access, Access::Read) || length < MIN_MAPPED_BYTES {
            return None;
        }
        // SAFETY: another process can change or truncate the file. `Access::Map` shows that
        // SIGBUS ends the run with a message. No kernel's bounds depend on a byte reading the
        // same twice, and `Input::check_unchanged` keeps the result from being published.
        unsafe { MmapOptions::new().offset(offset).len(length).map(file) }.ok()
    }
}

fn read_at(file: &File, offset: u64, length: usize, buffer: &mut Vec<u8>) -> Result<()> {
    buffer
        .try_reserve(length.saturating_sub(buffer.len()))
        .map_err(|_| Error::Read(io::ErrorKind::OutOfMemory.into()))?;
    buffer.resize(length, 0);
    file.read_exact_at(buffer, offset).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => Error::InputChanged,
        _ => Error::Read(error),
    })
}

//! Loading a range of a file, by mapping or by reading.

use std::collections::VecDeque;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;

use super::Window;
use crate::os::{self, FaultMessages, Guarded};
use crate::value::{Error, InFile, Result};

/// A shorter range is cheaper to read than to map.
const MIN_MAPPED_BYTES: usize = 128 << 10;
/// How much of a file stays mapped from the first pass to the second. Mapping a page costs half as
/// much as counting its bytes, so it pays not to do it twice. This is a quarter of the 128 MiB that
/// a command may use.
const MAX_KEPT_BYTES: u64 = 32 << 20;

/// How to reach the bytes of a large file.
#[derive(Clone, Copy)]
pub(crate) enum Access {
    /// Copy them. This is safe whatever else the process does.
    Read,
    /// Map them, relying on the signal handlers if the file is truncated meanwhile.
    Map(Guarded),
}

pub(super) struct Mapper {
    access: Access,
    /// Whether this is a first pass, whose mappings are kept.
    keeping: bool,
    /// The mappings that the first pass kept, in order, each with its range of the file. The second
    /// pass drops each as it gets to its end.
    kept: VecDeque<(Range<u64>, Arc<Mmap>)>,
}

impl Mapper {
    pub(crate) fn new(access: Access) -> Self {
        Self { access, keeping: false, kept: VecDeque::new() }
    }

    pub(super) fn stop_mapping(&mut self) {
        *self = Self::new(Access::Read);
    }

    pub(super) fn keep_for_next_pass(&mut self, keeping: bool) {
        let maps = matches!(self.access, Access::Map(_));
        self.keeping = keeping && maps && os::can_reserve(2 * MAX_KEPT_BYTES as usize);
    }

    /// Points `window` at `length` bytes of `file` from `offset`. `name` is for the message that a
    /// fault under the mapping prints.
    pub(crate) fn load(
        &mut self,
        file: &File,
        name: &Path,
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
        let Some(map) = self.map(file, name, offset, length).map(Arc::new) else {
            return read_at(file, offset, length, window.reuse_buffer());
        };
        if self.keeping && range.end <= MAX_KEPT_BYTES {
            self.kept.push_back((range, Arc::clone(&map)));
        }
        window.hold(map, 0..length);
        Ok(())
    }

    /// Gives `None` where mapping is not allowed, not worthwhile or not possible.
    fn map(&self, file: &File, name: &Path, offset: u64, length: usize) -> Option<Mmap> {
        let (Access::Map(guarded), MIN_MAPPED_BYTES..) = (self.access, length) else { return None };
        os::map(guarded, file, offset, length, || {
            let line = |error: Error| format!("zap: {}\n", error.in_file(name));
            let fault = io::Error::other("Input/output error");
            FaultMessages {
                changed: line(Error::InputChanged),
                unreadable: line(Error::Read(fault)),
            }
        })
    }
}

fn read_at(file: &File, offset: u64, length: usize, buffer: &mut Vec<u8>) -> Result<()> {
    buffer
        .try_reserve(length.saturating_sub(buffer.len()))
        .map_err(|_| Error::Read(io::ErrorKind::OutOfMemory.into()))?;
    buffer.resize(length, 0);
    os::read_exact_at(file, buffer, offset).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => Error::InputChanged,
        _ => Error::Read(error),
    })
}

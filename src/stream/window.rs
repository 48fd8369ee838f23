//! One piece of the input, wherever it lives.

use std::io::{self, Read};
use std::ops::{Deref, Range};
use std::sync::Arc;

use memmap2::Mmap;

/// Some input bytes. Loading others unmaps these, which is what bounds the resident memory.
#[derive(Default)]
pub(crate) struct Window<'a> {
    view: View<'a>,
    /// Outside `View`, where the compiler's early test of it would alarm valgrind.
    mapped_part: Range<usize>,
    /// Kept across loads for its capacity.
    buffer: Vec<u8>,
}

#[derive(Default)]
enum View<'a> {
    #[default]
    Buffer,
    Borrowed(&'a [u8]),
    Mapped(Arc<Mmap>),
}

impl<'a> Window<'a> {
    pub(crate) fn borrow_from(&mut self, bytes: &'a [u8]) {
        self.view = View::Borrowed(bytes);
    }

    pub(super) fn hold(&mut self, map: Arc<Mmap>, part: Range<usize>) {
        (self.view, self.mapped_part) = (View::Mapped(map), part);
    }

    /// Switches to the window's own buffer, whose contents are left over.
    pub(crate) fn reuse_buffer(&mut self) -> &mut Vec<u8> {
        self.view = View::Buffer;
        &mut self.buffer
    }

    /// The bytes, copied first unless they are the window's own.
    pub(crate) fn make_mut(&mut self) -> &mut Vec<u8> {
        let view = std::mem::take(&mut self.view);
        if let Some(bytes) = view.foreign(&self.mapped_part) {
            self.buffer.clear();
            self.buffer.extend_from_slice(bytes);
        }
        &mut self.buffer
    }

    /// Becomes the next `length` bytes of `reader`, or fewer at its end.
    pub(crate) fn read_from(&mut self, reader: impl Read, length: usize) -> io::Result<()> {
        self.reuse_buffer().clear();
        self.append_from(reader, length)
    }

    pub(super) fn append_from(&mut self, reader: impl Read, length: usize) -> io::Result<()> {
        reader.take(length as u64).read_to_end(self.make_mut()).map(drop)
    }

    /// Unmaps now, and not in the next load, which runs under a lock.
    pub(crate) fn release(&mut self) {
        self.reuse_buffer();
    }
}

impl View<'_> {
    fn foreign(&self, mapped_part: &Range<usize>) -> Option<&[u8]> {
        match self {
            Self::Buffer => None,
            Self::Borrowed(bytes) => Some(bytes),
            Self::Mapped(map) => Some(&map[mapped_part.clone()]),
        }
    }
}

impl Deref for Window<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.view.foreign(&self.mapped_part).unwrap_or(&self.buffer)
    }
}

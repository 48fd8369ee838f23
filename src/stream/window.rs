//! One piece of the input, wherever it lives.

use std::io::{self, Read};
use std::ops::{Deref, Range};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// Part of a file that is mapped into memory, until the last copy of this is dropped.
type Mapping = Arc<dyn Deref<Target = [u8]> + Send + Sync + RefUnwindSafe>;

/// Some bytes of the input: borrowed from a slice, mapped from a file, or copied into a buffer. A
/// window is reused, and loading it again drops its old mapping. That is what keeps the resident
/// memory from growing with the file.
#[derive(Default)]
pub(crate) struct Window<'a> {
    view: View<'a>,
    /// Which part of a mapping is meant. If this were inside `View::Mapped`, the compiler would
    /// test it before the variant, and valgrind would report a use of uninitialised memory.
    mapped_part: Range<usize>,
    /// Holds the bytes when they are a copy. It is kept at other times too, to save allocating
    /// again.
    buffer: Vec<u8>,
}

#[derive(Default)]
enum View<'a> {
    #[default]
    Buffer,
    Borrowed(&'a [u8]),
    Mapped(Mapping),
}

impl<'a> Window<'a> {
    pub(crate) fn borrow_from(&mut self, bytes: &'a [u8]) {
        self.view = View::Borrowed(bytes);
    }

    pub(crate) fn hold(&mut self, map: Mapping, part: Range<usize>) {
        (self.view, self.mapped_part) = (View::Mapped(map), part);
    }

    /// Switches to the window's own buffer, for the caller to fill. It still holds whatever it held
    /// before.
    pub(crate) fn reuse_buffer(&mut self) -> &mut Vec<u8> {
        self.view = View::Buffer;
        &mut self.buffer
    }

    /// The bytes, in a vector that can be changed. Borrowed or mapped bytes are copied first.
    pub(crate) fn make_mut(&mut self) -> &mut Vec<u8> {
        let view = std::mem::take(&mut self.view);
        if let Some(bytes) = view.foreign(&self.mapped_part) {
            self.buffer.clear();
            self.buffer.extend_from_slice(bytes);
        }
        &mut self.buffer
    }

    /// Gains the next `length` bytes of `reader`, or fewer at its end.
    pub(super) fn append_from(&mut self, reader: impl Read, length: usize) -> io::Result<()> {
        reader.take(length as u64).read_to_end(self.make_mut()).map(drop)
    }

    /// Drops any mapping now. Otherwise the next load would, and loads run under a lock that other
    /// threads wait for.
    pub(crate) fn release(&mut self) {
        self.reuse_buffer();
    }
}

impl View<'_> {
    /// The bytes, unless they are in the window's own buffer.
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

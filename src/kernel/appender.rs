//! Where the decoders put their bytes.
//!
//! A decoder reserves room for the worst case, and stores whole vectors beyond its last byte, so it
//! needs something that can grow. A caller's slice cannot. So an [`Appender`] fills the slice for as
//! long as each reservation fits, and puts the last few bytes in a vector, to be copied from there.

use std::marker::PhantomData;

pub(crate) struct Appender<'a> {
    /// The memory that is being filled, which is either the slice or the vector's.
    start: *mut u8,
    len: usize,
    capacity: usize,
    vector: &'a mut Vec<u8>,
    /// The vector's length before anything was appended.
    vector_start: usize,
    /// Where the slice starts, and how much of it is filled, once the vector has taken over.
    finished_slice: Option<(*const u8, usize)>,
    slice: PhantomData<&'a mut [u8]>,
}

impl<'a> Appender<'a> {
    /// Appends to `vector`.
    #[inline(always)]
    pub(crate) fn new(vector: &'a mut Vec<u8>) -> Self {
        Self::filling(&mut [], vector)
    }

    /// Fills `slice` from its start, and then appends to `vector`. Any of the slice may be overwritten.
    #[inline(always)]
    pub(crate) fn filling(slice: &'a mut [u8], vector: &'a mut Vec<u8>) -> Self {
        let (start, capacity) = (slice.as_mut_ptr(), slice.len());
        let mut appender = Self {
            start,
            len: 0,
            capacity,
            vector_start: vector.len(),
            vector,
            finished_slice: None,
            slice: PhantomData,
        };
        if capacity == 0 {
            appender.use_vector(0);
        }
        appender
    }

    /// All that has been appended: the part in the slice, and then the part in the vector.
    #[inline(always)]
    pub(crate) fn pieces(&self) -> [&[u8]; 2] {
        // SAFETY: the first `len` bytes of the memory in use are written, as a finished slice's were.
        unsafe {
            let current = std::slice::from_raw_parts(self.start, self.len);
            match self.finished_slice {
                Some((start, len)) => {
                    [std::slice::from_raw_parts(start, len), &current[self.vector_start..]]
                }
                None => [current, &[]],
            }
        }
    }

    /// How many bytes have been appended.
    #[inline(always)]
    pub(crate) fn appended(&self) -> usize {
        self.pieces().map(<[u8]>::len).iter().sum()
    }

    /// Makes room for `more` bytes, and returns where the first of them goes.
    #[inline(always)]
    pub(super) fn reserve(&mut self, more: usize) -> *mut u8 {
        if self.capacity - self.len < more {
            self.grow(more);
        }
        self.start.wrapping_add(self.len)
    }

    /// Where the next byte will go, for prefetching. A byte is reserved because an empty slice or
    /// vector has no memory, and prefetching an address that is not mapped takes hundreds of cycles.
    #[inline(always)]
    pub(super) fn next_place(&mut self) -> *const u8 {
        self.reserve(1)
    }

    /// Takes in the bytes up to `end`.
    ///
    /// # Safety
    /// `end` must be within the room last reserved, and all the bytes before it must be written.
    #[inline(always)]
    pub(super) unsafe fn advance_to(&mut self, end: *const u8) {
        self.len = end.addr() - self.start.addr();
        debug_assert!(self.len <= self.capacity);
    }

    #[inline(always)]
    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        // SAFETY: the room is reserved first.
        unsafe { self.reserve(bytes.len()).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        self.len += bytes.len();
    }

    /// Appends `count` copies of `byte`.
    #[inline(always)]
    pub(crate) fn repeat(&mut self, byte: u8, count: usize) {
        // SAFETY: the room is reserved first.
        unsafe { self.reserve(count).write_bytes(byte, count) };
        self.len += count;
    }

    #[cold]
    fn grow(&mut self, more: usize) {
        self.update_vector();
        self.use_vector(more);
    }

    #[inline(always)]
    fn use_vector(&mut self, more: usize) {
        self.finished_slice.get_or_insert((self.start, self.len));
        self.vector.reserve(more);
        (self.start, self.len, self.capacity) =
            (self.vector.as_mut_ptr(), self.vector.len(), self.vector.capacity());
    }

    #[inline(always)]
    fn update_vector(&mut self) {
        if self.finished_slice.is_some() {
            // SAFETY: the memory in use is the vector's, and so many of its bytes are written.
            unsafe { self.vector.set_len(self.len) };
        }
    }
}

impl Drop for Appender<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.update_vector();
    }
}

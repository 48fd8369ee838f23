//! Where the bytes of records come from.

use crate::stream::{Input, Window};
use crate::value::Result;

/// The bytes of a blocks file. Offsets count from its start.
pub(crate) trait Source<'a> {
    /// Points `window` at the `length` bytes from `offset`, or fewer at the end. They must not be
    /// mapped, since another process could then change them after they have been checked.
    fn load(&mut self, offset: u64, length: usize, window: &mut Window<'a>) -> Result<()>;

    /// Points `window` at some of what follows a stream that ends at `offset`, waiting for one
    /// byte at most. It is empty if nothing follows. The same bytes can be loaded afterwards.
    fn look_beyond_stream(&mut self, offset: u64, window: &mut Window<'a>) -> Result<()>;
}

/// An input may be a pipe, so each offset must be where the last load ended, or within what was
/// just looked at.
impl<'a> Source<'a> for Input<'a> {
    fn load(&mut self, offset: u64, length: usize, window: &mut Window<'a>) -> Result<()> {
        self.pass_peeked(offset);
        self.next(length, window).map(drop)
    }

    fn look_beyond_stream(&mut self, offset: u64, window: &mut Window<'a>) -> Result<()> {
        self.pass_peeked(offset);
        self.peek(window)
    }
}

/// A whole file in memory.
impl<'a> Source<'a> for &'a [u8] {
    fn load(&mut self, offset: u64, length: usize, window: &mut Window<'a>) -> Result<()> {
        let rest = &self[offset.min(self.len() as u64) as usize..];
        window.borrow_from(&rest[..length.min(rest.len())]);
        Ok(())
    }

    fn look_beyond_stream(&mut self, offset: u64, window: &mut Window<'a>) -> Result<()> {
        self.load(offset, usize::MAX, window)
    }
}

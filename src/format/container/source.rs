//! Where the bytes of records come from.

use std::ops::RangeInclusive;

use crate::stream::Window;
use crate::value::Result;

/// The bytes of a file of records. Offsets count from its start. The bytes are never mapped, since
/// another process could then change them after they have been checked.
pub(crate) trait RecordBytes<'a> {
    /// As many bytes from `offset` as are `wanted`, or fewer at the end. This waits only for the least
    /// number that will do. The same bytes can be asked for again.
    fn peek(&mut self, offset: u64, wanted: RangeInclusive<usize>) -> Result<&[u8]>;

    /// Points `window` at the `length` bytes from `offset`, or fewer at the end.
    fn load(&mut self, offset: u64, length: usize, window: &mut Window<'a>) -> Result<()>;

    /// The offset of the first byte from `offset` that is not zero, or `None` if there is none.
    fn skip_padding(&mut self, offset: u64) -> Result<Option<u64>>;

    /// Some of the bytes from `offset`, if they can be had without reading.
    fn at_hand(&self, offset: u64) -> &[u8];
}

/// All or part of a file, in memory. The file seems to end where the part does.
#[derive(Clone, Copy)]
pub(super) struct InMemory<'a> {
    /// Where `bytes` start in the file.
    pub offset: u64,
    pub bytes: &'a [u8],
}

impl<'a> InMemory<'a> {
    fn part(self, offset: u64, most: usize) -> &'a [u8] {
        let rest = &self.bytes[(offset - self.offset).min(self.bytes.len() as u64) as usize..];
        &rest[..most.min(rest.len())]
    }
}

impl<'a> RecordBytes<'a> for InMemory<'a> {
    fn peek(&mut self, offset: u64, wanted: RangeInclusive<usize>) -> Result<&[u8]> {
        Ok(self.part(offset, *wanted.end()))
    }

    fn load(&mut self, offset: u64, length: usize, window: &mut Window<'a>) -> Result<()> {
        window.borrow_from(self.part(offset, length));
        Ok(())
    }

    fn skip_padding(&mut self, offset: u64) -> Result<Option<u64>> {
        let zeros = self.at_hand(offset).iter().position(|&byte| byte != 0);
        Ok(zeros.map(|zeros| offset + zeros as u64))
    }

    fn at_hand(&self, offset: u64) -> &[u8] {
        self.part(offset, usize::MAX)
    }
}

//! Finding the block that holds any byte of the data, from the records' heads alone.
//!
//! A block's checksum covers its body, so it cannot vouch for a head whose body is skipped. But
//! the end record, which is checked, gives the sum of its stream's data lengths. So the positions
//! in a stream are trusted only once its heads have been followed to the end and agree with that.

use super::cursor::Cursor;
use super::decode::Record;
use super::record::{Head, Kind};
use super::source::RecordBytes;
use crate::value::Result;

/// This bounds an index at 1 MiB, and lets it remember every block of 16 GiB of data.
const MAX_MARKS: usize = 16 << 10;
/// A body of this size takes hardly longer to check than to skip.
const SMALL_BODY_BYTES: usize = 16 << 10;

/// What is known of a file, from its start up to the last head that has been read.
#[derive(Default)]
pub(crate) struct Index {
    scanner: Cursor,
    records_passed: u64,
    /// The place after each record whose number is a multiple of 2 to the power of `halvings`.
    marks: Vec<Cursor>,
    /// How many times every other mark has been dropped to make room.
    halvings: u32,
    /// How much data lies before the last end record that has been checked.
    trusted_bytes: u64,
}

impl Index {
    /// The heads of the blocks that hold this much data are right, so those may be skipped.
    pub(crate) fn trusted_bytes(&self) -> u64 {
        self.trusted_bytes
    }

    /// Reads heads until the first `wanted` bytes of data are trusted, or the file ends. If the
    /// source fails, another call goes on from there.
    pub(crate) fn extend<'a>(
        &mut self,
        source: &mut impl RecordBytes<'a>,
        wanted: u64,
    ) -> Result<()> {
        let record = &mut Record::default();
        while self.trusted_bytes < wanted {
            let Some(head) = self.scanner.read_head(source)? else { break };
            if head.kind == Kind::End || self.might_hide_a_stream(head) {
                // The scanner stays before a record that fails, so that it fails every call.
                let mut beyond = self.scanner;
                beyond.read_body(head, source, record).and_then(|()| record.check())?;
                self.scanner = beyond;
            } else {
                self.scanner.skip_body(head, source, record)?;
            }
            if head.kind == Kind::End {
                self.trusted_bytes = self.scanner.data_bytes();
            }
            self.mark();
        }
        Ok(())
    }

    /// The last remembered place that is not beyond `position` in the data.
    pub(crate) fn place_before(&self, position: u64) -> Cursor {
        let position = position.min(self.trusted_bytes);
        let passed = self.marks.partition_point(|mark| mark.data_bytes() <= position);
        self.marks[..passed].last().copied().unwrap_or_default()
    }

    /// A damaged body length could lead to the matching record of the next stream, whose end
    /// record would then agree. For streams that are alike, that length is more than all that
    /// precedes the block in its stream. Such a block is checked if that is cheap, or if it is
    /// longer than its data, which zap never writes. Other kinds allow only one body length.
    fn might_hide_a_stream(&self, head: Head) -> bool {
        matches!(head.kind, Kind::Huffman | Kind::Fast)
            && head.body_bytes as u64 > self.scanner.offset_in_stream()
            && (head.body_bytes <= SMALL_BODY_BYTES || head.body_bytes > head.data_bytes)
    }

    /// Counts a record, and remembers the place after it if a mark is due there.
    fn mark(&mut self) {
        self.records_passed += 1;
        if self.marks.len() == MAX_MARKS {
            let mut is_even = true;
            self.marks.retain(|_| {
                is_even = !is_even;
                is_even
            });
            self.halvings += 1;
        }
        if self.records_passed.trailing_zeros() >= self.halvings {
            self.marks.push(self.scanner);
        }
    }
}

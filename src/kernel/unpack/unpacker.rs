//! Decoding a stream from a known position.

use std::ops::Range;

#[cfg(avx512)]
use super::avx512;
use super::leaves::Leaves;
use super::lookup;
use super::scratch::Room;
use super::table::{DecodeTable, Method};
use crate::value::Error;

/// The bits end inside the code that begins at bit `start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UnfinishedCode {
    pub start: usize,
}

impl UnfinishedCode {
    pub(crate) fn into_error(self) -> Error {
        Error::Mismatch { bit: self.start as u64, path: None }
    }

    /// Only the last code can be unfinished, and its start is found by going over them again.
    #[cold]
    pub(super) fn last_in(leaves: &Leaves, payload: &[u8], bits: Range<usize>) -> Self {
        let starts = std::iter::successors(Some(bits.start), |&start| {
            Some(leaves.decode_one(payload, start).1)
        });
        Self { start: starts.take_while(|&start| start < bits.end).last().unwrap_or(bits.start) }
    }
}

/// One thread's room for decoding, and what it has learnt about the stream.
pub(crate) struct Unpacker {
    room: Room,
    scalar_pace: lookup::Pace,
    #[cfg(avx512)]
    vector_pace: avx512::Pace,
}

impl Unpacker {
    /// One that suits a stream of `total_bits`.
    pub(crate) fn for_stream(total_bits: u64) -> Self {
        Self {
            room: Room::for_stream(total_bits),
            scalar_pace: lookup::Pace::default(),
            #[cfg(avx512)]
            vector_pace: avx512::Pace::default(),
        }
    }

    /// Appends the byte of each code that starts in `bits`, whose start is that of a code. The
    /// stream ends at bit `stream_end`, and unless that is within `payload`, there must be
    /// `LOOKAHEAD_BYTES` after `bits`. Returns where the last code ends.
    pub(crate) fn unpack(
        &mut self,
        table: &DecodeTable,
        payload: &[u8],
        bits: Range<usize>,
        stream_end: usize,
        output: &mut Vec<u8>,
    ) -> Result<usize, UnfinishedCode> {
        let length_before = output.len();
        let end = match &table.0 {
            Method::Scalar(table) => {
                table.unpack(payload, bits.clone(), &mut self.room, &mut self.scalar_pace, output)
            }
            #[cfg(avx512)]
            Method::Vector(leaves, table) => table.unpack(
                leaves,
                payload,
                bits.clone(),
                &mut self.room,
                &mut self.vector_pace,
                output,
            ),
        };
        if end <= stream_end {
            return Ok(end);
        }
        output.truncate(length_before);
        Err(UnfinishedCode::last_in(table.leaves(), payload, bits))
    }
}

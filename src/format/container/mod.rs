//! Our own container of checksummed blocks. docs/formats/blocks.md is the specification, and
//! fast.md beside it has what version 2 changes.
//!
//! A file is one or more streams. A stream is an opening and then records: one for each block of up
//! to 1 MiB of data, and an end record. A record is a head, which gives its kind and lengths, a
//! body, and a checksum.
//!
//! - `record` has the layout, and `encode` writes it.
//! - A `cursor` cuts the bytes from a `source` into records, and `decode` checks and decodes each.
//!   A `feed` is the source for anything that is not in memory.
//! - `index` finds a block without decoding those before it.
//! - `fast` codes the bodies of version 2.
//! - `compress` and `decompress` run those steps over a whole input, on one thread or several.

mod compress;
mod cursor;
mod decode;
mod decompress;
mod encode;
pub(crate) mod fast;
mod feed;
mod index;
mod record;
mod source;

pub(crate) use compress::compress;
pub(crate) use cursor::Cursor;
pub(crate) use decode::Record;
pub(crate) use decompress::{data_bytes, decompress, for_each_block, stored_data_bytes};
pub(crate) use encode::RecordWriter;
pub(crate) use feed::Feed;
pub(crate) use index::Index;
pub(crate) use record::{BLOCK_BYTES, most_stream_bytes};

/// Spare room for a block's buffer. The kernels reserve a little more than they fill, and without
/// this the buffer would be doubled and copied for those few bytes.
const SLACK_BYTES: usize = 4 << 10;

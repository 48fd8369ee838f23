//! Turning codes back into bytes.

mod entry;
mod gather;
mod lanes;
mod leg;
mod run_table;
mod single_lane;
mod stretch;
mod table;
mod unpacker;

pub(crate) use leg::GUESS_PERIOD;
pub(crate) use stretch::Stretch;
pub(crate) use table::DecodeTable;
pub(crate) use unpacker::{LOOKAHEAD_BYTES, UnfinishedCode, Unpacker};

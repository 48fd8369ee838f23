//! Turning codes back into bytes.

mod lanes;
mod run_table;
mod single_lane;
mod stretch;
mod table;

pub(crate) use stretch::{GUESS_PERIOD, LOOKAHEAD_BYTES, Stretch, UnfinishedCode};
pub(crate) use table::DecodeTable;

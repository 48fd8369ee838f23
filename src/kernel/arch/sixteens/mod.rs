//! What the instruction sets with shuffles of 16 bytes share.

mod split;

pub(super) use split::split;

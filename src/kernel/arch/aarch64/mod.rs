//! What belongs to 64-bit ARM.

pub(super) mod neon;

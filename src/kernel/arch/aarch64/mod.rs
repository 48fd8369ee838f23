//! What belongs to 64-bit ARM, where every processor has NEON.

pub(in crate::kernel) mod neon;

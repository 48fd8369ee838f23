//! What belongs to x86-64.

pub(super) mod avx2;
#[cfg(avx512)]
#[clippy::msrv = "1.89"]
pub(in crate::kernel) mod avx512;

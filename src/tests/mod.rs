//! The tests that reach inside the library. Those of the commands are in tests/suite.

mod avx512;
mod blocks;
mod check;
mod coder;
mod courses;
mod fast;
mod faults;
#[cfg(unix)]
mod guard_pages;
mod huf;
mod kernels;
mod mutations;
mod outline;
mod trees;
mod zap;

use crate::{Format, Options};

const FORMATS: [Format; 5] =
    [Format::Zap, Format::Zap2022, Format::Blocks, Format::Huf, Format::Fast];

/// Every level of instructions that the processor has, with one thread and with several.
fn every_path() -> impl Iterator<Item = Options> {
    [1, 3]
        .map(|threads| Options::new().threads(threads))
        .into_iter()
        .flat_map(crate::options::at_each_level)
}

fn packed(format: Format, data: &[u8]) -> Vec<u8> {
    Options::new().format(format).compress(data).unwrap()
}

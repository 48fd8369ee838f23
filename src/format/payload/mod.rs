//! Counting, packing and unpacking a payload, which is one long stream of codes under one tree.

mod pack;
mod unpack;

pub(crate) use pack::{Packing, count, pack};
pub(crate) use unpack::unpack;

use crate::kernel::{self, Cpu};
use crate::stream::Input;
use crate::value::{Error, Result};

/// Which bit of a byte comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BitOrder {
    HighFirst,
    LowFirst,
}

impl BitOrder {
    /// Converts either way between this order and the one that the kernels use, which is highest first.
    fn convert(self, cpu: Cpu, bytes: &mut [u8]) {
        if self == Self::LowFirst {
            kernel::reverse_bits(cpu, bytes);
        }
    }
}

/// Where a payload lies in the input. `offset` is in bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Payload {
    pub offset: u64,
    pub bits: u64,
    pub order: BitOrder,
}

impl Payload {
    /// The offset after its last byte.
    pub(crate) fn end(&self) -> u64 {
        self.offset + self.bits.div_ceil(8)
    }

    /// Stores the input, and checks that it ends exactly where the payload does.
    pub(super) fn check_extent(&self, input: &mut Input) -> Result<()> {
        match input.store(self.end() + 1)? {
            length if length < self.end() => {
                Err(Error::Truncated { length, part: "the coded bits" })
            }
            length if length > self.end() => Err(Error::TrailingBytes { offset: self.end() }),
            _ => Ok(()),
        }
    }
}

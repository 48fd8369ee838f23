//! A file to go through more than once, in bounded memory.

use std::cell::RefCell;
use std::path::PathBuf;

use crate::format::bits::{BitOrder, high_first, low_first};
use crate::format::parts::Payload;
use crate::stream::{Input, Window};
use crate::value::{InFile, Result};

pub(super) const PIECE_BYTES: u64 = 256 << 10;

/// A file that can be read in any order. A pipe is stored first.
pub(crate) struct Stored<'a> {
    pub input: RefCell<Input<'a>>,
    pub length: u64,
}

impl<'a> Stored<'a> {
    pub(crate) fn new(mut input: Input<'a>) -> Result<Self> {
        let length = input.store(u64::MAX).in_file(input.name())?;
        Ok(Self { input: input.into(), length })
    }

    /// Stores `input`, and runs `work` on it. The caller has the input back afterwards.
    pub(crate) fn with_input<T>(
        input: &mut Input<'a>,
        work: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        let length = input.store(u64::MAX)?;
        let stored =
            Self { input: std::mem::replace(input, Input::from_slice(&[])).into(), length };
        let result = work(&stored);
        *input = stored.input.into_inner();
        result
    }

    /// How messages name it.
    pub(crate) fn name(&self) -> PathBuf {
        self.input.borrow().name().into()
    }

    pub(crate) fn of(bytes: &'a [u8]) -> Self {
        Self { input: Input::from_slice(bytes).into(), length: bytes.len() as u64 }
    }

    /// The first `length` bytes, or all there are.
    pub(crate) fn head(&self, length: usize) -> Result<Window<'a>> {
        let mut input = self.input.borrow_mut();
        input.head(length).in_file(input.name())
    }

    /// The whole file, unless it is longer than `limit`.
    pub(crate) fn whole(&self, limit: usize) -> Result<Option<Window<'a>>> {
        if self.length > limit as u64 {
            return Ok(None);
        }
        self.head(limit).map(Some)
    }

    /// Gives `visit` the file from `start`, in pieces.
    pub(super) fn replay(
        &self,
        start: u64,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut input = self.input.borrow_mut();
        let mut window = Window::default();
        for start in (start..self.length).step_by(PIECE_BYTES as usize) {
            input.load(start..start + PIECE_BYTES, &mut window).in_file(input.name())?;
            visit(&window)?;
        }
        Ok(())
    }

    /// Gives `visit` the bits of `payload`, as far as the file has them.
    pub(super) fn replay_bits(
        &self,
        payload: Payload,
        mut visit: impl FnMut(&[bool]) -> Result<()>,
    ) -> Result<()> {
        let (mut left, mut bits) = (payload.bits, Vec::new());
        self.replay(payload.offset, |piece| {
            let most = left.try_into().unwrap_or(usize::MAX);
            bits.clear();
            match payload.order {
                BitOrder::HighFirst => bits.extend(high_first(piece).take(most)),
                BitOrder::LowFirst => bits.extend(low_first(piece).take(most)),
            }
            left -= bits.len() as u64;
            visit(&bits)
        })
    }
}

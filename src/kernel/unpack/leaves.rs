//! What every decoder needs of a tree, and finding a code with no table.

use crate::huffman::{Code, Outline};

#[derive(Clone)]
pub(super) struct Leaves {
    pub(super) outline: Outline,
    /// The lengths of the codes, in bits.
    pub(super) shortest: usize,
    pub(super) longest: usize,
    /// The mean code length in 256ths of a bit, roughly.
    pub(super) typical_length: usize,
}

impl Leaves {
    #[inline(always)]
    pub(super) fn new(outline: Outline) -> Self {
        // This bounds the leaf numbers. An outline's codes have at most `Code::MAX_BITS`, from
        // which every margin is derived.
        assert!(outline.leaves().len() <= Code::MAX_BITS + 1, "too large a tree");
        let lengths = outline.leaves().iter().map(|leaf| leaf.length());
        let (shortest, longest) =
            lengths.fold((u32::MAX, 0), |(low, high), bits| (low.min(bits), high.max(bits)));
        Self {
            shortest: shortest as usize,
            longest: longest as usize,
            typical_length: outline.typical_length(),
            outline,
        }
    }

    /// The byte whose code starts at bit `start`, and where the code ends. Bits beyond `payload`
    /// read as zero.
    #[inline(never)]
    pub(super) fn decode_one(&self, payload: &[u8], start: usize) -> (u8, usize) {
        // Codes rise from left to right, so the right leaf is the last that is not above the bits.
        let (leaves, word) = (self.outline.leaves(), peek(payload, start));
        let after = match self.outline.deep_codes() {
            [] => leaves.partition_point(|leaf| leaf.start() <= word),
            codes => {
                let half = |at: usize| peek(payload, start + 32 * at) >> 32;
                let words = std::array::from_fn(|at| half(2 * at) << 32 | half(2 * at + 1));
                codes.partition_point(|code| code.words() <= words)
            }
        };
        (leaves[after - 1].byte(), start + leaves[after - 1].length() as usize)
    }
}

/// At least 57 bits from `position`, in the top of a word.
#[inline(always)]
pub(super) fn peek(payload: &[u8], position: usize) -> u64 {
    let rest = payload.get(position / 8..).unwrap_or_default();
    let bytes = rest.first_chunk().copied().unwrap_or_else(|| {
        crate::kernel::rarely();
        std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))
    });
    u64::from_be_bytes(bytes) << (position % 8)
}

//! What every decoder needs to know about a tree, and the slow way to find a code with no table.

use crate::huffman::{BIT, Code, Outline};

#[derive(Clone)]
pub(in crate::kernel) struct Leaves {
    pub outline: Outline,
    /// The lengths of the shortest code and the longest, in bits.
    pub shortest: usize,
    pub longest: usize,
    /// An estimate of the mean code length, in 256ths of a bit.
    pub mean_length: usize,
}

impl Leaves {
    #[inline(always)]
    pub(super) fn new(outline: Outline) -> Self {
        // The tables number the leaves with a byte, and every margin assumes that no code has over
        // `Code::MAX_BITS`.
        assert!(outline.leaves().len() <= Code::MAX_BITS + 1, "too large a tree");
        let lengths = outline.leaves().iter().map(|leaf| leaf.length());
        let (shortest, longest) =
            lengths.fold((u32::MAX, 0), |(low, high), bits| (low.min(bits), high.max(bits)));
        Self {
            shortest: shortest as usize,
            longest: longest as usize,
            mean_length: outline.mean_length(),
            outline,
        }
    }

    /// About how many codes there are in so many bits.
    #[inline(always)]
    pub(in crate::kernel) fn codes_in(&self, bits: u64) -> u64 {
        bits.saturating_mul(BIT as u64) / self.mean_length as u64
    }

    /// The byte whose code starts at bit `start`, and where the code ends. Bits beyond `payload`
    /// read as zero.
    #[inline(never)]
    pub(super) fn decode_one(&self, payload: &[u8], start: usize) -> (u8, usize) {
        // Codes rise from left to right, so the leaf is the last whose code is not above these bits.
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

/// At least 57 bits from bit `position`, at the top of a word. Bits beyond `payload` read as zero.
#[inline(always)]
pub(super) fn peek(payload: &[u8], position: usize) -> u64 {
    let rest = payload.get(position / 8..).unwrap_or_default();
    let bytes = rest.first_chunk().copied().unwrap_or_else(|| {
        crate::kernel::rarely();
        std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))
    });
    u64::from_be_bytes(bytes) << (position % 8)
}

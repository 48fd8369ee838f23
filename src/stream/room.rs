//! What a decoder asks of a sink.

/// How much room a step of decoding needs.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    /// The most bytes that it adds.
    pub filled: usize,
    /// The most that it reserves. Kernels reserve for the worst case, and write in whole vectors.
    pub reserved: usize,
    /// The fewest bytes that it and the later steps add, unless they fail. It may scribble on that much
    /// of a slice, since all of that will be overwritten.
    pub certain: usize,
}

impl Room {
    /// What the kernels may reserve for their last, partly filled, batch of output.
    const MARGIN_BYTES: usize = 2 << 10;

    /// For `filled` bytes that a decoder knows the number of.
    pub(crate) fn for_bytes(filled: usize) -> Self {
        Self { filled, reserved: filled + Self::MARGIN_BYTES, certain: filled }
    }

    /// For up to `filled` bytes from one stream of codes, which might each be as short as a bit.
    pub(crate) fn for_codes(bits: usize, filled: usize, certain: usize) -> Self {
        Self { filled: filled.min(bits), reserved: bits + Self::MARGIN_BYTES, certain }
    }
}

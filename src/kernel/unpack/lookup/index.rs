//! Looking the next few bits of a stream up in a table.

/// A word that is loaded at any bit has at least 57 bits of the stream. Four look-ups of this many
/// bits fit that, with one bit over for the marker that the lanes use.
pub(in crate::kernel) const MAX_INDEX_BITS: u32 = 14;

/// A table with an entry for each value of the next few bits. Every kind of entry has, in its lowest
/// six bits, the number of bits that it stands for. A shift instruction can then take the whole
/// entry as its count.
#[derive(Clone, Copy)]
pub(super) struct Index<'a, E> {
    entries: &'a [E],
    /// How far to shift a word to leave only the bits that are looked up.
    shift: u32,
}

impl<'a, E: Copy> Index<'a, E> {
    /// The number of entries must be a power of two from 2 to `1 << MAX_INDEX_BITS`.
    #[inline(always)]
    pub(super) fn new(entries: &'a [E]) -> Self {
        let bits = entries.len().trailing_zeros();
        assert!((1..=MAX_INDEX_BITS).contains(&bits));
        Self { entries, shift: 64 - bits }
    }

    #[inline(always)]
    pub(super) fn bits(self) -> usize {
        64 - self.shift as usize
    }

    /// The entry for the bits at the top of `word`.
    #[inline(always)]
    pub(super) fn get(self, word: u64) -> E {
        // SAFETY: the shift leaves a number below a power of two that divides the length.
        unsafe { *self.entries.get_unchecked(word.wrapping_shr(self.shift) as usize) }
    }
}

/// The eight bytes from the one that holds bit `position`, with the first at the top.
///
/// # Safety
/// `payload` must have eight bytes from there.
#[inline(always)]
pub(super) unsafe fn load(payload: &[u8], position: usize) -> u64 {
    debug_assert!(position / 8 + 8 <= payload.len());
    // SAFETY: the caller promises the eight bytes.
    let word = unsafe { payload.as_ptr().add(position / 8).cast::<u64>().read_unaligned() };
    u64::from_be(word)
}

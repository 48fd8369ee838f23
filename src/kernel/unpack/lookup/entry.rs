//! What one look-up yields: a run of whole codes.

/// Look-ups in each word that is loaded.
pub(super) const LOOKUPS: usize = 4;
/// A word loaded at any bit has 57 good bits, and the lanes use one as a marker.
pub(super) const LOAD_BITS: usize = 56;
pub(super) const MAX_INDEX_BITS: u32 = (LOAD_BITS / LOOKUPS) as u32;

/// From the lowest bit: six bits of the run's length in bits, where a shift instruction looks for
/// it; its number of bytes; and the bytes in order. Where the first code is longer than the
/// table's index the run is empty, which stalls a lane until that is noticed.
pub(crate) trait Entry: Copy + Into<u64> + Default {
    /// Where the number of bytes starts, and where the bytes do.
    const COUNT_SHIFT: u32;
    const BYTES_SHIFT: u32;
    const MAX_RUN: usize = size_of::<Self>() - Self::BYTES_SHIFT as usize / 8;

    fn truncate(wide: u64) -> Self;

    /// A run of one code. Adding those for different `place`s joins them.
    #[inline(always)]
    fn code(byte: u8, bits: u32, place: usize) -> Self {
        let byte = u64::from(byte) << (Self::BYTES_SHIFT as usize + 8 * place);
        Self::truncate(byte | 1 << Self::COUNT_SHIFT | u64::from(bits))
    }

    #[inline(always)]
    fn bits(self) -> usize {
        self.into() as usize & 63
    }

    #[inline(always)]
    fn count(self) -> usize {
        (self.into() as usize & ((1 << Self::BYTES_SHIFT) - 1)) >> Self::COUNT_SHIFT
    }

    /// Stores the run's bytes, and others after them, and returns where the run ends.
    ///
    /// # Safety
    /// `output` must have room for a `Self`.
    #[inline(always)]
    unsafe fn store(self, output: *mut u8) -> *mut u8 {
        let bytes = (self.into() >> Self::BYTES_SHIFT).to_le_bytes();
        // SAFETY: the caller vouches for the room, and a run is shorter than its entry.
        unsafe {
            output.copy_from_nonoverlapping(bytes.as_ptr(), size_of::<Self>());
            output.add(self.count())
        }
    }
}

macro_rules! entries {
    ($($integer:ty: $count_shift:literal, $bytes_shift:literal;)*) => {
        $(impl Entry for $integer {
            const COUNT_SHIFT: u32 = $count_shift;
            const BYTES_SHIFT: u32 = $bytes_shift;

            #[inline(always)]
            fn truncate(wide: u64) -> Self {
                wide as Self
            }
        })*
    };
}

// One byte, up to three, and up to six.
entries! {
    u16: 7, 8;
    u32: 6, 8;
    u64: 8, 16;
}

/// An entry for each value of the next few bits.
#[derive(Clone, Copy)]
pub(crate) struct Lookup<'a, E> {
    entries: &'a [E],
    /// How far to shift a word to leave an index.
    shift: u32,
}

impl<'a, E: Entry> Lookup<'a, E> {
    /// The number of entries must be a power of two from 2 to `1 << MAX_INDEX_BITS`.
    #[inline(always)]
    pub(crate) fn new(entries: &'a [E]) -> Self {
        let index_bits = entries.len().trailing_zeros();
        assert!((1..=MAX_INDEX_BITS).contains(&index_bits));
        Self { entries, shift: 64 - index_bits }
    }

    /// About how many bits a look-up uses, given the mean code length in 256ths of a bit.
    #[inline(always)]
    pub(super) fn typical_bits(self, typical_length: usize) -> usize {
        let filled = (256 * (64 - self.shift as usize)).saturating_sub(typical_length * 5 / 8);
        filled.clamp(typical_length, E::MAX_RUN * typical_length) / 256
    }

    /// The entry for the top of `word`.
    #[inline(always)]
    pub(crate) fn get(self, word: u64) -> E {
        // SAFETY: the shift leaves an index below a power of two that divides the length.
        unsafe { *self.entries.get_unchecked(word.wrapping_shr(self.shift) as usize) }
    }
}

/// At least 57 bits from `position`, in the top of a word.
///
/// # Safety
/// `payload` must have eight bytes from the one that holds bit `position`.
#[inline(always)]
pub(crate) unsafe fn load(payload: &[u8], position: usize) -> u64 {
    debug_assert!(position / 8 + 8 <= payload.len());
    // SAFETY: the caller promises the eight bytes.
    let word = unsafe { payload.as_ptr().add(position / 8).cast::<u64>().read_unaligned() };
    u64::from_be(word) << (position % 8)
}

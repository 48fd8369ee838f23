//! The shuffles that keep the text of 16 bytes of entries.

use crate::kernel::unpack::lookup::entry::Entry;

/// A row for each value of the entries' counts, the first lowest. It lists where the text is, and
/// its byte 12 is the text's length.
#[repr(C, align(64))]
pub(crate) struct Shuffles([[u8; 16]; 256]);

static SINGLES: Shuffles = Shuffles::new(2);
static TRIPLES: Shuffles = Shuffles::new(4);

impl Shuffles {
    const fn new(entry_bytes: usize) -> Self {
        let (mut rows, mut counts, count_bits) = ([[0; 16]; 256], 0, entry_bytes / 2);
        while counts < 256 {
            let (mut kept, mut at) = (0, 0);
            while at < 16 {
                let count = counts >> (at / entry_bytes * count_bits) & ((1 << count_bits) - 1);
                if 0 < at % entry_bytes && at % entry_bytes <= count {
                    rows[counts][kept] = at as u8;
                    kept += 1;
                }
                at += 1;
            }
            rows[counts][12] = kept as u8;
            counts += 1;
        }
        Self(rows)
    }

    /// The row for entries of 2 or 4 bytes, and the length of the text that it keeps.
    ///
    /// # Safety
    /// `offset` must be 16 times a value of the counts, so below 4096.
    #[inline(always)]
    pub(crate) unsafe fn row<E: Entry>(offset: usize) -> (&'static [u8; 16], usize) {
        let rows = if size_of::<E>() == 2 { &SINGLES } else { &TRIPLES };
        // SAFETY: the caller vouches for the offset. The volatile read keeps the compiler from
        // extracting the length from a vector register, which is slower.
        unsafe {
            let row = &*rows.0.as_ptr().byte_add(offset);
            (row, (&raw const row[12]).read_volatile().into())
        }
    }
}

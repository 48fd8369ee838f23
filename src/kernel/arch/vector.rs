//! The vector operations that the kernels are written over, and the tables that their
//! implementations share.
//!
//! Most operations do the same to every byte. Three move bytes about, and each instruction set has
//! its own best way to do those:
//!
//! ```text
//! merge     bits 0 1 1 0    left a b     right x y     ->  a x y b
//! split     the reverse of a merge
//! gather    entries [2|t h .] [0|. . .] [1|e . .]      ->  t h e
//! ```

/// How many bytes are merged or split at a time. It is a multiple of every vector's width.
pub(crate) const STEP_BYTES: usize = 128;
/// The width of the widest vector.
pub(crate) const MAX_WIDTH: usize = 64;

/// `WIDTH` bytes that are worked on together.
///
/// # Safety
/// Every function needs the processor to have the type's instructions, and each pointer to be
/// valid for the bytes that the function names.
pub(crate) trait Vector: Copy {
    const WIDTH: usize;

    unsafe fn load(source: *const u8) -> Self;
    unsafe fn store(self, target: *mut u8);
    /// A vector with `byte` in every place.
    unsafe fn splat(byte: u8) -> Self;
    unsafe fn or(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    /// Shifts each byte up, or down if `up` is negative, and keeps the bits of `mask`. The mask must
    /// leave out the bits that are shifted in.
    unsafe fn field(self, up: i32, mask: u8) -> Self;
    /// A bit for each byte that is at least `other`'s. The first byte has the lowest bit.
    unsafe fn at_least(self, other: Self) -> u64;

    /// Rearranges a table, whose indices have `BITS` bits, as `store_entries` needs it.
    #[inline(always)]
    fn prepare<const BITS: usize>(table: [u8; 256]) -> [u8; 256] {
        table
    }
    /// Takes each byte as an index of `BITS` bits, and stores its entry in a prepared table.
    unsafe fn store_entries<const BITS: usize>(self, table: &[u8; 256], target: *mut u8);

    /// Stores `STEP_BYTES` bytes, taking the next from `right` for each bit that is set and
    /// otherwise from `left`, and returns how many bits were set. It reads up to `MAX_WIDTH` bytes
    /// beyond those that it takes from each side. If `LEFT_REPEATS`, `left` is a single byte, which
    /// is taken again and again.
    unsafe fn merge<const LEFT_REPEATS: bool>(
        bits: *const u8,
        left: *const u8,
        right: *const u8,
        target: *mut u8,
    ) -> usize;
    /// The reverse of `merge`. It writes up to `MAX_WIDTH` bytes beyond those that it gives each side.
    unsafe fn split(bits: *const u8, source: *const u8, left: *mut u8, right: *mut u8) -> usize;

    /// Stores the bytes held by sixteen entries of a run table, with no gaps, and returns where they
    /// end. It writes up to `MAX_WIDTH` bytes beyond that. The top two bits of an entry's low byte
    /// say how many of its other three bytes count.
    #[inline(always)]
    unsafe fn gather(entries: &[u32; 16], target: *mut u8) -> *mut u8 {
        // SAFETY: the caller vouches for the room.
        unsafe { gather_singly(entries, 1, |entry| (entry as u8 >> 6).into(), target) }
    }

    /// As `gather`, for entries whose second byte says how many of their last six bytes count.
    #[inline(always)]
    unsafe fn gather_wide(entries: &[u64; 16], target: *mut u8) -> *mut u8 {
        // SAFETY: the caller vouches for the room.
        unsafe { gather_singly(entries, 2, |entry| usize::from((entry >> 8) as u8), target) }
    }
}

/// Gathers one entry at a time. Each has `skipped` bytes before those that it holds.
///
/// # Safety
/// `target` must have room for the bytes that count, and an entry more.
#[inline(always)]
unsafe fn gather_singly<E: Copy + Into<u64>>(
    entries: &[E; 16],
    skipped: usize,
    count: impl Fn(E) -> usize,
    mut target: *mut u8,
) -> *mut u8 {
    for (index, &entry) in entries.iter().enumerate() {
        let shifted = (entry.into() >> (8 * skipped)).to_le_bytes();
        // Copying from the middle of an entry saves the shift, but reads into the next entry.
        let source = if cfg!(target_endian = "little") && index + 1 < entries.len() {
            entries[index..].as_ptr().cast::<u8>().wrapping_add(skipped)
        } else {
            shifted.as_ptr()
        };
        // SAFETY: the source is as long as an entry, and the caller vouches for the room.
        unsafe {
            target.copy_from_nonoverlapping(source, size_of::<E>());
            target = target.add(count(entry));
        }
    }
    target
}

/// Calls `visit` on each 8 bits of a step, with the number of bits before them and how many of
/// those are set. Returns how many are set in all.
///
/// # Safety
/// There must be `STEP_BYTES` bits.
#[inline(always)]
pub(super) unsafe fn by_eights(
    bits: *const u8,
    mut visit: impl FnMut(usize, usize, usize),
) -> usize {
    let mut rights = 0;
    for eighth in 0..STEP_BYTES / 8 {
        // SAFETY: the caller vouches for the bits.
        let bits = usize::from(unsafe { bits.add(eighth).read() });
        visit(bits, 8 * eighth, rights);
        rights += usize::from(ONES[bits]);
    }
    rights
}

/// An array that is computed at compile time, whose item number `$index` is `$value`.
macro_rules! const_array {
    ($length:expr, |$index:ident| $value:expr) => {{
        let (mut array, mut $index) = ([0; $length], 0usize);
        while $index < $length {
            array[$index] = $value;
            $index += 1;
        }
        array
    }};
}
pub(in crate::kernel) use const_array;

/// How many bits are set in each byte value. Portable code has no instruction that counts them.
pub(super) static ONES: [u8; 256] = const_array!(256, |bits| bits.count_ones() as u8);

/// Eight bytes for each value of 8 bits. They say where a merge takes each of its bytes from, if
/// places 0 to 7 hold the next left bytes and places 8 to 15 the next right ones.
pub(super) static MERGES: [u8; 256 * 8] = const_array!(256 * 8, |at| {
    let (bits, place) = (at / 8, at % 8);
    let rights_before = ONES[bits % (1 << place)];
    if bits >> place & 1 == 1 { 8 + rights_before } else { place as u8 - rights_before }
});

/// Eight bytes for each value of 8 bits: the places of the clear bits, and then of the set ones.
pub(super) static SPLITS: [u8; 256 * 8] = {
    let (mut splits, mut at) = ([0; 256 * 8], 0);
    while at < 256 * 8 {
        let (source, rights) = (MERGES[at], ONES[at / 8]);
        splits[at / 8 * 8 + if source < 8 { source } else { source - rights } as usize] =
            at as u8 % 8;
        at += 1;
    }
    splits
};

/// A table whose rows of 16 bytes never straddle a cache line.
#[repr(C, align(64))]
#[allow(dead_code, reason = "portable code has no shuffles")]
pub(crate) struct Shuffles<const BYTES: usize>(pub [u8; BYTES]);

/// A shuffle for each value of four entries' counts, the first count lowest. It lists the places of
/// the bytes that count, and its byte number 12 says how many there are.
#[allow(dead_code, reason = "portable code has no shuffles")]
pub(super) static GATHERS: Shuffles<{ 256 * 16 }> = {
    let (mut rows, mut at) = ([0; 256 * 16], 0);
    while at < 256 * 16 {
        let (row, place) = (at / 16 * 16, at % 16);
        if place % 4 > 0 && place % 4 <= (at / 16) >> (place / 4 * 2) & 3 {
            rows[row + rows[row + 12] as usize] = place as u8;
            rows[row + 12] += 1;
        }
        at += 1;
    }
    Shuffles(rows)
};

//! The vector type for the instruction sets whose registers hold 16 bytes: SSE4 and NEON.
//!
//! [`Sixteens`] has the loops, which are the same for both. A [`Register`] supplies the few
//! instructions that differ.

#![expect(unsafe_op_in_unsafe_fn, reason = "each body is intrinsics under the trait's one promise")]

mod split;

pub(super) use split::split;

use super::vector::{GATHERS, STEP_BYTES, Shuffles, Vector};

/// A register of 16 bytes. A function with the name of one of [`Vector`]'s does the same job.
///
/// # Safety
/// As for [`Vector`]. Any 16 bytes must be a valid value of the type.
pub(crate) trait Register: Copy {
    unsafe fn load(source: *const u8) -> Self;
    unsafe fn store(self, target: *mut u8);
    unsafe fn splat(byte: u8) -> Self;
    unsafe fn or(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    unsafe fn field(self, up: i32, mask: u8) -> Self;
    unsafe fn at_least(these: [Self; 2], others: [Self; 2]) -> u32;
    fn prepare<const BITS: usize>(table: [u8; 256]) -> [u8; 256];
    /// Takes each byte as an index of `BITS` bits, and gives its entry in a prepared table.
    unsafe fn entries<const BITS: usize>(self, table: &[u8; 256]) -> Self;

    /// One of a table's rows. It is aligned, so SSE4 can use it with no load of its own.
    #[inline(always)]
    unsafe fn row(table: &Shuffles<{ 256 * 16 }>, number: u8) -> Self {
        table.0.as_ptr().cast::<Self>().add(number.into()).read()
    }
    /// The bytes at `places`. A place of 128 or more gives zero, and all others are below 16.
    unsafe fn shuffle(self, places: Self) -> Self;
    /// Merges 16 bytes by their `bits`. If `LEFT_REPEATS`, all of `lefts` are equal.
    unsafe fn merge<const LEFT_REPEATS: bool>(bits: &[u8; 2], lefts: Self, rights: Self) -> Self;
    /// How many of 16 bits are set.
    fn ones(bits: &[u8; 2]) -> usize;
    /// Gives a function that tells how many bits are set in the nth 16 of a step's `bits`.
    #[inline(always)]
    unsafe fn ones_by_sixteens(bits: *const u8) -> impl Fn(usize) -> usize {
        move |nth| Self::ones(&*bits.add(2 * nth).cast())
    }
    /// Where [`GATHERS`] has the shuffle for these four entries of a run table.
    unsafe fn gather_offset(self) -> usize;
}

/// It is two registers wide, which halves the cost of running each loop.
#[derive(Clone, Copy)]
pub(crate) struct Sixteens<R>([R; 2]);

impl<R: Register> Vector for Sixteens<R> {
    const WIDTH: usize = 32;

    #[inline(always)]
    unsafe fn load(source: *const u8) -> Self {
        Self([R::load(source), R::load(source.add(16))])
    }

    #[inline(always)]
    unsafe fn store(self, target: *mut u8) {
        self.0[0].store(target);
        self.0[1].store(target.add(16));
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        Self([R::splat(byte); 2])
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        Self([self.0[0].or(other.0[0]), self.0[1].or(other.0[1])])
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self([self.0[0].sub(other.0[0]), self.0[1].sub(other.0[1])])
    }

    #[inline(always)]
    unsafe fn field(self, up: i32, mask: u8) -> Self {
        Self([self.0[0].field(up, mask), self.0[1].field(up, mask)])
    }

    #[inline(always)]
    unsafe fn at_least(self, other: Self) -> u64 {
        R::at_least(self.0, other.0).into()
    }

    #[inline(always)]
    fn prepare<const BITS: usize>(table: [u8; 256]) -> [u8; 256] {
        R::prepare::<BITS>(table)
    }

    #[inline(always)]
    unsafe fn store_entries<const BITS: usize>(self, table: &[u8; 256], target: *mut u8) {
        Self([self.0[0].entries::<BITS>(table), self.0[1].entries::<BITS>(table)]).store(target);
    }

    #[inline(always)]
    unsafe fn merge<const LEFT_REPEATS: bool>(
        bits: *const u8,
        mut left: *const u8,
        mut right: *const u8,
        target: *mut u8,
    ) -> usize {
        let (first_right, repeated) = (right, R::splat(if LEFT_REPEATS { *left } else { 0 }));
        let ones = R::ones_by_sixteens(bits);
        for at in 0..STEP_BYTES / 16 {
            // `left` only moves back by the right bytes. Its move forward is a constant offset.
            let lefts = if LEFT_REPEATS { repeated } else { R::load(left.wrapping_add(16 * at)) };
            let merged = R::merge::<LEFT_REPEATS>(&*bits.add(2 * at).cast(), lefts, R::load(right));
            let rights = ones(at);
            merged.store(target.add(16 * at));
            (left, right) = (left.wrapping_sub(rights), right.add(rights));
        }
        right.offset_from(first_right) as usize
    }

    #[inline(always)]
    unsafe fn split(bits: *const u8, source: *const u8, left: *mut u8, right: *mut u8) -> usize {
        split::<R>(bits, source, [left, right])
    }

    #[inline(always)]
    unsafe fn gather(entries: &[u32; 16], mut target: *mut u8) -> *mut u8 {
        for four in entries.chunks_exact(4) {
            let four = R::load(four.as_ptr().cast());
            let shuffle = GATHERS.0.as_ptr().add(four.gather_offset());
            four.shuffle(R::load(shuffle)).store(target);
            // Without `volatile`, the compiler takes the slower way through the vector register.
            target = target.add(shuffle.add(12).read_volatile().into());
        }
        target
    }
}

//! One round of `lockstep`: up to sixteen codes from each of 128 places.
//!
//! Each lane loads 16 bytes, as eight columns of 16 bits. They are transposed, so that one vector
//! holds the same column of 32 lanes:
//!
//! ```text
//!            column 0           column 1
//! lane 0     aaaaabbbcccccccd   ddddeeeeeeffffgg   ...     a step looks up column 0, and then
//! lane 2     aaabbbbbbbccccdd   ddeeeeeeeeefffff   ...     shifts each column into the one before
//! ```
//!
//! A step decodes one code in every lane. To save work, only the first four columns are shifted, and
//! they are renewed from all eight after half of the steps.
//!
//! One look-up serves a set of 64 lanes, whose even lanes are in one vector and odd lanes in another.
//! A look-up is slow to finish, so there are two sets, and one works while the other waits.

use std::arch::x86_64::*;
use std::mem::{MaybeUninit, transmute};

use super::table::RegisterTable;
use crate::kernel::arch::prefetch_to_l2;
use crate::kernel::arch::x86_64::avx512::{ZERO, bytes, for_avx512, reload, settle_vectors};

const SETS: usize = 2;
pub(super) const LANES: usize = 64 * SETS;
pub(super) const STEPS: usize = 16;
const HALF: usize = STEPS / 2;
pub(super) const LOAD_BYTES: usize = 16;
/// How many bytes a round prefetches, of the next section's input and of this one's output.
pub(super) const AHEAD_BYTES: [usize; 2] = [20 * 64, 30 * 64];

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct PerLane<T>(pub(super) [T; LANES]);

impl<T: Copy + Default> Default for PerLane<T> {
    #[inline(always)]
    fn default() -> Self {
        Self([T::default(); LANES])
    }
}

impl PerLane<u8> {
    #[inline(always)]
    fn set(&self, set: usize) -> __m512i {
        // SAFETY: both types are just so many bytes, aligned alike.
        reload(&unsafe { transmute::<&Self, &[__m512i; SETS]>(self) }[set])
    }

    /// Stores one set at this very point, for the reason that `reload` gives.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put_set(&mut self, set: usize, values: __m512i) {
        // SAFETY: both types are just so many bytes, aligned alike.
        unsafe {
            (&raw mut transmute::<&mut Self, &mut [__m512i; SETS]>(self)[set])
                .write_volatile(values)
        };
    }

    for_avx512!(
        /// A bit for each lane whose value is not zero.
        #[inline]
        pub(super) fn nonzero(&self) -> u128 {
            let [low, high] = [self.set(0), self.set(1)];
            u128::from(_mm512_test_epi8_mask(low, low))
                | u128::from(_mm512_test_epi8_mask(high, high)) << 64
        }
    );
}

/// Where each lane starts a round, and how far it may go.
#[derive(Default)]
pub(super) struct RoundStart {
    /// The byte of the payload.
    pub(super) bytes: PerLane<u16>,
    /// The bit within that byte.
    pub(super) bits: PerLane<u8>,
    /// How many bits the lane may use. Added to `bits`, it is at most what a load holds.
    pub(super) allowed: PerLane<u8>,
}

/// How far a round took each lane.
#[derive(Default)]
pub(super) struct Progress {
    /// How many codes it decoded, which is at most `STEPS`, and how many bits they took.
    pub(super) codes: PerLane<u8>,
    pub(super) bits: PerLane<u8>,
}

/// The columns of the even lanes of a set, and those of the odd ones.
type Columns<const COUNT: usize> = [[__m512i; COUNT]; 2];

/// What passes from one part of a round to the next. The parts are separate functions, because
/// the compiler runs out of registers if they are inlined into one.
pub(super) struct Round {
    columns: [Columns<8>; SETS],
    /// The lengths that each step of a half found.
    lengths: [PerLane<u8>; HALF],
    /// The bytes that each step found.
    pub(super) steps: [PerLane<u8>; STEPS],
}

impl Round {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new() -> Self {
        Self {
            columns: [[[ZERO; 8]; 2]; SETS],
            lengths: Default::default(),
            steps: Default::default(),
        }
    }

    for_avx512!(
        /// Fills the columns from where the plan says.
        ///
        /// # Safety
        /// `payload` must have `LOAD_BYTES` from each of the plan's bytes.
        #[inline(never)]
        pub(super) unsafe fn load(&mut self, payload: &[u8], plan: &RoundStart) {
            for set in 0..SETS {
                for parity in 0..2 {
                    let quarter = |lane: usize| {
                        let start = usize::from(plan.bytes.0[64 * set + lane + parity]);
                        debug_assert!(start + LOAD_BYTES <= payload.len());
                        // SAFETY: the caller vouches for the bytes.
                        unsafe { _mm_loadu_si128(payload.as_ptr().add(start).cast()) }
                    };
                    let mut rows = [ZERO; 8];
                    for (row, vector) in rows.iter_mut().enumerate() {
                        let half =
                            |lane: usize| _mm256_set_m128i(quarter(lane + 16), quarter(lane));
                        let loaded = _mm512_inserti64x4::<1>(
                            _mm512_castsi256_si512(half(2 * row)),
                            half(2 * row + 32),
                        );
                        *vector = _mm512_shuffle_epi8(loaded, bytes!(|at| (at % 16) ^ 1));
                    }
                    settle_vectors!(rows);
                    let columns = transpose(rows, |a, b| {
                        [_mm512_unpacklo_epi16(a, b), _mm512_unpackhi_epi16(a, b)]
                    });
                    self.columns[set][parity] = shift(
                        columns,
                        _mm512_srl_epi16(plan.bits.set(set), _mm_cvtsi32_si128(8 * parity as i32)),
                    );
                }
            }
        }

        /// Decodes the loaded codes that lie wholly within what is allowed. A lane stops at a code
        /// that the table leaves out. Meanwhile `AHEAD_BYTES` from `ahead` are prefetched.
        #[inline]
        pub(super) fn decode(
            &mut self,
            table: &RegisterTable<4>,
            plan: &RoundStart,
            ahead: [*const u8; 2],
        ) -> Progress {
            let all = |value: usize| _mm512_set1_epi8(value as i8);
            self.take_steps(table, 0, ahead);
            let mut progress = Progress::default();
            for set in 0..SETS {
                // `skip` can drop at most 63 bits.
                let (codes, bits) =
                    self.count_within(set, _mm512_min_epu8(plan.allowed.set(set), all(63)));
                progress.codes.put_set(set, codes);
                progress.bits.put_set(set, bits);
                for (columns, bits) in self.columns[set].iter_mut().zip(by_parity(bits)) {
                    skip(columns, bits);
                }
            }
            let ahead = [0, 1].map(|at| ahead[at].wrapping_add(AHEAD_BYTES[at] / 2));
            self.take_steps(table, HALF, ahead);
            for set in 0..SETS {
                let (codes, bits) = (progress.codes.set(set), progress.bits.set(set));
                let goes_on = _mm512_cmpeq_epi8_mask(codes, all(HALF));
                let allowed = _mm512_maskz_min_epu8(
                    goes_on,
                    _mm512_sub_epi8(plan.allowed.set(set), bits),
                    all(64),
                );
                let (more_codes, more_bits) = self.count_within(set, allowed);
                progress.codes.put_set(set, _mm512_add_epi8(codes, more_codes));
                progress.bits.put_set(set, _mm512_add_epi8(bits, more_bits));
            }
            progress
        }

        /// Takes half a round's steps in the first four columns. A lane may run past its bits here;
        /// `count_within` then says how many of its steps were real.
        #[inline(never)]
        fn take_steps(
            &mut self,
            table: &RegisterTable<4>,
            first_step: usize,
            ahead: [*const u8; 2],
        ) {
            let steps = &mut self.steps[first_step..][..HALF];
            let (mut fronts, mut shifts) = ([[[ZERO; 4]; 2]; SETS], [[ZERO; 2]; SETS]);
            for (front, columns) in
                fronts.as_flattened_mut().iter_mut().zip(self.columns.as_flattened())
            {
                *front = [
                    reload(&columns[0]),
                    reload(&columns[1]),
                    reload(&columns[2]),
                    reload(&columns[3]),
                ];
            }
            // Only the first column is needed at once. The others are shifted during the next
            // look-up, and only while a later step can reach them.
            macro_rules! steps {
                ($($step:literal)*) => {$(
                    let later_steps = HALF - 1 - $step;
                    let [first_bits, next_bits] = indices(&fronts);
                    let mut first = table.begin(first_bits);
                    settle_vectors!(first.lengths, first.bytes);
                    let all_fronts = fronts.as_flattened_mut().iter_mut();
                    for (front, &bits) in all_fronts.zip(shifts.as_flattened()) {
                        let [_, b, c, d] = shift(*front, bits);
                        *front = [front[0], b, c, d];
                        settle_vectors!(front[1..=later_steps.min(3)]);
                    }
                    let found = table.finish(first, next_bits);
                    for set in 0..SETS {
                        self.lengths[$step].put_set(set, found.lengths[set]);
                        shifts[set] = by_parity(found.lengths[set]);
                        for (front, bits) in fronts[set].iter_mut().zip(shifts[set]) {
                            front[0] = shift(*front, bits)[0];
                            settle_vectors!(front[..later_steps.min(1)]);
                        }
                    }
                    for set in 0..SETS {
                        steps[$step].put_set(set, found.bytes[set]);
                    }
                    prefetch_for_step(ahead, $step);
                )*};
            }
            steps!(0 1 2 3 4 5 6 7);
        }

        /// How many of each lane's codes in the last half fit in `allowed` bits, which are at most
        /// 64, and the bits that they take.
        #[inline]
        fn count_within(&self, set: usize, allowed: __m512i) -> (__m512i, __m512i) {
            let (mut total, mut codes, mut bits) = (ZERO, ZERO, ZERO);
            for (count, lengths) in (1..).zip(&self.lengths) {
                total = _mm512_adds_epu8(total, lengths.set(set));
                let fits = _mm512_cmple_epu8_mask(total, allowed);
                (codes, bits) = (
                    _mm512_mask_set1_epi8(codes, fits, count),
                    _mm512_mask_mov_epi8(bits, fits, total),
                );
            }
            (codes, bits)
        }

        /// Stores each lane's bytes at its place in `text`.
        ///
        /// # Safety
        /// `text` must have `STEPS` bytes from each place.
        #[inline(never)]
        pub(super) unsafe fn store(&self, places: &PerLane<u32>, text: &mut [MaybeUninit<u8>]) {
            for (set, places) in places.0.chunks_exact(64).enumerate() {
                let mut steps = [ZERO; STEPS];
                for (vector, step) in steps.iter_mut().zip(&self.steps) {
                    *vector = step.set(set);
                }
                let rows = transpose(steps, |a, b| {
                    [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)]
                });
                for (row, vector) in rows.into_iter().enumerate() {
                    let quarters = [
                        _mm512_castsi512_si128(vector),
                        _mm512_extracti32x4_epi32::<1>(vector),
                        _mm512_extracti32x4_epi32::<2>(vector),
                        _mm512_extracti32x4_epi32::<3>(vector),
                    ];
                    for (at, quarter) in quarters.into_iter().enumerate() {
                        let place = places[16 * at + row] as usize;
                        debug_assert!(place + STEPS <= text.len());
                        // SAFETY: the caller vouches for the room.
                        unsafe { _mm_storeu_si128(text.as_mut_ptr().add(place).cast(), quarter) };
                    }
                }
            }
        }
    );
}

for_avx512!(
    /// Each lane's first 8 bits, and its next 8.
    #[inline]
    fn indices(fronts: &[Columns<4>; SETS]) -> [[__m512i; SETS]; 2] {
        const ODD_LANES: u64 = 0xAAAA_AAAA_AAAA_AAAA;
        let (mut first_bits, mut next_bits) = ([ZERO; SETS], [ZERO; SETS]);
        for (set, &[[even, ..], [odd, ..]]) in fronts.iter().enumerate() {
            let crossed = _mm512_shrdi_epi16::<8>(even, odd);
            first_bits[set] = _mm512_mask_blend_epi8(ODD_LANES, crossed, odd);
            next_bits[set] = _mm512_mask_blend_epi8(ODD_LANES, even, crossed);
        }
        [first_bits, next_bits]
    }

    /// The even lanes' values and the odd ones', each in the low byte of 16 bits.
    #[inline]
    fn by_parity(values: __m512i) -> [__m512i; 2] {
        [values, _mm512_srli_epi16::<8>(values)]
    }

    /// Drops each lane's first bits, as many as `bits` modulo 16.
    #[inline]
    fn shift<const COUNT: usize>(mut columns: [__m512i; COUNT], bits: __m512i) -> [__m512i; COUNT] {
        for at in 0..COUNT {
            columns[at] = _mm512_shldv_epi16(columns[at], columns[(at + 1).min(COUNT - 1)], bits);
        }
        columns
    }

    /// Drops each lane's first bits, as many as `bits` modulo 64. Only four columns are then valid.
    #[inline]
    fn skip(columns: &mut [__m512i; 8], bits: __m512i) {
        let mut moved = *columns;
        for distance in [2, 1] {
            let moves = _mm512_test_epi16_mask(bits, _mm512_set1_epi16(16 * distance as i16));
            for at in 0..4 + distance {
                moved[at] = _mm512_mask_blend_epi16(moves, moved[at], moved[at + distance]);
            }
        }
        columns[..4].copy_from_slice(&shift(moved, bits)[..4]);
    }

    /// Transposes the rows as squares that are 16 bytes wide. `interleave` sets the width of an item.
    #[inline]
    fn transpose<const ROWS: usize>(
        mut rows: [__m512i; ROWS],
        interleave: impl Fn(__m512i, __m512i) -> [__m512i; 2],
    ) -> [__m512i; ROWS] {
        for _ in 0..ROWS.ilog2() {
            let before = rows;
            for at in 0..ROWS / 2 {
                [rows[2 * at], rows[2 * at + 1]] = interleave(before[at], before[ROWS / 2 + at]);
            }
        }
        rows
    }
);

/// Issues one step's share of a round's prefetches. In one burst they would wait for each other.
#[cfg_attr(not(debug_assertions), inline(always))]
fn prefetch_for_step(ahead: [*const u8; 2], step: usize) {
    for (ahead, lines) in ahead.into_iter().zip(AHEAD_BYTES.map(|bytes| bytes / 64)) {
        for line in lines * step / STEPS..lines * (step + 1) / STEPS {
            prefetch_to_l2(ahead.wrapping_add(64 * line));
        }
    }
}

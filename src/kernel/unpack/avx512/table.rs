//! A table of two levels that fits in vector registers.
//!
//! The first level is indexed by a code's first 7 or 8 bits. A longer code finds there a mask and
//! a base. Its index in the second level is the next 7 or 8 bits where the mask is set, and the
//! base elsewhere. So each subtree, which is the codes that share a first index, takes only as much
//! of the second level as its height needs. Rare codes that do not fit are left out.
//!
//! For example:
//!
//! ```text
//! next bits   a b c d e f g h
//! mask        1 1 1 0 0 0 0 0     a subtree three levels high
//! base        0 0 0 1 0 1 0 0
//! index       a b c 1 0 1 0 0
//! ```

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

use super::subtrees::Subtrees;
use crate::huffman::LeafCode;
use crate::kernel::arch::x86_64::avx512::{ZERO, bytes, for_avx512, load_start, look_up};

/// The length that the table gives for a code that it leaves out.
pub(super) const LEFT_OUT: u8 = u8::MAX;

/// `VECTORS` is 2 for indices of 7 bits, or 4 for 8. There is a table only if the processor has
/// AVX-512.
pub(super) struct RegisterTable<const VECTORS: usize> {
    first: Entries<VECTORS>,
    second: Entries<VECTORS>,
}

/// One level of the table, or what a look-up found there.
#[derive(Clone, Copy)]
pub(super) struct Entries<const VECTORS: usize> {
    /// In the first level, a longer code has a mask here, whose top bit is set.
    pub(super) lengths: [__m512i; VECTORS],
    /// In the first level, a longer code has a base here.
    pub(super) bytes: [__m512i; VECTORS],
}

/// A length and a byte, for every entry whose index agrees with `index` in the bits of `mask`.
struct Patch {
    index: u8,
    mask: u8,
    length: u8,
    byte: u8,
}

impl<const VECTORS: usize> RegisterTable<VECTORS> {
    pub(super) const INDEX_BITS: u32 = (64 * VECTORS).ilog2();

    for_avx512!(
        /// The table for two leaves or more, unless it would leave out over `max_left_out` 65536ths
        /// of the code space.
        pub(super) fn new(leaves: &[LeafCode], max_left_out: u32) -> Option<Box<Self>> {
            let index_bits = Self::INDEX_BITS;
            let index_of = |start: u64| (start >> (64 - index_bits)) as u8;
            let top = |bits: u32| (0xFFu32 << (index_bits - bits)) as u8;

            let mut room = [[MaybeUninit::uninit(); 256 + 8]; 2];
            let [short, long] = partition(leaves, index_bits, &mut room);
            let mut subtrees = Subtrees::new();
            let subtrees = subtrees.share_out(long, index_bits)?;

            let (mut second, mut left_out, mut opened) = (Entries::new(), 0, 0);
            for &leaf in long {
                opened += usize::from(leaf.start() << index_bits == 0);
                let (subtree, needed) = (subtrees[opened - 1], leaf.length() - index_bits);
                let given = u32::from(subtree.bits);
                left_out += if needed > given { (1u32 << 24) >> leaf.length().min(31) } else { 0 };
                second.apply(Patch {
                    index: index_of(leaf.start() << index_bits) & top(given) | subtree.base,
                    mask: top(needed.min(given)) | !top(given),
                    length: if needed > given { LEFT_OUT } else { leaf.length() as u8 },
                    byte: leaf.byte(),
                });
            }
            if left_out >> 8 > max_left_out {
                return None;
            }
            let mut first = Entries::new();
            for leaf in short {
                first.apply(Patch {
                    index: index_of(leaf.start()),
                    mask: top(leaf.length()),
                    length: leaf.length() as u8,
                    byte: leaf.byte(),
                });
            }
            for subtree in subtrees {
                first.apply(Patch {
                    index: subtree.index,
                    mask: u8::MAX,
                    length: top(subtree.bits.into()),
                    byte: subtree.base,
                });
            }
            Some(Box::new(Self { first, second }))
        }
    );

    for_avx512!(
        /// The first half of looking up some vectors of codes, from each code's first `INDEX_BITS`.
        #[inline]
        pub(super) fn begin<const COUNT: usize>(
            &self,
            first_bits: [__m512i; COUNT],
        ) -> Entries<COUNT> {
            Entries {
                lengths: look_up(&self.first.lengths, first_bits),
                bytes: look_up(&self.first.bytes, first_bits),
            }
        }

        /// The second half, from each code's next `INDEX_BITS`.
        #[inline]
        pub(super) fn finish<const COUNT: usize>(
            &self,
            first: Entries<COUNT>,
            mut next_bits: [__m512i; COUNT],
        ) -> Entries<COUNT> {
            const FIRST_PICKS_SECOND_OR_THIRD: i32 = 0xCA;
            for (at, bits) in next_bits.iter_mut().enumerate() {
                *bits = _mm512_ternarylogic_epi32::<FIRST_PICKS_SECOND_OR_THIRD>(
                    first.lengths[at],
                    *bits,
                    first.bytes[at],
                );
            }
            let mut found = first;
            for (found, table) in
                [(&mut found.lengths, &self.second.lengths), (&mut found.bytes, &self.second.bytes)]
            {
                for (at, second) in look_up(table, next_bits).into_iter().enumerate() {
                    found[at] = _mm512_mask_mov_epi8(
                        found[at],
                        _mm512_movepi8_mask(first.lengths[at]),
                        second,
                    );
                }
            }
            found
        }
    );
}

impl<const VECTORS: usize> Entries<VECTORS> {
    for_avx512!(
        #[inline]
        fn new() -> Self {
            Self { lengths: [ZERO; VECTORS], bytes: [ZERO; VECTORS] }
        }

        #[inline]
        fn apply(&mut self, patch: Patch) {
            let all = |value: u8| _mm512_set1_epi8(value as i8);
            let (index, mask, length, byte) =
                (all(patch.index), all(patch.mask), all(patch.length), all(patch.byte));
            for at in 0..VECTORS {
                let indices = _mm512_add_epi8(bytes!(|at| at), all(64 * at as u8));
                let agrees = _mm512_testn_epi8_mask(_mm512_xor_si512(indices, index), mask);
                self.lengths[at] = _mm512_mask_mov_epi8(self.lengths[at], agrees, length);
                self.bytes[at] = _mm512_mask_mov_epi8(self.bytes[at], agrees, byte);
            }
        }
    );
}

for_avx512!(
    /// Separates the leaves whose codes have up to `bits` from the others.
    #[inline]
    fn partition<'a>(
        leaves: &[LeafCode],
        bits: u32,
        room: &'a mut [[MaybeUninit<LeafCode>; 256 + 8]; 2],
    ) -> [&'a [LeafCode]; 2] {
        let mut counts = [0; 2];
        for some in leaves.chunks(8) {
            let present = _bzhi_u32(u32::MAX, some.len() as u32) as u8;
            // SAFETY: a leaf is a word, and any word is eight bytes.
            let words = load_start::<64>(unsafe { some.align_to() }.1);
            let is_long = _mm512_cmpgt_epu64_mask(
                _mm512_and_si512(words, _mm512_set1_epi64(0xFF)),
                _mm512_set1_epi64(bits.into()),
            );
            for (side, mask) in [present & !is_long, is_long].into_iter().enumerate() {
                let target = &mut room[side][counts[side]..][..8];
                // SAFETY: the store is of eight words.
                unsafe {
                    _mm512_storeu_si512(
                        target.as_mut_ptr().cast(),
                        _mm512_mask_compress_epi64(words, mask, words),
                    )
                };
                counts[side] += mask.count_ones() as usize;
            }
        }
        // SAFETY: so many leaves have been stored on each side.
        [0, 1].map(|side| unsafe {
            std::slice::from_raw_parts(room[side].as_ptr().cast(), counts[side])
        })
    }
);

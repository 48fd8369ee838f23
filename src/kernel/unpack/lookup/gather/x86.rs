//! Gathering with AVX2, and with AVX-512's instruction for just this job.

use std::arch::asm;
use std::arch::x86_64::*;

use super::shuffles::Shuffles;
use crate::kernel::unpack::lookup::entry::Entry;
use crate::kernel::unpack::lookup::lanes::Slots;

/// # Safety
/// The processor must have AVX2, entries 2 or 4 bytes, and `output` room for the runs and 16 bytes.
#[inline(always)]
pub(crate) unsafe fn shuffle<E: Entry>(slots: &Slots<E>, mut output: *mut u8) -> *mut u8 {
    for at in 0..size_of::<Slots<E>>() / 32 {
        // SAFETY: the loads are within the slots. The counts' bits go to the tops of bytes 4 to 11
        // of each half, and the other bytes are zero, so each half of the mask is a row's offset.
        // The caller vouches for the rest.
        unsafe {
            let halves = slots.as_ptr().cast::<__m128i>().add(2 * at);
            let spread = |places| {
                _mm256_shuffle_epi8(
                    _mm256_loadu_si256(halves.cast()),
                    _mm256_broadcastsi128_si256(places),
                )
            };
            let tops = if size_of::<E>() == 2 {
                spread(_mm_setr_epi8(-1, -1, -1, -1, 0, 2, 4, 6, 8, 10, 12, 14, -1, -1, -1, -1))
            } else {
                // Each count gets a word, and the product leaves one of its bits atop each byte.
                let words = spread(_mm_setr_epi16(-1, -1, -256, -252, -248, -244, -1, -1));
                _mm256_mullo_epi16(words, _mm256_set1_epi16(0x0102))
            };
            let offsets = _mm256_movemask_epi8(tops) as u32 as usize;
            for (half, offset) in [offsets & 0xFFFF, offsets >> 16].into_iter().enumerate() {
                let (row, length) = Shuffles::row::<E>(offset);
                let row = _mm_loadu_si128(row.as_ptr().cast());
                _mm_storeu_si128(
                    output.cast(),
                    _mm_shuffle_epi8(_mm_loadu_si128(halves.add(half)), row),
                );
                output = output.add(length);
            }
        }
    }
    output
}

/// For each byte of a vector of entries: which byte holds its entry's count, and the value that
/// this must pass for the byte to be text.
#[repr(C, align(64))]
struct TextTest([u8; 64], [u8; 64]);

impl TextTest {
    const fn new<E: Entry>() -> Self {
        let (mut test, mut at) = (Self([0; 64], [u8::MAX; 64]), 0);
        while at < 64 {
            let within = at % size_of::<E>();
            test.0[at] = ((at - within) % 16) as u8 + E::COUNT_SHIFT as u8 / 8;
            if let Some(place) = within.checked_sub(E::BYTES_SHIFT as usize / 8) {
                test.1[at] = (((place + 1) << (E::COUNT_SHIFT % 8)) - 1) as u8;
            }
            at += 1;
        }
        test
    }
}

/// This is assembly because Rust 1.85 has no intrinsics for AVX-512.
///
/// # Safety
/// The processor must have AVX-512 VL, BW and VBMI2, and `output` room for the runs and 64 bytes.
#[inline(always)]
pub(crate) unsafe fn compress<E: Entry>(slots: &Slots<E>, mut output: *mut u8) -> *mut u8 {
    for at in 0..size_of::<Slots<E>>().div_ceil(64) {
        let kept: u64;
        macro_rules! compress_in {
            ($vector:literal) => {
                asm!(
                    concat!("vmovdqu8 ", $vector, "16, [{entries}]"),
                    concat!("vpshufb ", $vector, "17, ", $vector, "16, [{test}]"),
                    concat!("vpcmpnleub k1, ", $vector, "17, [{test} + 64]"),
                    concat!("vpcompressb ", $vector, "17 {{k1}}, ", $vector, "16"),
                    concat!("vmovdqu8 [{output}], ", $vector, "17"),
                    "kmovq {kept}, k1",
                    entries = in(reg) slots.as_ptr().byte_add(64 * at),
                    test = in(reg) &const { TextTest::new::<E>() },
                    output = in(reg) output,
                    kept = lateout(reg) kept,
                    out("zmm16") _, out("zmm17") _, out("k1") _,
                    options(nostack, preserves_flags),
                )
            };
        }
        // SAFETY: the load is within the slots, which are 32 bytes or a multiple of 64. Only bytes
        // of text are kept. The caller vouches for the rest.
        unsafe {
            if size_of::<Slots<E>>() == 32 {
                compress_in!("ymm")
            } else {
                compress_in!("zmm")
            }
            output = output.add(kept.count_ones() as usize);
        }
    }
    output
}

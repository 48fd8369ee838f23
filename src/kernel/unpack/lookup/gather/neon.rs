//! Gathering with NEON.

use std::arch::aarch64::*;

use super::shuffles::Shuffles;
use crate::kernel::unpack::lookup::entry::Entry;
use crate::kernel::unpack::lookup::lanes::Slots;

/// # Safety
/// Entries must have 2 or 4 bytes, and `output` room for the runs and 16 bytes.
#[inline(always)]
pub(crate) unsafe fn shuffle<E: Entry>(slots: &Slots<E>, mut output: *mut u8) -> *mut u8 {
    for at in 0..size_of::<Slots<E>>() / 16 {
        // SAFETY: NEON is part of aarch64, and the load is within the slots. The counts' eight
        // bits are moved to bits 4 to 11. The caller vouches for the room.
        unsafe {
            let entries = vld1q_u8(slots.as_ptr().cast::<u8>().add(16 * at));
            let offset = if size_of::<E>() == 2 {
                let counts = vandq_u16(vreinterpretq_u16_u8(entries), vdupq_n_u16(0x80));
                vaddvq_u16(vshlq_u16(counts, vld1q_s16([-3, -2, -1, 0, 1, 2, 3, 4].as_ptr())))
                    .into()
            } else {
                let counts = vandq_u32(vreinterpretq_u32_u8(entries), vdupq_n_u32(0xC0));
                vaddvq_u32(vshlq_u32(counts, vld1q_s32([-2, 0, 2, 4].as_ptr()))) as usize
            };
            let (row, length) = Shuffles::row::<E>(offset);
            vst1q_u8(output, vqtbl1q_u8(entries, vld1q_u8(row.as_ptr())));
            output = output.add(length);
        }
    }
    output
}

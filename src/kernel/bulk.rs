//! Passes over whole buffers.

use crate::value::Cpu;

/// Mirrors each byte, converting between highest-bit-first and lowest-bit-first.
pub(crate) fn reverse_bits(cpu: Cpu, bytes: &mut [u8]) {
    cpu.run(
        #[inline(always)]
        || bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits()),
    );
}

/// Appends to a vector too large for the cache, without first reading the memory that is about
/// to be overwritten.
#[cfg(target_arch = "x86_64")]
pub(crate) fn append_uncached(output: &mut Vec<u8>, bytes: &[u8]) {
    use std::arch::x86_64::{__m128i, _mm_loadu_si128, _mm_sfence, _mm_stream_si128};
    const LINE: usize = 64;

    output.reserve(bytes.len());
    let to_line_start = output.as_ptr_range().end.align_offset(LINE);
    let (head, rest) = bytes.split_at(to_line_start.min(bytes.len()));
    let (lines, tail) = rest.split_at(rest.len() / LINE * LINE);
    output.extend_from_slice(head);
    let target = output.spare_capacity_mut()[..lines.len()].as_mut_ptr().cast::<__m128i>();
    let source = lines.as_ptr().cast::<__m128i>();
    // SAFETY: SSE2 is part of x86-64. Source and target both span `lines.len()` bytes, and
    // `head` brought the target to a 64-byte boundary unless `lines` is empty. The fence
    // completes the stores before the vector takes them in.
    unsafe {
        for at in 0..lines.len() / 16 {
            _mm_stream_si128(target.add(at), _mm_loadu_si128(source.add(at)));
        }
        _mm_sfence();
        output.set_len(output.len() + lines.len());
    }
    output.extend_from_slice(tail);
}

/// Appends to a vector too large for the cache.
#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn append_uncached(output: &mut Vec<u8>, bytes: &[u8]) {
    output.extend_from_slice(bytes);
}

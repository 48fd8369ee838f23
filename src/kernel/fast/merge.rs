//! Decoding: from the groups up to the root.

use std::borrow::Cow;
use std::slice::Iter;

use super::{CHUNK_BYTES, MARGIN_BYTES, STEP_BYTES, Scratch, aligned, carve, indices};
use crate::huffman::{GroupTree, Step};
use crate::kernel::arch::vector::{Vector, with_vectors};
use crate::kernel::arch::{prefetch, prefetch_far};
use crate::kernel::cache::Recycled;
use crate::value::Cpu;

/// The input ends before a node's bits do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CutShort;

pub(crate) struct Merger {
    cpu: Cpu,
    scratch: Recycled<Scratch>,
}

impl Merger {
    pub(crate) fn new(cpu: Cpu) -> Self {
        Self { cpu, scratch: super::scratch() }
    }

    /// Appends the `count` bytes whose chunks start `input`, and moves that past them. Returns
    /// their number of code bits.
    pub(crate) fn decode(
        &mut self,
        tree: &GroupTree,
        input: &mut &[u8],
        count: usize,
        output: &mut Vec<u8>,
    ) -> Result<u64, CutShort> {
        output.reserve(count + MARGIN_BYTES);
        let mut walk = Walk { cpu: self.cpu, tree, input, bits: 0 };
        for start in (0..count).step_by(CHUNK_BYTES) {
            let length = CHUNK_BYTES.min(count - start);
            // SAFETY: the room for all the chunks and a margin was just reserved, and on success
            // this chunk's bytes have been written.
            unsafe {
                let target = output.as_mut_ptr().add(output.len());
                walk.node(&mut tree.steps().iter(), length, target, aligned(&mut self.scratch))?;
                output.set_len(output.len() + length);
            }
        }
        Ok(walk.bits)
    }
}

struct Walk<'a, 'input> {
    cpu: Cpu,
    tree: &'a GroupTree,
    input: &'a mut &'input [u8],
    bits: u64,
}

impl<'input> Walk<'_, 'input> {
    /// The next `length` bytes, and a step more of no meaning.
    fn take(&mut self, length: usize) -> Result<Cow<'input, [u8]>, CutShort> {
        let whole = *self.input;
        (0..length)
            .step_by(64)
            .for_each(|line| prefetch_far(whole.as_ptr().wrapping_add(8192 + line)));
        *self.input = whole.get(length..).ok_or(CutShort)?;
        Ok(match whole.get(..length + STEP_BYTES) {
            Some(with_more) => with_more.into(),
            None => [&whole[..length], &[0; STEP_BYTES]].concat().into(),
        })
    }

    /// Decodes the `count` bytes that pass through the next subtree.
    ///
    /// # Safety
    /// `target` must have room for `count` bytes and a margin.
    unsafe fn node(
        &mut self,
        steps: &mut Iter<Step>,
        count: usize,
        target: *mut u8,
        scratch: &mut [u8],
    ) -> Result<(), CutShort> {
        if let Some(&Step::Group(group)) = steps.next() {
            let rows = self.take(indices::packed_bytes(count, group.index_bits()))?;
            self.bits += (count * group.index_bits()) as u64;
            // SAFETY: this passes on the caller's promise.
            unsafe {
                match self.tree.members(group) {
                    _ if count == 0 => {}
                    &[byte] => target.write_bytes(byte, count),
                    members => indices::unpack(self.cpu, &rows, count, members, target),
                }
            }
            return Ok(());
        }
        let bits = self.take(count.div_ceil(8))?;
        self.bits += count as u64;
        // No count is stored, so none can be false.
        let rights = count_ones(self.cpu, &bits, count);
        let (left, scratch) = carve(scratch, count - rights);
        let (right, scratch) = carve(scratch, rights);
        // SAFETY: each side was carved for its count, with a margin. The bits take exactly those
        // counts, and the last step's spare bits move a side less than a step further. There is a
        // step of input after the bits, and the caller vouches for the target.
        unsafe {
            self.node(steps, count - rights, left.as_mut_ptr(), scratch)?;
            self.node(steps, rights, right.as_mut_ptr(), scratch)?;
            merge(
                self.cpu,
                count.div_ceil(STEP_BYTES),
                bits.as_ptr(),
                left.as_ptr(),
                right.as_ptr(),
                target,
            );
        }
        Ok(())
    }
}

/// Among the first `count` bits, the lowest of each byte first. A word must follow them.
fn count_ones(cpu: Cpu, bits: &[u8], count: usize) -> usize {
    cpu.run(
        #[inline(always)]
        move || {
            let word =
                |bytes: &[u8]| u64::from_le_bytes(*bytes.first_chunk().expect("a word follows"));
            let (whole, last) = bits.split_at(count / 64 * 8);
            let ones: u64 =
                whole.chunks_exact(8).map(|bytes| u64::from(word(bytes).count_ones())).sum();
            ones as usize + (word(last) & ((1 << (count % 64)) - 1)).count_ones() as usize
        },
    )
}

/// # Safety
/// There must be `steps` steps of bits and of room. Each side must have as many bytes as the bits
/// take from it, and a step more.
unsafe fn merge(
    cpu: Cpu,
    steps: usize,
    bits: *const u8,
    left: *const u8,
    right: *const u8,
    target: *mut u8,
) {
    // SAFETY: this passes on the caller's promise, and the level tells which instructions are there.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        if cpu.has_avx512() && steps > 0 {
            return crate::kernel::arch::vector::avx512::merge(steps, bits, left, right, target);
        }
        with_vectors!(cpu, V => merge_with::<V>(steps, bits, left, right, target));
    }
}

/// # Safety
/// As for [`merge`], and `V` must be usable.
#[inline(always)]
unsafe fn merge_with<V: Vector>(
    steps: usize,
    bits: *const u8,
    mut left: *const u8,
    mut right: *const u8,
    target: *mut u8,
) {
    for step in 0..steps {
        // SAFETY: each side is at the next byte that the bits take from it.
        unsafe {
            let target = target.add(step * STEP_BYTES);
            (0..STEP_BYTES).step_by(64).for_each(|line| prefetch(target.wrapping_add(1024 + line)));
            let rights = V::merge_step(bits.add(step * STEP_BYTES / 8), left, right, target);
            (left, right) = (left.add(STEP_BYTES - rights), right.add(rights));
        }
    }
}

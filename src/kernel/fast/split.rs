//! Encoding: from the root down to the groups.

use std::slice::Iter;

use super::{CHUNK_BYTES, MARGIN_BYTES, STEP_BYTES, Scratch, aligned, carve, indices};
use crate::huffman::{GroupTree, Step};
use crate::kernel::arch::vector::{Vector, WIDTH, with_vectors};
use crate::kernel::cache::Recycled;
use crate::value::Cpu;

pub(crate) struct Splitter {
    cpu: Cpu,
    scratch: Recycled<Scratch>,
}

impl Splitter {
    pub(crate) fn new(cpu: Cpu) -> Self {
        Self { cpu, scratch: super::scratch() }
    }

    /// Appends the chunks of `data`, and returns their number of code bits. It stops with `None`
    /// at a byte that has no code.
    pub(crate) fn encode(
        &mut self,
        tree: &GroupTree,
        data: &[u8],
        output: &mut Vec<u8>,
    ) -> Option<u64> {
        let (ranks, mut walk) = (tree.ranks(), Walk { cpu: self.cpu, output, bits: 0 });
        for chunk in data.chunks(CHUNK_BYTES) {
            let (ranked, scratch) = carve(aligned(&mut self.scratch), chunk.len());
            if usize::from(rank(self.cpu, &ranks, chunk, ranked)) >= tree.coded_bytes() {
                return None;
            }
            walk.node(&mut tree.steps().iter(), ranked, chunk.len(), scratch);
        }
        Some(walk.bits)
    }
}

/// Sets the start of `target` to the ranks of `data`, and returns the greatest.
fn rank(cpu: Cpu, ranks: &[u8; 256], data: &[u8], target: &mut [u8]) -> u8 {
    let (whole, rest) = data.split_at(data.len() / STEP_BYTES * STEP_BYTES);
    let (target, target_rest) = target.split_at_mut(whole.len());
    target_rest.iter_mut().zip(rest).for_each(|(rank, &byte)| *rank = ranks[usize::from(byte)]);
    let greatest = target_rest[..rest.len()].iter().copied().fold(0, u8::max);
    // SAFETY: the source and the target are the same whole number of steps, and the level tells
    // which instructions are there.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        if cpu.has_avx512() && !whole.is_empty() {
            let steps = whole.len() / STEP_BYTES;
            let each = crate::kernel::arch::vector::avx512::look_up(
                steps,
                ranks,
                whole.as_ptr(),
                target.as_mut_ptr(),
            );
            return each.into_iter().fold(greatest, u8::max);
        }
        with_vectors!(cpu, V => rank_with::<V>(ranks, whole, target))
            .into_iter()
            .fold(greatest, u8::max)
    }
}

/// Returns the greatest rank in each place of a vector.
///
/// # Safety
/// `V` must be usable, and the slices must be the same whole number of steps.
#[inline(always)]
unsafe fn rank_with<V: Vector>(ranks: &[u8; 256], data: &[u8], target: &mut [u8]) -> [u8; WIDTH] {
    let (table, mut each) = (V::table(ranks), [0; WIDTH]);
    // SAFETY: each piece is two vectors.
    unsafe {
        let mut greatest = V::splat(0);
        for (data, target) in data.chunks_exact(2 * WIDTH).zip(target.chunks_exact_mut(2 * WIDTH)) {
            let (first, second) = (V::load(data.as_ptr()), V::load(data[WIDTH..].as_ptr()));
            let target = target.as_mut_ptr();
            // ASCII needs only half the table.
            if first.or(second).at_least(V::splat(128)) == 0 {
                first.store_entries::<7>(&table, target);
                second.store_entries::<7>(&table, target.add(WIDTH));
            } else {
                first.store_entries::<8>(&table, target);
                second.store_entries::<8>(&table, target.add(WIDTH));
            }
        }
        for ranks in target.chunks_exact(WIDTH) {
            greatest = greatest.max(V::load(ranks.as_ptr()));
        }
        greatest.store(each.as_mut_ptr());
    }
    each
}

struct Walk<'a> {
    cpu: Cpu,
    output: &'a mut Vec<u8>,
    bits: u64,
}

impl Walk<'_> {
    /// Encodes the first `count` of `ranks` under the next subtree. A margin must follow them, and
    /// is overwritten.
    fn node(&mut self, steps: &mut Iter<Step>, ranks: &mut [u8], count: usize, scratch: &mut [u8]) {
        let first_right = match *steps.next().expect("a split has two subtrees") {
            Step::Split { first_right_rank } => first_right_rank,
            Step::Group(group) => {
                self.bits += (count * group.index_bits()) as u64;
                if count > 0 && group.index_bits() > 0 {
                    indices::pack(
                        self.cpu,
                        ranks,
                        count,
                        group.first_rank,
                        group.index_bits(),
                        self.output,
                    );
                }
                return;
            }
        };
        self.bits += count as u64;
        // The least rank goes left, so the last step's spare bits are zeros.
        ranks[count..][..STEP_BYTES].fill(0);
        let (left, scratch) = carve(scratch, count);
        assert!(scratch.len() >= count + MARGIN_BYTES);
        self.output.reserve(count.div_ceil(STEP_BYTES) * STEP_BYTES / 8);
        // SAFETY: the ranks fill whole steps, and the room for their bits was just reserved and is
        // all written. Each side has room for all the ranks, the spare ones and a step more.
        let rights = unsafe {
            let (bits, right) =
                (self.output.as_mut_ptr().add(self.output.len()), scratch.as_mut_ptr());
            let steps = count.div_ceil(STEP_BYTES);
            let right_end =
                split(self.cpu, steps, ranks.as_ptr(), first_right, bits, left.as_mut_ptr(), right);
            self.output.set_len(self.output.len() + count.div_ceil(8));
            right_end.offset_from(right) as usize
        };
        let (right, scratch) = carve(scratch, rights);
        self.node(steps, left, count - rights, scratch);
        self.node(steps, right, rights, scratch);
    }
}

/// Returns where the right side ends.
///
/// # Safety
/// There must be `steps` steps of ranks and of room for bits. Each side must have room for the
/// ranks that go there, and a step more.
unsafe fn split(
    cpu: Cpu,
    steps: usize,
    ranks: *const u8,
    first_right: u8,
    bits: *mut u8,
    left: *mut u8,
    right: *mut u8,
) -> *mut u8 {
    // SAFETY: this passes on the caller's promise, and the level tells which instructions are there.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        if cpu.has_avx512() && steps > 0 {
            return crate::kernel::arch::vector::avx512::split(
                steps,
                ranks,
                first_right,
                bits,
                left,
                right,
            );
        }
        with_vectors!(cpu, V => split_with::<V>(steps, ranks, first_right, bits, left, right))
    }
}

/// # Safety
/// As for [`split`], and `V` must be usable.
#[inline(always)]
unsafe fn split_with<V: Vector>(
    steps: usize,
    ranks: *const u8,
    first_right: u8,
    bits: *mut u8,
    mut left: *mut u8,
    mut right: *mut u8,
) -> *mut u8 {
    // SAFETY: each side is at the place of its next rank.
    unsafe {
        for at in 0..steps * STEP_BYTES / WIDTH {
            let word = V::load(ranks.add(WIDTH * at)).at_least(V::splat(first_right));
            bits.cast::<[u8; 4]>().add(at).write(word.to_le_bytes());
        }
        for start in (0..steps * STEP_BYTES).step_by(STEP_BYTES) {
            let rights = V::split_step(bits.add(start / 8), ranks.add(start), left, right);
            (left, right) = (left.add(STEP_BYTES - rights), right.add(rights));
        }
    }
    right
}

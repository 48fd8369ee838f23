//! Building a table of runs.
//!
//! Take the entries whose index starts with some code of L bits. Together they are that code, joined
//! to each entry of a table that is L bits narrower and holds one code fewer. So the runs are built
//! from their last code to their first, and each table is made from narrower ones by additions.

use super::index::MAX_INDEX_BITS;
use super::lanes::Entry;
use super::runs::Run;
use crate::huffman::LeafCode;
use crate::kernel::unpack::Leaves;

/// The table for indices of `index_bits`.
#[inline(always)]
pub(super) fn build<R: Run>(leaves: &Leaves, index_bits: u32) -> Vec<R> {
    if let [lone] = leaves.outline.leaves() {
        let run = (0..R::MAX_CODES).map(|place| R::code(lone.byte(), 1, place).into()).sum();
        return vec![R::truncate(run); 2];
    }
    let by_length = ByLength::new(leaves);
    let most_bits = |place: usize| index_bits.saturating_sub((place * leaves.shortest) as u32);
    // The tables for the rest of a run. The one with n entries starts at entry n.
    let mut rests = vec![R::default(); 2 << most_bits(R::MAX_CODES)];
    for place in (1..R::MAX_CODES).rev() {
        let mut tables = vec![R::default(); 2 << most_bits(place)];
        for bits in by_length.shortest..=most_bits(place) {
            by_length.fill(&mut tables[1 << bits..2 << bits], place, &rests);
        }
        rests = tables;
    }
    let mut table = vec![R::default(); 1 << index_bits];
    by_length.fill(&mut table, 0, &rests);
    table
}

/// The leaves, sorted by the lengths of their codes. Leaves of one length have equally many entries,
/// so in this order the processor can predict the loops.
struct ByLength {
    leaves: Vec<LeafCode>,
    /// Where the leaves of each length start. Those too long for any index count as one length.
    starts: [usize; MAX_INDEX_BITS as usize + 2],
    shortest: u32,
}

impl ByLength {
    #[inline(always)]
    fn new(Leaves { outline, shortest, .. }: &Leaves) -> Self {
        let class = |leaf: &LeafCode| leaf.length().min(MAX_INDEX_BITS + 1) as usize;
        let (mut leaves, mut starts) =
            (outline.leaves().to_vec(), [0; MAX_INDEX_BITS as usize + 2]);
        leaves.iter().for_each(|leaf| starts[class(leaf)] += 1);
        (1..starts.len()).for_each(|length| starts[length] += starts[length - 1]);
        for leaf in outline.leaves() {
            starts[class(leaf)] -= 1;
            leaves[starts[class(leaf)]] = *leaf;
        }
        Self { leaves, starts, shortest: *shortest as u32 }
    }

    /// Sets each entry of `table` whose index starts with a whole code. The run has that code as its
    /// byte number `place`, and goes on as the table for the remaining bits in `rests` says.
    #[inline(always)]
    fn fill<R: Run>(&self, table: &mut [R], place: usize, rests: &[R]) {
        let bits = table.len().ilog2();
        for length in self.shortest..=bits {
            let leaves =
                &self.leaves[self.starts[length as usize]..self.starts[length as usize + 1]];
            let rest = &rests[1 << (bits - length)..2 << (bits - length)];
            match rest.len() {
                1 => join::<R, 1>(table, leaves, place, &rest[..1]),
                2 => join::<R, 2>(table, leaves, place, &rest[..2]),
                4 => join::<R, 4>(table, leaves, place, &rest[..4]),
                8 => join::<R, 8>(table, leaves, place, &rest[..8]),
                _ => join::<R, 16>(table, leaves, place, rest),
            }
        }
    }
}

/// Joins each leaf's code to all of `rest`, `AT_ONCE` entries at a time.
#[inline(always)]
fn join<R: Run, const AT_ONCE: usize>(
    table: &mut [R],
    leaves: &[LeafCode],
    place: usize,
    rest: &[R],
) {
    for leaf in leaves {
        let code: u64 = R::code(leaf.byte(), leaf.length(), place).into();
        let start = (leaf.start() >> (64 - table.len().ilog2())) as usize;
        let entries = &mut table[start..][..rest.len()];
        let mut at = 0;
        while at < rest.len() {
            let part = rest[at..].first_chunk::<AT_ONCE>().expect("it divides the length");
            entries[at..][..AT_ONCE]
                .copy_from_slice(&part.map(|rest| R::truncate(code + rest.into())));
            at += AT_ONCE;
        }
    }
}

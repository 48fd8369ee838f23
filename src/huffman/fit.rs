//! Choosing a [`GroupTree`] for some counts, quickly, and in integers so that every processor
//! chooses alike.
//!
//! A byte costs its group's depth and index in bits, but only the depth in time. So the bytes are
//! sorted by count and cut into groups to minimise the bits plus a price for each level. A group's
//! depth depends on the other groups, so the search instead charges each a price for the share of
//! the code space that it takes. Huffman's algorithm then gives the real depths.

use std::ops::Range;

use super::groups::{GroupTree, MAX_GROUPS};

/// Costs are in 256ths of a bit.
const BIT: u32 = 256;

/// The price of taking one byte down one level. On text, twice this costs 1% in size.
const LEVEL_PRICE: u32 = 20;
/// The price of a group, in 4096ths of a bit for each byte of the data.
const GROUP_PRICE: u32 = 8;
/// The price of the whole code space, in 64ths of the total count: 1 / ln 2.
const SPACE_PRICE: u32 = 92;
/// The most that the counts may sum to, which keeps every cost within 32 bits.
const MAX_TOTAL: u32 = 1 << 17;

/// The counts from the greatest down.
struct Sorted {
    bytes: Vec<u8>,
    /// How many ranks need a code.
    ranks: usize,
    /// The total count before each rank, up to `ranks`.
    before: [u32; 257],
}

/// The first rank of each group, and then the number of ranks.
#[derive(Clone, Copy)]
struct Cuts {
    starts: [u16; MAX_GROUPS + 2],
    groups: usize,
}

impl Cuts {
    fn ranks(&self, group: usize) -> Range<usize> {
        self.starts[group].into()..self.starts[group + 1].into()
    }

    /// With `group` cut in two, the first part as large a power of two as can be.
    fn halving(mut self, group: usize) -> Option<Self> {
        let ranks =
            Some(self.ranks(group)).filter(|ranks| ranks.len() > 1 && self.groups < MAX_GROUPS)?;
        self.starts.copy_within(group + 1..=MAX_GROUPS, group + 2);
        self.starts[group + 1] = (ranks.start + ranks.len().next_power_of_two() / 2) as u16;
        self.groups += 1;
        Some(self)
    }

    /// With `group` and the next as one.
    fn joining(mut self, group: usize) -> Option<Self> {
        self.groups = Some(self.groups - 1).filter(|&groups| group < groups)?;
        self.starts.copy_within(group + 2.., group + 1);
        Some(self)
    }
}

/// What Huffman's algorithm makes of some cuts.
#[derive(Clone, Copy)]
struct Plan {
    cuts: Cuts,
    /// Four bits for each group, the first lowest.
    depths: u64,
    cost: u32,
}

impl Plan {
    fn depth(&self, group: usize) -> u8 {
        (self.depths >> (4 * group) & 15) as u8
    }
}

/// Some count must be positive. If `codes_all`, bytes whose count is zero get codes too.
#[inline(always)]
pub(crate) fn fit(counts: &[u32; 256], codes_all: bool) -> GroupTree {
    let sorted = Sorted::new(counts, codes_all);
    let total = sorted.before[sorted.ranks];
    assert!((1..=MAX_TOTAL + 256).contains(&total));
    // A group costs a few bytes and some time in every chunk, however rare its members.
    let group_price = total * GROUP_PRICE / 16 + 1;
    let mut raised_price = group_price;
    let mut best = loop {
        match sorted.cut(total * SPACE_PRICE / 64, raised_price) {
            Some(cuts) => break sorted.plan(cuts, group_price),
            None => raised_price *= 2,
        }
    };
    // Whole depths make the search inexact, most of all where the groups are few.
    for group in 0..MAX_GROUPS {
        let cuts = best.cuts;
        let changes = (group < cuts.groups).then(|| [cuts.halving(group), cuts.joining(group)]);
        for cuts in changes.into_iter().flatten().flatten() {
            best = std::cmp::min_by_key(best, sorted.plan(cuts, group_price), |plan| plan.cost);
        }
    }
    if 8 * BIT * total <= best.cost + total * BIT / 32 {
        return GroupTree::verbatim();
    }

    // With the shallow groups on the left, the depths are those of a full tree in order.
    let groups = best.cuts.groups;
    let mut order = Vec::from_iter(0..groups);
    order.sort_by_key(|&group| best.depth(group));
    let last = order.iter().position(|&group| group + 1 == groups).filter(|_| codes_all);
    let mut group_of = [last.unwrap_or(MAX_GROUPS) as u8; 256];
    // Bytes that were not seen fill up any groups before the last.
    let unseen = (0..=u8::MAX).filter(|&byte| counts[usize::from(byte)] == 0);
    let listed = best.cuts.ranks(groups - 1).start.max(sorted.bytes.len());
    let mut bytes = sorted.bytes;
    bytes.extend(unseen.take(listed - bytes.len()));
    for (number, &group) in (0..).zip(&order) {
        let ranks = best.cuts.ranks(group);
        bytes[ranks.start..ranks.end.min(listed)]
            .iter()
            .for_each(|&byte| group_of[usize::from(byte)] = number);
    }
    let tree = GroupTree::new(order.iter().map(|&group| best.depth(group)).collect(), group_of);
    tree.expect("Huffman's depths are a full tree's")
}

impl Sorted {
    #[inline(always)]
    fn new(counts: &[u32; 256], codes_all: bool) -> Self {
        let (mut keys, mut seen) = ([0; 256], 0);
        for (byte, &count) in (0..).zip(counts) {
            keys[seen % 256] = !count << 8 | byte;
            seen += usize::from(count > 0);
        }
        let keys = &mut keys[..seen];
        keys.sort_unstable();
        let (mut before, mut total) = ([0; 257], 0);
        for (before, key) in before[1..].iter_mut().zip(&*keys) {
            total += !key >> 8;
            *before = total;
        }
        before[seen..].fill(total);
        let ranks = if codes_all { 256 } else { seen };
        if ranks > seen {
            // The bytes that were not seen are together about as common as those seen once.
            before[ranks] += counts.iter().filter(|&&count| count == 1).count() as u32 / 2 + 1;
        }
        Self { bytes: keys.iter().map(|&key| key as u8).collect(), ranks, before }
    }

    /// The cheapest cuts at these prices, unless they make too many groups.
    #[inline(always)]
    fn cut(&self, space_price: u32, group_price: u32) -> Option<Cuts> {
        let cost = |start: usize, end: usize, index_bits: u32| {
            let weight = (self.before[end] - self.before[start]).max(1);
            // One level more is worth it while the space saved is worth more than the weight.
            let depth = weight.leading_zeros().saturating_sub(space_price.leading_zeros());
            let depth = depth.saturating_sub(u32::from(weight << depth >= space_price)).max(1);
            (BIT + LEVEL_PRICE) * (weight * depth + (space_price >> depth))
                + BIT * weight * index_bits
                + group_price
        };
        let bits_for = |members: usize| members.next_power_of_two().ilog2();
        // For each rank, the cost of all from there on, above the index bits of its own group.
        let mut cheapest = [0u64; 257];
        let seen = self.bytes.len();
        for start in (0..self.ranks.min((2 * seen).max(seen + 1))).rev() {
            let widest = bits_for(self.ranks - start);
            let mut best = u64::from(cost(start, self.ranks, widest)) << 4 | u64::from(widest);
            // Small groups of rare bytes never pay.
            let narrowest = if start < seen { bits_for(start / 16 + 1) } else { widest };
            for index_bits in narrowest..widest.min(bits_for(seen - start.min(seen)) + 1) {
                let end = start + (1 << index_bits);
                if end < 2 * seen || end <= seen {
                    let own = u64::from(cost(start, end, index_bits)) << 4 | u64::from(index_bits);
                    best = best.min(own + (cheapest[end] & !15));
                }
            }
            cheapest[start] = best;
        }
        let (mut cuts, mut start) = (Cuts { starts: [0; MAX_GROUPS + 2], groups: 0 }, 0);
        while start < self.ranks {
            start = self.ranks.min(start + (1 << (cheapest[start] & 15)));
            cuts.groups = Some(cuts.groups + 1).filter(|&groups| groups <= MAX_GROUPS)?;
            cuts.starts[cuts.groups] = start as u16;
        }
        Some(cuts)
    }

    #[inline(always)]
    fn plan(&self, cuts: Cuts, group_price: u32) -> Plan {
        // Each subtree's weight above its place, and a 1 in the depth of each of its groups.
        let (mut keys, mut members, mut index_bits) = ([u32::MAX; 16], [0u64; 16], 0);
        for group in 0..cuts.groups {
            let ranks = cuts.ranks(group);
            let weight = self.before[ranks.end] - self.before[ranks.start];
            index_bits += weight * ranks.len().next_power_of_two().ilog2();
            (keys[group], members[group]) = (weight << 4 | group as u32, 1 << (4 * group));
        }
        // With so few, a scan of all is a handful of vector instructions and no branch.
        let lightest = |keys: &[u32; 16]| keys.iter().copied().fold(u32::MAX, u32::min);
        let (mut depths, mut path_bits) = (0, 0);
        for _ in 1..cuts.groups {
            let first = lightest(&keys);
            keys = keys.map(|key| if key == first { u32::MAX } else { key });
            let second = lightest(&keys);
            keys = keys.map(|key| if key == second { second + (first & !15) } else { key });
            members[second as usize & 15] |= members[first as usize & 15];
            depths += members[second as usize & 15];
            path_bits += (first >> 4) + (second >> 4);
        }
        let bits = path_bits + index_bits;
        Plan {
            cuts,
            depths,
            cost: BIT * bits + LEVEL_PRICE * path_bits + group_price * cuts.groups as u32,
        }
    }
}

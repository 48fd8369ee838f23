//! Choosing a [`GroupTree`] for some counts. It must be quick, and exact in integers so that every
//! processor chooses the same tree.
//!
//! Each leaf of such a tree is a group of byte values. A byte's code is the path to its group, and then
//! its index within the group. Both take bits, but only the path takes much time to code. So the aim is
//! the least cost, which is the bits plus a price for each level of the path.
//!
//! 1. The bytes are sorted by count. A byte's rank, in this file, is its place in that order.
//! 2. `cut` divides the ranks into groups, by dynamic programming. A group's depth depends on the
//!    other groups, so this only estimates it. A group at depth d takes one in 2^d of all codes, and
//!    is charged a price for that share. Each group then takes the depth that is cheapest for it.
//! 3. `improve` tries small changes to the groups, judging each by its real depths.
//! 4. `plan` runs Huffman's algorithm on the groups.

use std::array::from_fn;
use std::ops::Range;

use super::entropy;
use super::groups::{GroupTree, MAX_GROUPS, ROW};

/// The loops that should become vector instructions work on this many numbers at a time.
const LANES: usize = 16;

/// Costs are in 256ths of a bit.
const BIT: u32 = 256;
/// More than any real cost or weight, but small enough that a real one can be added to it.
const UNUSABLE: u32 = u32::MAX / 2;

/// The price of taking one byte down one level. Doubling it makes text 1% larger.
const LEVEL_PRICE: u32 = 20;
/// The price of a group, in 4096ths of a bit for each byte of the data.
const GROUP_PRICE: u32 = 8;
/// A group at depth d pays this price divided by 2^d. It is 1 / ln 2, in 64ths of the total count,
/// which makes the cheapest depths about fill a tree.
const SPACE_PRICE: u32 = 92;
/// The most that the counts may sum to, which keeps every cost within 32 bits.
const MAX_TOTAL: u32 = 1 << 17;

/// In sorting, a byte is rare if its count is below this.
const RARE: usize = 32;

/// A small group of rare bytes never pays. So every group but the last must have more members than its
/// first rank divided by this: one that starts at rank 64 needs more than four.
const SMALLEST_SHARE: usize = 16;

/// From this many groups, `cut` is so nearly right that `improve` saves only about 0.5%.
const MANY_GROUPS: usize = 6;

/// What kind of tree to search for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Search {
    /// One that codes the counted bytes, for data so short that the search takes much of its time.
    Quick,
    /// One that codes the counted bytes.
    Thorough,
    /// One that codes every byte value, because the counts may have missed some.
    EveryByte,
}

/// The bytes from the commonest down.
struct Sorted {
    /// The first `seen` are the bytes that occur.
    bytes: [u8; 256],
    seen: usize,
    /// How many ranks need a code.
    ranks: usize,
    /// The total count before each rank. It goes on far enough that a group may reach past the end.
    before: [u32; 2 * 256 + LANES],
}

/// A division of the ranks into groups. `starts` has the first rank of each, and then the end.
#[derive(Clone, Copy)]
struct Cuts {
    starts: [u16; MAX_GROUPS + 2],
    groups: usize,
}

impl Cuts {
    fn ranks(&self, group: usize) -> Range<usize> {
        self.starts[group].into()..self.starts[group + 1].into()
    }

    /// Where `group` is cut in two, so that its first part is as large a power of two as can be.
    fn middle(&self, group: usize) -> usize {
        self.ranks(group).start + self.ranks(group).len().next_power_of_two() / 2
    }

    fn halving(mut self, group: usize) -> Self {
        let middle = self.middle(group) as u16;
        self.starts.copy_within(group + 1..=MAX_GROUPS, group + 2);
        (self.starts[group + 1], self.groups) = (middle, self.groups + 1);
        self
    }

    /// With `group` and the next as one.
    fn joining(mut self, group: usize) -> Self {
        self.starts.copy_within(group + 2.., group + 1);
        Self { groups: self.groups - 1, ..self }
    }
}

/// The index bits of a group of so many members.
#[inline(always)]
fn bits_for(members: usize) -> u32 {
    members.next_power_of_two().ilog2()
}

/// Leaves the lesser number of each column in `low`, and the greater in `high`.
#[inline(always)]
fn sort_columns(low: &mut [u32; LANES], high: &mut [u32; LANES]) {
    for at in 0..LANES {
        (low[at], high[at]) = (low[at].min(high[at]), low[at].max(high[at]));
    }
}

/// Some cuts, with the depths that Huffman's algorithm gives their groups.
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

/// The tree for some counts, of which at least one must be positive.
#[inline(always)]
pub(crate) fn fit(counts: &[u32; 256], search: Search) -> GroupTree {
    if search == Search::Quick && is_noise(counts) {
        return GroupTree::verbatim();
    }
    let codes_all = search == Search::EveryByte;
    let sorted = Sorted::new(counts, codes_all);
    let total = sorted.before[sorted.ranks];
    assert!((1..=MAX_TOTAL + 256).contains(&total));
    // A group costs a few bytes and some time in every chunk, however rare its members.
    let group_price = total * GROUP_PRICE / 16 + 1;
    // If there are too many groups for the format, they are made dearer until there are not.
    let mut raised_price = group_price;
    let mut cuts = loop {
        match sorted.cut(total * SPACE_PRICE / 64, raised_price) {
            Some(cuts) => break cuts,
            None => raised_price *= 2,
        }
    };
    if search != Search::Quick || cuts.groups < MANY_GROUPS {
        cuts = sorted.improve(cuts, group_price);
    }
    let best = sorted.plan(cuts, group_price);
    // A code that saves under a 32nd of a bit on each byte is not worth decoding.
    if 8 * BIT * total <= best.cost + total * BIT / 32 {
        return GroupTree::verbatim();
    }
    tree_of(&best, &sorted, counts, codes_all)
}

/// Whether the bytes are so evenly spread, as a float's lowest are, that no tree would repay its header.
#[inline(always)]
fn is_noise(counts: &[u32; 256]) -> bool {
    const HEADER_BITS: u32 = 8 * 40;
    let (total, most) = (counts.iter().sum(), counts.iter().copied().fold(0, u32::max));
    32 * most < total && entropy(counts) / BIT + HEADER_BITS > 8 * total
}

/// The tree that `plan` describes. If `codes_all`, the bytes that were not counted get codes too.
#[cfg_attr(not(debug_assertions), inline(always))]
fn tree_of(plan: &Plan, sorted: &Sorted, counts: &[u32; 256], codes_all: bool) -> GroupTree {
    // The groups are numbered from the shallowest, which makes their depths those of a full tree's
    // leaves from left to right.
    let groups = plan.cuts.groups;
    let (mut depths, mut numbers) = ([0; MAX_GROUPS], [0; MAX_GROUPS]);
    let key = |group: usize| plan.depth(group) << 4 | group as u8;
    let keys: [u8; 16] = from_fn(|group| if group < groups { key(group) } else { u8::MAX });
    for group in 0..groups {
        numbers[group] = keys.iter().map(|&key| u8::from(key < keys[group])).sum();
        depths[usize::from(numbers[group])] = plan.depth(group);
    }
    let mut group_of = [if codes_all { numbers[groups - 1] } else { MAX_GROUPS as u8 }; 256];
    // The bytes that were not seen take the ranks after the others. Most are left in the last group.
    let (mut bytes, listed) = (sorted.bytes, plan.cuts.ranks(groups - 1).start.max(sorted.seen));
    let unseen = (0..=u8::MAX).filter(|&byte| counts[usize::from(byte)] == 0);
    for (place, byte) in bytes[sorted.seen..listed].iter_mut().zip(unseen) {
        *place = byte;
    }
    for (group, number) in numbers.into_iter().enumerate().take(groups) {
        let ranks = plan.cuts.ranks(group);
        for &byte in &bytes[ranks.start..ranks.end.min(listed)] {
            group_of[usize::from(byte)] = number;
        }
    }
    GroupTree::new(&depths[..groups], group_of).expect("Huffman's depths are a full tree's")
}

impl Sorted {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(counts: &[u32; 256], codes_all: bool) -> Self {
        // A key is a count, above the inverted bits of its byte. So a greater count has a greater key,
        // and among equal counts a lesser byte does. Each `% 256` below only spares a bounds check.
        let (mut keys, mut seen) = ([0i32; 256 + LANES], 0);
        for (row, counts) in counts.chunks_exact(ROW).enumerate() {
            if counts.iter().fold(0, |any, count| any | count) > 0 {
                for (at, &count) in counts.iter().enumerate() {
                    keys[seen % 256] = (count << 8) as i32 | i32::from(!((ROW * row + at) as u8));
                    seen += usize::from(count > 0);
                }
            }
        }
        let (mut bytes, mut before) = ([0; 256], [0; 2 * 256 + LANES]);
        // Until the counts are summed below, `before` holds each rank's own count, one place late.
        let mut place = |key: i32, rank: usize| {
            (bytes[rank % 256], before[rank % 256 + 1]) = (!key as u8, key as u32 >> 8);
        };
        // A counting sort places the rare bytes. Each count below `RARE` is a class, and all the other
        // bytes are one more class, which is also copied to `common` to be sorted afterwards.
        let class = |key: i32| (key as usize >> 8).min(RARE);
        let (mut next_ranks, mut common, mut commons) = ([0; RARE + 1], [0; 256 + LANES], 0);
        for &key in &keys[..seen] {
            next_ranks[class(key)] += 1;
            common[commons % 256] = key;
            commons += usize::from(class(key) == RARE);
        }
        common[commons] = 0;
        // Each class's size becomes its first rank, and the commonest class comes first.
        let mut first_rank = 0;
        for next_rank in next_ranks.iter_mut().rev() {
            let size = *next_rank;
            *next_rank = first_rank;
            first_rank += size;
        }
        for &key in &keys[..seen] {
            place(key, next_ranks[class(key)]);
            next_ranks[class(key)] += 1;
        }
        // A common key's rank is the number of greater keys. Counting those takes more steps than a
        // sort, but they are vector instructions with no branch to mispredict.
        for (start, some) in (0..commons).step_by(LANES).zip(common.chunks_exact(LANES)) {
            let mut ranks = [0u32; LANES];
            // If this loop were written with its length, the compiler would make vectors of it and not
            // of the one inside it, which takes twice as long.
            for &other in common.iter().take_while(|&&key| key > 0) {
                for at in 0..LANES {
                    ranks[at] += u32::from(other > some[at]);
                }
            }
            for (&key, rank) in common[start..commons].iter().zip(std::hint::black_box(ranks)) {
                place(key, rank as usize);
            }
        }
        let mut total = 0;
        for before in &mut before[..=seen] {
            total += *before;
            *before = total;
        }
        before[seen..].fill(total);
        let ranks = if codes_all { 256 } else { seen };
        if ranks > seen {
            // The bytes that were not seen are together about as common as those seen once.
            before[ranks..]
                .fill(total + counts.iter().filter(|&&count| count == 1).count() as u32 / 2 + 1);
        }
        Self { bytes, seen, ranks, before }
    }

    /// The cheapest cuts at these prices, unless they make too many groups.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cut(&self, space_price: u32, group_price: u32) -> Option<Cuts> {
        const NARROW: usize = LANES.ilog2() as usize;
        // The ranks from twice the number of bytes that were seen are all left to the last group.
        let starts = self.ranks.min(2 * self.seen);
        // For each rank, the least cost of all the ranks from there on, if a group starts there, and
        // the index bits of that group.
        let (mut cheapest, mut widths) = ([0u32; 2 * 256], [0u8; 256]);
        for first in (0..starts.div_ceil(LANES)).rev().map(|step| step * LANES) {
            // Except as the last, a group with fewer index bits is too small for such rare bytes.
            let is_near_end = first + LANES + LANES / 2 > self.ranks;
            let fewest =
                if is_near_end { 0 } else { bits_for(first / SMALLEST_SHARE + 1) as usize };
            let mut costs = [[UNUSABLE; LANES]; 9];
            for (index_bits, costs) in
                (0..).zip(&mut costs).take(bits_for(self.ranks - first) as usize + 1).skip(fewest)
            {
                *costs = self.group_costs(first, index_bits, space_price, group_price);
            }
            // A group of `LANES` or more ends where the costs are known, so those are compared as vectors.
            let (mut least, mut widest) = ([u32::MAX; LANES], [0u32; LANES]);
            for index_bits in NARROW..costs.len() {
                let after = &cheapest[first + (1 << index_bits)..][..LANES];
                for at in 0..LANES {
                    let cost = costs[index_bits][at] + after[at];
                    widest[at] = if cost < least[at] { index_bits as u32 } else { widest[at] };
                    least[at] = least[at].min(cost);
                }
            }
            // A smaller group ends within this step, so those are tried one rank at a time. `best` is a
            // cost above its index bits, so that one comparison picks both.
            for at in (0..LANES.min(starts - first)).rev() {
                let start = (first + at) % 256;
                let mut best = u64::from(least[at]) << 8 | u64::from(widest[at]);
                for index_bits in (fewest..NARROW).rev() {
                    let cost = costs[index_bits][at % LANES] + cheapest[start + (1 << index_bits)];
                    best = best.min(u64::from(cost) << 8 | index_bits as u64);
                }
                (cheapest[start], widths[start]) = ((best >> 8) as u32, best as u8);
            }
        }
        let (mut cuts, mut start) = (Cuts { starts: [0; MAX_GROUPS + 2], groups: 0 }, 0);
        while start < self.ranks {
            start = self.ranks.min(start + (1 << widths[start]));
            if cuts.groups == MAX_GROUPS {
                return None;
            }
            cuts.groups += 1;
            cuts.starts[cuts.groups] = start as u16;
        }
        Some(cuts)
    }

    /// The estimated costs of the groups with `index_bits` that start at each rank from `first`.
    #[inline(always)]
    fn group_costs(
        &self,
        first: usize,
        index_bits: u32,
        space_price: u32,
        group_price: u32,
    ) -> [u32; LANES] {
        let (size, ranks, seen) = (1 << index_bits, self.ranks as i32, self.seen as i32);
        let (before, after) =
            (&self.before[first..][..LANES], &self.before[first + size as usize..][..LANES]);
        // A group that reaches the end must be over half full. Any other must be over half full of
        // bytes that were seen, and not be a small group of rare ones. These bound their starts.
        let last = ranks - size..ranks - size / 2;
        let others_end = (seen - size / 2).min(2 * seen - size).min(size * SMALLEST_SHARE as i32);
        let mut costs = [0; LANES];
        for at in 0..LANES {
            let (start, weight) = ((first + at) as i32, (after[at] - before[at]).max(1));
            // One level more is worth it while the space saved is worth more than the weight. The
            // logarithm of their ratio is the difference of their exponents as floats.
            let as_float = |number: u32| (number as i32 as f32).to_bits() as i32;
            let depth = ((as_float(space_price) - as_float(weight) - 1) >> 23).max(1) as u32;
            let cost = (BIT + LEVEL_PRICE) * (weight * depth + (space_price >> depth))
                + (BIT * index_bits) * weight
                + group_price;
            let is_usable = (start < others_end) | (start >= last.start) & (start < last.end);
            costs[at] = if is_usable { cost } else { UNUSABLE };
        }
        costs
    }

    /// Goes through the groups once, and halves each or joins it to the next if that is cheaper. The
    /// search in `cut` only estimates the depths, which matters most where the groups are few.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn improve(&self, mut cuts: Cuts, group_price: u32) -> Cuts {
        let mut next = 0;
        while next < cuts.groups {
            let first = next;
            let [current, costs @ ..] = self.costs_of_changes(&cuts, first, group_price);
            for (group, costs) in (first..cuts.groups).zip(costs.chunks_exact(2)) {
                next = group + 1;
                let (halved, joined) = (costs[0], costs[1]);
                if halved.min(joined) < current {
                    cuts = if halved <= joined { cuts.halving(group) } else { cuts.joining(group) };
                    break;
                }
            }
        }
        cuts
    }

    /// The cost of `cuts`, and then for each group from `first` on, the costs after halving it and
    /// after joining it to the next. Huffman's algorithm runs on all of those at once.
    #[inline(always)]
    fn costs_of_changes(&self, cuts: &Cuts, first: usize, group_price: u32) -> [u32; LANES] {
        let weight = |ranks: &Range<usize>| self.before[ranks.end] - self.before[ranks.start];
        let own_cost =
            |ranks: &Range<usize>| BIT * weight(ranks) * bits_for(ranks.len()) + group_price;
        // A row for each group and a spare one, with a column for each way to cut.
        let (mut weights, mut base) = ([[UNUSABLE; LANES]; MAX_GROUPS + 1], 0);
        for (group, row) in weights[..cuts.groups].iter_mut().enumerate() {
            *row = [weight(&cuts.ranks(group)); LANES];
            base += own_cost(&cuts.ranks(group));
        }
        let mut costs = [UNUSABLE; LANES];
        costs[0] = base;
        for (group, column) in (first..cuts.groups).zip((1..LANES - 1).step_by(2)) {
            let whole = cuts.ranks(group);
            let others = base - own_cost(&whole);
            if whole.len() > 1 && cuts.groups < MAX_GROUPS {
                let [front, back] =
                    [whole.start..cuts.middle(group), cuts.middle(group)..whole.end];
                (weights[group][column], weights[cuts.groups][column]) =
                    (weight(&front), weight(&back));
                costs[column] = others + own_cost(&front) + own_cost(&back);
            }
            if group + 1 < cuts.groups {
                let both = whole.start..cuts.ranks(group + 1).end;
                (weights[group][column + 1], weights[group + 1][column + 1]) =
                    (weight(&both), UNUSABLE);
                costs[column + 1] = others - own_cost(&cuts.ranks(group + 1)) + own_cost(&both);
            }
        }
        for row in 0..cuts.groups {
            // The two lightest subtrees of each column are drawn out of the rows from here on.
            let [mut least, mut second] = [weights[row], weights[row + 1]];
            sort_columns(&mut least, &mut second);
            for other in &mut weights[row + 2..=cuts.groups] {
                sort_columns(&mut second, other);
                sort_columns(&mut least, &mut second);
            }
            for at in 0..LANES {
                let is_merged = second[at] < UNUSABLE;
                weights[row + 1][at] = least[at] + if is_merged { second[at] } else { 0 };
                costs[at] += if is_merged { (BIT + LEVEL_PRICE) * weights[row + 1][at] } else { 0 };
            }
        }
        costs
    }

    /// Runs Huffman's algorithm on the groups of `cuts`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plan(&self, cuts: Cuts, group_price: u32) -> Plan {
        // A subtree's key is its weight, above four bits for its place in these arrays. Its `members`
        // have a 1 in the four-bit field of each of its groups, so adding them to `depths` moves those
        // groups one level down.
        let (mut keys, mut members, mut index_bits) = ([u32::MAX; 16], [0u64; 16], 0);
        for group in 0..cuts.groups {
            let ranks = cuts.ranks(group);
            let weight = self.before[ranks.end] - self.before[ranks.start];
            index_bits += weight * bits_for(ranks.len());
            (keys[group], members[group]) = (weight << 4 | group as u32, 1 << (4 * group));
        }
        // With so few subtrees, looking at all of them takes a few vector instructions and no branch.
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

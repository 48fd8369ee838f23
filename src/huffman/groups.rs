//! The fast format's tree, which is small because its leaves are groups of byte values. A byte's
//! code is the path to its group, and then its index among the group's members as a plain number.

/// A group's number has four bits, and one number is kept for the bytes that have no code.
pub(crate) const MAX_GROUPS: usize = 15;
/// Byte values are handled in rows of this many, because a whole row is often in one group.
pub(crate) const ROW: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroupNode {
    /// Bytes of this rank and above go right. [`GroupTree`] says what a rank is.
    Inner {
        first_right_rank: u8,
    },
    Leaf(Group),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Group {
    pub first_rank: u8,
    /// From 1 to 256.
    pub members: u16,
}

impl Group {
    /// From 0 to 8.
    pub(crate) fn index_bits(self) -> usize {
        self.members.next_power_of_two().ilog2() as usize
    }
}

/// A byte's rank is its place when the groups are read from left to right, and the members of each
/// in rising order.
#[derive(Clone, Debug)]
pub(crate) struct GroupTree {
    groups: usize,
    depths: [u8; MAX_GROUPS],
    group_of: [u8; 256],
    nodes: [GroupNode; 2 * MAX_GROUPS - 1],
    /// Only the first `coded_bytes` have a meaning.
    by_rank: [u8; 256],
    coded_bytes: usize,
}

impl GroupTree {
    /// `depths` are those of the groups from left to right, and `group_of` has each byte's group
    /// number, which is below 16. A byte whose number is no group's has no code. Returns `None`
    /// unless the depths are those of a full binary tree, and every group has a member.
    #[inline]
    pub(crate) fn new(depths: &[u8], group_of: [u8; 256]) -> Option<Self> {
        let mut tree = Self {
            groups: depths.len(),
            depths: [0; MAX_GROUPS],
            group_of,
            nodes: [GroupNode::Inner { first_right_rank: 0 }; 2 * MAX_GROUPS - 1],
            by_rank: [0; 256],
            coded_bytes: 0,
        };
        // The inner nodes whose right subtrees are still to come, each with its children's depth.
        let (mut waiting, mut waiting_count) = ([(0, 0); MAX_GROUPS], 0usize);
        // The next node's number and depth. There is no depth once the tree is complete.
        let (mut next, mut depth) = (0, Some(0));
        let mut first_ranks = [0; MAX_GROUPS + 1];
        for (group, &wanted) in depths.iter().enumerate() {
            *tree.depths.get_mut(group)? = wanted;
            let reached = depth?;
            if reached > wanted {
                return None;
            }
            for below in reached..wanted {
                *waiting.get_mut(waiting_count)? = (next, below + 1);
                (next, waiting_count) = (next + 1, waiting_count + 1);
            }
            let members = occurrences(&group_of, group as u8);
            if members == 0 {
                return None;
            }
            first_ranks[group] = tree.coded_bytes as u8;
            *tree.nodes.get_mut(next)? =
                GroupNode::Leaf(Group { first_rank: first_ranks[group], members });
            (next, tree.coded_bytes) = (next + 1, tree.coded_bytes + usize::from(members));
            depth = waiting_count.checked_sub(1).map(|last| {
                let (parent, depth) = waiting[last];
                tree.nodes[parent] = GroupNode::Inner { first_right_rank: tree.coded_bytes as u8 };
                waiting_count = last;
                depth
            });
        }
        tree.sort_by_rank(first_ranks);
        depth.is_none().then_some(tree)
    }

    #[inline(always)]
    fn sort_by_rank(&mut self, mut next_ranks: [u8; MAX_GROUPS + 1]) {
        for (row, groups) in self.group_of.chunks_exact(2 * ROW).enumerate() {
            let is_coded = |at: usize| u32::from(groups[at] < self.groups as u8) << at;
            let mut coded = (0..2 * ROW).fold(0, |mask, at| mask | is_coded(at));
            if coded != 0 && *groups == [groups[0]; 2 * ROW] {
                let rank = &mut next_ranks[usize::from(groups[0])];
                let bytes: [u8; 2 * ROW] = std::array::from_fn(|at| (2 * ROW * row + at) as u8);
                self.by_rank[usize::from(*rank)..][..2 * ROW].copy_from_slice(&bytes);
                (*rank, coded) = (rank.wrapping_add(2 * ROW as u8), 0);
            }
            while coded != 0 {
                let at = coded.trailing_zeros() as usize;
                let rank = &mut next_ranks[usize::from(groups[at]) % (MAX_GROUPS + 1)];
                self.by_rank[usize::from(*rank)] = (2 * ROW * row + at) as u8;
                (*rank, coded) = (rank.wrapping_add(1), coded & (coded - 1));
            }
        }
    }

    /// The tree under which every byte is its own code.
    pub(crate) fn verbatim() -> Self {
        Self::new(&[0], [0; 256]).expect("one group is a tree")
    }

    pub(crate) fn is_verbatim(&self) -> bool {
        self.groups == 1 && self.coded_bytes == 256
    }

    pub(crate) fn depths(&self) -> &[u8] {
        &self.depths[..self.groups]
    }

    pub(crate) fn group_of(&self) -> &[u8; 256] {
        &self.group_of
    }

    /// The nodes in preorder: an inner node, then its left subtree, then its right.
    pub(crate) fn nodes(&self) -> &[GroupNode] {
        &self.nodes[..2 * self.groups - 1]
    }

    /// How many byte values have a code.
    pub(crate) fn coded_bytes(&self) -> usize {
        self.coded_bytes
    }

    pub(crate) fn members(&self, group: Group) -> &[u8] {
        &self.by_rank[group.first_rank.into()..][..group.members.into()]
    }

    /// The mean code length on these counts in 256ths of a bit, or `None` if a byte that occurs has no code.
    #[inline(always)]
    pub(crate) fn rate(&self, counts: &[u32; 256]) -> Option<u32> {
        let groups = self.nodes().iter().filter_map(|node| match node {
            GroupNode::Leaf(group) => Some(*group),
            GroupNode::Inner { .. } => None,
        });
        let (mut coded, mut bits) = (0, 0);
        for (group, depth) in groups.zip(self.depths) {
            let weight: u32 =
                self.members(group).iter().map(|&byte| counts[usize::from(byte)]).sum();
            coded += weight;
            bits += weight * (u32::from(depth) + group.index_bits() as u32);
        }
        (coded == counts.iter().sum::<u32>()).then(|| 256 * bits / coded)
    }

    /// The rank of each byte value. Any that has no code gets 255, which is then no member's rank.
    pub(crate) fn ranks(&self) -> [u8; 256] {
        let mut ranks = [u8::MAX; 256];
        for (rank, &byte) in self.by_rank[..self.coded_bytes].iter().enumerate() {
            ranks[usize::from(byte)] = rank as u8;
        }
        ranks
    }
}

/// How often `value` is in `values`. Each half is added up in bytes, which suits vector instructions.
#[inline(always)]
fn occurrences(values: &[u8; 256], value: u8) -> u16 {
    let count = |half: &[u8]| half.iter().map(|&other| u8::from(other == value)).sum::<u8>();
    values.chunks_exact(128).map(count).map(u16::from).sum()
}

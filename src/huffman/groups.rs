//! A small tree whose leaves are groups of bytes. A byte's code is the path to its group, and then
//! its index among the group's members as a plain number.

/// Each group has a number of four bits, and one number is kept for bytes that have no code.
pub(crate) const MAX_GROUPS: usize = 15;

/// A node, as a preorder walk meets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroupNode {
    /// Bytes of this rank and above go right.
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

/// Bytes are ranked by their groups from left to right, and within a group by value.
#[derive(Clone, Debug)]
pub(crate) struct GroupTree {
    depths: Vec<u8>,
    group_of: [u8; 256],
    nodes: Vec<GroupNode>,
    /// The bytes that have a code come first.
    by_rank: [u8; 256],
    coded_bytes: usize,
}

impl GroupTree {
    /// `depths` are those of the groups from left to right. A byte whose number in `group_of` is
    /// no group's has no code. Gives `None` unless the depths are a full tree's and every group
    /// has a member.
    pub(crate) fn new(depths: Vec<u8>, group_of: [u8; 256]) -> Option<Self> {
        if depths.len() > MAX_GROUPS {
            return None;
        }
        let number = |group: u8| usize::from(group).min(MAX_GROUPS);
        let mut first_ranks = [0u16; MAX_GROUPS + 2];
        group_of.iter().for_each(|&group| first_ranks[number(group) + 1] += 1);
        (1..first_ranks.len()).for_each(|group| first_ranks[group] += first_ranks[group - 1]);
        let (mut by_rank, mut next_ranks) = ([0; 256], first_ranks);
        for (byte, &group) in (0..=u8::MAX).zip(&group_of) {
            by_rank[usize::from(next_ranks[number(group)] as u8)] = byte;
            next_ranks[number(group)] += 1;
        }

        let mut nodes = Vec::with_capacity(2 * depths.len());
        // The splits whose right subtrees are still to come, each with its children's depth.
        let (mut waiting, mut depth) = (Vec::new(), Some(0));
        for (ranks, &wanted) in first_ranks.windows(2).zip(&depths) {
            let members = Some(ranks[1] - ranks[0]).filter(|&members| members > 0)?;
            for below in Some(depth?).filter(|&depth| depth <= wanted)?..wanted {
                waiting.push((nodes.len(), below + 1));
                nodes.push(GroupNode::Inner { first_right_rank: 0 });
            }
            nodes.push(GroupNode::Leaf(Group { first_rank: ranks[0] as u8, members }));
            depth = waiting.pop().map(|(split, depth)| {
                nodes[split] = GroupNode::Inner { first_right_rank: ranks[1] as u8 };
                depth
            });
        }
        let coded_bytes = first_ranks[depths.len()].into();
        depth.is_none().then_some(Self { depths, group_of, nodes, by_rank, coded_bytes })
    }

    /// The tree under which every byte is its own code.
    pub(crate) fn verbatim() -> Self {
        Self::new(vec![0], [0; 256]).expect("one group is a tree")
    }

    pub(crate) fn is_verbatim(&self) -> bool {
        self.depths.len() == 1 && self.coded_bytes == 256
    }

    pub(crate) fn depths(&self) -> &[u8] {
        &self.depths
    }

    pub(crate) fn group_of(&self) -> &[u8; 256] {
        &self.group_of
    }

    /// The nodes in preorder. A split has two subtrees.
    pub(crate) fn nodes(&self) -> &[GroupNode] {
        &self.nodes
    }

    /// How many bytes have a code. The others have the ranks from here on.
    pub(crate) fn coded_bytes(&self) -> usize {
        self.coded_bytes
    }

    pub(crate) fn members(&self, group: Group) -> &[u8] {
        &self.by_rank[group.first_rank.into()..][..group.members.into()]
    }

    /// The bits that this tree spends on these counts, or `None` if one has no code.
    #[inline(always)]
    pub(crate) fn bits_for(&self, counts: &[u32; 256]) -> Option<u32> {
        let weight =
            |bytes: &[u8]| bytes.iter().map(|&byte| counts[usize::from(byte)]).sum::<u32>();
        let groups = self.nodes.iter().filter_map(|step| match step {
            GroupNode::Leaf(group) => Some(*group),
            GroupNode::Inner { .. } => None,
        });
        let bits = groups.zip(&self.depths).map(|(group, &depth)| {
            weight(self.members(group)) * (u32::from(depth) + group.index_bits() as u32)
        });
        (weight(&self.by_rank[self.coded_bytes..]) == 0).then(|| bits.sum())
    }

    pub(crate) fn ranks(&self) -> [u8; 256] {
        let mut ranks = [0; 256];
        (0..=u8::MAX).zip(self.by_rank).for_each(|(rank, byte)| ranks[usize::from(byte)] = rank);
        ranks
    }
}

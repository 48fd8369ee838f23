//! Building the automaton's transitions. What one bit does at each inner node is read off the tree.
//! Doing that twice gives what two bits do, and so on to four and eight.

use std::array::from_fn;

use crate::huffman::LeafCode;

/// What each of the `COUNT` values of a few bits does at one node.
#[derive(Clone, Copy)]
pub(super) struct Row<const COUNT: usize> {
    /// The state that the bits lead to, as `State` describes it.
    pub(super) states: [u16; COUNT],
    /// Bit n is set if a code ends after n + 1 of the bits.
    pub(super) ends: [u8; COUNT],
    /// The bytes of those codes, from the low end.
    pub(super) texts: [u64; COUNT],
}

impl<const COUNT: usize> Row<COUNT> {
    const EMPTY: Self = Self { states: [0; COUNT], ends: [0; COUNT], texts: [0; COUNT] };

    /// What the bits `first` do when they are followed by each value of as many bits again. `rows`
    /// has the row of every node.
    #[inline(always)]
    pub(super) fn after(&self, first: usize, rows: &[Self]) -> Self {
        let [node, count] = self.states[first].to_be_bytes();
        let next = &rows[usize::from(node)];
        Self {
            states: from_fn(|at| next.states[at] + u16::from(count)),
            ends: from_fn(|at| self.ends[first] | next.ends[at] << COUNT.ilog2()),
            texts: from_fn(|at| self.texts[first] | next.texts[at] << (8 * count)),
        }
    }

    /// This row for twice as many bits.
    fn squared<const SQUARE: usize>(&self, rows: &[Self]) -> Row<SQUARE> {
        let parts: [_; COUNT] = from_fn(|first| self.after(first, rows));
        Row {
            states: from_fn(|at| parts[at / COUNT].states[at % COUNT]),
            ends: from_fn(|at| parts[at / COUNT].ends[at % COUNT]),
            texts: from_fn(|at| parts[at / COUNT].texts[at % COUNT]),
        }
    }
}

/// A row of four bits for each inner node, with the root first.
pub(super) fn nibbles(mut leaves: &[LeafCode]) -> Vec<Row<16>> {
    let mut bits = Vec::with_capacity(leaves.len());
    match *leaves {
        [lone] => add_node(&mut &[lone; 2][..], 0, &mut bits),
        _ => add_node(&mut leaves, 0, &mut bits),
    }
    let pairs: Vec<Row<4>> = bits.iter().map(|row| row.squared(&bits)).collect();
    pairs.iter().map(|row| row.squared(&pairs)).collect()
}

/// Adds rows for the inner node at `depth` whose leaves come next, and for those below it.
fn add_node(leaves: &mut &[LeafCode], depth: u32, rows: &mut Vec<Row<2>>) {
    let (node, mut row) = (rows.len(), Row::EMPTY);
    rows.push(row);
    for bit in 0..2 {
        let leaf = leaves[0];
        if leaf.length() == depth + 1 {
            (row.states[bit], row.ends[bit], row.texts[bit]) = (1, 1, leaf.byte().into());
            *leaves = &leaves[1..];
        } else {
            row.states[bit] = u16::try_from(rows.len() << 8).expect("too large a tree");
            add_node(leaves, depth + 1, rows);
        }
    }
    rows[node] = row;
}

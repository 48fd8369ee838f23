//! The priority queues behind the tie rules.
//!
//! The default rule orders all items, and uses `BinaryHeap`. But a course's program may compare only
//! weights. Its tree then depends on how its heap happens to move equal items, so those heaps are
//! reproduced move for move.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::NodeId;

/// Which queue a rule uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Heap {
    /// No two items compare equal, so any heap gives the same tree.
    TotalOrder,
    /// `std::priority_queue` of libstdc++.
    Gnu,
    /// `std::priority_queue` of libc++.
    Llvm,
    /// The textbook array heap, filled first and then ordered from the bottom up.
    BottomUp,
}

/// A subtree waiting to be merged. The derived order is by weight, then key.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Item<K> {
    /// Wide enough that no sum of `u64` counts overflows.
    pub weight: u128,
    pub key: K,
    pub id: NodeId,
}

pub(super) enum Queue<K> {
    Ordered(BinaryHeap<Reverse<Item<K>>>),
    Array(ArrayHeap<K>),
}

impl<K: Ord> Queue<K> {
    pub(crate) fn new(kind: Heap, items: Vec<Item<K>>) -> Self {
        match kind {
            Heap::TotalOrder => Self::Ordered(items.into_iter().map(Reverse).collect()),
            _ => Self::Array(ArrayHeap::new(kind, items)),
        }
    }

    pub(crate) fn push(&mut self, item: Item<K>) {
        match self {
            Self::Ordered(heap) => heap.push(Reverse(item)),
            Self::Array(heap) => heap.push(item),
        }
    }

    pub(crate) fn pop(&mut self) -> Option<Item<K>> {
        match self {
            Self::Ordered(heap) => heap.pop().map(|Reverse(item)| item),
            Self::Array(heap) => heap.pop(),
        }
    }
}

pub(super) struct ArrayHeap<K> {
    kind: Heap,
    items: Vec<Item<K>>,
}

impl<K: Ord> ArrayHeap<K> {
    fn new(kind: Heap, items: Vec<Item<K>>) -> Self {
        let count = items.len();
        let mut heap = Self { kind, items };
        if kind == Heap::BottomUp {
            (0..count / 2).rev().for_each(|at| heap.sink(at));
        } else {
            (0..count).for_each(|at| heap.rise(at));
        }
        heap
    }

    fn push(&mut self, item: Item<K>) {
        self.items.push(item);
        self.rise(self.items.len() - 1);
    }

    fn pop(&mut self) -> Option<Item<K>> {
        if self.items.is_empty() {
            return None;
        }
        let lightest = self.items.swap_remove(0);
        self.sink(0);
        Some(lightest)
    }

    fn lighter(&self, a: usize, b: usize) -> bool {
        let (a, b) = (&self.items[a], &self.items[b]);
        (a.weight, &a.key) < (b.weight, &b.key)
    }

    fn rise(&mut self, mut at: usize) {
        while at > 0 && self.lighter(at, (at - 1) / 2) {
            self.items.swap(at, (at - 1) / 2);
            at = (at - 1) / 2;
        }
    }

    fn sink(&mut self, mut at: usize) {
        while let Some(child) = self.lighter_child(at) {
            let stays = match self.kind {
                // libstdc++ goes all the way down, then rises again.
                Heap::Gnu => false,
                Heap::Llvm => self.lighter(at, child),
                Heap::BottomUp | Heap::TotalOrder => !self.lighter(child, at),
            };
            if stays {
                break;
            }
            self.items.swap(at, child);
            at = child;
        }
        if self.kind == Heap::Gnu {
            self.rise(at);
        }
    }

    fn lighter_child(&self, parent: usize) -> Option<usize> {
        let (left, right) = (2 * parent + 1, 2 * parent + 2);
        if right >= self.items.len() {
            return (left < self.items.len()).then_some(left);
        }
        let take_right = match self.kind {
            Heap::Gnu => !self.lighter(left, right),
            _ => self.lighter(right, left),
        };
        Some(if take_right { right } else { left })
    }
}

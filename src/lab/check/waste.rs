//! Measuring a tree against an optimal one.

use std::cmp::Reverse;

use super::report::{Culprit, Waste};
use crate::huffman::Ties;
use crate::huffman::{Counts, Tree, coded_bits, occurring};

/// What was wasted by spending `bits` on these counts under `tree`, if anything.
pub(super) fn measure(tree: &Tree<u8>, counts: &Counts, bits: u64) -> Option<Waste> {
    let optimal = Tree::from_counts(counts, Ties::Stable)?.codebook();
    let extra_bits = bits.checked_sub(coded_bits(counts, &optimal)).filter(|&extra| extra > 0)?;

    // Bytes of equal count may trade lengths, so the shortest go to those that have them now.
    let actual = tree.codebook();
    let mut bytes: Vec<_> = occurring(counts).collect();
    let mut optimal_lengths: Vec<_> =
        bytes.iter().map(|&(byte, _)| optimal[usize::from(byte)].len()).collect();
    bytes.sort_by_key(|&(byte, count)| (Reverse(count), actual[usize::from(byte)].len()));
    optimal_lengths.sort_unstable();
    let mut culprits: Vec<_> = bytes
        .into_iter()
        .zip(optimal_lengths)
        .map(|((byte, count), optimal_length)| Culprit {
            byte,
            count,
            length: actual[usize::from(byte)].len(),
            optimal_length,
        })
        .filter(|culprit| culprit.length > culprit.optimal_length)
        .collect();
    culprits.sort_by_key(|culprit| {
        Reverse(culprit.count * (culprit.length - culprit.optimal_length) as u64)
    });

    let is_spare =
        |byte: u8, code| counts[usize::from(byte)] == 0 || actual[usize::from(byte)] != code;
    let spare_leaves =
        tree.codes().filter(|&(&byte, code)| is_spare(byte, code)).map(|(&byte, _)| byte).collect();
    Some(Waste { extra_bits, culprits, spare_leaves })
}

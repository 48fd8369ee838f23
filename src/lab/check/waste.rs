//! Measuring a code against an optimal one, and against the one that a tie rule gives.

use std::cmp::Reverse;

use super::report::{Culprit, Fault, Name, Waste};
use crate::huffman::{Code, Codebook, Counts, Symbol, Ties, Tree, coded_bits, occurring};

/// A leaf of a code, and how often the text needs it.
#[derive(Debug)]
pub(crate) struct Usage {
    pub name: Name,
    pub count: u64,
    /// In 0s and 1s.
    pub code: String,
}

/// The bits that a text with these counts takes under `tree`, if that is optimal.
pub(crate) fn bits_if_optimal(tree: &Tree<u8>, counts: &Counts) -> Result<u64, Fault> {
    let codebook = tree.codebook();
    let uncoded = occurring(counts).filter(|&(byte, _)| codebook[usize::from(byte)].is_empty());
    let uncoded: Vec<_> = uncoded.map(|(byte, _)| Name::Symbol(Symbol::Byte(byte))).collect();
    if !uncoded.is_empty() {
        return Err(Fault::Uncoded(uncoded));
    }
    let bits = coded_bits(counts, &codebook);
    of_tree(tree, counts, bits).map_or(Ok(bits), |waste| Err(Fault::NotOptimal(waste)))
}

/// What was wasted by spending `bits` under `tree` on a text with these counts, if anything.
pub(crate) fn of_tree(tree: &Tree<u8>, counts: &Counts, bits: u64) -> Option<Waste> {
    let shortest = tree.codebook();
    let usage = |(&byte, code): (&u8, Code)| Usage {
        name: Name::Symbol(Symbol::Byte(byte)),
        count: if shortest[usize::from(byte)] == code { counts[usize::from(byte)] } else { 0 },
        code: code.to_string(),
    };
    let mut leaves: Vec<_> = tree.codes().map(usage).collect();
    leaves.sort_by(|a, b| (a.count == 0).cmp(&(b.count == 0)).then_with(|| a.name.cmp(&b.name)));
    measure(leaves, bits)
}

/// What was wasted by spending `bits` on these leaves, if anything.
pub(super) fn measure(leaves: Vec<Usage>, bits: u64) -> Option<Waste> {
    let (mut used, spare): (Vec<_>, Vec<_>) = leaves.iter().partition(|leaf| leaf.count > 0);
    let optimal = Tree::with_ties(used.iter().map(|leaf| (leaf.count, leaf.count)), Ties::Stable)?;
    let least: u64 = optimal.codes().map(|(count, code)| count * code.len() as u64).sum();
    let extra_bits = bits.checked_sub(least).filter(|&extra| extra > 0)?;

    // Symbols of equal count may trade lengths, so the shortest go to those that have them now.
    let mut optimal_lengths: Vec<_> = optimal.codes().map(|(_, code)| code.len()).collect();
    optimal_lengths.sort_unstable();
    used.sort_by_key(|leaf| (Reverse(leaf.count), leaf.code.len()));
    let mut culprits: Vec<_> = (used.into_iter().zip(optimal_lengths))
        .filter(|(leaf, optimal_length)| leaf.code.len() > *optimal_length)
        .map(|(leaf, optimal_length)| Culprit {
            name: leaf.name.clone(),
            count: leaf.count,
            length: leaf.code.len(),
            optimal_length,
        })
        .collect();
    culprits.sort_by_key(|culprit| {
        Reverse(culprit.count * (culprit.length - culprit.optimal_length) as u64)
    });
    let spare_leaves = spare.into_iter().map(|leaf| leaf.name.clone()).collect();
    Some(Waste { extra_bits, culprits, spare_leaves, leaves })
}

/// The first byte whose code, as `code_of` spells it, is not the one that `ties` gives.
pub(super) fn against_rule(
    counts: &Counts,
    ties: Ties,
    code_of: impl Fn(u8) -> String,
) -> Option<Fault> {
    let wanted: Box<Codebook> = Tree::from_counts(counts, ties)?.codebook();
    occurring(counts).find_map(|(byte, _)| {
        let (code, expected) = (code_of(byte), wanted[usize::from(byte)].to_string());
        let name = Name::Symbol(Symbol::Byte(byte));
        let problem = format!("{name} has the code {code} where that rule gives {expected}");
        (code != expected).then_some(Fault::OtherTree { ties, problem })
    })
}

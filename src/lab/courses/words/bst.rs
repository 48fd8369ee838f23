//! The height of a search tree that is never built.

/// The number of nodes on the longest path of an unbalanced binary search tree, given each key's
/// arrival time in order of the keys.
///
/// Building the tree takes quadratic time for sorted arrivals. But a key's ancestors are just
/// the keys that arrived before all others between them and it, and a stack finds those on
/// either side in linear time.
pub(crate) fn height(arrivals_by_key: &[u32]) -> usize {
    let before = ancestors_on_one_side(arrivals_by_key.iter());
    let after = ancestors_on_one_side(arrivals_by_key.iter().rev());
    before
        .iter()
        .zip(after.iter().rev())
        .map(|(before, after)| before + after + 1)
        .max()
        .unwrap_or(0)
}

fn ancestors_on_one_side<'a>(arrivals: impl Iterator<Item = &'a u32>) -> Vec<usize> {
    let mut stack: Vec<u32> = Vec::new();
    let ancestors = |&arrival: &u32| {
        while stack.last().is_some_and(|&other| other > arrival) {
            stack.pop();
        }
        stack.push(arrival);
        stack.len() - 1
    };
    arrivals.map(ancestors).collect()
}

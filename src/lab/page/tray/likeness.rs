//! Whether two texts are much the same, though a faulty program has made one from the other.

use foldhash::HashSet;

/// How much of each text is compared.
pub(super) const SAMPLE_BYTES: usize = 32 << 10;
/// Texts are compared by their runs of this many letters. Unrelated ones share few runs so long.
const RUN: usize = 8;

/// The start of a text, without the white space, punctuation and capitals that programs lose.
pub(super) struct Sample(Vec<u8>);

impl Sample {
    pub(super) fn of(text: &[u8]) -> Self {
        let start = text.iter().take(SAMPLE_BYTES);
        let letters = start.filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii());
        Self(letters.map(u8::to_ascii_lowercase).collect())
    }

    /// Whether the two share at least half of their runs of letters.
    ///
    /// One text may have been cut short, so only as much is compared as both have.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let length = self.0.len().min(other.0.len());
        let (own_start, other_start) = (&self.0[..length], &other.0[..length]);
        if length < 2 * RUN {
            // A few letters can agree by chance, so nearly all of both must.
            return length > 0
                && own_start == other_start
                && self.0.len().abs_diff(other.0.len()) <= 1;
        }
        if own_start == other_start {
            return true;
        }
        let own_runs: HashSet<_> = own_start.windows(RUN).collect();
        let other_runs: HashSet<_> = other_start.windows(RUN).collect();
        2 * own_runs.intersection(&other_runs).count() >= own_runs.len().max(other_runs.len())
    }
}

//! What cases are worth.

use std::fmt;
use std::str::FromStr;

/// A number of points. It is held in thousandths, so that sums are exact.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Points(u64);

impl Points {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self(1000);

    /// Rounded down. Nothing out of nothing is 100%.
    pub(crate) fn percent_of(self, whole: Self) -> usize {
        (100 * self.0).checked_div(whole.0).unwrap_or(100) as usize
    }

    pub(crate) fn midway_to(self, other: Self) -> Self {
        Self((self.0 + other.0) / 2)
    }

    fn parse(typed: &str) -> Option<Self> {
        let number: f64 = typed.trim().parse().ok()?;
        if number != 0.0 && !(0.001..=1e6).contains(&number) {
            return None;
        }
        Some(Self((number * Self::ONE.0 as f64).round() as u64))
    }
}

impl std::iter::Sum for Points {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        Self(terms.map(|term| term.0).sum())
    }
}

/// In decimal, with no more digits than it needs.
impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.0 as f64 / Self::ONE.0 as f64).fmt(f)
    }
}

/// The points for each case whose name fits a pattern. It is typed as `PATTERN=N`.
#[derive(Clone)]
pub(crate) struct Weight {
    pub(crate) pattern: String,
    pub(crate) points: Points,
}

impl FromStr for Weight {
    type Err = &'static str;

    fn from_str(typed: &str) -> Result<Self, Self::Err> {
        let (pattern, points) =
            typed.rsplit_once('=').ok_or("it must be PATTERN=N, such as 'usage/*=2'")?;
        let points = Points::parse(points)
            .ok_or("the points must be 0, or a number from 0.001 to 1000000, such as 2 or 0.5")?;
        Ok(Self { pattern: pattern.trim().into(), points })
    }
}

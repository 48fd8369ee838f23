//! Ways to look inside a file: a report on its code, a picture of its tree, and its bits.

pub(crate) mod bits;
pub(crate) mod draw;
pub(crate) mod inspect;
pub(crate) mod wording;

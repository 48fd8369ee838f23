//! The first stage: choosing the cases, and what each is worth.

pub(crate) mod cases;
pub(crate) mod points;
pub(crate) mod selection;
pub(crate) mod texts;

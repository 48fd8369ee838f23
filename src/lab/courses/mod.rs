//! The text formats of the courses that `zaplab` speaks. The binary ones, which `zap` also reads
//! and writes, are in `crate::format`.

pub(crate) mod bare_huf;
pub(crate) mod code_table;
pub(crate) mod huffencode;
pub(crate) mod serial;
pub(crate) mod symbols;
pub(crate) mod words;

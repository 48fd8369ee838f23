//! What messages call the things that a user can give or choose.
//!
//! The same report is shown by a command, where those things are flags, and by the page, where they
//! are fields. Like a language, the terms are chosen once for the whole program.

use std::sync::OnceLock;

pub(crate) struct Terms {
    pub original: &'static str,
    pub original_file: &'static str,
    pub frequencies: &'static str,
    /// Each of these two is followed by a value, as in "edition 4a".
    pub ties: &'static str,
    pub edition: &'static str,
    /// The ends of "name the code table ..." and of "give the bits, and this ...".
    pub name_table: &'static str,
    pub give_table: &'static str,
    pub valgrind: &'static str,
    pub jobs: &'static str,
}

const PLAIN: Terms = Terms {
    original: "the original",
    original_file: "the original",
    frequencies: "the frequency list",
    ties: "the tie rule",
    edition: "edition",
    name_table: "like the bits, with .hdr at the end",
    give_table: "together with it",
    valgrind: "valgrind",
    jobs: "jobs",
};

static ADOPTED: OnceLock<Terms> = OnceLock::new();

/// Replaces the plain words. Only the first call counts.
pub(crate) fn adopt(terms: Terms) {
    ADOPTED.get_or_init(|| terms);
}

pub(crate) fn terms() -> &'static Terms {
    ADOPTED.get().unwrap_or(&PLAIN)
}

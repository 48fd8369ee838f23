//! What messages call the things that a user can give or choose.
//!
//! The same report is shown by a command, where those things are flags, and by the page, where they
//! are parts of a form. So reports hold typed values, and each front end puts them into words with
//! its own `Terms`.

pub(crate) struct Terms {
    pub original: &'static str,
    pub original_file: &'static str,
    pub frequencies: &'static str,
    /// Each of these two is followed by a value, as in "edition 4a".
    pub ties: &'static str,
    pub edition: &'static str,
    /// The end of the sentence "name the code table ...".
    pub name_table: &'static str,
    /// The end of the sentence "give their file, and this ...", which is said of a table with no bits.
    pub give_table: &'static str,
}

impl Terms {
    /// Ordinary words, for a front end that has no flags.
    pub(crate) const PLAIN: Self = Self {
        original: "the original",
        original_file: "the original",
        frequencies: "the frequency list",
        ties: "the tie rule",
        edition: "edition",
        name_table: "like the bits, with .hdr at the end",
        give_table: "together with it",
    };
}

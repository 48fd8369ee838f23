//! The courses' text formats, and explaining files, in words and as JSON. Nothing here prints, or
//! needs a file system.

pub(crate) mod check;
pub(crate) mod courses;
pub(crate) mod files;
#[cfg(any(feature = "page", test))]
pub mod page;
pub(crate) mod stored;
mod terms;
pub(crate) mod text;
mod trouble;
pub(crate) mod view;

use std::fmt::Display;

pub(crate) use terms::Terms;
pub(crate) use trouble::Trouble;

use crate::huffman::Symbol;

/// What a few words of a report convey, for a screen that can colour them.
#[derive(Clone, Copy)]
pub(crate) enum Tone {
    Right,
    Wrong,
    Doubtful,
    Accent,
}

pub(crate) type Paint = fn(Tone, &str) -> String;

/// A symbol in printable ASCII: `'a'`, `'\n'`, `'\xe9'` or `END`.
pub(crate) fn label(symbol: Symbol) -> String {
    match symbol {
        Symbol::End => "END".into(),
        Symbol::Byte(b'"') => "'\"'".into(),
        Symbol::Byte(byte) => format!("'{}'", byte.escape_ascii()),
    }
}

/// `bytes` in printable ASCII, escaped as they would be between double quotes.
pub(crate) fn escaped(bytes: &[u8]) -> String {
    bytes.escape_ascii().to_string().replace("\\'", "'")
}

/// A number with its noun, such as `1 bit` or `2 bits`.
pub(crate) fn quantity(number: impl Display, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

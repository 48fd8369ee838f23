//! The one way in which every view of the page writes a symbol.

use crate::huffman::Symbol;
use crate::lab::check::Name;
use crate::value::escape::{Shown, quoted};

/// A byte that can be seen stands for itself, and a space is `␣`. The backslash and all other bytes
/// are written as in C++, such as `\\`, `\n` and `\xe9`.
pub(super) fn of_byte(byte: u8) -> String {
    match byte {
        b' ' => "␣".into(),
        b'\'' | b'"' => char::from(byte).into(),
        _ => byte.escape_ascii().to_string(),
    }
}

pub(super) fn of_symbol(symbol: Symbol) -> String {
    match symbol {
        Symbol::Byte(byte) => of_byte(byte),
        Symbol::End => "END".into(),
    }
}

pub(super) fn of_name(name: &Name) -> String {
    match name {
        Name::Symbol(symbol) => of_symbol(*symbol),
        Name::Word(word) => Shown(word).to_string(),
    }
}

/// The byte that `of_byte` spells so.
pub(super) fn byte_spelled(spelling: &[u8]) -> Option<u8> {
    (0..=u8::MAX).find(|&byte| of_byte(byte).as_bytes() == spelling)
}

/// The message for a `letter` such as `é` that was typed where one byte belongs. Each of its bytes has
/// its own `property`, such as a count, and so needs its own `place`, such as a line.
pub(super) fn explain_bytes_of(letter: char, property: &str, place: &str) -> String {
    let letter = letter.to_string();
    let bytes: Vec<_> = letter.bytes().map(of_byte).collect();
    format!(
        "{} is {} bytes, and each byte has a {property} of its own; give {} a {place} each",
        quoted(letter.as_bytes()),
        bytes.len(),
        bytes.join(" and ")
    )
}

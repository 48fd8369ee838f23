//! Explaining files. Reports are built as data; the command words them.

pub mod check;
pub mod draw;
pub mod inspect;

use crate::huffman::Symbol;

/// A symbol in printable ASCII: `'a'`, `'\n'`, `'\xe9'` or `END`.
pub fn label(symbol: Symbol) -> String {
    match symbol {
        Symbol::End => "END".into(),
        Symbol::Byte(b'"') => "'\"'".into(),
        Symbol::Byte(byte) => format!("'{}'", byte.escape_ascii()),
    }
}

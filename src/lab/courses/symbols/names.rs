//! How symbols are spelled in frequency lists and specs.

use super::Edition;
use crate::huffman::Symbol;

/// The symbols whose name is a backslash and a letter.
const ESCAPES: [(Symbol, u8); 6] = [
    (Symbol::End, b'e'),
    (Symbol::Byte(0), b'0'),
    (Symbol::Byte(8), b'b'),
    (Symbol::Byte(b'\t'), b't'),
    (Symbol::Byte(b'\n'), b'n'),
    (Symbol::Byte(b'\r'), b'r'),
];

/// A symbol's name in a frequency list.
pub(crate) fn name(symbol: Symbol, edition: Edition) -> Vec<u8> {
    let escape = ESCAPES.iter().find(|(escaped, _)| *escaped == symbol);
    match (edition, symbol, escape) {
        (Edition::Old4a, Symbol::End, _) => b"eom".into(),
        (Edition::Old4a, Symbol::Byte(b' '), _) => b"space".into(),
        (Edition::Old4a, Symbol::Byte(byte @ ..128), _)
        | (_, Symbol::Byte(byte @ b' '..=b'~'), _) => vec![byte],
        (_, _, Some(&(_, letter))) => vec![b'\\', letter],
        _ => format!("\\x{:02X}", symbol.key()).into(),
    }
}

/// The spec's token for a name.
pub(crate) fn token(name: &[u8], edition: Edition) -> &[u8] {
    match (name, edition) {
        (b"|", _) => b"\\|",
        (b"\\", _) => b"\\\\",
        (b"eom", Edition::Old4a) => b"\\e",
        (b"space", Edition::Old4a) => b" ",
        _ => name,
    }
}

/// The symbol whose token starts `spec`, and the token's length.
pub(super) fn read_token(spec: &[u8]) -> Option<(Symbol, usize)> {
    let hex = |digit: u8| char::from(digit).to_digit(16);
    match *spec {
        [b'\\', byte @ (b'\\' | b'|'), ..] => Some((Symbol::Byte(byte), 2)),
        [b'\\', b'x', high, low, ..] => {
            Some((Symbol::Byte((hex(high)? * 16 + hex(low)?) as u8), 4))
        }
        [b'\\', letter, ..] => {
            ESCAPES.iter().find(|escape| escape.1 == letter).map(|escape| (escape.0, 2))
        }
        [] | [b'\\'] => None,
        [byte, ..] => Some((Symbol::Byte(byte), 1)),
    }
}

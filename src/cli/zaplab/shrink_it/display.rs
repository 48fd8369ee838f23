//! The menu's tables, trees and dumps.

use crate::format::bits::low_first;
use crate::huffman::{Node, Symbol, Tree};
use crate::lab::text;

/// A leaf of the menu's tree: a symbol and its count.
pub(crate) type Counted = (Symbol, u64);

fn name(symbol: Symbol) -> String {
    match symbol {
        Symbol::End => "EOF".into(),
        Symbol::Byte(byte @ b' '..=b'~') => format!("'{}'", char::from(byte)),
        Symbol::Byte(byte @ (b'\n' | b'\t' | b'\r')) => format!("'{}'", byte.escape_ascii()),
        Symbol::Byte(0) => "'\\0'".into(),
        Symbol::Byte(8) => "'\\b'".into(),
        Symbol::Byte(12) => "'\\f'".into(),
        Symbol::Byte(_) => "???".into(),
    }
}

pub(crate) fn row(symbol: Symbol, value: impl std::fmt::Display) -> String {
    format!("    {:3}: {:>4}  => {value}\n", symbol.key(), name(symbol))
}

/// The tree on its side, with the 1 branches above.
pub(super) fn sideways(tree: &Tree<Counted>) -> String {
    let weights = tree.weights(|&(_, count)| count);
    let mut lines = Vec::new();
    for visit in tree.preorder() {
        let label = match tree.nodes()[visit.id] {
            Node::Leaf((symbol, _)) => format!("{} ({})", name(symbol), symbol.key()),
            Node::Inner(_) => "NOT".into(),
        };
        let indent = "  ".repeat(visit.code.len());
        let line = format!("{indent}{{{label}, count={}}}\n", weights[visit.id]);
        // The key is the node's path, with 0 for a left turn and 2 for a right one, and then a 1.
        // So a node sorts after all that is on its left, and before all that is on its right.
        let key: Vec<u8> = visit.code.bits().map(|bit| 2 * u8::from(bit)).chain([1]).collect();
        lines.push((key, line));
    }
    lines.sort();
    lines.into_iter().rev().map(|(_, line)| line).collect()
}

pub(super) fn dump(bytes: &[u8]) -> Vec<u8> {
    let mut dump =
        format!("Here is the binary encoded data ({} bytes):\n", bytes.len()).into_bytes();
    for (index, byte) in bytes.chunks(1).enumerate() {
        dump.extend(low_first(byte).map(text::digit));
        dump.extend(if index % 8 == 7 { &b" \n"[..] } else { b" " });
    }
    dump.push(b'\n');
    dump
}

/// Unlike the course's program, this does not call a file a match for a longer one.
pub(super) fn comparison(files: [(String, Vec<u8>); 2]) -> String {
    let [(_, first), (_, second)] = &files;
    let mut report = String::new();
    if let Some(offset) = first.iter().zip(second).position(|(a, b)| a != b) {
        report += &format!("File data differs at byte offset {offset}:\n");
        for (file, bytes) in &files {
            report += &format!(
                "{file:>16} has value {:3} ({})\n",
                bytes[offset] as i8,
                name(Symbol::Byte(bytes[offset]))
            );
        }
    }
    if first.len() != second.len() {
        report += &format!("File sizes differ! {} vs. {} bytes.\n", first.len(), second.len());
    }
    if report.is_empty() { "Files match!\n".into() } else { report }
}

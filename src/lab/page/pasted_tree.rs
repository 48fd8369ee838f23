//! Reading a serialized tree that a student types or pastes.

use super::spelling;
use crate::huffman::Tree;
use crate::lab::courses::serial::parse_tree;
use crate::lab::text;
use crate::value::{Error, Result};

/// A leaf's byte stands for itself, or is spelled as the page spells it, such as `␣` or `\n`.
pub(super) fn parse(pasted: &[u8]) -> Result<Tree<u8>> {
    let pasted = with_hex_escapes(text::decode(pasted)?.trim_ascii_start());
    if let Some(letter) = String::from_utf8_lossy(&pasted).chars().find(|char| !char.is_ascii()) {
        return Err(Error::invalid(spelling::explain_bytes_of(letter, "code", "leaf")));
    }
    // Pasting often adds white space after a tree, but its first byte may belong to the last leaf.
    let trimmed = pasted.trim_ascii_end();
    let with_one_more = pasted.get(..=trimmed.len()).unwrap_or(trimmed);
    parse_tree(with_one_more).or_else(|_| parse_tree(trimmed))
}

/// Rewrites the spellings that `parse_tree` does not know as `\xHH`. None of them could mean anything
/// else, since only an `I` or an `L` may follow a leaf's byte.
fn with_hex_escapes(mut rest: &[u8]) -> Vec<u8> {
    let spellings = b" \t\n\r\\".map(|byte| (byte, format!("L{}", spelling::of_byte(byte))));
    let mut serial = Vec::new();
    while let Some(&first) = rest.first() {
        let spelled = spellings.iter().find(|(_, leaf)| rest.starts_with(leaf.as_bytes()));
        if let Some((byte, leaf)) = spelled {
            serial.extend(format!("L\\x{byte:02x}").bytes());
            rest = &rest[leaf.len()..];
        } else {
            let length = if first == b'L' { rest.len().min(2) } else { 1 };
            serial.extend(&rest[..length]);
            rest = &rest[length..];
        }
    }
    serial
}

#[cfg(test)]
mod tests {
    use super::{parse, spelling};
    use crate::kit::saved::as_people_save;

    fn leaves(pasted: &[u8]) -> Vec<u8> {
        parse(pasted).unwrap().paths().map(|(&byte, _)| byte).collect()
    }

    #[test]
    fn a_tree_is_read_however_it_was_saved() {
        for saved in as_people_save(b"IIL\\LLILaL \n") {
            assert_eq!(leaves(&saved), b"\\La ", "{}", saved.escape_ascii());
        }
    }

    #[test]
    fn a_letter_of_several_bytes_is_named_as_the_cause() {
        let message = parse("ILaLé".as_bytes()).unwrap_err().to_string();
        assert!(message.ends_with("give \\xc3 and \\xa9 a leaf each"), "{message}");
    }

    #[test]
    fn every_leaf_can_be_typed_as_the_page_spells_it() {
        for byte in 0..=u8::MAX {
            let typed = format!("IL{0}L{0}\n", spelling::of_byte(byte));
            assert_eq!(leaves(typed.as_bytes()), [byte, byte], "{typed}");
        }
    }
}

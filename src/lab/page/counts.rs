//! Reading counts that a student types, or pastes from `count_freqs`.

use crate::huffman::{Counts, Symbol};
use crate::lab::{label, text};
use crate::value::escape::quoted;
use crate::value::{Error, Result};

/// Each line has a character and its count, with a colon or white space between them. The character
/// may be in quotes, and may be an escape such as `\n` or `\xe9`. A line that starts with its colon
/// counts line ends, since that is how the handout prints them.
pub(super) fn parse(typed: &[u8]) -> Result<Counts> {
    let (typed, mut counts) = (text::decode(typed)?, [0; 256]);
    for (number, line) in text::lines(&typed) {
        let (byte, count) =
            parse_line(line.trim_ascii_end()).map_err(|problem| Error::on_line(number, problem))?;
        if std::mem::replace(&mut counts[usize::from(byte)], count.into()) > 0 {
            return Err(Error::on_line(
                number,
                format!("{} has a count already", label(Symbol::Byte(byte))),
            ));
        }
    }
    Ok(counts)
}

fn parse_line(line: &[u8]) -> Result<(u8, u32), String> {
    let unclear =
        || format!("expected one character, a colon and a count, but found {}", quoted(line));
    let gap = line.iter().rposition(|byte| b": \t".contains(byte)).ok_or_else(unclear)?;
    let before = &line[..=gap];
    let name = before.trim_ascii_end().strip_suffix(b":").unwrap_or(before.trim_ascii_end());
    let byte = match (name, name.trim_ascii()) {
        ([], _) => Some(b'\n'),
        (&[byte], _) | (_, &[byte] | &[b'\'', byte, b'\'']) => Some(byte),
        (_, b"space") => Some(b' '),
        (_, name) => (0..=u8::MAX).find(|&byte| {
            let shown = label(Symbol::Byte(byte));
            name == shown.as_bytes() || name == &shown.as_bytes()[1..shown.len() - 1]
        }),
    };
    // A count alone names no character.
    let byte = byte.filter(|_| !before.trim_ascii().is_empty()).ok_or_else(unclear)?;
    Ok((byte, text::parse_count(&line[gap + 1..])?))
}

#[cfg(test)]
mod tests {
    use super::parse;
    use crate::format::coding::count;
    use crate::kit::saved::as_people_save;

    #[test]
    fn the_handout_s_lines_and_the_page_s_labels_are_read() {
        let expected = count(b"hhhiii \n::");
        for typed in ["h: 3\ni: 3\n : 1\n\n: 1\n:: 2\n", "'h' 3\n  i:3\nspace\t1\n\\n: 1\n':': 2"] {
            for saved in as_people_save(typed.as_bytes()) {
                assert_eq!(parse(&saved).unwrap(), expected, "{typed}");
            }
        }
    }

    #[test]
    fn a_bad_line_is_named() {
        for (typed, problem) in [
            ("a: 1\nab: 2", "line 2: expected"),
            ("a: -1", "negative"),
            ("a: 1\na 2", "already"),
            (" 5", "expected"),
        ] {
            assert!(parse(typed.as_bytes()).unwrap_err().to_string().contains(problem), "{typed}");
        }
    }
}

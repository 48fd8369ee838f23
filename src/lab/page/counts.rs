//! Reading counts that a student types, or pastes from `count_freqs`.

use super::spelling;
use crate::huffman::Counts;
use crate::lab::text;
use crate::value::escape::quoted;
use crate::value::{Error, Result};

/// What stands before a count.
enum Character {
    Byte(u8),
    /// Nothing but a colon. `count_freqs` prints each character raw, so a line break comes out as an
    /// empty line and then a line that starts with its colon.
    Missing,
}

/// Each line has a character and its count, with a colon or white space between them. The character
/// may be in quotes, and may be an escape such as `\n` or `\xe9`.
pub(super) fn parse(typed: &[u8]) -> Result<Counts> {
    let typed = text::decode(typed)?;
    let mut counts = [None; 256];
    let mut previous_number = 0;
    for (number, line) in text::lines(&typed) {
        let fault = |problem: String| Error::on_line(number, problem);
        let follows_empty_line = number > previous_number + 1;
        previous_number = number;

        let (character, count) = parse_line(line.trim_ascii_end()).map_err(fault)?;
        let has_line_break = counts[usize::from(b'\n')].is_some();
        let byte = match character {
            Character::Byte(byte) => byte,
            Character::Missing if !follows_empty_line => return Err(fault(NO_CHARACTER.into())),
            Character::Missing if has_line_break => return Err(fault(SECOND_LINE_BREAK.into())),
            Character::Missing => b'\n',
        };
        if counts[usize::from(byte)].is_some() {
            return Err(fault(format!("{} has a count already", spelling::of_byte(byte))));
        }
        counts[usize::from(byte)] = Some(u64::from(count));
    }
    Ok(counts.map(Option::unwrap_or_default))
}

const NO_CHARACTER: &str = "no character stands before the colon; \
    write ':' for a colon, \\n for a line break, \\r for a carriage return, or space for a space";
const SECOND_LINE_BREAK: &str = "this counts line breaks a second time; \
    a carriage return turns into a line break when it is pasted, so write \\r for it";

fn parse_line(line: &[u8]) -> Result<(Character, u32), String> {
    let unclear =
        || format!("expected one character, a colon and a count, but found {}", quoted(line));
    let last_gap = line.iter().rposition(|byte| b": \t".contains(byte)).ok_or_else(unclear)?;
    let (before, count) = line.split_at(last_gap + 1);
    let character = match before.trim_ascii_end() {
        [] => return Err(unclear()),
        // `count_freqs` puts no tab after its colon, so this colon is the character.
        b":" if before.contains(&b'\t') => Character::Byte(b':'),
        b":" => Character::Missing,
        name => {
            let name = name.strip_suffix(b":").unwrap_or(name);
            let problem = || letter_of_several_bytes(name).unwrap_or_else(unclear);
            Character::Byte(byte_named(name).ok_or_else(problem)?)
        }
    };
    Ok((character, text::parse_count(count)?))
}

fn byte_named(name: &[u8]) -> Option<u8> {
    // One byte stands for itself, even if it is white space.
    if let &[byte] = name {
        return Some(byte);
    }
    match unquoted(name) {
        &[byte] => Some(byte),
        b"space" => Some(b' '),
        b"\\'" => Some(b'\''),
        escape => spelling::byte_spelled(escape),
    }
}

fn unquoted(name: &[u8]) -> &[u8] {
    match name.trim_ascii() {
        [b'\'', inner @ .., b'\''] => inner,
        name => name,
    }
}

/// The message for a `name` such as `é`, which is one letter but not one byte.
fn letter_of_several_bytes(name: &[u8]) -> Option<String> {
    let letter: char = std::str::from_utf8(unquoted(name)).ok()?.parse().ok()?;
    Some(spelling::explain_bytes_of(letter, "count", "line"))
}

#[cfg(test)]
mod tests {
    use super::{parse, spelling};
    use crate::format::coding::count;
    use crate::kit::saved::as_people_save;

    #[test]
    fn the_handout_s_lines_and_quoted_characters_are_read() {
        let expected = count(b"hhhiii \n::");
        for typed in [
            "h: 3\ni: 3\n : 1\n\n: 1\n:: 2\n",
            "\n: 1\n : 1\n:: 2\nh: 3\ni: 3\n",
            "'h' 3\n  i:3\nspace\t1\n\\n: 1\n':': 2",
            "h\t3\n:\t2\ni\t3\n' '\t1\n'\\n'\t1",
        ] {
            for saved in as_people_save(typed.as_bytes()) {
                assert_eq!(parse(&saved).unwrap(), expected, "{typed}");
            }
        }
    }

    #[test]
    fn every_byte_can_be_typed_as_the_page_spells_it() {
        for byte in 0..=u8::MAX {
            let typed = format!("{}: 1", spelling::of_byte(byte));
            assert_eq!(parse(typed.as_bytes()).unwrap(), count(&[byte]), "{typed}");
        }
    }

    #[test]
    fn a_bad_line_is_named_with_its_cause() {
        for (typed, problem) in [
            ("a: 1\nab: 2", "line 2: expected"),
            ("a: -1", "negative"),
            ("a: 1\na 2", "line 2: a has a count already"),
            ("a: 0\na: 1", "line 2: a has a count already"),
            (" 5", "expected"),
            (": 1", "line 1: no character stands before the colon"),
            ("a: 3\n: 1", "line 2: no character stands before the colon"),
            ("\n: 2\n\r: 2\na: 1", "line 4: this counts line breaks a second time; a carriage"),
            ("é: 3", "'é' is 2 bytes, and each byte has a count of its own; give \\xc3 and \\xa9"),
        ] {
            let message = parse(typed.as_bytes()).unwrap_err().to_string();
            assert!(message.contains(problem), "{typed:?}: {message}");
        }
    }
}

//! The code table: a count, then entries of a raw byte, a separator and a code.

use crate::huffman::Codebook;
use crate::lab::courses::code_table::CodeTable;
use crate::lab::text;
use crate::value::escape::quoted;
use crate::value::{Error, Result};

/// What students' programs put between a symbol and its code. We write the first.
const SEPARATORS: [&[u8]; 7] = [b" ", b"\t", b": ", b",", b", ", b" | ", b" -> "];

pub(crate) fn write(codebook: &Codebook) -> Vec<u8> {
    let entries = (0..=u8::MAX).zip(codebook).filter(|(_, code)| !code.is_empty());
    let mut file = format!("{}\n", entries.clone().count()).into_bytes();
    for (byte, code) in entries {
        file.push(byte);
        file.extend(format!(" {code}\n").bytes());
    }
    file
}

pub(crate) fn parse(file: &[u8]) -> Result<CodeTable<u8>> {
    let parsed = parse_with_count(file);
    if parsed.is_err() && lacks_its_count(file) {
        let problem = "the table must start with its number of entries, but that line is missing";
        return Err(Error::on_line(1, problem));
    }
    parsed
}

/// Whether `file` has nothing but entries. One of them must be for a byte that no word has, since a
/// table of one-letter words would look the same.
pub(crate) fn lacks_its_count(file: &[u8]) -> bool {
    let Ok(file) = text::decode(file) else { return false };
    let clean = text::without_crlf(&file);
    let is_of_no_word = |&(offset, _): &(usize, &[u8])| {
        !clean[offset].is_ascii_alphabetic() && clean[offset] != b'\''
    };
    SEPARATORS.iter().any(|separator| {
        let entries = Entries::scan(&clean, 0, separator);
        entries.end >= clean.len() && entries.found.iter().any(is_of_no_word)
    })
}

fn parse_with_count(file: &[u8]) -> Result<CodeTable<u8>> {
    let file = text::decode(file)?;
    // A CR that is a symbol has a separator after it. So a CR before an LF is just part of a line end.
    let clean = text::without_crlf(&file);
    let (count, start) = parse_count_line(&clean)?;

    // A table uses one separator throughout, so each is tried in turn. The reading that gets furthest
    // is taken. If even that one stops early, the place where it stops is the fault.
    let mut attempts: Vec<_> =
        SEPARATORS.iter().map(|separator| Entries::scan(&clean, start, separator)).collect();
    attempts.sort_by_key(|entries| (std::cmp::Reverse(entries.end), entries.blank_lines));
    let entries = attempts.swap_remove(0);
    if entries.end < clean.len() {
        return Err(bad_entry(&clean, entries.end));
    }
    if entries.found.len() != count {
        let problem = format!("the count is {count}, but {} entries follow", entries.found.len());
        return Err(Error::on_line(text::line_at(&clean, start.saturating_sub(1)), problem));
    }

    let (mut table, mut seen) = (CodeTable::default(), [false; 256]);
    for (offset, code) in entries.found {
        let (byte, line) = (clean[offset], text::line_at(&clean, offset));
        if seen[usize::from(byte)] {
            let hint = if byte == b'\n' {
                "; did an editor turn a CR symbol into a line break?"
            } else {
                ""
            };
            return Err(Error::on_line(
                line,
                format!("the symbol {} is repeated{hint}", quoted(&[byte])),
            ));
        }
        seen[usize::from(byte)] = true;
        table.insert(line, byte, code)?;
    }
    Ok(table)
}

/// Whether `file` starts as one of these tables does.
pub(crate) fn starts_with_count(file: &[u8]) -> bool {
    let is_count = |(_, line): (usize, &[u8])| parse_count_line(&[line, b"\n"].concat()).is_ok();
    text::decode(file).is_ok_and(|file| text::lines(&file).next().is_some_and(is_count))
}

fn first_line(text: &[u8]) -> &[u8] {
    text.split(|&byte| byte == b'\n').next().unwrap_or_default()
}

/// The number of entries, and the offset where they start.
fn parse_count_line(file: &[u8]) -> Result<(usize, usize)> {
    let start = file.len() - file.trim_ascii_start().len();
    let line = first_line(&file[start..]);
    let fault = |problem: String| Err(Error::on_line(text::line_at(file, start), problem));
    if line.contains(&b'\r') {
        return fault(
            "the lines end with CR alone, which cannot be told from a CR symbol; save it with LF"
                .into(),
        );
    }
    let label = line.iter().take_while(|&&byte| byte.is_ascii_alphabetic() || byte == b' ').count();
    match text::parse_count(line[label..].strip_prefix(b": ").unwrap_or(line)) {
        Ok(count @ ..=256) => Ok((count as usize, file.len().min(start + line.len() + 1))),
        Ok(count) => fault(format!("the count is {count}, but there are only 256 byte values")),
        Err(problem) => {
            fault(format!("the table must start with its number of entries, but {problem}"))
        }
    }
}

fn bad_entry(file: &[u8], offset: usize) -> Error {
    let line = first_line(&file[offset..]);
    let problem = match line {
        [_, rest @ ..]
            if SEPARATORS.iter().any(|separator| separator.trim_ascii() == rest.trim_ascii()) =>
        {
            "has an empty code"
        }
        [0xC2..=0xF4, 0x80..=0xBF, ..] => {
            "starts with a UTF-8 character, not a raw byte; was the table saved as Unicode?"
        }
        _ => "is not one raw byte, the table's separator and a code",
    };
    Error::on_line(text::line_at(file, offset), format!("the entry {} {problem}", quoted(line)))
}

/// The entries that can be read from the start of a table, supposing that it uses a given separator.
struct Entries<'a> {
    /// Each symbol's offset, and its code.
    found: Vec<(usize, &'a [u8])>,
    blank_lines: usize,
    /// The offset of the first line that is not such an entry, or else the length of the file.
    end: usize,
}

impl<'a> Entries<'a> {
    fn scan(file: &'a [u8], start: usize, separator: &[u8]) -> Self {
        let mut entries = Self { found: Vec::new(), blank_lines: 0, end: start };
        while entries.end < file.len() {
            let rest = &file[entries.end..];
            let after_separator = rest[1..].strip_prefix(separator).map_or(&[][..], first_line);
            let code = after_separator.trim_ascii_end();
            let length = if !code.is_empty() && code.iter().copied().all(text::is_bit) {
                entries.found.push((entries.end, code));
                1 + separator.len() + after_separator.len()
            } else if first_line(rest).trim_ascii().is_empty() {
                entries.blank_lines += 1;
                first_line(rest).len()
            } else {
                break;
            };
            entries.end = file.len().min(entries.end + length + 1);
        }
        entries
    }
}

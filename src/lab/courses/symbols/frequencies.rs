//! Frequency lists, in both editions' layouts.

use foldhash::HashSet;

use super::{Edition, names};
use crate::huffman::{Counts, Symbol, occurring};
use crate::lab::{Trouble, label, text};
use crate::value::escape::quoted;
use crate::value::{Error, Result};

pub(crate) struct Entry {
    pub name: Vec<u8>,
    pub count: u32,
    pub line: usize,
}

/// The list for these counts, with the end marker first. It fails if `parse` would refuse a count.
pub(crate) fn write(counts: &Counts, edition: Edition) -> Result<Vec<u8>> {
    if let Some((byte, count)) = occurring(counts).find(|&(_, count)| count > i32::MAX as u64) {
        let name = label(Symbol::Byte(byte));
        return Err(Error::invalid(format!(
            "{name} occurs {count} times, which overflows a 32-bit int"
        )));
    }
    let bytes = occurring(counts).map(|(byte, count)| (Symbol::Byte(byte), count));
    let entries = [(Symbol::End, 1)].into_iter().chain(bytes).map(|(symbol, count)| {
        let count = match edition {
            Edition::Handout5a => format!("\t{count}\n"),
            Edition::Old4a => format!(" {count}"),
        };
        [names::name(symbol, edition), count.into()].concat()
    });
    let entries: Vec<_> = entries.collect();
    Ok(if edition == Edition::Old4a { entries.join(&b' ') } else { entries.concat() })
}

pub(crate) fn parse(file: &[u8], edition: Edition) -> Result<Vec<Entry>, Trouble> {
    let file = text::decode(file)?;
    let by_lines = || text::lines(&file).map(|(number, line)| parse_line(number, line)).collect();
    let entries: Vec<Entry> = match (edition, by_lines(), parse_spaced(&file)) {
        (Edition::Old4a, _, Ok(entries)) | (Edition::Handout5a, Ok(entries), _) => entries,
        // The other edition is suggested only where it would work.
        (Edition::Handout5a, Err(error), Ok(_)) => {
            return Err(Trouble::OtherEdition { error, fitting: Edition::Old4a });
        }
        (Edition::Old4a, Ok(_), Err(error)) if file.contains(&b'\t') => {
            return Err(Trouble::OtherEdition { error, fitting: Edition::Handout5a });
        }
        (Edition::Old4a, Ok(entries), _) => entries,
        (Edition::Handout5a, Err(error), _) | (Edition::Old4a, _, Err(error)) => {
            return Err(error.into());
        }
    };
    let mut seen = HashSet::default();
    if let Some(entry) = entries.iter().find(|entry| !seen.insert(&entry.name)) {
        let problem = format!("the symbol {} is repeated", quoted(&entry.name));
        return Err(Error::on_line(entry.line, problem).into());
    }
    Ok(entries)
}

fn entry(line: usize, name: &[u8], count: &[u8]) -> Result<Entry> {
    let problem = match text::parse_count(count) {
        _ if name.is_empty() => "the symbol is missing; was a space trimmed away?".into(),
        Ok(0) => format!("the count of {} is zero", quoted(name)),
        Ok(count) => return Ok(Entry { name: name.into(), count, line }),
        Err(problem) => format!("for {}, {problem}", quoted(name)),
    };
    Err(Error::on_line(line, problem))
}

/// A name and a count, with a TAB or else spaces between them.
fn parse_line(number: usize, line: &[u8]) -> Result<Entry> {
    if let Some(tab) = line.iter().position(|&byte| byte == b'\t') {
        return entry(number, &line[..tab], &line[tab + 1..]);
    }
    let line = line.trim_ascii_end();
    let digits = line.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let (before, count) = line.split_at(line.len() - digits);
    let fields: Vec<_> =
        line.split(|&byte| byte == b' ').filter(|field| !field.is_empty()).collect();
    let is_one_name_and_a_count =
        || !count.is_empty() && (fields.len() < 3 || before[1..].trim_ascii().len() == 1);
    let problem = match (&fields[..], before.trim_ascii_end()) {
        // The line is like `a,3` or `a: 3`.
        (_, [_, .., separator @ (b',' | b';' | b':' | b'=' | b'|')])
            if is_one_name_and_a_count() =>
        {
            format!(
                "'{}' separates the symbol from its count in {}; use a TAB or spaces",
                char::from(*separator),
                quoted(line)
            )
        }
        ([name, count], _) => return entry(number, name, count),
        // The name is itself a space.
        ([count], []) if before.len() > 1 => return entry(number, b" ", count),
        _ => format!("expected a symbol, a TAB and a count, but found {}", quoted(line)),
    };
    Err(Error::on_line(number, problem))
}

/// The older layout: names and counts joined by spaces, with line breaks as raw names.
fn parse_spaced(file: &[u8]) -> Result<Vec<Entry>> {
    let (mut entries, mut line) = (Vec::new(), 1);
    let mut fields =
        file.trim_ascii_end().split(|&byte| byte == b' ').filter(|field| !field.is_empty());
    while let Some(field) = fields.next() {
        // Line breaks before a name are only layout. A field that holds nothing else is the name of
        // the line break itself.
        let blank = field.len() - field.trim_ascii_start().len();
        let (name, start) = match field {
            [_] => (field, 0),
            _ if blank < field.len() => (&field[blank..], blank),
            _ if field.ends_with(b"\n") => (&b"\n"[..], 0),
            _ => (field, 0),
        };
        let name_line = line + text::line_at(field, start) - 1;
        let count = fields.next().ok_or_else(|| {
            let problem = format!("{} has no count", quoted(name));
            Error::on_line(name_line, problem)
        })?;
        entries.push(entry(name_line, name, count)?);
        line += field.iter().chain(count).filter(|&&byte| byte == b'\n').count();
    }
    Ok(entries)
}

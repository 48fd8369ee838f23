//! Frequency lists, in both editions' layouts.

use foldhash::HashSet;

use super::{Edition, names};
use crate::huffman::{Counts, Symbol, occurring};
use crate::lab::text;
use crate::value::escape::quoted;
use crate::value::{Error, Result};

pub(crate) struct Entry {
    pub name: Vec<u8>,
    pub count: u32,
    pub line: usize,
}

/// The list for these counts, with the end marker first.
pub(crate) fn write(counts: &Counts, edition: Edition) -> Vec<u8> {
    let bytes = occurring(counts).map(|(byte, count)| (Symbol::Byte(byte), count));
    let entries = [(Symbol::End, 1)].into_iter().chain(bytes).map(|(symbol, count)| {
        let count = match edition {
            Edition::Handout5a => format!("\t{count}\n"),
            Edition::Old4a => format!(" {count}"),
        };
        [names::name(symbol, edition), count.into()].concat()
    });
    let entries: Vec<_> = entries.collect();
    if edition == Edition::Old4a { entries.join(&b' ') } else { entries.concat() }
}

pub(crate) fn parse(file: &[u8], edition: Edition) -> Result<Vec<Entry>> {
    let file = text::decode(file)?;
    let entries = match edition {
        Edition::Handout5a => {
            text::lines(&file).map(|(number, line)| parse_line(number, line)).collect()
        }
        Edition::Old4a => parse_spaced(&file),
    }?;
    let mut seen = HashSet::default();
    if let Some(entry) = entries.iter().find(|entry| !seen.insert(&entry.name)) {
        return Err(Error::on_line(
            entry.line,
            format!("the symbol {} is repeated", quoted(&entry.name)),
        ));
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

fn parse_line(number: usize, line: &[u8]) -> Result<Entry> {
    let tab = line.iter().position(|&byte| byte == b'\t').ok_or_else(|| {
        let problem = format!(
            "no TAB after the symbol in {}; a list with spaces needs --edition 4a",
            quoted(line)
        );
        Error::on_line(number, problem)
    })?;
    entry(number, &line[..tab], &line[tab + 1..])
}

/// The older layout: names and counts joined by spaces, with line breaks as raw names.
fn parse_spaced(file: &[u8]) -> Result<Vec<Entry>> {
    let (mut entries, mut line) = (Vec::new(), 1);
    let mut fields =
        file.trim_ascii_end().split(|&byte| byte == b' ').filter(|field| !field.is_empty());
    while let Some(field) = fields.next() {
        // A name that is a line break ends a line; any other follows the blank lines before it.
        let blank = field.len() - field.trim_ascii_start().len();
        let (name, start) = match field {
            [_] => (field, 0),
            _ if blank < field.len() => (&field[blank..], blank),
            _ if field.ends_with(b"\n") => (&b"\n"[..], 0),
            _ => (field, 0),
        };
        let name_line = line + text::line_at(field, start) - 1;
        let count = fields.next().ok_or_else(|| {
            let problem =
                format!("{} has no count; a list with TABs needs --edition 5a", quoted(name));
            Error::on_line(name_line, problem)
        })?;
        entries.push(entry(name_line, name, count)?);
        line += field.iter().chain(count).filter(|&&byte| byte == b'\n').count();
    }
    Ok(entries)
}

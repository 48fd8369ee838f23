//! Checking bits that come with a table of codes: Sonoma State's `.code`, and UCT's bit string or
//! packed file.

use super::compare::{Visitor, compare_with};
use super::examine::is_damage;
use super::legend::is_spec;
use super::report::{Fault, Kind, Name, Report};
use super::text::{self, Stage};
use super::waste::{self, Usage};
use super::words::{diagnose_words, tokens_of};
use super::{Demands, hold_table, payload};
use crate::format::bits::high_first;
use crate::huffman::Symbol;
use crate::lab::courses::code_table::{CodeTable, Walk};
use crate::lab::courses::{huffencode, words};
use crate::lab::stored::Stored;
use crate::lab::text as lab_text;
use crate::value::{Error, Result};

/// How much of a file shows whether it is digits.
const HEAD_BYTES: usize = 4096;

/// `kind` says whose `table` it is, unless that is to be told from its first line.
pub(crate) fn check(
    file: &Stored,
    table: &Stored,
    kind: Option<Kind>,
    demands: &Demands,
) -> Result<Report> {
    let table = hold_table(table)?;
    let kind = kind.unwrap_or_else(|| kind_of(&table));
    let parsed = match kind {
        Kind::Words => words::Header::parse(&table).map(|header| header.0.map(Name::Word)),
        _ => huffencode::Table::parse(&table)
            .map(|table| table.0.map(|byte| Name::Symbol(Symbol::Byte(byte)))),
    };
    let table = match parsed {
        Ok(table) => table,
        Err(_) if is_of_the_symbols_course(&table) => {
            return Err(Error::invalid(
                "bits cannot be checked against a tree spec or a legend; \
                 'zaplab symbols decode' shows their text",
            ));
        }
        Err(error) => {
            let mut report = Report::malformed(kind, 0, format!("in its table, {error}"));
            if has_one_symbol_without_a_code(&table, kind) {
                report.diagnoses.push(payload::one_symbol_no_bits());
            }
            return Ok(report);
        }
    };
    let string = BitString { file, table: &table, kind, packing: Packing::of(file, kind)? };
    match demands.original {
        Some(original) if kind == Kind::Words => {
            string.judge(&Demands { original: Some(&tokens_of(original)?), ties: demands.ties })
        }
        _ => string.judge(demands),
    }
}

/// Whose code table this is. One that is not clearly a table of words is taken for UCT's, since
/// those come in many layouts.
fn kind_of(table: &[u8]) -> Kind {
    let is_of_a_word = |(_, line): (usize, &[u8])| {
        line.iter().all(|byte| byte.is_ascii_alphabetic() || b"'01 \t".contains(byte))
    };
    let is_words = lab_text::decode(table)
        .is_ok_and(|table| lab_text::lines(&table).next().is_none_or(is_of_a_word));
    let is_of_bytes = huffencode::starts_with_count(table) || huffencode::lacks_its_count(table);
    if is_words && !is_of_bytes { Kind::Words } else { Kind::Huffencode }
}

/// Whether `table` is a spec, or a legend with a line for the end marker `\e`.
fn is_of_the_symbols_course(table: &[u8]) -> bool {
    let Ok(table) = lab_text::decode(table) else { return false };
    is_spec(&table) || lab_text::lines(&table).any(|(_, line)| line.starts_with(b"\\e\t"))
}

fn has_one_symbol_without_a_code(table: &[u8], kind: Kind) -> bool {
    let Ok(table) = lab_text::decode(table) else { return false };
    let lines: Vec<_> = lab_text::lines(&table).map(|(_, line)| line).collect();
    match (kind, &lines[..]) {
        (Kind::Words, [word]) => word.trim_ascii().iter().all(u8::is_ascii_alphabetic),
        (Kind::Huffencode, [count, entry]) => {
            count.ends_with(b"1") && !entry[1..].iter().copied().any(lab_text::is_bit)
        }
        _ => false,
    }
}

/// How the bits are stored.
#[derive(Clone, Copy)]
enum Packing {
    /// As the characters 0 and 1, from the byte `start`, which follows any byte-order mark. Text
    /// `is_wide` if it is UTF-16 or UTF-32, which put zero bytes between the digits.
    Digits { start: u64, is_wide: bool },
    /// Eight to a byte, from the byte `start`, which follows the count of `bits`.
    Packed { start: u64, bits: u64 },
}

impl Packing {
    fn of(file: &Stored, kind: Kind) -> Result<Self> {
        let head = file.head(HEAD_BYTES)?;
        let is_text = lab_text::decode(&head)
            .is_ok_and(|text| text.trim_ascii().iter().copied().all(lab_text::is_bit));
        if kind == Kind::Huffencode && !is_text {
            if let Some((start, bits)) = huffencode::packed_layout(&head, file.length) {
                return Ok(Self::Packed { start: start as u64, bits: bits as u64 });
            }
        }
        let is_wide = lab_text::is_wide(&head);
        let is_of_a_mark = |byte: &&u8| {
            lab_text::UTF8_MARK.contains(byte) || (is_wide && matches!(byte, 0 | 0xFE | 0xFF))
        };
        Ok(Self::Digits { start: head.iter().take_while(is_of_a_mark).count() as u64, is_wide })
    }
}

struct BitString<'a, 'input> {
    file: &'a Stored<'input>,
    table: &'a CodeTable<Name>,
    kind: Kind,
    packing: Packing,
}

impl BitString<'_, '_> {
    fn judge(&self, demands: &Demands) -> Result<Report> {
        let mut report = self.examine(demands, false)?;
        let Some(original) = demands.original else { return Ok(report) };
        if let Some(difference) = report.difference() {
            let text =
                &mut |visit: Visitor| self.decode(false, &mut Walk::new(self.table), |_| (), visit);
            report.diagnoses = match self.kind {
                Kind::Words => diagnose_words(original, text, difference)?.into_iter().collect(),
                _ => text::diagnose(original, text, difference, Stage::Encoder)?,
            };
        }
        let is_misread = report.decodes == Some(false) || report.equals_original == Some(false);
        if is_misread
            && report.diagnoses.is_empty()
            && self.examine(demands, true)?.equals_original == Some(true)
        {
            report.diagnoses.push(payload::bits_swapped());
        }
        Ok(report)
    }

    /// A report on the bits as they are, or with 0 and 1 exchanged if they are taken as swapped.
    fn examine(&self, demands: &Demands, is_swapped: bool) -> Result<Report> {
        let (mut walk, mut counts) =
            (Walk::new(self.table), vec![0u64; self.table.entries().len()]);
        let text = &mut |visit: Visitor| {
            self.decode(is_swapped, &mut walk, |index| counts[index] += 1, visit)
        };
        let outcome = compare_with(demands.original, text);
        let stops = |problem| {
            Report::unreadable(Some(self.kind), Fault::DecodingStops { bit: walk.bits(), problem })
        };
        let comparison = match outcome {
            Ok(_) if walk.bits() == 0 && !counts.is_empty() => {
                let diagnosis = if counts.len() == 1 {
                    payload::one_symbol_no_bits()
                } else {
                    text::no_text_coded()
                };
                return Ok(Report {
                    diagnoses: vec![diagnosis],
                    ..stops("there is a table but no bits, so the text is lost".into())
                });
            }
            Ok(comparison) => comparison,
            Err(Error::Damaged { offset, problem }) => {
                return Ok(Report::malformed(self.kind, offset, problem));
            }
            Err(error) if is_damage(&error) => return Ok(stops(error.to_string())),
            Err(error) => return Err(error),
        };
        let mut report = Report {
            optimal: Some(true),
            ..Report::decoded(Some(self.kind), walk.bits(), comparison)
        };
        let entries = self.table.entries().iter().zip(counts.iter().copied());
        let usages = entries.clone().map(|(entry, count)| Usage {
            name: entry.symbol.clone(),
            count,
            code: entry.digits.escape_ascii().to_string(),
        });
        if let Some(waste) = waste::measure(usages.collect(), walk.bits()) {
            report.add_waste(waste);
        }
        match demands.ties {
            Some(ties) if self.kind == Kind::Huffencode => {
                let entry_of = |byte| {
                    entries
                        .clone()
                        .find(|(entry, _)| entry.symbol == Name::Symbol(Symbol::Byte(byte)))
                };
                let counts =
                    std::array::from_fn(|byte| entry_of(byte as u8).map_or(0, |(_, count)| count));
                let code_of =
                    |byte| entry_of(byte).map(|(entry, _)| entry.digits.escape_ascii().to_string());
                report.faults.extend(waste::against_rule(&counts, ties, |byte| {
                    code_of(byte).unwrap_or_default()
                }));
            }
            ties => report.disregard_ties(ties, self.kind),
        }
        Ok(report)
    }

    /// Gives `visit` the text, and `tally` each symbol's place in the table. A file that holds
    /// anything but bits is `Error::Damaged`.
    fn decode(
        &self,
        is_swapped: bool,
        walk: &mut Walk<Name>,
        mut tally: impl FnMut(usize),
        visit: Visitor,
    ) -> Result<()> {
        let (Packing::Digits { start, .. } | Packing::Packed { start, .. }) = self.packing;
        let (mut text, mut offset, mut line) = (Vec::new(), start, 1);
        let mut take = |walk: &mut Walk<Name>, bit: bool| {
            if let Some(index) = walk.step(bit != is_swapped)? {
                tally(index);
                self.table.entries()[index].symbol.spell(&mut text);
            }
            if text.len() >= 64 << 10 { visit(&std::mem::take(&mut text)) } else { Ok(()) }
        };
        self.file.replay(start, |piece| {
            for byte in piece {
                match self.packing {
                    Packing::Packed { bits, .. } => {
                        for bit in high_first(&[*byte]) {
                            if walk.bits() < bits {
                                take(walk, bit)?;
                            } else if bit {
                                let problem = "the padding after the last bit is not zero";
                                return Err(Error::damaged(offset, problem));
                            }
                        }
                    }
                    _ if lab_text::is_bit(*byte) => take(walk, *byte == b'1')?,
                    Packing::Digits { is_wide, .. }
                        if byte.is_ascii_whitespace() || (is_wide && *byte == 0) =>
                    {
                        line += u64::from(*byte == b'\n');
                    }
                    _ => return Err(Error::damaged(offset, self.describe_stray(*byte, line))),
                }
                offset += 1;
            }
            Ok(())
        })?;
        walk.finish()?;
        visit(&text)
    }

    fn describe_stray(&self, byte: u8, line: u64) -> String {
        if self.kind == Kind::Huffencode && !byte.is_ascii_graphic() {
            return huffencode::NEITHER_FORM.into();
        }
        format!("line {line}: expected 0 or 1 but found '{}'", byte.escape_ascii())
    }
}

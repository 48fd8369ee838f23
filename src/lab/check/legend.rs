//! Checking NYU's legends and tree specs, against a frequency list or a text.

use std::collections::BTreeMap;

use super::compare::Profile;
use super::mistake::Mistake;
use super::report::{Fault, Kind, Name, Report};
use super::text::{self, Stage};
use super::waste::{self, Usage};
use super::{Demands, Note, hold_table};
use crate::huffman::{Symbol, occurring};
use crate::lab::Trouble;
use crate::lab::courses::symbols::{self, Edition, Spec};
use crate::lab::stored::Stored;
use crate::lab::text::{decode, is_bit, lines};
use crate::value::{InFile, Result};

/// Whether a file that starts with `head` has a line with a name, a TAB and a code.
pub(crate) fn is_legend(head: &[u8]) -> bool {
    let is_entry = |(_, line): (usize, &[u8])| {
        let mut fields = line.trim_ascii_end().rsplit(|&byte| byte == b'\t');
        fields.next().is_some_and(|code| code.iter().copied().all(is_bit))
            && fields.next().is_some()
    };
    decode(head).is_ok_and(|head| lines(&head).any(is_entry))
}

/// Whether `file` is a whole spec with a branch in it.
pub(crate) fn is_spec(file: &[u8]) -> bool {
    let has_branch =
        |edition| Spec::parse(file, edition).is_ok_and(|spec| spec.tree.lone_leaf().is_none());
    file.contains(&b'|') && [Edition::Handout5a, Edition::Old4a].into_iter().any(has_branch)
}

fn name_of(spelling: &[u8], edition: Edition) -> Name {
    symbols::symbol_named(spelling, edition)
        .map_or_else(|| Name::Word(spelling.into()), Name::Symbol)
}

/// `kind` is that of `file`. With no `edition`, either is taken.
pub(crate) fn check(
    file: &Stored,
    kind: Kind,
    list: Option<&Stored>,
    edition: Option<Edition>,
    demands: &Demands,
) -> Result<Report, Trouble> {
    let list = list.map(|list| read_list(list, edition)).transpose()?;
    let file = hold_table(file)?;
    let counts = match (list, demands.original) {
        (Some(list), _) => Some(list),
        (None, Some(original)) => {
            let counts = Profile::of(&mut |visit| original.replay(0, visit))?.counts;
            let bytes = occurring(&counts).map(|(byte, count)| (Symbol::Byte(byte), count));
            let all = bytes
                .chain([(Symbol::End, 1)])
                .map(|(symbol, count)| (Name::Symbol(symbol), count));
            Some(Counted { counts: all.collect(), may_lack_end: true })
        }
        (None, None) => None,
    };
    let judge_as = |edition| judge(&file, kind, edition, counts.as_ref());
    let mut report = judge_as(edition.unwrap_or(Edition::Handout5a));
    if edition.is_none() && !report.passes() {
        let as_older = judge_as(Edition::Old4a);
        if as_older.passes() {
            report = as_older;
        }
    }
    if counts.is_none() {
        report.notes.push(Note::NoCounts);
    }
    report.disregard_ties(demands.ties, kind);
    Ok(report)
}

struct Counted {
    counts: BTreeMap<Name, u64>,
    /// The handout's own example has no end marker, so only a list can demand one.
    may_lack_end: bool,
}

fn read_list(list: &Stored, edition: Option<Edition>) -> Result<Counted, Trouble> {
    let bytes = hold_table(list)?;
    let read = |edition| {
        let entries = symbols::read_frequencies(&bytes, edition)?.into_iter();
        Ok(entries.map(|entry| (name_of(&entry.name, edition), entry.count.into())).collect())
    };
    let counts: Result<_, Trouble> = match edition {
        Some(edition) => read(edition),
        None => read(Edition::Handout5a).or_else(|error| read(Edition::Old4a).map_err(|_| error)),
    };
    Ok(Counted { counts: counts.in_file(&list.name())?, may_lack_end: false })
}

fn judge(file: &[u8], kind: Kind, edition: Edition, counted: Option<&Counted>) -> Report {
    let mut doubt = None;
    let codes: Result<BTreeMap<Name, String>> = match kind {
        Kind::Legend => symbols::read_legend(file, |spelling| name_of(spelling, edition)),
        // An empty list prints nothing.
        _ if file.is_empty() => Ok(BTreeMap::new()),
        _ => Spec::parse(file, edition).map(|spec| {
            doubt = spec.doubt;
            spec.tree
                .paths()
                .map(|(&symbol, code)| (Name::Symbol(symbol), code.to_string()))
                .collect()
        }),
    };
    let codes = match codes {
        Ok(codes) => codes,
        Err(error) => return Report::malformed(kind, 0, error.to_string()),
    };
    let mut report =
        Report { kind: Some(kind), well_formed: true, decodes: Some(true), ..Report::default() };
    let Some(Counted { counts, may_lack_end }) = counted else { return report };

    let end = Name::Symbol(Symbol::End);
    let is_missing = |name: &&Name| !(codes.contains_key(name) || (*may_lack_end && **name == end));
    let missing: Vec<Name> = counts.keys().filter(is_missing).cloned().collect();
    report.equals_original = Some(missing.is_empty());
    if missing.is_empty() {
        let usage =
            |(name, code)| Usage { count: counts.get(&name).copied().unwrap_or(0), name, code };
        let leaves: Vec<_> = codes.into_iter().map(usage).collect();
        let bits = leaves
            .iter()
            .map(|leaf| leaf.count.saturating_mul(leaf.code.len() as u64))
            .fold(0, u64::saturating_add);
        report.bits = Some(bits);
        report.optimal = Some(true);
        if let Some(waste) = waste::measure(leaves, bits) {
            report.add_waste(waste);
        }
    } else {
        let bytes: Vec<u8> = missing.iter().filter_map(Name::byte).collect();
        report.diagnoses = text::dropped(&bytes, Stage::Encoder).unwrap_or_default();
        if missing.contains(&end) {
            report
                .diagnoses
                .push(Mistake::EndMarkerMissing.because("the end-of-message symbol has no code"));
        }
        report.faults.push(Fault::Uncoded(missing));
    }
    if !report.passes() {
        report.notes.extend(doubt.map(Note::WhiteSpaceInSpec));
    }
    report
}

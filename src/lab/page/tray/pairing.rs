//! Finding the files that a checked file belongs with: its original, table or frequency list.
//!
//! Each candidate is tried, by running the check with it. The report then shows whether the two
//! belong together, even if the checked file is wrong. A wrong partner would give a false verdict,
//! so where the reports leave a doubt that the names do not settle, the user is asked.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::TrayFile;
use super::contents::Contents;
use super::likeness::{SAMPLE_BYTES, Sample};
use super::outcome::Case;
use crate::huffman::{Symbol, Ties};
use crate::lab::check::{Fault, Mistake, Name, Report, decode};
use crate::lab::courses::{huffencode, words};
use crate::lab::page::{Choices, Lesson};
use crate::lab::stored::Stored;
use crate::value::{Error, Result};

/// A check goes through the whole of both files. So beyond this size, an original that is unlike the
/// decoded text is tried only if no other is like it.
const ALWAYS_TRIED_BYTES: usize = 256 << 10;

/// What the user has said about one partner of a file.
#[derive(Default, Deserialize, TS)]
pub(in crate::lab::page) struct PartnerWish {
    /// The name of the file to use.
    chosen: Option<String>,
    /// The names of files not to use.
    declined: Vec<String>,
}

/// One partner of a checked file.
#[derive(Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub(in crate::lab::page) struct Pairing {
    /// The name of the file that was used.
    pub partner: Option<String>,
    /// Whether the page chose that file, though the two do not fit exactly.
    pub is_guess: bool,
    /// The names of all the files that could be used.
    candidates: Vec<String>,
    /// If none was used, the names of those that the user should be asked about.
    pub doubtful: Vec<String>,
}

/// The result of looking for a partner.
pub(super) struct Found<'a> {
    pub pairing: Pairing,
    pub partner: Option<&'a TrayFile>,
    /// The report of the check with that partner.
    pub report: Option<Result<Report>>,
}

/// How well a candidate goes with the checked file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    Exact,
    /// They differ, but as a faulty program would make them.
    Near,
    Unrelated,
}

/// A candidate that has been tried.
struct Trial<'a> {
    candidate: &'a TrayFile,
    fit: Fit,
    report: Result<Report>,
}

/// The table of a bit string.
pub(super) fn find_table<'a>(bits: &TrayFile, tables: &[&'a TrayFile]) -> Found<'a> {
    let try_table = |table: &'a TrayFile| {
        let report = Case { table: Some(table), ..Case::of(bits) }.check();
        // Almost any bits decode under any table, but seldom to a text for which it is optimal.
        // Faulty bits look like unrelated ones, so there the name breaks the tie.
        let fit = match &report {
            Ok(report) if report.passes() => Fit::Exact,
            _ if stem(&table.name) == stem(&bits.name) => Fit::Near,
            _ => Fit::Unrelated,
        };
        Trial { candidate: table, fit, report }
    };
    find(bits, &bits.wishes.table, tables, |tables| tables.iter().copied().map(try_table).collect())
}

/// The original of a compressed file, or of a bit string with its table.
pub(super) fn find_original<'a>(case: Case, originals: &[&'a TrayFile]) -> Found<'a> {
    find(case.file, &case.file.wishes.original, originals, |originals| {
        try_originals(case, originals)
    })
}

/// The names of all the `candidates` that `case` may have been made from.
pub(super) fn originals_of(case: Case, candidates: &[&TrayFile]) -> Vec<String> {
    let trials = try_originals(case, candidates).into_iter();
    let related = trials.filter(|trial| trial.fit != Fit::Unrelated);
    related.map(|trial| trial.candidate.name.clone()).collect()
}

/// The frequency list or the text that a spec or a legend was made from.
pub(super) fn find_counts<'a>(
    case: Case,
    lists: &[&'a TrayFile],
    originals: &[&'a TrayFile],
) -> Found<'a> {
    let is_list = |file: &TrayFile| file.is_among(lists);
    let try_counts = |candidate: &'a TrayFile| {
        let report = if is_list(candidate) {
            Case { list: Some(candidate), ..case }.check()
        } else {
            Case { original: Some(candidate), ..case }.check()
        };
        Trial { candidate, fit: report.as_ref().map_or(Fit::Unrelated, fit_of_symbols), report }
    };
    find(case.file, &case.file.wishes.original, &[lists, originals].concat(), |candidates| {
        let mut trials: Vec<_> = candidates.iter().copied().map(try_counts).collect();
        // The program reads the list, so the text behind it matters only if it gives another verdict.
        let of_lists = trials.iter().filter(|trial| is_list(trial.candidate));
        let fits_of_lists: Vec<_> = of_lists.map(|trial| trial.fit).collect();
        trials.retain(|trial| is_list(trial.candidate) || !fits_of_lists.contains(&trial.fit));
        trials
    })
}

/// Follows the user's `wish`, or else chooses among the trials that `try_all` makes.
fn find<'a>(
    file: &TrayFile,
    wish: &PartnerWish,
    candidates: &[&'a TrayFile],
    try_all: impl FnOnce(&[&'a TrayFile]) -> Vec<Trial<'a>>,
) -> Found<'a> {
    let mut allowed = candidates.to_vec();
    allowed.retain(|candidate| !wish.declined.contains(&candidate.name));
    let chosen = candidates.iter().find(|candidate| wish.chosen.as_ref() == Some(&candidate.name));
    let mut trials = match chosen {
        Some(&chosen) => try_all(&[chosen]),
        None => try_all(&allowed),
    };
    if chosen.is_none() {
        keep_likeliest(file, &mut trials);
    }
    let mut pairing = Pairing { candidates: names(candidates), ..Pairing::default() };

    // An exact fit does not beat a near one. A file that has lost its spaces decodes exactly to what
    // the student's own decoder wrote, and that may lie in the tray beside the true original.
    if trials.len() > 1 && trials.iter().any(|trial| trial.fit == Fit::Near) {
        let rivals: Vec<_> = trials.iter().map(|trial| trial.candidate).collect();
        pairing.doubtful = names(&rivals);
        return Found { pairing, partner: None, report: None };
    }
    // If several are left, all fit exactly. Choosing by name ignores the order of adding.
    let best = trials.into_iter().min_by_key(|trial| &trial.candidate.name);
    let Some(Trial { candidate, fit, report }) = best else {
        pairing.doubtful = names(&allowed);
        return Found { pairing, partner: None, report: None };
    };
    pairing.partner = Some(candidate.name.clone());
    pairing.is_guess = chosen.is_none() && fit != Fit::Exact;
    Found { pairing, partner: Some(candidate), report: Some(report) }
}

fn names(files: &[&TrayFile]) -> Vec<String> {
    let mut names: Vec<_> = files.iter().map(|file| file.name.clone()).collect();
    names.sort();
    names
}

/// Drops the trials of unrelated files. Among the others, being named like `file` breaks a tie.
fn keep_likeliest(file: &TrayFile, trials: &mut Vec<Trial>) {
    trials.retain(|trial| trial.fit != Fit::Unrelated);
    let is_named_alike = |trial: &Trial| stem(&trial.candidate.name) == stem(&file.name);
    if trials.iter().any(|trial| is_named_alike(trial) && trial.fit == Fit::Near) {
        trials.retain(is_named_alike);
    } else if trials.iter().any(is_named_alike) {
        // A name alone never clears a file. `out.txt` may be what the student decoded from `out.zap`.
        trials.retain(|trial| is_named_alike(trial) || trial.fit == Fit::Near);
    }
}

/// A name up to its first dot.
fn stem(name: &str) -> String {
    name.split('.').next().unwrap_or_default().to_lowercase()
}

fn try_originals<'a>(case: Case, originals: &[&'a TrayFile]) -> Vec<Trial<'a>> {
    if originals.is_empty() {
        return Vec::new();
    }
    let decoded = Sample::of(&start_of_text(case));
    let (alike, unlike): (Vec<&TrayFile>, Vec<&TrayFile>) =
        originals.iter().partition(|original| decoded.is_like(&Sample::of(&original.bytes)));
    let try_original = |original: &'a TrayFile| {
        let report = Case { original: Some(original), ..case }.check();
        let fit = match &report {
            Ok(report) if report.equals_original == Some(true) => Fit::Exact,
            _ if original.is_among(&alike) => Fit::Near,
            Ok(report) if is_explained(case, report) => Fit::Near,
            _ => Fit::Unrelated,
        };
        Trial { candidate: original, fit, report }
    };
    // A known mistake can leave a text unlike its original, as when it drops every Greek letter.
    let is_small = |file: &TrayFile| file.bytes.len() <= ALWAYS_TRIED_BYTES;
    let is_worth_trying =
        |original: &&TrayFile| alike.is_empty() || (is_small(case.file) && is_small(original));
    alike
        .iter()
        .copied()
        .chain(unlike.into_iter().filter(is_worth_trying))
        .map(try_original)
        .collect()
}

/// Whether a known mistake leads from the original that `report` used to the file of `case`.
fn is_explained(case: Case, report: &Report) -> bool {
    // An empty text could have come from any original.
    let has_no_text = report.bits == Some(0)
        || report.diagnoses.iter().any(|diagnosis| diagnosis.mistake == Mistake::NoTextCoded);
    if report.diagnoses.is_empty() || has_no_text {
        return false;
    }
    // Some mistakes show in the file alone, and those say nothing about its original.
    case.check().is_ok_and(|alone| {
        let is_found_alone = |mistake| alone.diagnoses.iter().any(|own| own.mistake == mistake);
        report.diagnoses.iter().any(|diagnosis| !is_found_alone(diagnosis.mistake))
    })
}

/// Enough of what `case` decodes to for a `Sample`, or as much as is intact.
fn start_of_text(case: Case) -> Vec<u8> {
    let file = &case.file.bytes;
    if let Some(table) = case.table {
        let as_bytes = huffencode::Table::parse(&table.bytes).and_then(|table| table.decode(file));
        let as_words = || words::Header::parse(&table.bytes).and_then(|table| table.decode(file));
        return as_bytes.or_else(|_| as_words()).unwrap_or_default();
    }
    if !matches!(case.file.contents, Contents::Compressed(_)) {
        return Vec::new();
    }
    let mut text = Vec::new();
    let ending = decode(&Stored::of(file), Ties::default(), &mut |piece| {
        text.extend(piece.iter().take(SAMPLE_BYTES - text.len()));
        // An error is the only way to stop the decoder.
        if text.len() == SAMPLE_BYTES { Err(Error::invalid("that is enough")) } else { Ok(()) }
    });
    if ending.is_ok() || text.len() == SAMPLE_BYTES {
        return text;
    }
    // A lesson decodes bit by bit, which is slower but gets further into a damaged file.
    Lesson::of_compressed(file.clone(), Choices::default()).map_or(text, |lesson| lesson.text)
}

/// A spec or a legend goes with counts that have the same symbols. They may differ in the symbols
/// that faulty programs often lose: white space, bytes beyond ASCII, and the end marker.
fn fit_of_symbols(report: &Report) -> Fit {
    let is_often_dropped = |name: &Name| match *name {
        Name::Symbol(Symbol::Byte(byte)) => byte.is_ascii_whitespace() || !byte.is_ascii(),
        Name::Symbol(Symbol::End) => true,
        Name::Word(_) => false,
    };
    match report.faults.first() {
        None => Fit::Exact,
        Some(Fault::NotOptimal(waste)) if waste.spare_leaves.iter().all(is_often_dropped) => {
            Fit::Near
        }
        Some(Fault::Uncoded(names)) if names.iter().all(is_often_dropped) => Fit::Near,
        Some(_) => Fit::Unrelated,
    }
}

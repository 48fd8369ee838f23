//! The four questions, for the formats that `zap` reads: is it well formed, does it decode, is it
//! the original, is it optimal?

use super::compare::{Visitor, compare_with};
use super::note::Note;
use super::report::{Fault, Kind, Report};
use super::{Demands, waste};
use crate::format::huf::MAX_HEADER_BYTES;
use crate::format::zap::{self, Header};
use crate::format::{Direction, container, detect};
use crate::huffman::{Counts, Ties, Tree};
use crate::kernel::{Counter, Cpu};
use crate::lab::count;
use crate::lab::stored::Stored;
use crate::stream::Sink;
use crate::value::{Error, Format, Result, Settings, Summary};

/// More threads would need more memory than they save time.
fn settings(ties: Ties) -> Settings {
    Settings { ties, threads: 1, ..Settings::default() }
}

/// Decodes `file` for `visit`, whose own errors pass through.
pub(crate) fn decode(file: &Stored, ties: Ties, visit: Visitor) -> Result<Summary> {
    Direction::Decompress.code(
        &mut file.input.borrow_mut(),
        &mut Sink::calling(|pieces| pieces.iter().try_for_each(|piece| visit(piece))),
        &settings(ties),
    )
}

/// Whether an error is the file's own fault, and not the system's or the original's.
pub(crate) fn is_damage(error: &Error) -> bool {
    !matches!(
        error,
        Error::Read(_)
            | Error::Write(_)
            | Error::Spool(_)
            | Error::InFile { .. }
            | Error::InputChanged
    )
}

/// A report without diagnoses.
pub(super) fn examine(file: &Stored, demands: &Demands) -> Result<Report> {
    let head = file.head(MAX_HEADER_BYTES)?;
    let format = detect(&head).ok();
    // For a huf file every tie rule is tried, preferring one that gives the original.
    let rules = demands
        .ties
        .into_iter()
        .chain(Ties::ALL.into_iter().filter(|&ties| Some(ties) != demands.ties));
    let mut best = None;
    for ties in rules.take(if format == Some(Format::Huf) { Ties::ALL.len() } else { 1 }) {
        match examine_with(file, &head, format, ties, demands) {
            Ok(report) if report.equals_original != Some(false) => return Ok(report),
            Ok(report) => best = best.or(Some(report)),
            Err(Error::WrongTies { .. }) => {}
            Err(error) if is_damage(&error) => {
                let fault = describe(error, &head, format);
                return Ok(Report::unreadable(format.map(Kind::Compressed), fault));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(best.expect("a rule is called wrong only when another fits"))
}

fn examine_with(
    file: &Stored,
    head: &[u8],
    format: Option<Format>,
    ties: Ties,
    demands: &Demands,
) -> Result<Report> {
    let is_zap = matches!(format, Some(Format::Zap | Format::Zap2022));
    let (mut counter, mut bits) = (Counter::new(Cpu::detect()), 0);
    let mut text = |visit: Visitor| {
        let summary = decode(file, ties, &mut |piece| {
            if is_zap {
                counter.add(piece);
            }
            visit(piece)
        })?;
        bits = summary.bits;
        if summary.tree_without_bits { Err(Error::Mismatch { bit: 0, path: None }) } else { Ok(()) }
    };
    let comparison = compare_with(demands.original, &mut text)?;
    let mut report = Report::decoded(format.map(Kind::Compressed), bits, comparison);
    report.optimal = Some(true);
    match format {
        Some(edition) if is_zap => {
            let (header, _) = Header::parse(head, edition)?;
            if let Some(tree) = header.tree() {
                judge_tree(&tree, &counter.take(), bits, demands.ties, &mut report);
            }
            report.notes.extend(note_on_tree(head));
        }
        // Its tree is built from counts that the decoder has verified.
        Some(Format::Huf) => {
            report.ties = Some(ties);
            if let Some(wanted) = demands.ties.filter(|&wanted| wanted != ties) {
                let problem = format!("it decodes under '{ties}'");
                report.faults.push(Fault::OtherTree { ties: wanted, problem });
            }
        }
        _ => judge_blocks(file, demands.ties, &mut report)?,
    }
    Ok(report)
}

/// A warning, if `file` starts as a zap file whose tree is valid but often misread.
pub(crate) fn note_on_tree(file: &[u8]) -> Option<Note> {
    match file.strip_prefix(zap::STAMP).unwrap_or(file) {
        [3, 0, 0, 0, b'I', b'L', ..] => Some(Note::NoRightChild),
        _ => None,
    }
}

/// Of several trees, the first that is poor gets the blame, and the others only add to its waste.
fn judge_tree(
    tree: &Tree<u8>,
    counts: &Counts,
    bits: u64,
    ties: Option<Ties>,
    report: &mut Report,
) {
    if let Some(waste) = waste::of_tree(tree, counts, bits) {
        report.add_waste(waste);
    }
    if let Some(ties) =
        ties.filter(|_| !report.faults.iter().any(|fault| matches!(fault, Fault::OtherTree { .. })))
    {
        let codebook = tree.codebook();
        report.faults.extend(waste::against_rule(counts, ties, |byte| {
            codebook[usize::from(byte)].to_string()
        }));
    }
}

fn judge_blocks(file: &Stored, ties: Option<Ties>, report: &mut Report) -> Result<()> {
    // The fast format is off optimal by design, so the question is left open.
    if report.kind == Some(Kind::Compressed(Format::Fast)) {
        report.optimal = None;
        report.disregard_ties(ties, Kind::Compressed(Format::Fast));
    }
    let mut input = file.input.borrow_mut();
    input.begin_pass("checking");
    container::for_each_block(&mut input, Cpu::detect(), |record, data, bits| {
        if let Some(tree) = record.tree() {
            judge_tree(&tree, &count(data), bits, ties, report);
        }
    })
}

fn describe(error: Error, head: &[u8], format: Option<Format>) -> Fault {
    let offset = match (&error, format) {
        (&Error::Mismatch { bit, .. }, Some(edition)) => {
            let problem = match Header::parse(head, edition).map_or(0, |(header, _)| header.bits) {
                0 => "the file has a tree but no bits, so its text is lost".into(),
                bits => format!(
                    "the last {} of its {bits} bits are only the start of a code",
                    u64::from(bits) - bit
                ),
            };
            return Fault::DecodingStops { bit, problem };
        }
        (Error::Truncated { length, .. }, _) => *length,
        (
            Error::MalformedTree { offset, .. }
            | Error::TrailingBytes { offset }
            | Error::Damaged { offset, .. },
            _,
        ) => *offset,
        (Error::OversizedTree { .. }, Some(Format::Zap)) => zap::STAMP.len() as u64,
        _ => 0,
    };
    match (error, format.and_then(|_| super::huf::layout(head))) {
        (Error::Damaged { problem, .. }, Some((_, payload))) => Fault::DecodingStops {
            bit: 8 * offset.saturating_sub(payload.offset),
            problem: format!("{problem} (the header calls for {} bits)", payload.bits),
        },
        (error, _) => Fault::Malformed { offset, problem: error.to_string() },
    }
}

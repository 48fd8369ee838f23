//! The four questions, for the formats that `zap` reads: is it well formed, does it decode, is it
//! the original, is it optimal?

use super::compare::{Visitor, compare_with};
use super::note::Note;
use super::report::{Fault, Kind, Report};
use super::{Demands, waste};
use crate::format::coding::{self, Tally};
use crate::format::detect;
use crate::format::parts::{self, HEAD_BYTES, HufParts, ZapParts};
use crate::huffman::{Counts, Ties, Tree};
use crate::lab::stored::Stored;
use crate::value::{Error, Format, Result, Summary};

/// Decodes `file` for `visit`, whose own errors pass through.
pub(crate) fn decode(file: &Stored, ties: Ties, visit: Visitor) -> Result<Summary> {
    coding::decompress_in_pieces(&mut file.input.borrow_mut(), ties, visit)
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
    let head = file.head(HEAD_BYTES)?;
    let format = detect(&head).ok();
    // A huf file does not name its tie rule, so each is tried until one gives the original. The
    // other formats hold their trees, and one try is enough.
    let first = demands.ties.unwrap_or_default();
    let mut rules = vec![first];
    if format == Some(Format::Huf) {
        rules.extend(Ties::ALL.into_iter().filter(|&ties| ties != first));
    }
    let mut best = None;
    for ties in rules {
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
    let mut tally = Tally::new();
    let mut bits = 0;
    let mut text = |visit: Visitor| {
        let summary = decode(file, ties, &mut |piece| {
            if is_zap {
                tally.add(piece);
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
            if let Some(tree) = ZapParts::read(head, edition)?.tree {
                add_faults_of_tree(&tree, &tally.finish(), bits, demands.ties, &mut report);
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
    match file.strip_prefix(parts::zap_stamp(Format::Zap)).unwrap_or(file) {
        [3, 0, 0, 0, b'I', b'L', ..] => Some(Note::NoRightChild),
        _ => None,
    }
}

/// Reports a tree that is not optimal, or not that of the demanded rule. A file may have several
/// trees. The first poor one is then described, and the others only add to its waste.
fn add_faults_of_tree(
    tree: &Tree<u8>,
    counts: &Counts,
    bits: u64,
    ties: Option<Ties>,
    report: &mut Report,
) {
    if let Some(waste) = waste::of_tree(tree, counts, bits) {
        report.add_waste(waste);
    }
    let Some(ties) = ties else { return };
    if !report.faults.iter().any(|fault| matches!(fault, Fault::OtherTree { .. })) {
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
    parts::for_each_block(&mut input, |block| {
        if let Some(tree) = block.tree() {
            add_faults_of_tree(&tree, &coding::count(block.text), block.bits, ties, report);
        }
    })
}

/// The fault that a decoder's `error` stands for, in a file that starts with `head`.
fn describe(error: Error, head: &[u8], format: Option<Format>) -> Fault {
    let offset = match (&error, format) {
        (&Error::Mismatch { bit, .. }, Some(edition)) => {
            let problem = match ZapParts::read(head, edition).map_or(0, |parts| parts.payload.bits)
            {
                0 => "the file has a tree but no bits, so its text is lost".into(),
                bits => format!(
                    "the last {} of its {bits} bits are only the start of a code",
                    bits - bit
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
        (Error::OversizedTree { .. }, Some(Format::Zap)) => {
            parts::zap_stamp(Format::Zap).len() as u64
        }
        _ => 0,
    };
    // Damage after a good huf header lies in the codes.
    match (error, HufParts::read(head)) {
        (Error::Damaged { problem, .. }, Ok(HufParts { payload, .. })) => Fault::DecodingStops {
            bit: 8 * offset.saturating_sub(payload.offset),
            problem: format!("{problem} (the header calls for {} bits)", payload.bits),
        },
        (error, _) => Fault::Malformed { offset, problem: error.to_string() },
    }
}

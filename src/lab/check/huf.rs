//! Reading a huf file that the decoder refused, to see what its writer did.

use super::compare::{Visitor, compare_with};
use super::mistake::{Diagnosis, Mistake};
use super::report::{Comparison, CountGap, Fault, Report, list};
use super::text::{self, Stage};
use crate::format::bits::low_first;
use crate::format::coding::count;
use crate::format::parts::{HufEntries, HufHeader, HufParts};
use crate::huffman::{Symbol, Ties, coded_bits};
use crate::lab::courses::bare_huf::{self, Reading};
use crate::lab::stored::Stored;
use crate::value::Result;

pub(crate) fn end_marker_missing(place: &str) -> Diagnosis {
    Mistake::EndMarkerMissing.because(format!("the end marker (key 256) is missing from {place}"))
}

/// Diagnoses a header that would not parse.
pub(super) fn diagnose_header(file: &[u8]) -> Option<Diagnosis> {
    let HufEntries { entries, .. } = HufEntries::read(file).ok()?;
    if entries.iter().any(|&(symbol, _)| symbol == Symbol::End) {
        return None;
    }
    Some(end_marker_missing("the header; add it with a count of 1 before building the tree"))
}

/// Whether the header names just one byte.
pub(super) fn has_one_byte(header: &HufHeader) -> bool {
    header.entries().len() == 2
}

/// What a decoder with no checks reads from the `stored` codes. Its text is cut off at twice the
/// size of the largest file that is diagnosed.
fn read(header: &HufHeader, ties: Ties, stored: &[u8]) -> Reading {
    bare_huf::read(&header.tree(ties), low_first(stored), 2 * super::MAX_HELD_BYTES)
}

fn ends_cleanly(reading: &Reading, stored: &[u8]) -> bool {
    reading.found_end && reading.bits.div_ceil(8) == stored.len()
}

/// The tie rule under which that decoder comes closest to the original and the header.
fn closest_rule(header: &HufHeader, stored: &[u8], original: Option<&Stored>) -> Result<Ties> {
    let promised = header.byte_counts();
    let mut distances = Vec::new();
    for ties in Ties::ALL {
        let reading = read(header, ties, stored);
        let found = count(&reading.text);
        let miscounted: u64 =
            found.iter().zip(promised).map(|(found, promised)| found.abs_diff(promised)).sum();
        // A text that only goes on after the original's end has not left it.
        let leaves_original = match compare_with(original, &mut |visit| visit(&reading.text))? {
            Comparison::Differs(difference) => difference.original.byte.is_some(),
            Comparison::Same | Comparison::NoOriginal => false,
        };
        let distance = (leaves_original, !ends_cleanly(&reading, stored), miscounted);
        distances.push((distance, ties));
    }
    let closest = distances.into_iter().min_by_key(|&(distance, _)| distance);
    Ok(closest.expect("there are tie rules").1)
}

/// Says in `report` where that decoder stops. If it ends cleanly and only the header's counts are
/// off, the file is judged by what it read.
pub(super) fn reexamine(
    parts: &HufParts,
    stored: &[u8],
    original: Option<&Stored>,
    report: &mut Report,
) -> Result<()> {
    let ties = closest_rule(&parts.header, stored, original)?;
    let is_unmarked = stops_after_the_text(parts, stored);
    let reading = read(&parts.header, ties, stored);
    if let [Fault::DecodingStops { bit, .. }] = &mut report.faults[..] {
        *bit = reading.bits as u64;
    }
    if is_unmarked {
        report.diagnoses.push(end_marker_missing("the bits; write its code after the last byte's"));
    }
    let (promised, found) = (parts.header.byte_counts(), count(&reading.text));
    let gaps: Vec<_> = (0..=u8::MAX)
        .map(|byte| CountGap {
            byte,
            header: promised[usize::from(byte)],
            text: found[usize::from(byte)],
        })
        .filter(|gap| gap.header != gap.text)
        .collect();
    if is_unmarked || !ends_cleanly(&reading, stored) || gaps.is_empty() {
        return Ok(());
    }
    let text = &mut |visit: Visitor| visit(&reading.text);
    let comparison = compare_with(original, text)?;
    let diagnoses = match (original, &comparison) {
        _ if reading.text.is_empty() => vec![text::no_text_coded()],
        (Some(original), Comparison::Differs(difference)) => {
            text::diagnose(original, text, difference, Stage::Encoder)?
        }
        _ => vec![diagnose_gaps(&gaps, &reading.text, original.is_some())],
    };
    *report = Report {
        ties: Some(ties),
        diagnoses,
        ..Report::decoded(report.kind, reading.bits as u64, comparison)
    };
    report.faults.push(Fault::CountsDiffer(gaps));
    Ok(())
}

fn diagnose_gaps(gaps: &[CountGap], text: &[u8], has_original: bool) -> Diagnosis {
    match (gaps, text) {
        ([gap], [.., last]) if gap.byte == *last && gap.header == gap.text + 1 => Mistake::LastByteDoubled.because(
            "the text's last byte was counted twice, as when a loop tests eof() before reading and so reuses the last character",
        ),
        ([gap], [.., a, b]) if !has_original && [*a, *b] == [gap.byte; 2] && gap.text == gap.header + 1 => {
            text::last_byte_doubled(Stage::Encoder)
        }
        _ => Mistake::CountsDisagree.because(format!(
            "the bits decode, but the header's counts of {} are not the text's; count exactly the bytes that are coded",
            list(&gaps.iter().map(|gap| gap.byte).collect::<Vec<_>>())
        )),
    }
}

/// Whether the bits hold just the text that the header counts, and no end marker after it.
fn stops_after_the_text(parts: &HufParts, stored: &[u8]) -> bool {
    let promised = &parts.header.byte_counts();
    let length = promised.iter().sum::<u64>() as usize;
    Ties::ALL.into_iter().any(|ties| {
        let text_bits = coded_bits(promised, &parts.codebook(ties));
        if text_bits.div_ceil(8) != stored.len() as u64 {
            return false;
        }
        let reading = read(&parts.header, ties, stored);
        let is_marked = reading.found_end && reading.text.len() == length;
        let is_padded = !low_first(stored).skip(text_bits as usize).any(|bit| bit);
        !is_marked
            && is_padded
            && reading.text.get(..length).is_some_and(|text| count(text) == *promised)
    })
}

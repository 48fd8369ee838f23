//! Reading a huf file that the decoder refused, to see what its writer did.

use super::compare::{Visitor, compare_with};
use super::mistake::{Diagnosis, Mistake};
use super::report::{Comparison, CountGap, Fault, Report, list};
use super::text::{self, Stage};
use crate::format::huf::{Frequencies, byte_codes, locate_payload, parse_entries};
use crate::format::payload::Payload;
use crate::huffman::{Counts, Symbol, Ties, coded_bits};
use crate::kernel::plain::low_first_bits;
use crate::lab::count;
use crate::lab::courses::bare_huf::{self, Reading};
use crate::lab::stored::Stored;
use crate::value::Result;

pub(crate) fn end_marker_missing(place: &str) -> Diagnosis {
    Mistake::EndMarkerMissing.because(format!("the end marker (key 256) is missing from {place}"))
}

/// The header at the start of `file`, and where it puts the codes.
pub(crate) fn layout(file: &[u8]) -> Option<(Frequencies, Payload)> {
    let (frequencies, length) = Frequencies::parse(file).ok()?;
    let payload = locate_payload(&frequencies, length);
    Some((frequencies, payload))
}

/// Diagnoses a header that would not parse.
pub(super) fn diagnose_header(file: &[u8]) -> Option<Diagnosis> {
    let (entries, _) = parse_entries(file).ok()?;
    let has_marker = entries.iter().any(|&(symbol, _)| symbol == Symbol::End);
    (!has_marker).then(|| {
        end_marker_missing("the header; add it with a count of 1 before building the tree")
    })
}

/// Whether the header names just one byte.
pub(super) fn has_one_byte(frequencies: &Frequencies) -> bool {
    frequencies.entries().len() == 2
}

/// What a decoder with no checks reads. Its text is cut off at a bound.
fn read(frequencies: &Frequencies, ties: Ties, stored: &[u8]) -> Reading {
    bare_huf::read(&frequencies.tree(ties), low_first_bits(stored), 2 * super::MAX_HELD_BYTES)
}

fn ends_cleanly(reading: &Reading, stored: &[u8]) -> bool {
    reading.found_end && reading.bits.div_ceil(8) == stored.len()
}

/// The tie rule under which that decoder comes closest to the original and the header.
fn closest_rule(
    frequencies: &Frequencies,
    stored: &[u8],
    original: Option<&Stored>,
) -> Result<Ties> {
    let (promised, mut remoteness) = (frequencies.byte_counts(), Vec::new());
    for ties in Ties::ALL {
        let reading = read(frequencies, ties, stored);
        let found = count(&reading.text);
        let distance: u64 =
            found.iter().zip(promised).map(|(found, promised)| found.abs_diff(promised)).sum();
        // A text that only goes on after the original's end has not left it.
        let leaves_original = match compare_with(original, &mut |visit| visit(&reading.text))? {
            Comparison::Differs(difference) => difference.original.byte.is_some(),
            Comparison::Same | Comparison::NoOriginal => false,
        };
        remoteness.push(((leaves_original, !ends_cleanly(&reading, stored), distance), ties));
    }
    Ok(remoteness
        .into_iter()
        .min_by_key(|&(remoteness, _)| remoteness)
        .expect("there are tie rules")
        .1)
}

/// Says in `report` where that decoder stops. If it ends cleanly and only the header's counts are
/// off, the file is judged by what it read.
pub(super) fn reexamine(
    frequencies: &Frequencies,
    stored: &[u8],
    original: Option<&Stored>,
    report: &mut Report,
) -> Result<()> {
    let (promised, ties) =
        (frequencies.byte_counts(), closest_rule(frequencies, stored, original)?);
    let is_unmarked = stops_after_the_text(frequencies, stored, &promised);
    let reading = read(frequencies, ties, stored);
    if let [Fault::DecodingStops { bit, .. }] = &mut report.faults[..] {
        *bit = reading.bits as u64;
    }
    if is_unmarked {
        report.diagnoses.push(end_marker_missing("the bits; write its code after the last byte's"));
    }
    let gap = |(byte, (header, text))| (header != text).then_some(CountGap { byte, header, text });
    let gaps: Vec<_> =
        (0..=u8::MAX).zip(promised.into_iter().zip(count(&reading.text))).filter_map(gap).collect();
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

fn diagnose_gaps(gaps: &[CountGap], text: &[u8], is_original: bool) -> Diagnosis {
    match (gaps, text) {
        ([gap], [.., last]) if gap.byte == *last && gap.header == gap.text + 1 => Mistake::LastByteDoubled.because(
            "the text's last byte was counted twice, as when a loop tests eof() before reading and so reuses the last character",
        ),
        ([gap], [.., a, b]) if !is_original && [*a, *b] == [gap.byte; 2] && gap.text == gap.header + 1 => {
            text::last_byte_doubled(Stage::Encoder)
        }
        _ => Mistake::CountsDisagree.because(format!(
            "the bits decode, but the header's counts of {} are not the text's; count exactly the bytes that are coded",
            list(&Vec::from_iter(gaps.iter().map(|gap| gap.byte)))
        )),
    }
}

/// Whether the bits hold just the text that the header counts, and no end marker after it.
fn stops_after_the_text(frequencies: &Frequencies, stored: &[u8], promised: &Counts) -> bool {
    let length = promised.iter().sum::<u64>() as usize;
    Ties::ALL.into_iter().any(|ties| {
        let text_bits = coded_bits(promised, &byte_codes(&frequencies.tree(ties)).0);
        if text_bits.div_ceil(8) != stored.len() as u64 {
            return false;
        }
        let reading = read(frequencies, ties, stored);
        let is_marked = reading.found_end && reading.text.len() == length;
        let is_padded = !low_first_bits(stored).skip(text_bits as usize).any(|bit| bit);
        !is_marked
            && is_padded
            && reading.text.get(..length).is_some_and(|text| count(text) == *promised)
    })
}

//! Reading a huf file that the decoder refused, to see what its writer did.

use super::report::{Diagnosis, Mistake, list};
use super::text;
use crate::format::huf::{Frequencies, parse_entries};
use crate::huffman::Ties;
use crate::huffman::{Counts, Symbol, coded_bits};
use crate::kernel::plain;
use crate::lab::bare_huf::{self, Reading};
use crate::lab::count;

fn end_marker_missing(place: &str) -> Diagnosis {
    Mistake::EndMarkerMissing.because(format!("the end marker (key 256) is missing from {place}"))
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

/// What a decoder with no checks reads under the tie rule that comes closest to the header.
pub(super) fn closest_reading(
    frequencies: &Frequencies,
    stored: &[u8],
    original: Option<&[u8]>,
) -> Reading {
    let promised = frequencies.byte_counts();
    let readings =
        Ties::ALL.into_iter().map(|ties| bare_huf::read(&frequencies.tree(ties), stored));
    let remoteness = |reading: &Reading| {
        let found = count(&reading.text);
        let distance: u64 =
            found.iter().zip(promised).map(|(found, promised)| found.abs_diff(promised)).sum();
        let is_original = original.is_some_and(|original| reading.text.starts_with(original));
        (!is_original, !ends_cleanly(reading, stored), distance)
    };
    readings.min_by_key(remoteness).expect("there are tie rules")
}

fn ends_cleanly(reading: &Reading, stored: &[u8]) -> bool {
    reading.found_end && reading.bits.div_ceil(8) == stored.len()
}

pub(super) fn diagnose_payload(
    frequencies: &Frequencies,
    stored: &[u8],
    original: Option<&[u8]>,
) -> Vec<Diagnosis> {
    let promised = frequencies.byte_counts();
    if stops_after_the_text(frequencies, stored, &promised) {
        return vec![end_marker_missing("the bits; write its code after the last byte's")];
    }
    let reading = closest_reading(frequencies, stored, original);
    let decoded = &reading.text;
    let found = count(decoded);
    let wrong: Vec<u8> = (0..=u8::MAX)
        .filter(|&byte| found[usize::from(byte)] != promised[usize::from(byte)])
        .collect();
    if !ends_cleanly(&reading, stored) || wrong.is_empty() {
        return Vec::new();
    }
    let is_last_byte_extra = matches!(decoded[..], [.., a, b] if a == b && wrong == [b] && found[usize::from(b)] == promised[usize::from(b)] + 1);
    match original {
        Some(original) if original != decoded => text::diagnose(original, decoded),
        None if is_last_byte_extra => vec![text::last_byte_doubled()],
        _ => vec![Mistake::CountsDisagree.because(format!(
            "the bits decode, but the header's counts of {} are not the text's; count exactly the bytes that are coded",
            list(&wrong)
        ))],
    }
}

/// Whether the bits hold just the text that the header counts, and no end marker after it.
fn stops_after_the_text(frequencies: &Frequencies, stored: &[u8], promised: &Counts) -> bool {
    let length = promised.iter().sum::<u64>() as usize;
    Ties::ALL.into_iter().any(|ties| {
        let tree = frequencies.tree(ties);
        let text_bits = coded_bits(promised, &crate::format::huf::byte_codes(&tree).0);
        if text_bits.div_ceil(8) != stored.len() as u64 {
            return false;
        }
        let reading = bare_huf::read(&tree, stored);
        let is_marked = reading.found_end && reading.text.len() == length;
        let is_padded = !plain::low_first_bits(stored).skip(text_bits as usize).any(|bit| bit);
        !is_marked
            && is_padded
            && reading.text.get(..length).is_some_and(|text| count(text) == *promised)
    })
}

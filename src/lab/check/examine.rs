//! The four questions: is it well formed, does it decode, is it the original, is it optimal?

use super::report::{Fault, Report, Waste};
use super::{MAX_BYTES, huf, text, waste};
use crate::format::classic::Header;
use crate::format::huf::Frequencies;
use crate::format::{blocks, detect, huf::locate_payload};
use crate::huffman::Ties;
use crate::lab::count;
use crate::options::Options;
use crate::stream::Input;
use crate::value::{Error, Format, Result, Settings};

/// A report without diagnoses, and the text if the file decodes.
pub(super) fn examine(file: &[u8], original: Option<&[u8]>) -> Result<(Report, Option<Vec<u8>>)> {
    let format = detect(file).ok();
    let mut report = Report { format, ..Report::default() };
    let (text, bits) = match decode(file, original, &mut report) {
        Ok(decoded) => decoded,
        Err(error @ (Error::OutputLimit { .. } | Error::Write(_))) => return Err(error),
        Err(error) => {
            let fault = describe(error, file, format, original);
            report.well_formed = matches!(fault, Fault::DecodingStops { .. });
            report.decodes = report.well_formed.then_some(false);
            report.faults.push(fault);
            return Ok((report, None));
        }
    };
    let difference = original.map(|original| text::first_difference(original, &text));
    let waste = match format {
        Some(edition @ (Format::Zap | Format::Zap2022)) => Header::parse(file, edition)?
            .0
            .tree()
            .and_then(|tree| waste::measure(&tree, &count(&text), bits)),
        Some(Format::Blocks | Format::Fast) => waste_in_blocks(file)?,
        // A huf file's tree is built from counts that the decoder has verified.
        _ => None,
    };
    (report.well_formed, report.decodes, report.bits) = (true, Some(true), Some(bits));
    report.equals_original = difference.as_ref().map(Option::is_none);
    // The fast format is off optimal by design, so the question is left open.
    report.optimal =
        Some(waste.is_none()).filter(|&optimal| !optimal || format != Some(Format::Fast));
    report.faults.extend(
        difference.flatten().map(Fault::Differs).into_iter().chain(waste.map(Fault::NotOptimal)),
    );
    Ok((report, Some(text)))
}

/// The text and the number of bits. For a huf file every tie rule is tried, preferring one that
/// gives the original.
fn decode(file: &[u8], original: Option<&[u8]>, report: &mut Report) -> Result<(Vec<u8>, u64)> {
    let attempt = |ties| {
        let mut text = Vec::new();
        let summary =
            Options::new().ties(ties).max_output(MAX_BYTES).decompress_into(file, &mut text)?;
        if summary.tree_without_bits {
            Err(Error::Mismatch { bit: 0, path: None })
        } else {
            Ok((text, summary.bits))
        }
    };
    if report.format != Some(Format::Huf) {
        return attempt(Ties::Stable);
    }
    let mut best = None;
    for ties in Ties::ALL {
        match attempt(ties) {
            Ok(decoded) if original.is_none_or(|original| original == decoded.0) => {
                best = Some((ties, decoded));
                break;
            }
            Ok(decoded) => best = best.or(Some((ties, decoded))),
            Err(Error::WrongTies { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    let (ties, decoded) = best.expect("a rule is called wrong only when another fits");
    report.ties = Some(ties);
    Ok(decoded)
}

fn describe(error: Error, file: &[u8], format: Option<Format>, original: Option<&[u8]>) -> Fault {
    let stops = |bit, problem: &str| Fault::DecodingStops { bit, problem: problem.into() };
    let offset = match (&error, format) {
        (&Error::Mismatch { bit, .. }, Some(edition)) => {
            return match Header::parse(file, edition).map_or(0, |(header, _)| header.bits) {
                0 => stops(bit, "the file has a tree but no bits, so its text is lost"),
                bits => stops(
                    bit,
                    &format!(
                        "the last {} of its {bits} bits are only the start of a code",
                        u64::from(bits) - bit
                    ),
                ),
            };
        }
        (Error::Damaged { offset, problem }, Some(Format::Huf)) => match Frequencies::parse(file) {
            Ok((frequencies, length)) => {
                let reading = huf::closest_reading(&frequencies, &file[length..], original);
                let expected = locate_payload(&frequencies, length).bits;
                return stops(
                    reading.bits as u64,
                    &format!("{problem} (the header calls for {expected} bits)"),
                );
            }
            Err(_) => *offset,
        },
        (Error::Truncated { length, .. }, _) => *length,
        (
            Error::MalformedTree { offset, .. }
            | Error::TrailingBytes { offset }
            | Error::Damaged { offset, .. },
            _,
        ) => *offset,
        (Error::OversizedTree { .. }, Some(Format::Zap)) => {
            crate::format::classic::STAMP.len() as u64
        }
        _ => 0,
    };
    Fault::Malformed { offset, problem: error.to_string() }
}

/// The total waste, with the culprits of the first block that has any.
fn waste_in_blocks(file: &[u8]) -> Result<Option<Waste>> {
    let mut total: Option<Waste> = None;
    blocks::for_each_block(&mut Input::from_slice(file), &Settings::default(), |decoded| {
        let Some(tree) = decoded.block.tree() else { return Ok(()) };
        match (&mut total, waste::measure(&tree, &count(&decoded.data), decoded.bits)) {
            (Some(total), Some(more)) => total.extra_bits += more.extra_bits,
            (None, first) => total = first,
            (Some(_), None) => {}
        }
        Ok(())
    })?;
    Ok(total)
}

//! Checking a file in one of the formats that `zap` reads.

use super::compare::{Visitor, compare_with};
use super::examine::{decode, examine};
use super::mistake::Diagnosis;
use super::note::Note;
use super::report::{Comparison, Fault, Kind, Report};
use super::text::{self, Stage};
use super::{Demands, MAX_HELD_BYTES, huf, mangling, payload};
use crate::format::parts::{HEAD_BYTES, HufParts, Payload, ZapParts};
use crate::format::{coding, detect};
use crate::huffman::{Ties, coded_bits};
use crate::lab::stored::Stored;
use crate::options::Options;
use crate::value::{Format, Result};

/// Fails only if a file cannot be read.
pub(crate) fn check(file: &Stored, demands: &Demands) -> Result<Report> {
    let mut report = examine(file, demands)?;
    if let (Some(original), Some(difference)) = (demands.original, report.difference()) {
        let text =
            &mut |visit: Visitor| decode(file, report.ties.unwrap_or_default(), visit).map(drop);
        report.diagnoses = text::diagnose(original, text, difference, Stage::Encoder)?;
    }
    if !report.diagnoses.is_empty() || report.holds_its_text() {
        return Ok(report);
    }
    if report.kind.is_none() && is_compressed(demands.original)? {
        report.notes.push(Note::NamesSwapped);
        return Ok(report);
    }
    match file.whole(MAX_HELD_BYTES)? {
        Some(bytes) => Case { file: &bytes, original: demands.original }.diagnose(&mut report)?,
        None => report.notes.push(Note::TooLargeToDiagnose),
    }
    Ok(report)
}

fn is_compressed(original: Option<&Stored>) -> Result<bool> {
    let Some(original) = original else { return Ok(false) };
    Ok(detect(&original.head(HEAD_BYTES)?).is_ok()
        && examine(original, &Demands::default())?.well_formed)
}

/// A file that is known to be wrong, held in memory.
struct Case<'a, 'input> {
    file: &'a [u8],
    original: Option<&'a Stored<'input>>,
}

impl Case<'_, '_> {
    fn diagnose(&self, report: &mut Report) -> Result<()> {
        let diagnosis = match report.kind {
            Some(Kind::Compressed(edition @ (Format::Zap | Format::Zap2022))) => {
                self.add_earlier_difference(edition, report)?;
                self.diagnose_zap(edition, report)
            }
            Some(Kind::Compressed(Format::Huf)) => return self.diagnose_huf(report),
            None if payload::is_headless_digits(self.file) => {
                report.notes.push(Note::MayNeedTable);
                Some(payload::ascii_digits())
            }
            _ => self.mangling(report),
        };
        report.diagnoses.extend(diagnosis);
        Ok(())
    }

    fn diagnose_zap(&self, edition: Format, report: &Report) -> Option<Diagnosis> {
        let Ok(ZapParts { tree, payload }) = ZapParts::read(self.file, edition) else {
            return self.mangling(report);
        };
        if payload.bits == 0 && report.well_formed {
            let is_lone = tree?.lone_leaf().is_some();
            return Some(if is_lone {
                payload::one_symbol_no_bits()
            } else {
                text::no_text_coded()
            });
        }
        if payload::is_digits(&self.file[payload.offset as usize..]) {
            return Some(payload::ascii_digits());
        }
        // Almost any bits decode under a zap tree, so only the original can confirm a repair.
        self.original
            .and_then(|_| self.mispacking(payload))
            .or_else(|| self.mangling(report))
            .or_else(|| payload::diagnose_length(self.file, payload))
    }

    fn diagnose_huf(&self, report: &mut Report) -> Result<()> {
        let Ok(parts) = HufParts::read(self.file) else {
            report.diagnoses.extend(huf::diagnose_header(self.file));
            return Ok(());
        };
        let payload = parts.payload;
        let stored = &self.file[payload.offset as usize..];
        report.diagnoses.extend(if stored.is_empty() && huf::has_one_byte(&parts.header) {
            Some(payload::one_symbol_no_bits())
        } else if payload::is_digits(stored) {
            Some(payload::ascii_digits())
        } else {
            self.mispacking(payload).or_else(|| self.mangling(report))
        });
        if report.diagnoses.is_empty() {
            huf::reexamine(&parts, stored, self.original, report)?;
        }
        if report.diagnoses.is_empty() && report.decodes != Some(true) {
            report.diagnoses.extend(payload::diagnose_length(self.file, payload));
        }
        Ok(())
    }

    /// The mistake in packing the bits without which the file decodes, to the original if there is one.
    fn mispacking(&self, payload: Payload) -> Option<Diagnosis> {
        let demands = Demands { original: self.original, ties: None };
        let is_right = |repaired: &[u8]| {
            examine(&Stored::of(repaired), &demands).is_ok_and(|report| report.holds_its_text())
        };
        payload::repackings(self.file, payload)
            .find_map(|(diagnosis, repaired)| is_right(&repaired).then_some(diagnosis))
    }

    /// Decoding a zap file can stop only at its last code, though its text may have gone wrong long
    /// before. This adds the first wrong byte to the report of such a file.
    fn add_earlier_difference(&self, edition: Format, report: &mut Report) -> Result<()> {
        let ([Fault::DecodingStops { bit, .. }], Some(_)) = (&report.faults[..], self.original)
        else {
            return Ok(());
        };
        let Ok(ZapParts { tree: Some(tree), payload }) = ZapParts::read(self.file, edition) else {
            return Ok(());
        };
        let mut text = Vec::new();
        let codes = &self.file[payload.offset as usize..];
        if *bit > 8 * codes.len() as u64
            || coding::decode(&tree, codes, *bit as usize, &mut text).is_err()
        {
            return Ok(());
        }
        let comparison = compare_with(self.original, &mut |visit: Visitor| visit(&text))?;
        if let Comparison::Differs(difference) = comparison {
            // That the text ends early is what the first fault says already.
            if difference.decoded.byte.is_some() {
                report.faults.push(Fault::Differs(difference));
            }
        }
        Ok(())
    }

    fn mangling(&self, report: &Report) -> Option<Diagnosis> {
        if report.well_formed {
            return None;
        }
        let is_well_formed = |file: &[u8]| {
            examine(&Stored::of(file), &Demands::default()).is_ok_and(|report| report.well_formed)
        };
        let original = self.original.and_then(|original| original.whole(MAX_HELD_BYTES).ok()?);
        let intact = Ties::ALL
            .into_iter()
            .filter_map(|ties| self.intact_file(original.as_ref()?, report.kind?, ties));
        mangling::diagnose(self.file, is_well_formed, intact)
    }

    /// A file that a correct program could have made of the original.
    fn intact_file(&self, original: &[u8], kind: Kind, ties: Ties) -> Option<Vec<u8>> {
        let Kind::Compressed(format) = kind else { return None };
        if !matches!(format, Format::Zap | Format::Zap2022) {
            return Options::new().format(format).ties(ties).threads(1).compress(original).ok();
        }
        // The file has its own tree, so one rule stands for all.
        if ties != Ties::Stable {
            return None;
        }
        let ZapParts { tree, payload } = ZapParts::read(self.file, format).ok()?;
        let codebook = tree?.codebook();
        // Unless the sizes agree, this is another text, whose codes might be far longer.
        if coded_bits(&coding::count(original), &codebook) != payload.bits
            || payload.end() > 2 * self.file.len() as u64
        {
            return None;
        }
        let (codes, _) = coding::encode(&codebook, original).ok()?;
        Some([&self.file[..payload.offset as usize], &codes].concat())
    }
}

//! Checking a file in one of the formats that `zap` reads.

use super::compare::Visitor;
use super::examine::{decode, examine};
use super::mistake::Diagnosis;
use super::note::Note;
use super::report::{Kind, Report};
use super::text::{self, Stage};
use super::{Demands, MAX_HELD_BYTES, huf, mangling, payload};
use crate::format::parts::{HEAD_BYTES, HufParts, ZapParts};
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
        // Almost any bits decode under a zap tree, so only the original can confirm a swap.
        if self.original.is_some() && self.is_right(payload::inverted(self.file, payload)) {
            return Some(payload::bits_swapped());
        }
        self.mangling(report).or_else(|| payload::diagnose_length(self.file, payload))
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
        } else if self.is_right(payload::inverted(self.file, payload)) {
            Some(payload::bits_swapped())
        } else {
            self.mangling(report)
        });
        if report.diagnoses.is_empty() {
            huf::reexamine(&parts, stored, self.original, report)?;
        }
        if report.diagnoses.is_empty() && report.decodes != Some(true) {
            report.diagnoses.extend(payload::diagnose_length(self.file, payload));
        }
        Ok(())
    }

    /// Whether a repaired file decodes, to the original if there is one.
    fn is_right(&self, repaired: Option<Vec<u8>>) -> bool {
        let Some(repaired) = repaired else { return false };
        let demands = Demands { original: self.original, ties: None };
        examine(&Stored::of(&repaired), &demands).is_ok_and(|report| report.holds_its_text())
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

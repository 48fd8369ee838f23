//! Judging a compressed file, and saying why it is wrong.
//!
//! The verdict comes from the real decoders. A diagnosis is added only where a known mistake
//! accounts for what was found.

mod examine;
mod huf;
mod mangling;
mod payload;
mod report;
mod text;
mod waste;

#[cfg(test)]
pub(crate) use report::Mistake;
pub(crate) use report::{Diagnosis, Excerpt, Fault, Report};

use examine::examine;

use crate::format::classic::Header;
use crate::format::huf::{Frequencies, locate_payload};
use crate::huffman::Ties;
use crate::kernel::plain;
use crate::options::Options;
use crate::stream::Input;
use crate::value::{Error, Format, Result};

/// Checking happens in memory, so a file, its text and its original are each held to this size.
pub(crate) const MAX_BYTES: u64 = 1 << 30;

/// Reads a file that is to be checked, or an original.
pub(crate) fn load(input: &mut Input) -> Result<Vec<u8>> {
    if input.store(MAX_BYTES + 1)? > MAX_BYTES {
        return Err(too_large());
    }
    input.read_all()
}

fn too_large() -> Error {
    Error::invalid(
        "check is limited to 1 GiB, compressed or not; use: zap unzip FILE - | cmp - ORIGINAL",
    )
}

/// Fails only if the text is too large to check.
pub(crate) fn check(file: &[u8], original: Option<&[u8]>) -> Result<Report> {
    let (mut report, decoded) = examine(file, original).map_err(|_| too_large())?;
    if !report.faults.is_empty() {
        report.diagnoses = Case { file, original, report: &report }.diagnose(decoded.as_deref());
    }
    Ok(report)
}

/// A file that is known to be wrong.
struct Case<'a> {
    file: &'a [u8],
    original: Option<&'a [u8]>,
    report: &'a Report,
}

impl Case<'_> {
    fn diagnose(&self, decoded: Option<&[u8]>) -> Vec<Diagnosis> {
        if let (Some(original), Some(decoded)) = (self.original, decoded) {
            let diagnoses = text::diagnose(original, decoded);
            if original == decoded || !diagnoses.is_empty() {
                return diagnoses;
            }
        }
        match self.report.format {
            Some(edition @ (Format::Zap | Format::Zap2022)) => {
                Vec::from_iter(self.diagnose_zap(edition))
            }
            Some(Format::Huf) => self.diagnose_huf(),
            None if payload::is_headless_digits(self.file) => vec![payload::ascii_digits()],
            _ => Vec::from_iter(self.mangling()),
        }
    }

    fn diagnose_zap(&self, edition: Format) -> Option<Diagnosis> {
        let Ok((header, payload)) = Header::parse(self.file, edition) else {
            return self.mangling();
        };
        if header.bits == 0 && self.report.well_formed && header.tree()?.lone_leaf().is_some() {
            return Some(payload::one_symbol_no_bits());
        }
        if payload::is_digits(&self.file[payload.offset as usize..]) {
            return Some(payload::ascii_digits());
        }
        // Almost any bits decode under a zap tree, so only the original can confirm a swap.
        let is_swapped =
            self.original.is_some() && self.is_right(payload::inverted(self.file, payload));
        is_swapped
            .then(payload::bits_swapped)
            .or_else(|| self.mangling())
            .or_else(|| payload::diagnose_length(self.file, payload))
    }

    fn diagnose_huf(&self) -> Vec<Diagnosis> {
        let Ok((frequencies, length)) = Frequencies::parse(self.file) else {
            return Vec::from_iter(huf::diagnose_header(self.file));
        };
        let (payload, stored) = (locate_payload(&frequencies, length), &self.file[length..]);
        let certain = if stored.is_empty() && huf::has_one_byte(&frequencies) {
            Some(payload::one_symbol_no_bits())
        } else if payload::is_digits(stored) {
            Some(payload::ascii_digits())
        } else if self.is_right(payload::inverted(self.file, payload)) {
            Some(payload::bits_swapped())
        } else {
            self.mangling()
        };
        let mut diagnoses = certain.map_or_else(
            || huf::diagnose_payload(&frequencies, stored, self.original),
            |one| vec![one],
        );
        if diagnoses.is_empty() {
            diagnoses.extend(payload::diagnose_length(self.file, payload));
        }
        diagnoses
    }

    /// Whether a repaired file decodes, to the original if there is one.
    fn is_right(&self, repaired: Option<Vec<u8>>) -> bool {
        let examined = repaired.and_then(|file| examine(&file, self.original).ok());
        examined
            .is_some_and(|(report, text)| text.is_some() && report.equals_original != Some(false))
    }

    fn mangling(&self) -> Option<Diagnosis> {
        if self.report.well_formed {
            return None;
        }
        let is_well_formed =
            |file: &[u8]| examine(file, None).is_ok_and(|(report, _)| report.well_formed);
        mangling::diagnose(self.file, is_well_formed, || self.intact_files().unwrap_or_default())
    }

    /// The files that a correct program could have made of the original.
    fn intact_files(&self) -> Option<Vec<Vec<u8>>> {
        let (original, format) = (self.original?, self.report.format?);
        if !matches!(format, Format::Zap | Format::Zap2022) {
            let written =
                Ties::ALL.map(|ties| Options::new().format(format).ties(ties).compress(original));
            return Some(written.into_iter().flatten().collect());
        }
        let (header, payload) = Header::parse(self.file, format).ok()?;
        let codebook = header.tree()?.codebook();
        // Unless the count agrees, this is another text, whose codes might be far longer.
        if crate::huffman::coded_bits(&crate::lab::count(original), &codebook) != payload.bits {
            return None;
        }
        let (codes, _) = plain::encode(&codebook, original).ok()?;
        Some(vec![[&self.file[..payload.offset as usize], &codes].concat()])
    }
}

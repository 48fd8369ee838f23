//! Telling what a student handed in, from its start, its name and its neighbours, and giving it to
//! the right judge.

use std::path::{Path, PathBuf};

use super::legend::{self, is_legend, is_spec};
use super::{Demands, Kind, Note, Report, bit_string, check_decoded, compressed};
use crate::format::detect;
use crate::lab::Trouble;
use crate::lab::courses::symbols::Edition;
use crate::lab::files::{Files, table_beside};
use crate::lab::stored::Stored;
use crate::lab::text::lines;
use crate::value::{Format, Result, suffixed};

/// Enough for any spec of single bytes.
const HEAD_BYTES: usize = 8 << 10;

/// What is known of the files before they are looked at.
#[derive(Default)]
pub(crate) struct Request<'a, 'input> {
    pub demands: Demands<'a, 'input>,
    /// Whether they are a decoder's output, to be compared with the original.
    pub are_decoded: bool,
    /// Which of the courses' text formats they are in.
    pub kind: Option<Kind>,
    /// The code table of a bit string.
    pub table: Option<&'a Stored<'input>>,
    /// The list that a spec or a legend was made from, and the edition that it is for.
    pub frequencies: Option<&'a Stored<'input>>,
    pub edition: Option<Edition>,
}

/// Judges the file at `path`. It fails only if a file that is needed cannot be read.
pub(crate) fn check<'input>(
    path: &Path,
    request: &Request<'_, 'input>,
    files: &dyn Files<'input>,
) -> Result<Report, Trouble> {
    let file = files.open(path)?;
    let demands = &request.demands;
    if let (true, Some(original)) = (request.are_decoded, demands.original) {
        return Ok(check_decoded(&file, original)?);
    }
    let kind = |bits: &Path| request.kind.or_else(|| kind_by_name(bits));
    if let Some(table) = request.table {
        return Ok(bit_string::check(&file, table, kind(path), demands)?);
    }
    let report = match Subject::of(path, &file.head(HEAD_BYTES)?, request, files)? {
        Subject::Compressed => {
            let mut report = compressed::check(&file, demands)?;
            let has_no_checksum =
                matches!(report.kind, Some(Kind::Compressed(format)) if !format.has_checksum());
            if has_no_checksum && demands.original.is_none() && report.passes() {
                report.notes.push(Note::NoChecksum);
            }
            report
        }
        Subject::Bits { table } => {
            bit_string::check(&file, &files.open(&table)?, kind(path), demands)?
        }
        Subject::Table { bits } => {
            bit_string::check(&files.open(&bits)?, &file, kind(&bits), demands)?
        }
        Subject::Symbols(kind) => {
            legend::check(&file, kind, request.frequencies, request.edition, demands)?
        }
    };
    Ok(report)
}

enum Subject {
    /// In a format that `zap` reads, or in none.
    Compressed,
    Bits {
        table: PathBuf,
    },
    Table {
        bits: PathBuf,
    },
    Symbols(Kind),
}

impl Subject {
    fn of(path: &Path, head: &[u8], request: &Request, files: &dyn Files) -> Result<Self, Trouble> {
        let is_of_symbols = request.frequencies.is_some() || request.edition.is_some();
        let has_extension =
            |wanted: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let looks_like_a_legend = || is_legend(head) || (name.contains("legend") && !is_spec(head));
        let is_named_compressed = has_extension("zap") || has_extension("huf");
        let detected = detect(head).ok();

        if let Some(kind @ (Kind::Spec | Kind::Legend)) = request.kind {
            return Ok(Self::Symbols(kind));
        }
        if request.kind.is_none() {
            if is_of_symbols {
                // A spec of two leaves has no bar, but nor has it several lines.
                let has_lines = !head.contains(&b'|') && lines(head).count() > 2;
                let kind =
                    if looks_like_a_legend() || has_lines { Kind::Legend } else { Kind::Spec };
                return Ok(Self::Symbols(kind));
            }
            // A .bin starts with a number, as the 2022 edition does.
            let may_be_bits = detected == Some(Format::Zap2022) && has_extension("bin");
            if detected.is_some() && !may_be_bits {
                return Ok(Self::Compressed);
            }
        }
        if has_extension("hdr") {
            return Ok(Self::Table { bits: bits_beside(path, files)? });
        }
        match table_beside(path, files) {
            Ok(table) if !is_named_compressed => return Ok(Self::Bits { table }),
            Err(error) if request.kind.is_some() || has_extension("code") => return Err(error),
            _ => {}
        }
        if detected.is_some() || is_named_compressed {
            Ok(Self::Compressed)
        } else if looks_like_a_legend() {
            Ok(Self::Symbols(Kind::Legend))
        } else if is_spec(head) || name.contains("spec") {
            Ok(Self::Symbols(Kind::Spec))
        } else {
            Ok(Self::Compressed)
        }
    }
}

/// Whose bit string it is, if its name tells.
fn kind_by_name(bits: &Path) -> Option<Kind> {
    match bits.extension()?.to_str()? {
        "code" => Some(Kind::Words),
        "bin" => Some(Kind::Huffencode),
        _ => None,
    }
}

fn bits_beside(table: &Path, files: &dyn Files) -> Result<PathBuf, Trouble> {
    let base = table.with_extension("");
    let found = [suffixed(&base, ".code"), base.clone(), suffixed(&base, ".bin")]
        .into_iter()
        .find(|path| files.has(path));
    found.ok_or(Trouble::NoBits)
}

//! Judging what a student hands in, and saying why it is wrong.
//!
//! The verdict comes from the real decoders, which stream. A diagnosis is added only where a known
//! mistake accounts for what was found.

pub(crate) mod bit_string;
mod compare;
mod compressed;
mod examine;
mod huf;
mod identify;
pub(crate) mod legend;
mod mangling;
mod mistake;
mod note;
mod payload;
mod report;
mod text;
mod waste;
pub(crate) mod wording;
mod words;

pub(crate) use compressed::check as check_compressed;
pub(crate) use examine::{decode, is_damage, note_on_tree};
pub(crate) use identify::{Request, check};
pub(crate) use mistake::{Diagnosis, Mistake};
pub(crate) use note::Note;
pub(crate) use report::{Excerpt, Fault, FileVerdict, Kind, Name, Report, Waste};
pub(crate) use waste::{Usage, bits_if_optimal};

use compare::{Visitor, compare_with};
use text::Stage;

use crate::huffman::Ties;
use crate::lab::stored::Stored;
use crate::stream::Window;
use crate::value::{Error, InFile, Result};

/// The most of one file that is held in memory, to look for mistakes in how it was stored.
const MAX_HELD_BYTES: usize = 12 << 20;
/// The same for a code table or a frequency list, whose parsed form is several times larger.
const MAX_TABLE_BYTES: usize = 4 << 20;

/// What a file is held to, beyond being well formed and optimal.
#[derive(Clone, Copy, Default)]
pub(crate) struct Demands<'a, 'input> {
    pub original: Option<&'a Stored<'input>>,
    pub ties: Option<Ties>,
}

/// Judges what a decoder wrote.
pub(crate) fn check_decoded(file: &Stored, original: &Stored) -> Result<Report> {
    let text = &mut |visit: Visitor| file.replay(0, visit);
    let comparison = compare_with(Some(original), text)?;
    let mut report = Report::decoded(Some(Kind::Decoded), 0, comparison);
    // A decoder's output has no codes.
    report.decodes = None;
    report.bits = None;
    if let Some(difference) = report.difference() {
        report.diagnoses = text::diagnose(original, text, difference, Stage::Decoder)?;
    }
    Ok(report)
}

fn hold_table<'a>(file: &Stored<'a>) -> Result<Window<'a>> {
    let too_large =
        || Error::invalid("a table or list may have 4 MiB at most").in_file(&file.name());
    file.whole(MAX_TABLE_BYTES)?.ok_or_else(too_large)
}

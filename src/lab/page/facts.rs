//! What a lesson tells the page, beside the bytes of its text and its file.

use serde::Serialize;
use ts_rs::TS;

use super::tree::TreeFacts;
use crate::format::parts::zap_stamp;
use crate::lab::view::inspect::Inspection;
use crate::value::{Error, Format};

/// The size of each of the two numbers in a zap file's header.
const NUMBER_BYTES: u64 = 4;

/// The tree, the sizes, the file's fields and any damage.
#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub(super) struct Facts {
    /// The name of the file's format, if there is a file.
    pub format: Option<String>,
    pub tree: TreeFacts,
    /// How many bits the codes take, or would take if the file were whole.
    pub bits: u64,
    /// Where the codes lie, in a file that is one stream of them.
    pub codes: Option<Codes>,
    /// The parts of the file, in order.
    pub fields: Vec<Field>,
    /// The line that `zap` prints, if the lesson compresses a text and does not decode a file.
    pub success: Option<String>,
    /// Why the file does not decode to its end.
    pub damage: Option<Damage>,
    /// A sentence that says why the lesson has only a tree, with neither a text nor a file.
    pub why_no_text: Option<String>,
}

/// Where a file's codes start, and how they fill its bytes.
#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub(super) struct Codes {
    pub offset: u64,
    /// Whether each byte is filled from its lowest bit.
    pub is_low_first: bool,
}

/// A part of a file.
#[derive(Serialize, TS)]
pub(super) struct Field {
    name: FieldName,
    start: u64,
    /// The offset after its last byte.
    end: u64,
}

/// What a part of a file holds.
#[derive(Clone, Copy, Serialize, TS)]
#[serde(rename_all = "lowercase")]
pub(super) enum FieldName {
    Stamp,
    #[serde(rename = "tree length")]
    TreeLength,
    Tree,
    #[serde(rename = "bit count")]
    BitCount,
    Counts,
    Codes,
    Blocks,
    Extra,
    Unreadable,
}

/// What is wrong with a file, and where.
#[derive(Serialize, TS)]
pub(super) struct Damage {
    pub words: String,
    pub spot: Option<Spot>,
}

/// A place to mark, counting from 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, TS)]
#[serde(tag = "kind", content = "at", rename_all = "lowercase")]
pub(super) enum Spot {
    /// A byte of the text.
    Character(u64),
    /// A bit of the codes.
    Bit(u64),
    /// A byte of the compressed file.
    Byte(u64),
}

impl Damage {
    pub(super) fn of(error: &Error) -> Self {
        let mut words = error.to_string();
        let spot = match *error {
            Error::Mismatch { bit, .. } => {
                words += &format!(" The bits end inside the code that starts at bit {bit}");
                Some(Spot::Bit(bit))
            }
            Error::Truncated { length, .. } => Some(Spot::Byte(length)),
            Error::MalformedTree { offset, .. }
            | Error::TrailingBytes { offset }
            | Error::Damaged { offset, .. } => Some(Spot::Byte(offset)),
            _ => None,
        };
        Self { words, spot }
    }
}

/// The parts of a file of `length` bytes. One that is cut short has only the first few.
pub(super) fn fields(inspection: &Inspection, length: u64) -> Vec<Field> {
    let ends = match (inspection.format, inspection.payload) {
        (Some(Format::Huf), Some(payload)) => vec![
            (FieldName::Counts, payload.offset),
            (FieldName::Codes, payload.end()),
            (FieldName::Extra, length),
        ],
        (Some(edition), Some(payload)) => {
            let stamp_end = zap_stamp(edition).len() as u64;
            vec![
                (FieldName::Stamp, stamp_end),
                (FieldName::TreeLength, stamp_end + NUMBER_BYTES),
                (FieldName::Tree, payload.offset - NUMBER_BYTES),
                (FieldName::BitCount, payload.offset),
                (FieldName::Codes, payload.end()),
                (FieldName::Extra, length),
            ]
        }
        (Some(_), None) => vec![(FieldName::Blocks, length)],
        (None, _) => vec![(FieldName::Unreadable, length)],
    };
    let mut fields = Vec::new();
    let mut start = 0;
    for (name, end) in ends {
        let end = end.min(length);
        if end > start {
            fields.push(Field { name, start, end });
            start = end;
        }
    }
    fields
}

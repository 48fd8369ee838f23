//! Running `zaplab check` on one file of the tray, and what the page shows of its report.

use std::path::Path;

use serde::Serialize;
use ts_rs::TS;

use super::TrayFile;
use super::contents::Contents;
use crate::lab::Terms;
use crate::lab::check::{
    Demands, Fault, FileVerdict, Kind, Report, Request, Waste, check, wording,
};
use crate::lab::files::Files;
use crate::lab::page::facts::{Damage, Spot};
use crate::lab::page::refuse_large;
use crate::lab::page::spelling;
use crate::lab::page::tree::TreeFacts;
use crate::lab::stored::Stored;
use crate::value::{InFile, Result};

/// A tree with more leaves is not drawn. Only a table of words can have so many.
const MOST_LEAVES: usize = 2000;

/// A file to check, with the files that it is checked against.
#[derive(Clone, Copy)]
pub(super) struct Case<'a> {
    pub file: &'a TrayFile,
    pub table: Option<&'a TrayFile>,
    pub original: Option<&'a TrayFile>,
    pub list: Option<&'a TrayFile>,
}

impl<'a> Case<'a> {
    pub(super) fn of(file: &'a TrayFile) -> Self {
        Self { file, table: None, original: None, list: None }
    }

    pub(super) fn check(self) -> Result<Report> {
        let stored = |file: Option<&'a TrayFile>| file.map(|file| Stored::of(&file.bytes));
        let (table, original, list) =
            (stored(self.table), stored(self.original), stored(self.list));
        let request = Request {
            demands: Demands { original: original.as_ref(), ties: None },
            kind: match self.file.contents {
                Contents::Spec => Some(Kind::Spec),
                Contents::Legend => Some(Kind::Legend),
                _ => None,
            },
            table: table.as_ref(),
            frequencies: list.as_ref(),
            ..Request::default()
        };
        let path = Path::new(&self.file.name);
        check(path, &request, &Alone(&self.file.bytes))
            .map_err(|trouble| trouble.worded(&Terms::PLAIN).in_file(path))
    }
}

/// A file with no neighbours, so that `check` pairs nothing by name.
struct Alone<'a>(&'a [u8]);

impl<'a> Files<'a> for Alone<'a> {
    fn has(&self, _: &Path) -> bool {
        false
    }

    fn open(&self, _: &Path) -> Result<Stored<'a>> {
        refuse_large(self.0)?;
        Ok(Stored::of(self.0))
    }
}

/// What the check of one file found.
#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub(in crate::lab::page) struct Outcome {
    pub standing: Standing,
    /// What `zaplab check` prints, with plain words in place of its flags.
    pub words: String,
    /// The names of the notes among those words, as in the command's JSON.
    note_kinds: Vec<&'static str>,
    /// The earliest place at which the file is known to be wrong.
    fault: Option<Damage>,
    /// The file's tree, if that is not optimal.
    replay: Option<Replay>,
}

/// The command's verdict, with its "ok" told apart by whether there was anything to compare with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub(in crate::lab::page) enum Standing {
    Right,
    NotCompared,
    Wrong,
    Trouble,
}

/// A tree that is not optimal, for the page to build again step by step.
#[derive(Serialize, TS)]
#[serde(rename_all = "lowercase")]
pub(in crate::lab::page) enum Replay {
    Tree(TreeFacts),
    /// A sentence that says why the tree cannot be drawn.
    Impossible(String),
}

impl Outcome {
    pub(super) fn of(name: &str, report: &Result<Report>, was_compared: bool) -> Self {
        let standing = match FileVerdict::of(report) {
            FileVerdict::Ok if was_compared => Standing::Right,
            FileVerdict::Ok => Standing::NotCompared,
            FileVerdict::Wrong => Standing::Wrong,
            FileVerdict::Trouble => Standing::Trouble,
        };
        let (faults, notes) = match report {
            Ok(report) => (&report.faults[..], &report.notes[..]),
            Err(_) => (&[][..], &[][..]),
        };
        Self {
            standing,
            words: wording::in_words(Path::new(name), report, &Terms::PLAIN, |_, text| text.into()),
            note_kinds: notes.iter().map(|note| note.name()).collect(),
            // A difference is listed after the place where decoding stops, but lies before it.
            fault: faults.iter().rev().find_map(damage_with_spot),
            replay: faults.iter().find_map(|fault| match fault {
                Fault::NotOptimal(waste) => Some(Replay::of(waste)),
                _ => None,
            }),
        }
    }
}

/// The words and the place for a fault that can be marked in the page's views.
fn damage_with_spot(fault: &Fault) -> Option<Damage> {
    let (spot, words) = match fault {
        Fault::Malformed { offset, .. } => (Spot::Byte(*offset), fault.words(&Terms::PLAIN)),
        Fault::DecodingStops { bit, .. } => (Spot::Bit(*bit), fault.words(&Terms::PLAIN)),
        Fault::Differs(difference) => {
            let spell = |byte: Option<u8>| match byte {
                Some(byte) => format!("has {}", spelling::of_byte(byte)),
                None => "has ended".into(),
            };
            let words = format!(
                "at byte {} the original {} and this text {}, which is the first difference",
                difference.offset,
                spell(difference.original.byte),
                spell(difference.decoded.byte)
            );
            (Spot::Character(difference.offset), words)
        }
        _ => return None,
    };
    Some(Damage { words, spot: Some(spot) })
}

impl Replay {
    fn of(waste: &Waste) -> Self {
        if waste.leaves.len() > MOST_LEAVES {
            return Self::Impossible(format!(
                "Its tree cannot be replayed, since this page draws {MOST_LEAVES} leaves at most."
            ));
        }
        match TreeFacts::of_codes(&waste.leaves) {
            Some(tree) => Self::Tree(tree),
            None => Self::Impossible(
                "Its tree cannot be replayed, since its codes leave a branch empty. \
                 In a Huffman tree every inner node has two children."
                    .into(),
            ),
        }
    }
}

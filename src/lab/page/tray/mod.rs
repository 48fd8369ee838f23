//! The tray: files that were handed to the page in any order, and what each of them is for.
//!
//! `contents` tells what each file is, which gives it a role. A file to check needs partners: its
//! original, its code table or its frequency list. `pairing` finds them, and `outcome` runs the check.
//! What the user has chosen for a file, which is called its wishes, overrules any guess.

mod contents;
mod likeness;
mod outcome;
mod pairing;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

pub(super) use outcome::{Outcome, Replay, Standing};
pub(super) use pairing::{Pairing, PartnerWish};

use contents::Contents;
use outcome::Case;

use super::{from_json, to_json};
use crate::value::Result;

/// What a file in the tray is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub(super) enum Role {
    /// It gets a verdict.
    Check,
    /// It is the text that another file was made from.
    Original,
    /// It has the codes of a bit string.
    Table,
    /// It is the frequency list that a spec or a legend was made from.
    List,
}

/// What the user has said about a file.
#[derive(Default, Deserialize, TS)]
pub(super) struct Wishes {
    role: Option<Role>,
    table: PartnerWish,
    original: PartnerWish,
}

/// What is known of a file in the tray.
#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub(super) struct Entry {
    name: String,
    /// What the file is, such as "a PNG picture".
    description: String,
    /// It is missing if the contents suggest no role, and the user has chosen none.
    role: Option<Role>,
    /// Whether a lesson can be made of it.
    has_lesson: bool,
    /// How it was checked, if its role is to be checked.
    checking: Option<Checking>,
}

/// How a file was checked.
#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub(super) struct Checking {
    /// The code table, if the file is a bit string.
    table: Option<Pairing>,
    /// What the file was made from.
    original: Pairing,
    /// Whether `original` may be a frequency list, as it may for a spec or a legend.
    takes_list: bool,
    /// Whether the file that was used as `original` is a frequency list.
    is_against_list: bool,
    /// The verdict, which is missing while a bit string lacks its table.
    outcome: Option<Outcome>,
}

/// The files that the user has handed to the page. No two have the same name.
#[derive(Default)]
pub struct Tray {
    files: Vec<TrayFile>,
}

struct TrayFile {
    name: String,
    bytes: Vec<u8>,
    wishes: Wishes,
    contents: Contents,
}

impl TrayFile {
    /// The role that it has unless it proves to be another file's original.
    fn role(&self) -> Option<Role> {
        self.wishes.role.or(self.contents.role())
    }

    fn is_among(&self, files: &[&Self]) -> bool {
        files.iter().any(|file| file.name == self.name)
    }
}

impl Tray {
    /// Adds a file, with its `Wishes` as JSON.
    pub fn add(&mut self, name: String, bytes: Vec<u8>, wishes: &str) -> Result<()> {
        let contents = Contents::of(&bytes, &name);
        self.files.push(TrayFile { name, bytes, wishes: from_json(wishes)?, contents });
        Ok(())
    }

    /// An `Entry` for each file, in the order of adding, as JSON.
    pub fn judge(&self) -> String {
        to_json(&self.entries())
    }

    fn entries(&self) -> Vec<Entry> {
        let originals = self.disguised_originals();
        let role_of = |file: &TrayFile| {
            if originals.contains(&file.name) { Some(Role::Original) } else { file.role() }
        };
        let with_role = |role| -> Vec<&TrayFile> {
            self.files.iter().filter(|file| role_of(file) == Some(role)).collect()
        };
        let partners = Partners {
            originals: with_role(Role::Original),
            tables: with_role(Role::Table),
            lists: with_role(Role::List),
        };
        let entry = |file: &TrayFile| {
            let role = role_of(file);
            Entry {
                name: file.name.clone(),
                description: file.contents.description(),
                role,
                has_lesson: match role {
                    Some(Role::Check) => matches!(file.contents, Contents::Compressed(_)),
                    Some(Role::Original) => !file.bytes.is_empty(),
                    _ => false,
                },
                checking: (role == Some(Role::Check)).then(|| partners.check(file)),
            }
        };
        self.files.iter().map(entry).collect()
    }

    /// The names of the originals that do not look like texts. Anything can be compressed, so a picture,
    /// a list or a bit string counts as an original if another file of the tray decodes to it.
    fn disguised_originals(&self) -> Vec<String> {
        let is_compressed = |file: &TrayFile| matches!(file.contents, Contents::Compressed(_));
        let files_where = |wanted: &dyn Fn(&TrayFile) -> bool| -> Vec<&TrayFile> {
            self.files.iter().filter(|file| wanted(file)).collect()
        };
        let tables = files_where(&|file| file.role() == Some(Role::Table));
        let roleless = files_where(&|file| file.role().is_none());
        let may_be_disguised = files_where(&|file| {
            let is_open_to_guess = file.wishes.role.is_none() && !is_compressed(file);
            is_open_to_guess && file.role() != Some(Role::Original)
        });
        let mut names = Vec::new();
        for file in files_where(&|file| file.role() == Some(Role::Check)) {
            if is_compressed(file) {
                names.extend(pairing::originals_of(Case::of(file), &may_be_disguised));
            } else if file.contents == Contents::Bits && !roleless.is_empty() {
                // A table or a list is never taken for the text of a bit string.
                let table = pairing::find_table(file, &tables).partner;
                names.extend(pairing::originals_of(Case { table, ..Case::of(file) }, &roleless));
            }
        }
        names
    }
}

/// The files that get no verdict themselves, but help to check the others.
struct Partners<'a> {
    originals: Vec<&'a TrayFile>,
    tables: Vec<&'a TrayFile>,
    lists: Vec<&'a TrayFile>,
}

impl Partners<'_> {
    fn check(&self, file: &TrayFile) -> Checking {
        let mut case = Case::of(file);
        let mut table = None;
        if file.contents == Contents::Bits {
            let found = pairing::find_table(file, &self.tables);
            case.table = found.partner;
            table = Some(found.pairing);
            if case.table.is_none() {
                return Checking {
                    table,
                    original: Pairing::default(),
                    takes_list: false,
                    is_against_list: false,
                    outcome: None,
                };
            }
        }
        let takes_list = match file.contents {
            Contents::Spec | Contents::Legend => true,
            // The user wants this checked. Beside a list, it may be a malformed spec or legend.
            Contents::Text | Contents::List => !self.lists.is_empty(),
            _ => false,
        };
        let mut found = if takes_list {
            pairing::find_counts(case, &self.lists, &self.originals)
        } else {
            pairing::find_original(case, &self.originals)
        };
        let report = found.report.unwrap_or_else(|| case.check());
        if !takes_list && !report.as_ref().is_ok_and(|report| report.well_formed) {
            // No original would change this verdict, so the user is not asked for one.
            found.pairing.doubtful.clear();
        }
        let outcome = Outcome::of(&file.name, &report, found.partner.is_some());
        Checking {
            table,
            original: found.pairing,
            takes_list,
            is_against_list: found.partner.is_some_and(|partner| partner.is_among(&self.lists)),
            outcome: Some(outcome),
        }
    }
}

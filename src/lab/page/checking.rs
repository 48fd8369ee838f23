//! Checking files that were dropped on the page.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::refuse_large;
use crate::lab::Terms;
use crate::lab::check::{Demands, Request, check, wording};
use crate::lab::files::Files;
use crate::lab::stored::Stored;
use crate::value::{Error, InFile, Result};

/// Files that stand as if in one folder, and what they are held to.
#[derive(Default)]
pub struct HandedIn {
    files: BTreeMap<PathBuf, Vec<u8>>,
    /// The text that they should decode to.
    pub original: Option<Vec<u8>>,
    /// The frequency list that they were made from, if they are specs or legends.
    pub frequencies: Option<Vec<u8>>,
}

impl HandedIn {
    /// Adds a file, or replaces the one of that name.
    pub fn add(&mut self, name: &str, bytes: Vec<u8>) {
        self.files.insert(name.into(), bytes);
    }

    /// What `zaplab check` says of one file, as an object with its `words` and its `json`.
    pub fn check(&self, name: &str) -> String {
        let [original, frequencies] =
            [&self.original, &self.frequencies].map(|bytes| bytes.as_deref().map(Stored::of));
        let request = Request {
            demands: Demands { original: original.as_ref(), ties: None },
            frequencies: frequencies.as_ref(),
            ..Request::default()
        };
        let terms = &Terms::PLAIN;
        let path = Path::new(name);
        let outcome =
            check(path, &request, &self).map_err(|trouble| trouble.worded(terms).in_file(path));
        let words = wording::in_words(path, &outcome, terms, |_, text| text.into());
        json!({ "words": words, "json": wording::as_json(path, &outcome, terms) }).to_string()
    }
}

impl<'a> Files<'a> for &'a HandedIn {
    fn has(&self, path: &Path) -> bool {
        self.files.contains_key(path)
    }

    fn open(&self, path: &Path) -> Result<Stored<'a>> {
        let missing = || Error::Open { path: path.into(), source: io::ErrorKind::NotFound.into() };
        let bytes = self.files.get(path).ok_or_else(missing)?;
        refuse_large(bytes).map(|()| Stored::of(bytes))
    }
}

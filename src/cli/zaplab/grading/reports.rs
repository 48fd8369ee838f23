//! The folder that `--reports` names, which gets a file for each program, and a summary of a class.

use std::collections::{HashMap, HashSet};
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use super::graded::Graded;
use super::html;
use super::roster::Entry;
use crate::cli::zaplab::files;
use crate::value::{Error, InFile, Result};

/// A name keeps only so many characters from the end of a path.
const MOST_CHARACTERS: usize = 60;

pub(super) struct Reports<'a> {
    folder: &'a Path,
    /// Of each program's file.
    names: Vec<String>,
}

impl<'a> Reports<'a> {
    /// Makes `folder` if it is not there.
    pub(super) fn new(folder: &'a Path, entries: &[Entry]) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(Error::Write).in_file(folder)?;
        let names: Vec<_> = entries.iter().map(|entry| Name::of(&entry.path)).collect();
        // Two ordinary paths can still have the same words, as `a/b` and `a-b` do, or words that
        // differ only in case, which some file systems ignore. Then neither gets the short name.
        let mut owners: HashMap<String, HashSet<u32>> = HashMap::new();
        for name in names.iter().filter(|name| name.is_ordinary) {
            owners.entry(name.words.to_lowercase()).or_default().insert(name.checksum);
        }
        let choose = |name: &Name| {
            let long = format!("{}.{:08x}.txt", name.words, name.checksum);
            let is_alone = name.is_ordinary && owners[&name.words.to_lowercase()].len() == 1;
            // A program that is graded again, alone, replaces the report that it got in its class.
            let short = format!("{}.txt", name.words);
            let is_taken = checksum_of_subject(&folder.join(&short))
                .is_some_and(|other| other != name.checksum);
            if is_alone && !is_taken && !folder.join(&long).exists() { short } else { long }
        };
        Ok(Self { folder, names: names.iter().map(choose).collect() })
    }

    /// Saves the report of the program at `index`.
    pub(super) fn save(&self, index: usize, graded: &Graded) -> Result<()> {
        let report = graded.line(|_, text| text.into()) + &graded.details(|_, text| text.into());
        self.write(&self.names[index], &report)
    }

    /// `indices` are those of the programs in `class`, which lacks any that were not finished.
    pub(super) fn save_summary(&self, class: &[Graded], indices: &[usize]) -> Result<()> {
        let names: Vec<_> = indices.iter().map(|&index| self.names[index].as_str()).collect();
        self.write("index.html", &html::summary(class, &names, self.names.len()))
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        files::write_together(
            &[],
            &[(self.folder.join(name), &|file| file.write_all(text.as_bytes()))],
        )
    }
}

/// The checksum of the path that the report of an earlier run is about, which starts its first line.
fn checksum_of_subject(report: &Path) -> Option<u32> {
    if !report.is_file() {
        return None;
    }
    let text = std::fs::read_to_string(report).ok()?;
    Some(Name::of(Path::new(text.lines().next()?.split_once(": ")?.0)).checksum)
}

/// What a report's name is made from.
struct Name {
    /// The words of the path, joined by hyphens.
    words: String,
    /// Whether those words are the whole path, but for the slashes and hyphens between them.
    is_ordinary: bool,
    /// Of the path. It tells apart paths that have the same words.
    checksum: u32,
}

impl Name {
    fn of(program: &Path) -> Self {
        // `a`, `./a` and `a/` are one path.
        let path: PathBuf =
            program.components().filter(|part| *part != Component::CurDir).collect();
        let parts = path.components().filter(|part| matches!(part, Component::Normal(_)));
        let parts: Vec<_> = parts.map(|part| part.as_os_str().to_string_lossy()).collect();
        let spelt = parts.join("-").replace(".exe", "-exe");

        let text = path.to_string_lossy();
        let words = text.split(|sign: char| !sign.is_alphanumeric() && sign != '_');
        let words = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
        let excess = words.chars().count().saturating_sub(MOST_CHARACTERS);
        let words: String = words.chars().skip(excess).collect();
        Self {
            is_ordinary: words == spelt,
            words: if words.is_empty() { "report".into() } else { words },
            checksum: crc32fast::hash(path.as_os_str().as_encoded_bytes()),
        }
    }
}

//! Finding the folder that holds the work, in a submission that may hold other projects too.

use std::collections::VecDeque;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::copy::{MAKEFILES, entries};
use crate::grade::plan::Phase;
use crate::grade::run::printed::contains;
use crate::grade::trouble::{Result, Trouble};
use crate::value::escape::ShownPath;

/// The search goes no deeper than this, and ends after so many entries.
const MOST_LEVELS: usize = 8;
const MOST_ENTRIES: usize = 20_000;
/// So much is read of each Makefile and source file.
const READ_BYTES: u64 = 256 << 10;

/// What is directly in one folder.
struct Contents {
    /// From the top of the submission.
    path: PathBuf,
    has_makefile: bool,
    makefile_names_zap: bool,
    has_phase_one_file: bool,
    /// Whether a source file has words that only this phase of the assignment would.
    has_telling_source: bool,
}

/// The path of the work from the top of `submission`. It is empty for the top itself, which is
/// taken if no folder fits.
pub(super) fn work_in(submission: &Path, phase: Phase) -> Result<PathBuf> {
    let folders = survey(submission, phase)?;
    let has_source_below = |outer: &Contents| {
        folders.iter().any(|inner| inner.has_telling_source && inner.path.starts_with(&outer.path))
    };
    let is_whole = |folder: &Contents| {
        folder.has_makefile && folder.has_telling_source
            || folder.makefile_names_zap && has_source_below(folder)
    };
    // Each test is weaker than the one before, and is used only if that finds nothing.
    let tests: &[&dyn Fn(&Contents) -> bool] = match phase {
        Phase::One => &[&|folder| folder.has_phase_one_file, &|folder| folder.has_telling_source],
        Phase::Two => {
            &[&is_whole, &|folder| folder.has_telling_source, &|folder| folder.makefile_names_zap]
        }
    };
    for test in tests {
        // A folder inside one that fits is a part of it, or a backup.
        let mut fitting: Vec<&Path> = Vec::new();
        for folder in folders.iter().filter(|folder| test(folder)) {
            if !fitting.iter().any(|outer| folder.path.starts_with(outer)) {
                fitting.push(&folder.path);
            }
        }
        match fitting[..] {
            [] => {}
            [only] => return Ok(only.into()),
            _ => return Err(several_fit(&fitting)),
        }
    }
    let with_makefile: Vec<_> = folders.iter().filter(|folder| folder.has_makefile).collect();
    Ok(if let [only] = with_makefile[..] { only.path.clone() } else { PathBuf::new() })
}

fn several_fit(folders: &[&Path]) -> Trouble {
    let names: Vec<_> = folders.iter().map(|path| ShownPath(path).to_string()).collect();
    Trouble::Other(format!(
        "several folders in it could be the work: {}; name the one to grade",
        names.join(", ")
    ))
}

/// Every folder, the outer ones first. It follows no link.
fn survey(submission: &Path, phase: Phase) -> Result<Vec<Contents>> {
    let (mut waiting, mut folders) = (VecDeque::from([PathBuf::new()]), Vec::new());
    let mut entries_seen = 0;
    while let Some(path) = waiting.pop_front().filter(|_| entries_seen < MOST_ENTRIES) {
        let mut folder = Contents {
            path,
            has_makefile: false,
            makefile_names_zap: false,
            has_phase_one_file: false,
            has_telling_source: false,
        };
        for entry in entries(&submission.join(&folder.path))? {
            entries_seen += 1;
            let (Ok(metadata), Some(name)) = (entry.symlink_metadata(), entry.file_name()) else {
                continue;
            };
            if metadata.is_dir() && folder.path.components().count() < MOST_LEVELS {
                waiting.push_back(folder.path.join(name));
            } else if metadata.is_file() && MAKEFILES.iter().any(|makefile| name == *makefile) {
                folder.has_makefile = true;
                folder.makefile_names_zap |= mentions(&entry, &["zap"]);
            } else if metadata.is_file() && is_cpp(&entry) {
                folder.has_phase_one_file |= name == "phaseOne.cpp";
                folder.has_telling_source |= mentions(&entry, telling_words(phase));
            }
        }
        folders.push(folder);
    }
    Ok(folders)
}

fn telling_words(phase: Phase) -> &'static [&'static str] {
    match phase {
        Phase::One => &["count_freqs", "serialize_tree"],
        Phase::Two => &["Encoded given text", "unzap", "./zap", "HuffmanCoder"],
    }
}

pub(super) fn is_cpp(path: &Path) -> bool {
    ["cpp", "cc", "cxx"].iter().any(|kind| path.extension() == Some(kind.as_ref()))
}

/// Whether the start of the file has any of `words`.
pub(super) fn mentions(path: &Path, words: &[&str]) -> bool {
    let mut text = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(READ_BYTES).read_to_end(&mut text));
    words.iter().any(|word| contains(&text, word))
}

//! Finding the folder that holds the work, in a submission that may hold other projects too.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::copy::{MAKEFILES, entries, is_of_course_class};
use crate::grade::plan::Phase;
use crate::grade::run::folder::start_of;
use crate::grade::run::printed::contains;
use crate::grade::trouble::{Result, Trouble};
use crate::value::escape::ShownPath;

/// The search goes no deeper than this, and ends after so many entries.
const MOST_LEVELS: usize = 8;
const MOST_ENTRIES: usize = 20_000;
/// So much is read of each Makefile and source file.
const READ_BYTES: u64 = 256 << 10;

/// What is directly in one folder.
#[derive(Default)]
struct Contents {
    /// From the top of the submission.
    path: PathBuf,
    has_makefile: bool,
    makefile_names_zap: bool,
    has_phase_one_file: bool,
    /// Whether a source file looks like that of the whole program's `main`.
    has_main: bool,
    /// How many source files have words that only this phase of the assignment would.
    telling_sources: usize,
    /// The names of the student's own headers that those source files include.
    included: Vec<OsString>,
    /// The names of its other files.
    others: Vec<OsString>,
}

/// The path of the work from the top of `submission`. It is empty for the top itself, which is
/// taken if no folder fits.
pub(super) fn work_in(submission: &Path, phase: Phase) -> Result<PathBuf> {
    let folders = survey(submission, phase)?;
    let those = |test: &dyn Fn(&Contents) -> bool| -> Vec<&Path> {
        folders.iter().filter(|folder| test(folder)).map(|folder| &*folder.path).collect()
    };
    let with_source = those(&|folder| folder.telling_sources > 0);
    let is_whole = |folder: &Contents| {
        let has_source_below = with_source.iter().any(|inner| inner.starts_with(&folder.path));
        (folder.has_makefile && folder.telling_sources > 0)
            || (folder.makefile_names_zap && has_source_below)
    };
    // Work that lacks its Makefile must not lose to the starter code or a backup inside it.
    let outweighs_a_whole_one = |outer: &Contents| {
        let is_outweighed = |inner: &Contents| {
            inner.path.starts_with(&outer.path)
                && (1..=outer.telling_sources).contains(&inner.telling_sources)
        };
        outer.has_main && folders.iter().any(|inner| is_outweighed(inner) && is_whole(inner))
    };
    // Each list rests on weaker signs than the one before, and is used only if that is empty.
    let candidates = match phase {
        Phase::One => vec![those(&|folder| folder.has_phase_one_file), with_source.clone()],
        Phase::Two => {
            let sources = folders.iter().filter(|folder| folder.telling_sources > 0);
            let projects = sources.map(|folder| project_around(folder, &folders)).collect();
            let whole = those(&|folder| is_whole(folder) || outweighs_a_whole_one(folder));
            vec![whole, projects, those(&|folder| folder.makefile_names_zap)]
        }
    };
    for mut paths in candidates {
        // A folder inside one that fits is a part of it, or a backup.
        paths.sort_by_key(|path| path.components().count());
        let mut outermost: Vec<&Path> = Vec::new();
        for path in paths {
            if !outermost.iter().any(|outer| path.starts_with(outer)) {
                outermost.push(path);
            }
        }
        match outermost[..] {
            [] => {}
            [only] => return Ok(only.into()),
            _ => return Err(several_fit(&outermost)),
        }
    }
    match those(&|folder| folder.has_makefile)[..] {
        [only] => Ok(only.into()),
        _ => Ok(PathBuf::new()),
    }
}

/// The source may be in a folder such as `src`. Its project is the nearest folder around it that
/// has a Makefile, or else the nearest that has all the headers which it includes.
fn project_around<'a>(source: &'a Contents, folders: &[Contents]) -> &'a Path {
    let has_makefile =
        |path: &&Path| folders.iter().any(|folder| folder.path == *path && folder.has_makefile);
    let has_below = |path: &Path, header| {
        folders.iter().any(|folder| folder.path.starts_with(path) && folder.others.contains(header))
    };
    // A header that is nowhere in the submission says nothing of where the project is.
    let headers: Vec<_> =
        source.included.iter().filter(|header| has_below(Path::new(""), header)).collect();
    let has_headers = |path: &&Path| headers.iter().all(|header| has_below(path, header));
    let around = || source.path.ancestors();
    around().find(has_makefile).or_else(|| around().find(has_headers)).unwrap_or(&source.path)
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
        let mut folder = Contents { path, ..Contents::default() };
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
                if mentions(&entry, telling_words(phase)) {
                    folder.telling_sources += 1;
                    folder.has_main |= mentions(&entry, &["argv"]);
                    folder.included.extend(own_headers(&entry));
                }
            } else {
                folder.others.push(name.into());
            }
        }
        folders.push(folder);
    }
    Ok(folders)
}

/// The regular files at any depth in `top`, as paths from there, within the limits of a search. It
/// follows no link, and enters no hidden folder.
pub(crate) fn files_under(top: &Path) -> Vec<PathBuf> {
    let (mut waiting, mut files) = (VecDeque::from([PathBuf::new()]), Vec::new());
    let mut entries_left = MOST_ENTRIES;
    while let Some(folder) = waiting.pop_front() {
        for entry in top.join(&folder).read_dir().into_iter().flatten().flatten().take(entries_left)
        {
            entries_left -= 1;
            let (name, Ok(kind)) = (entry.file_name(), entry.file_type()) else { continue };
            if kind.is_file() {
                files.push(folder.join(name));
            } else if kind.is_dir() && !is_hidden(Path::new(&name)) {
                waiting.push_back(folder.join(name));
            }
        }
    }
    files.sort();
    files
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// The words that only the work for `phase` would have.
pub(super) fn telling_words(phase: Phase) -> &'static [&'static str] {
    match phase {
        Phase::One => &["count_freqs", "serialize_tree"],
        Phase::Two => &["Encoded given text", "unzap", "./zap", "HuffmanCoder"],
    }
}

/// macOS leaves a hidden file of the same extension beside each one that it puts in an archive.
pub(super) fn is_cpp(path: &Path) -> bool {
    !is_hidden(path)
        && ["cpp", "cc", "cxx"].iter().any(|kind| path.extension() == Some(kind.as_ref()))
}

/// Whether the start of the file has any of `words`.
pub(super) fn mentions(path: &Path, words: &[&str]) -> bool {
    let text = start_of(path, None, READ_BYTES);
    words.iter().any(|word| contains(&text, word))
}

/// The names of the first headers that a source file includes in quotes, apart from the course's.
fn own_headers(source: &Path) -> Vec<OsString> {
    const MOST_HEADERS: usize = 20;
    let text = start_of(source, None, READ_BYTES);
    let text = String::from_utf8_lossy(&text);
    let includes = text.lines().filter(|line| line.trim_start().starts_with("#include"));
    let headers = includes.filter_map(|line| line.split('"').nth(1)).map(Path::new);
    let own = headers.filter(|header| !is_of_course_class(header)).filter_map(Path::file_name);
    own.take(MOST_HEADERS).map(Into::into).collect()
}

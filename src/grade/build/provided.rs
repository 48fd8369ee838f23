//! The folder of the course's files, and which of them a submission is given.
//!
//! That folder may also hold starter code, a solution, or what is left of a build. None of those
//! may be graded in place of a student's work.

use std::path::{Path, PathBuf};

use super::copy::{MAKEFILES, copy_file, entries, is_of_course_class, is_stale};
use super::locate::{files_under, is_cpp, mentions, telling_words};
use crate::grade::plan::Phase;
use crate::grade::trouble::Result;
use crate::value::Error;

pub(super) struct Provided {
    folder: PathBuf,
    /// The files that submissions are given.
    supplied: Vec<PathBuf>,
    pub left_out: Vec<PathBuf>,
}

impl Provided {
    pub(super) fn survey(folder: &Path) -> Result<Self, Error> {
        std::fs::read_dir(folder).map_err(|source| Error::Open { path: folder.into(), source })?;
        let (mut supplied, left_out): (Vec<_>, _) =
            entries(folder)?.into_iter().partition(|path| is_supplied(path));
        // The objects go last, so that make finds them newer than their headers.
        supplied.sort_by_key(|path| has_extension(path, "o"));
        Ok(Self { folder: folder.into(), supplied, left_out })
    }

    /// The path of its file `name`, if it has one.
    pub(super) fn file(&self, name: &str) -> Option<PathBuf> {
        Some(self.folder.join(name)).filter(|path| path.is_file())
    }

    /// Adds its files to the copy of a submission in `top`. Those of the course's classes replace
    /// the student's, in whichever folders those are. Any other only fills a gap.
    pub(super) fn supply(&self, top: &Path) -> Result<()> {
        let own = files_under(top);
        for path in &self.supplied {
            let name = Path::new(path.file_name().unwrap_or_default());
            let mut copies = Vec::new();
            if is_of_course_class(path) {
                let namesakes = own.iter().filter(|file| file.file_stem() == name.file_stem());
                copies.extend(namesakes.map(|file| file.with_file_name(name)));
                copies.push(name.into());
                copies.sort();
                copies.dedup();
            } else {
                let is_own_version = |file: &PathBuf| {
                    file == name
                        || (is_code(name) && is_code(file) && file.file_stem() == name.file_stem())
                };
                if !own.iter().any(is_own_version) {
                    copies.push(name.into());
                }
            }
            for copy in copies {
                copy_file(path, &top.join(copy))?;
            }
        }
        Ok(())
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension() == Some(extension.as_ref())
}

fn is_code(path: &Path) -> bool {
    is_cpp(path) || has_extension(path, "o") || has_extension(path, "c")
}

fn is_supplied(path: &Path) -> bool {
    if !path.is_file() {
        false
    } else if is_code(path) {
        is_of_course_class(path) || is_library(path)
    } else {
        !is_stale(path) && !MAKEFILES.iter().any(|name| path.ends_with(name))
    }
}

/// Whether this code has a header, and neither has anything of what students are to write.
fn is_library(code: &Path) -> bool {
    let header = code.with_extension("h");
    let is_students_task = |file: &Path| {
        [Phase::One, Phase::Two].iter().any(|&phase| mentions(file, telling_words(phase)))
    };
    header.is_file() && !is_students_task(&header) && !is_students_task(code)
}

//! Copying a submission's source, without anything that was built from it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::grade::trouble::{Result, Trouble};
use crate::os::command::ordinary_permissions;
use crate::value::{Error, InFile};

const MOST_FILES: usize = 500;
const MOST_BYTES: u64 = 256 << 20;
/// The classes that the course hands out as a header and an object file, with no source.
pub(super) const COURSE_CLASSES: [&str; 3] = ["HuffmanTreeNode", "BinaryIO", "ZapUtil"];
pub(super) const MAKEFILES: [&str; 3] = ["GNUmakefile", "makefile", "Makefile"];

/// The classes and functions that the header of one of [`COURSE_CLASSES`] declares, in any year.
pub(super) fn declared_by(class: &str) -> &'static [&'static str] {
    match class {
        "HuffmanTreeNode" => &["HuffmanTreeNode", "NodeComparator"],
        "BinaryIO" => &["BinaryIO"],
        _ => &["makeFigure1Tree", "printTree", "treeEquals", "readZapFile", "writeZapFile"],
    }
}

/// Which files of a submission are copied.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Filter {
    /// All of a submission but its links, and what was built from it.
    Source,
    /// Only those of the course's files that a student handed back.
    CourseFilesOnly,
}

/// Copies what is in the folder `from` into the folder `to`, over what is there.
pub(super) fn copy(from: &Path, filter: Filter, to: &Path) -> Result<()> {
    Copier { filter, files: 0, bytes: 0 }.copy(from, to)
}

/// In the order of their names. Hidden entries, such as `.git`, are left out.
pub(super) fn entries(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let all = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut all = all.map_err(Error::Read).in_file(folder)?;
    all.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    all.sort_by_key(fs::DirEntry::file_name);
    Ok(all.iter().map(fs::DirEntry::path).collect())
}

/// Whether it is named after one of [`COURSE_CLASSES`], with any extension.
pub(super) fn is_of_course_class(path: &Path) -> bool {
    COURSE_CLASSES.iter().any(|class| path.file_stem() == Some(class.as_ref()))
}

/// Whether it is the header or the object file of a class for which the student has no source.
fn is_course_file(path: &Path) -> bool {
    is_of_course_class(path)
        && path.with_extension("o").is_file()
        && !path.with_extension("cpp").exists()
}

/// Whether it is left from an earlier build.
pub(super) fn is_stale(path: &Path) -> bool {
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("o") => !is_course_file(path),
        Some("gch" | "pch" | "d") => true,
        _ => path.ends_with("zap") || path.ends_with("zap.exe"),
    }
}

struct Copier {
    filter: Filter,
    files: usize,
    bytes: u64,
}

impl Copier {
    fn copy(&mut self, from: &Path, to: &Path) -> Result<()> {
        let mut paths = entries(from)?;
        // The objects go last, so that make finds them newer than their headers.
        paths.sort_by_key(|path| path.extension() == Some("o".as_ref()));
        for path in paths {
            // A student's link could lead to someone else's work.
            let metadata = path.symlink_metadata().map_err(Error::Read).in_file(&path)?;
            let is_wanted = match self.filter {
                Filter::Source => !metadata.is_file() || !is_stale(&path),
                Filter::CourseFilesOnly => is_course_file(&path),
            };
            if !is_wanted {
                continue;
            }
            self.files += 1;
            self.bytes += metadata.len();
            if self.files > MOST_FILES || self.bytes > MOST_BYTES {
                let problem = "a submission may have 500 files and 256 MiB at most";
                return Err(Trouble::Other(problem.into()));
            }
            let copy = to.join(path.file_name().unwrap_or_default());
            if metadata.is_dir() {
                fs::create_dir_all(&copy).map_err(Trouble::no_room)?;
                self.copy(&path, &copy)?;
            } else if metadata.is_file() {
                copy_file(&path, &copy)?;
            }
        }
        Ok(())
    }
}

/// Copies the file at `path` into a temporary folder.
pub(crate) fn copy_file(path: &Path, copy: &Path) -> Result<()> {
    let original = File::open(path).map_err(Error::Read).in_file(path)?;
    write_copy(original, copy).map_err(Trouble::no_room)
}

/// Unlike one by `fs::copy`, the copy has the time of now, and never runs with its owner's rights.
pub(crate) fn write_copy(mut original: File, copy: &Path) -> io::Result<()> {
    // A file of this name may be read-only. Anything else there, such as a link, is an error.
    if copy.symlink_metadata().is_ok_and(|old| old.is_file()) {
        fs::remove_file(copy)?;
    }
    let mut copy = File::create_new(copy)?;
    io::copy(&mut original, &mut copy)?;
    copy.set_permissions(ordinary_permissions(&original.metadata()?))
}

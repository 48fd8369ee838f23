//! Copying a submission's source, without anything that was built from it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::value::{Error, InFile, Result};

const MOST_FILES: usize = 500;
const MOST_BYTES: u64 = 256 << 20;
/// The classes that the course hands out as a header and an object file, with no source.
pub(super) const COURSE_CLASSES: [&str; 3] = ["HuffmanTreeNode", "BinaryIO", "ZapUtil"];
pub(super) const MAKEFILES: [&str; 3] = ["GNUmakefile", "makefile", "Makefile"];

/// Copies `submission` into the folder `copy`, and then the course's `provided` files over it.
pub(super) fn copy(submission: &Path, provided: Option<&Path>, copy: &Path) -> Result<()> {
    let mut copier = Copier { files: 0, bytes: 0 };
    copier.copy(&top_of(submission)?, copy, Owner::Student)?;
    provided.map_or(Ok(()), |provided| copier.copy(provided, copy, Owner::Course))
}

/// Unpacking an archive often leaves the files one folder down.
fn top_of(submission: &Path) -> Result<PathBuf> {
    let has_work = |folder: &Path| {
        MAKEFILES.iter().chain(&["phaseOne.cpp"]).any(|name| folder.join(name).is_file())
    };
    let mut inner = entries(submission)?;
    inner.retain(|path| !path.is_symlink() && has_work(path));
    Ok(match &inner[..] {
        [only] if !has_work(submission) => only.clone(),
        _ => submission.into(),
    })
}

/// Hidden entries, such as `.git`, are left out.
fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let all = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let shown = all.map_err(Error::Read).in_file(folder)?.into_iter();
    let shown = shown.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    Ok(shown.map(|entry| entry.path()).collect())
}

fn is_stale(path: &Path) -> bool {
    let is_courses = || {
        COURSE_CLASSES.iter().any(|class| path.file_stem() == Some(class.as_ref()))
            && !path.with_extension("cpp").exists()
    };
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("o") => !is_courses(),
        Some("gch" | "pch" | "d") => true,
        _ => path.ends_with("zap") || path.ends_with("zap.exe"),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Student,
    Course,
}

struct Copier {
    files: usize,
    bytes: u64,
}

impl Copier {
    fn copy(&mut self, from: &Path, to: &Path, owner: Owner) -> Result<()> {
        let mut paths = entries(from)?;
        // The objects go last, so that make finds them newer than their headers.
        paths.sort_by_key(|path| path.extension() == Some("o".as_ref()));
        for path in paths {
            // A student's link could lead to someone else's work.
            let metadata =
                if owner == Owner::Course { path.metadata() } else { path.symlink_metadata() };
            let metadata = metadata.map_err(Error::Read).in_file(&path)?;
            if owner == Owner::Student && metadata.is_file() && is_stale(&path) {
                continue;
            }
            (self.files, self.bytes) = (self.files + 1, self.bytes + metadata.len());
            if self.files > MOST_FILES || self.bytes > MOST_BYTES {
                return Err(Error::invalid("a submission may have 500 files and 256 MiB at most"));
            }
            let copy = to.join(path.file_name().unwrap_or_default());
            if metadata.is_dir() {
                fs::create_dir_all(&copy).map_err(Error::Write).in_file(&copy)?;
                self.copy(&path, &copy, owner)?;
            } else if metadata.is_file() {
                // The student's own copy may be read-only.
                let _ = fs::remove_file(&copy);
                fs::copy(&path, &copy).map_err(Error::Read).in_file(&path)?;
            }
        }
        Ok(())
    }
}

//! A mirror is a folder that holds the results, under the paths that their sources were named by.

use std::collections::HashSet;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::os;
use crate::value::{Error, InFile, Result};

/// Fails for a path whose place in a mirror could be outside it.
pub(super) fn check_name(source: &Path) -> Result<(), String> {
    if source.components().any(|part| part == Component::ParentDir) {
        return Err("a path with .. in it could lead outside the mirror; name it without".into());
    }
    Ok(())
}

/// The place of `source` in the mirror at `root`. A leading `/`, or a drive's letter, is left out.
pub(super) fn place(root: &Path, source: &Path) -> PathBuf {
    let mut place = root.to_owned();
    place.extend(source.components().filter(|part| matches!(part, Component::Normal(_))));
    place
}

/// Makes a mirror's folders as they are needed.
pub(super) struct Mirror<'a> {
    root: &'a Path,
    /// Whether a new folder must be on the disk before a result goes into it.
    is_synced: bool,
    /// The sources' folders whose copies in the mirror are known to exist.
    ready: Mutex<HashSet<PathBuf>>,
}

impl<'a> Mirror<'a> {
    pub(super) fn new(root: &'a Path, is_synced: bool) -> Self {
        Self { root, is_synced, ready: Mutex::default() }
    }

    /// Makes the mirror's own copy of the source's `folder`, and of each above that.
    pub(super) fn make_folders(&self, folder: &Path) -> Result<()> {
        let mut ready = self.ready.lock().unwrap_or_else(PoisonError::into_inner);
        let missing: Vec<&Path> =
            folder.ancestors().take_while(|&above| !ready.contains(above)).collect();
        for source in missing.into_iter().rev() {
            let place = place(self.root, source);
            let made = if place == self.root {
                self.make_root(source)
            } else {
                self.make_inner(&place, source)
            };
            made.map_err(Error::Write).in_file(&place)?;
            ready.insert(source.into());
        }
        Ok(())
    }

    /// The root stands for the folder that a path starts from: the current one, or the top one.
    fn make_root(&self, start: &Path) -> io::Result<()> {
        let model = if start.as_os_str().is_empty() { Path::new(".") } else { start };
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
        let missing: Vec<&Path> = self.root.ancestors().take_while(is_missing).collect();
        for place in missing.into_iter().rev() {
            self.make(place, model)?;
        }
        Ok(())
    }

    fn make_inner(&self, place: &Path, model: &Path) -> io::Result<()> {
        if place.is_symlink() {
            return Err(io::Error::other(
                "it is a symbolic link, which could lead outside the mirror",
            ));
        }
        self.make(place, model)
    }

    fn make(&self, place: &Path, model: &Path) -> io::Result<()> {
        match os::make_folder_like(place, model) {
            Ok(()) if self.is_synced => os::sync_name(place),
            Err(_) if place.is_dir() => Ok(()),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                Err(io::Error::other("it is not a folder"))
            }
            made => made,
        }
    }
}

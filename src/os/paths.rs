//! Work on paths that is the same on Unix and Windows.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::Place;

pub(super) fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where writing to `path` would land, even through a dangling link. `special` may claim any
/// path on the way.
pub(super) fn follow_links(
    path: &Path,
    special: impl Fn(&Path) -> io::Result<Option<Place>>,
) -> io::Result<Place> {
    /// As in Linux.
    const MAX_LINKS: usize = 40;
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        if let Some(place) = special(&path)? {
            return Ok(place);
        }
        let Ok(target) = std::fs::read_link(&path) else { return Ok(Place::Entry(path)) };
        path = std::fs::canonicalize(directory_of(&path))?.join(target);
    }
    Err(io::Error::other("Too many levels of symbolic links"))
}

/// A hidden name that is not in use, in the same folder as `neighbour`.
///
/// The name holds 64 random bits, so one try is enough. `tempfile` could choose it, but its random
/// numbers leave a block of memory in use at exit, which fails the course's valgrind check.
pub(crate) fn unused_name_beside(neighbour: &Path) -> PathBuf {
    let name = format!(".zap-{:016x}", RandomState::new().hash_one(std::process::id()));
    directory_of(neighbour).join(name)
}

/// Has `create` make a file under an unused name beside `destination`.
pub(super) fn name_beside<T>(
    destination: &Path,
    create: impl FnOnce(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let path = std::path::absolute(unused_name_beside(destination))?;
    Ok((create(&path)?, TempPath::try_from_path(path)?))
}

/// Renames a file, unless its new name is taken.
///
/// Some file systems, such as macOS's network mounts, cannot do that in one step, and each refuses
/// with an error of its own. There this looks first, and then does a plain rename.
pub(crate) fn rename_if_free(from: &Path, to: &Path) -> io::Result<()> {
    let mut name = TempPath::try_from_path(from)?;
    name.disable_cleanup(true);
    if name.persist_noclobber(to).is_ok() {
        return Ok(());
    }
    if to.symlink_metadata().is_ok() {
        return Err(io::ErrorKind::AlreadyExists.into());
    }
    std::fs::rename(from, to)
}

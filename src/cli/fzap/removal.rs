//! Removing a source once its result is in place, so that one copy of the data always remains.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use crate::os;
use crate::stream::Origin;
use crate::value::escape::ShownPath;
use crate::value::{Error, Result};

/// Whether `path` now leads to the regular `file`.
pub(super) fn leads_to(path: &Path, file: &File) -> bool {
    path.is_file() && File::open(path).is_ok_and(|found| os::is_same_file(&found, file))
}

/// A source that is to be removed, and the result that takes its place.
pub(super) struct Removal<'a> {
    source: &'a Path,
    /// The source as it was before the work. The input itself looks for changes only in a large file.
    origin: Origin,
    result: &'a Path,
    result_file: File,
}

impl<'a> Removal<'a> {
    /// Call this before the source is read.
    pub(super) fn prepare(
        source: &'a Path,
        source_file: &File,
        result: &'a Path,
        result_file: &File,
    ) -> io::Result<Self> {
        let origin = Origin::new(source_file.try_clone()?, Some(&source_file.metadata()?));
        Ok(Self { source, origin, result, result_file: result_file.try_clone()? })
    }

    /// Removes the source. Returns a warning if that frees no space.
    ///
    /// Another program may replace or remove either file between a check and the removal. Another
    /// `fzap` that works in the opposite direction does just that. So the source is first moved to a
    /// hidden name that nobody else uses, and both files are checked after that. Of two programs that
    /// do so, at least one finds that its result has gone, and puts its source back.
    pub(super) fn carry_out(self) -> Result<Option<&'static str>> {
        self.check(self.source)?;
        let warning = self.why_no_space_is_freed();
        let hidden = os::unused_name_beside(self.source);
        fs::rename(self.source, &hidden).map_err(cannot_remove)?;
        let removed =
            self.check(&hidden).and_then(|()| fs::remove_file(&hidden).map_err(cannot_remove));
        let Err(error) = removed else { return Ok(warning) };
        if os::rename_if_free(&hidden, self.source).is_err() {
            return Err(Error::invalid(format!("{error}; it is now {}", ShownPath(&hidden))));
        }
        Err(error)
    }

    /// Fails unless `name` leads to the source as it was read, and the result is still in place.
    fn check(&self, name: &Path) -> Result<()> {
        let is_same = self.origin.file.as_ref().is_some_and(|file| leads_to(name, file));
        if !is_same || self.origin.check_unchanged().is_err() {
            return Err(source_changed());
        }
        if !leads_to(self.result, &self.result_file) {
            return Err(Error::invalid(format!(
                "it is kept, since another program has removed or replaced its result, {}",
                ShownPath(self.result)
            )));
        }
        Ok(())
    }

    fn why_no_space_is_freed(&self) -> Option<&'static str> {
        if self.source.is_symlink() {
            Some("only the symbolic link was removed, and not its target, so no space was freed")
        } else if self.origin.file.as_ref().is_some_and(os::has_other_names) {
            Some("the file has other hard links, so removing this one freed no space")
        } else {
            None
        }
    }
}

pub(super) fn source_changed() -> Error {
    Error::invalid("it changed while it was being read, so it is kept beside its result")
}

fn cannot_remove(cause: io::Error) -> Error {
    Error::invalid(format!("its result is whole, but it cannot be removed: {cause}"))
}

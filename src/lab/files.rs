//! The files that were handed in, wherever they are kept, and how some belong with others.

use std::path::{Path, PathBuf};

use super::Trouble;
use super::stored::Stored;
use crate::value::{Result, suffixed};

pub(crate) trait Files<'a> {
    fn has(&self, path: &Path) -> bool;

    fn open(&self, path: &Path) -> Result<Stored<'a>>;
}

/// The `.hdr` file that goes with a bit string.
pub(crate) fn table_beside(bits: &Path, files: &dyn Files) -> Result<PathBuf, Trouble> {
    let appended = suffixed(bits, ".hdr");
    let replaced = bits.with_extension("hdr");
    if files.has(&appended) {
        Ok(appended)
    } else if files.has(&replaced) {
        Ok(replaced)
    } else {
        Err(Trouble::NoTable { expected: replaced })
    }
}

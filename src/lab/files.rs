//! The files that were handed in, wherever they are kept, and how some belong with others.

use std::io;
use std::path::{Path, PathBuf};

use super::stored::Stored;
use super::terms;
use crate::value::{Error, InFile, Result, suffixed};

pub(crate) trait Files<'a> {
    fn has(&self, path: &Path) -> bool;

    fn open(&self, path: &Path) -> Result<Stored<'a>>;
}

/// The `.hdr` file that goes with a bit string.
pub(crate) fn table_beside(bits: &Path, files: &dyn Files) -> Result<PathBuf> {
    let (appended, replaced) = (suffixed(bits, ".hdr"), bits.with_extension("hdr"));
    [appended, replaced.clone()].into_iter().find(|path| files.has(path)).ok_or_else(|| {
        let problem = format!("the code table is not there; name it {}", terms().name_table);
        Error::Read(io::Error::new(io::ErrorKind::NotFound, problem)).in_file(&replaced)
    })
}

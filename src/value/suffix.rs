//! Making one file's name from another's.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// `path` with `suffix` appended. Unlike `Path::with_extension`, it keeps any extension there is.
pub(crate) fn suffixed(path: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(path);
    name.push(suffix);
    name.into()
}

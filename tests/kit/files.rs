//! Files on disk, and files built by hand.

use std::fs;
use std::path::{Path, PathBuf};

/// The top of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn testdata(name: &str) -> Vec<u8> {
    read(root().join("testdata").join(name))
}

pub fn read(path: impl AsRef<Path>) -> Vec<u8> {
    let path = path.as_ref();
    fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// A folder of other people's files, under the one that `ZAP_CORPUS` names. Mark a test that calls
/// this as ignored unless `cfg(corpus)` is set.
pub fn corpus(folder: &str) -> PathBuf {
    let root = std::env::var_os("ZAP_CORPUS").expect("ZAP_CORPUS is set");
    fs::canonicalize(Path::new(&root).join(folder)).expect("ZAP_CORPUS names the corpus")
}

/// The entries of `folder` whose names end with `suffix`. There must be some.
pub fn entries(folder: &Path, suffix: &str) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut found: Vec<_> = all.filter(|path| path.to_string_lossy().ends_with(suffix)).collect();
    found.sort();
    assert!(!found.is_empty(), "no *{suffix} in {}", folder.display());
    found
}

/// A zap file with any contents.
pub fn zap_file(serial: &[u8], bits: u64, payload: &[u8]) -> Vec<u8> {
    [
        b"ZAP",
        &(serial.len() as u32).to_le_bytes()[..],
        serial,
        &(bits as u32).to_le_bytes(),
        payload,
    ]
    .concat()
}

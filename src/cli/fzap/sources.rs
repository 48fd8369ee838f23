//! Which files a command line means, and what their results are called.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::args::{Action, Args};
use crate::cli::paths::is_standard;
use crate::value::{Error, Result, suffixed};

const EXTENSION: &str = "zap";
/// A walk passes over files with these extensions, since they are compressed already.
const COMPRESSED: [&str; 14] = [
    EXTENSION, "huf", "7z", "br", "bz2", "gz", "lz", "lz4", "lzma", "tgz", "txz", "xz", "zip",
    "zst",
];

pub(super) struct Source {
    pub path: PathBuf,
    /// The length of a regular file, `None` for a stream, or why it cannot be taken.
    pub length: Result<Option<u64>, String>,
}

/// The whole list is made before any work, so that no result is taken for a source.
pub(super) fn gather(args: &Args) -> Vec<Source> {
    let mut sources = Vec::new();
    for path in &args.files {
        let length = match path.symlink_metadata() {
            _ if is_standard(path) => Ok(None),
            Ok(_) if args.recursive && is_walked(path, args) => {
                walk(path, args.action(), &mut sources);
                continue;
            }
            found => found.map_err(cannot_open).and_then(|found| admit(path, &found, args)),
        };
        sources.push(Source { path: path.clone(), length });
    }
    sources
}

fn is_walked(path: &Path, args: &Args) -> bool {
    path.is_dir() && (args.force || !path.is_symlink())
}

fn cannot_open(cause: io::Error) -> String {
    format!("cannot open: {cause}")
}

/// Judges a file that was named. What is not a plain file gets no result beside it, unless that is forced.
fn admit(path: &Path, entry: &Metadata, args: &Args) -> Result<Option<u64>, String> {
    let target =
        if entry.is_symlink() { path.metadata().map_err(cannot_open)? } else { entry.clone() };
    let is_named_after_it = matches!(args.action(), Action::Compress | Action::Decompress)
        && !args.stdout
        && args.output.is_none();
    let is_free = args.force || !is_named_after_it;
    Err(match target.is_file().then_some(target.len()) {
        _ if target.is_dir() && !args.recursive => "it is a folder; use -r to take the files in it",
        _ if target.is_dir() => "it is a symbolic link; use -f to follow it",
        length if is_free || entry.is_file() => return Ok(length),
        Some(_) => "it is a symbolic link; use -f to follow it",
        None => "it is not a regular file; use -c or -o to say where the result goes",
    }
    .into())
}

fn walk(top: &Path, action: Action, sources: &mut Vec<Source>) {
    let mut folders = vec![top.to_owned()];
    while let Some(folder) = folders.pop() {
        let mut entries =
            match fs::read_dir(&folder).and_then(Iterator::collect::<io::Result<Vec<_>>>) {
                Ok(entries) => entries,
                Err(cause) => {
                    sources.push(Source { path: folder, length: Err(cannot_open(cause)) });
                    continue;
                }
            };
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        let first_inner = folders.len();
        for entry in entries {
            let path = entry.path();
            let is_wanted = match action {
                Action::Compress => {
                    !COMPRESSED.iter().any(|extension| has_extension(&path, extension))
                }
                _ => has_extension(&path, EXTENSION),
            };
            match entry.metadata() {
                Ok(found) if found.is_dir() => folders.push(path),
                Ok(found) if !found.is_file() || !is_wanted => {}
                found => sources.push(Source {
                    path,
                    length: found.map(|found| Some(found.len())).map_err(cannot_open),
                }),
            }
        }
        folders[first_inner..].reverse();
    }
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// Where the result of the file at `path` goes. `-` is standard output.
pub(super) fn destination(path: &Path, args: &Args) -> Result<PathBuf> {
    match &args.output {
        Some(output) => Ok(output.clone()),
        None if args.stdout || is_standard(path) => Ok("-".into()),
        None if args.action() == Action::Compress => Ok(suffixed(path, ".zap")),
        // The result of "-.zap" is a file.
        None if has_extension(path, EXTENSION) => Ok(Some(path.with_extension(""))
            .filter(|name| !is_standard(name))
            .unwrap_or("./-".into())),
        None => Err(Error::invalid(
            "its name does not end in .zap; use -c or -o to say where the result goes",
        )),
    }
}

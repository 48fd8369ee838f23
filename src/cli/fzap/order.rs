//! The order of the work, where the work on one source could spoil another.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fs;
use std::path::{self, Path, PathBuf};

use super::args::Args;
use super::destination::{self, EXTENSION, has_extension};
use super::sources::SourceFile;

/// Puts each source before any whose work would remove or replace it. The rest keep their order.
pub(super) fn arrange(files: &mut [SourceFile], args: &Args) {
    if args.rm && args.follow_links {
        hurry_links(files);
    }
    if args.force && args.names_results() {
        hurry_those_to_be_replaced(files, args);
    }
    if files.iter().any(|file| file.urgency > 0) {
        files.sort_by_key(|file| Reverse(file.urgency));
    }
}

/// A link may lead to another of the sources, and must be read before that one is removed.
fn hurry_links(files: &mut [SourceFile]) {
    for file in files.iter_mut().filter(|file| file.length.is_ok()) {
        if file.is_in_linked_folder {
            // It is never removed under this name, so nothing needs to come before it.
            file.urgency = u8::MAX;
            continue;
        }
        let mut path = file.path.clone();
        while let Ok(target) = fs::read_link(&path) {
            let Some(urgency) = file.urgency.checked_add(1) else { break };
            file.urgency = urgency;
            path.pop();
            path.push(target);
        }
    }
}

/// If both `a` and `a.zap` are to be compressed, `a.zap` must be read before `a`'s result replaces it.
fn hurry_those_to_be_replaced(files: &mut [SourceFile], args: &Args) {
    // In either direction, a file that is both a result and a source is named like a compressed one.
    if !files.iter().any(|file| has_extension(&file.path, EXTENSION)) {
        return;
    }
    let mut writers: HashMap<PathBuf, usize> = HashMap::new();
    for (index, file) in files.iter().enumerate() {
        let Ok(result) = destination::of(&file.path, args) else { continue };
        if has_extension(&result, EXTENSION) {
            writers.insert(plainly_spelt(&result), index);
        }
    }
    if writers.is_empty() {
        return;
    }
    for index in 0..files.len() {
        let mut replaced = index;
        while let Some(&writer) = writers.get(&plainly_spelt(&files[replaced].path)) {
            let Some(urgency) = files[index].urgency.checked_add(1) else { break };
            files[index].urgency = urgency;
            replaced = writer;
        }
    }
}

/// One spelling for `a`, `./a` and the path to `a` from the root.
fn plainly_spelt(path: &Path) -> PathBuf {
    path::absolute(path).unwrap_or_else(|_| path.into())
}

//! What each result is called.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::args::{Action, Args};
use super::mirror;
use super::sources::SourceFile;
use crate::cli::paths::is_standard;
use crate::value::escape::ShownPath;
use crate::value::{Error, Result, suffixed};

pub(super) const EXTENSION: &str = "zap";

pub(super) fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// Where the result of the file at `source` goes. `-` is standard output.
pub(super) fn of(source: &Path, args: &Args) -> Result<PathBuf> {
    if let Some(output) = &args.output {
        return Ok(output.clone());
    }
    if args.stdout || is_standard(source) {
        return Ok("-".into());
    }
    let beside = if args.action() == Action::Compress {
        suffixed(source, ".zap")
    } else if has_extension(source, EXTENSION) {
        source.with_extension("")
    } else {
        return Err(Error::invalid(
            "its name does not end in .zap; use -c or -o to say where the result goes",
        ));
    };
    match &args.output_dir_mirror {
        Some(root) => {
            // A file called "...zap" would become "..".
            mirror::check_name(&beside).map_err(Error::invalid)?;
            Ok(mirror::place(root, &beside))
        }
        // The result of "-.zap" is a file.
        None if is_standard(&beside) => Ok("./-".into()),
        None => Ok(beside),
    }
}

/// Refuses each file whose result would replace that of an earlier one, as `a.ZAP`'s would
/// `a.zap`'s. Unless files may be replaced, that is refused when its turn comes anyway.
pub(super) fn refuse_shared(files: &mut [SourceFile], args: &Args) {
    let has_distinct_names = args.action() == Action::Compress && args.works_in_place();
    if !args.force || !args.names_results() || has_distinct_names {
        return;
    }
    let mut owners: HashMap<PathBuf, usize> = HashMap::new();
    for index in 0..files.len() {
        let path = &files[index].path;
        if files[index].length.is_err() || is_standard(path) {
            continue;
        }
        let Ok(destination) = of(path, args) else { continue };
        let owner = &files[*owners.entry(destination).or_insert(index)].path;
        if owner != path {
            let cause = format!("its result would replace that of {}", ShownPath(owner));
            files[index].length = Err(cause);
        }
    }
}

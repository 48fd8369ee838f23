//! What each result is called.

use std::collections::HashMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use super::args::{Action, Args};
use super::mirror;
use super::removal::leads_to;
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

/// Notes each file whose result may be the same file as that of an earlier one, as `a.ZAP`'s is
/// `a.zap`'s, and as `README`'s is `readme`'s on a disk that ignores letter case. Unless files may be
/// replaced, the second is refused anyway when its turn comes.
pub(super) fn note_rivals(files: &mut [SourceFile], args: &Args) {
    let has_distinct_names = args.action() == Action::Compress && args.works_in_place();
    if !args.force || !args.names_results() || has_distinct_names {
        return;
    }
    let mut real_folders: HashMap<PathBuf, PathBuf> = HashMap::new();
    let mut latest: HashMap<String, usize> = HashMap::new();
    for (index, file) in files.iter_mut().enumerate() {
        if file.length.is_err() || is_standard(&file.path) {
            continue;
        }
        let Ok(result) = of(&file.path, args) else { continue };
        let folder = Path::new(".").join(result.parent().unwrap_or(Path::new("")));
        // A folder that is not there yet is a mirror's, which has only one spelling.
        let real_folder = (real_folders.entry(folder))
            .or_insert_with_key(|folder| folder.canonicalize().unwrap_or_else(|_| folder.clone()));
        let real_result = real_folder.join(result.file_name().unwrap_or_default());
        file.rival = latest.insert(real_result.to_string_lossy().to_lowercase(), index);
    }
}

/// Fails if the result of `source` would replace that of one of its rivals among `files`. Their work
/// must be over, since only the disk can tell whether two names are one file.
pub(super) fn check_rivals(source: &SourceFile, files: &[SourceFile], args: &Args) -> Result<()> {
    let are_one_file =
        |a: &Path, b: &Path| a.is_file() && File::open(a).is_ok_and(|opened| leads_to(b, &opened));
    let mut next = source.rival;
    while let Some(index) = next {
        let rival = &files[index];
        let is_named_twice = rival.path == source.path || are_one_file(&rival.path, &source.path);
        if !is_named_twice && are_one_file(&of(&rival.path, args)?, &of(&source.path, args)?) {
            let cause = format!("its result would replace that of {}", ShownPath(&rival.path));
            return Err(Error::invalid(cause));
        }
        next = rival.rival;
    }
    Ok(())
}

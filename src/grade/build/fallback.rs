//! Building phase two without its Makefile. The commands are in `fallback.sh`.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::advice::failure;
use super::locate::{files_under, is_cpp, mentions};
use super::workspace::Workspace;
use super::{Step, unresolved};
use crate::grade::trouble::Result;

fn has_main(file: &Path) -> bool {
    mentions(file, &["main(", "main ("])
}

/// The source file in `work` that has the program's `main`, and not that of a test.
pub(super) fn find_main(work: &Path) -> Option<PathBuf> {
    let likelihood = |file: &PathBuf| {
        let has = |words| mentions(&work.join(file), words);
        // The program reads its arguments, and the handout puts its `main` in main.cpp.
        let reads_arguments = has(&["argc", "argv"]);
        (
            reads_arguments,
            file.ends_with("main.cpp"),
            has(&["Usage"]),
            Reverse(file.as_os_str().len()),
        )
    };
    let sources =
        files_under(work).into_iter().filter(|file| is_cpp(file) && has_main(&work.join(file)));
    sources.max_by_key(likelihood)
}

/// `main` is a path from the top of the workspace.
pub(super) fn build(workspace: &Workspace, main: &Path) -> Result<Step> {
    let files = files_under(workspace.folder.path());
    let mut sources: Vec<_> = files.iter().filter(|file| is_cpp(file) && *file != main).collect();
    // Where two files define one function, the linker takes the first. A test or a backup has a
    // `main` of its own, or a longer path.
    sources.sort_by_cached_key(|file| {
        (has_main(&workspace.folder.path().join(file)), file.as_os_str().len())
    });
    let headers = files
        .iter()
        .filter(|file| file.extension().is_some_and(|kind| kind == "h" || kind == "hpp"));
    let mut header_folders: Vec<_> =
        headers.filter_map(|file| file.parent()).collect::<BTreeSet<_>>().into_iter().collect();
    // The script searches the last folder first.
    header_folders.sort_by_key(|folder| Reverse(folder.as_os_str().len()));

    // With this start, no name can be taken for an option.
    let word = |path: &Path| Path::new(".").join(path).into_os_string();
    let mut words: Vec<OsString> =
        ["sh", "-c", include_str!("fallback.sh"), "sh"].map(Into::into).into();
    words.push(word(main));
    words.extend(workspace.course_objects.iter().map(Into::into));
    words.extend(sources.into_iter().map(|file| word(file)));
    words.extend(header_folders.into_iter().map(|folder| word(&folder.join(""))));
    let run = workspace.run(&words)?;
    let program = if run.succeeded() {
        Ok(workspace.path("zap"))
    } else {
        let call = "a build of our own, without the Makefile";
        Err(failure(&run, call, "a program named zap", unresolved::fault(workspace, &run)).into())
    };
    Ok(Step { run, program })
}

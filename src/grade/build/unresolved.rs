//! Why a build could not find a function or a file, where the submission's files show that.

use std::path::Path;

use super::copy::{COURSE_CLASSES, declared_by};
use super::locate::{files_under, is_cpp};
use super::messages;
use super::workspace::Workspace;
use crate::grade::report::cause::{BuildFault, LinkFault};
use crate::grade::run::Run;
use crate::grade::run::printed::{contains, lines};
use crate::lab::escaped;

/// A C++ compiler always links the library that defines these.
const OF_THE_LIBRARY: [&str; 6] = [
    "__gxx_personality_v0",
    "operator new",
    "operator delete",
    "std::cout",
    "std::cerr",
    "std::ios_base::Init::Init",
];

/// Why `run` failed, as far as its messages and the files in `workspace` tell.
pub(super) fn fault(workspace: &Workspace, run: &Run) -> BuildFault {
    let is_deleted = |name: &&String| !workspace.has(name) && messages::reports_missing(run, name);
    if let Some(name) = workspace.course_objects.iter().find(is_deleted) {
        return BuildFault::Deleted(name.clone());
    }
    match messages::fault(run) {
        BuildFault::Link(_) => BuildFault::Link(link_fault(workspace, run)),
        fault @ (BuildFault::Compile | BuildFault::OldStandard | BuildFault::NoRule) => {
            letter_case(workspace, run).unwrap_or(fault)
        }
        fault => fault,
    }
}

fn shown(file: &Path) -> String {
    escaped(file.as_os_str().as_encoded_bytes())
}

/// macOS and Windows find a file whatever the case of its name's letters, and Linux does not.
fn letter_case(workspace: &Workspace, run: &Run) -> Option<BuildFault> {
    let written = messages::missing_files(run).into_iter().next()?;
    let files = files_under(workspace.folder.path());
    let mut names = files.iter().filter_map(|file| file.file_name()?.to_str());
    // Make asks for an object file, when it is the source that it cannot find.
    let source = written.strip_suffix(".o").map(|stem| format!("{stem}.cpp"));
    let actual = names.find(|name| {
        let mut wanted = source.iter().chain([&written]);
        wanted.any(|wanted| name.eq_ignore_ascii_case(wanted) && name != wanted)
    })?;
    Some(BuildFault::LetterCase {
        written: shown(written.as_ref()),
        actual: shown(actual.as_ref()),
    })
}

fn link_fault(workspace: &Workspace, run: &Run) -> LinkFault {
    let undefined = messages::undefined_names(run);
    if undefined.iter().any(|name| OF_THE_LIBRARY.contains(&name.as_str())) {
        return LinkFault::LinkedAsC;
    }
    if messages::defines_twice(run) {
        return LinkFault::DefinedTwice;
    }
    let Some(name) = undefined.into_iter().next() else { return LinkFault::Other };
    let (outer, member) = match name.split_once("::") {
        Some((class, member)) => (class, Some(member)),
        None => (name.as_str(), None),
    };
    let left_out = |file: String| {
        if is_left_out(run, &file) {
            LinkFault::LeftOut { name: name.clone(), file }
        } else {
            LinkFault::Other
        }
    };
    if let Some(class) = COURSE_CLASSES.iter().find(|class| declared_by(class).contains(&outer)) {
        return workspace.code_of(class).map_or(LinkFault::Other, left_out);
    }
    let mut sources = files_under(workspace.folder.path());
    sources.retain(|file| is_cpp(file));
    let defining = |function: &str| {
        let defines_it = |text: String| text.lines().any(|line| starts_definition(line, function));
        let text_of = |file: &Path| workspace.text_of(file.to_str()?);
        sources.iter().find(|file| text_of(file).is_some_and(defines_it)).map(|file| shown(file))
    };
    if let Some(file) = defining(&name) {
        return left_out(file);
    }
    match member.and_then(defining) {
        Some(file) => LinkFault::NoClassName { name, file },
        None => LinkFault::Undefined { name },
    }
}

/// Whether make showed the command that links, and that has neither `file` nor its object file.
fn is_left_out(run: &Run, file: &str) -> bool {
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    let links = |line: &&[u8]| contains(line, "-o ") && !contains(line, " -c ");
    lines(&run.stdout).filter(links).last().is_some_and(|line| {
        let is_partial = contains(line, "*")
            || contains(line, "\\")
            || line.starts_with(b"\t")
            || line.starts_with(b" ");
        !is_partial && !contains(line, &format!("{stem}."))
    })
}

/// Whether `line` is like `void function(int n) {`. A call is indented, and a declaration has a `;`.
fn starts_definition(line: &str, function: &str) -> bool {
    let Some((before, after)) = line.split_once('(') else { return false };
    let is_at_margin = line.starts_with(|sign: char| sign.is_ascii_alphabetic());
    let last_word = before.trim_end().rsplit([' ', '*', '&']).next();
    is_at_margin && last_word == Some(function) && (after.contains('{') || !after.contains(';'))
}

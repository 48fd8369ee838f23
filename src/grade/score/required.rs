//! Whether a file that must be handed in was.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::grade::build::files_under;
use crate::grade::report::cause::Detail;
use crate::grade::report::failure::Failure;
use crate::grade::run::{Run, Stop, Task};
use crate::lab::check::Mistake;
use crate::lab::escaped;

/// What editors add to the name of a document.
const DOCUMENT_ENDINGS: [&str; 6] = [".txt", ".md", ".rtf", ".doc", ".docx", ".pdf"];

/// The file may be in the folder of the `work`, or in any around it up to the `top`. Names are
/// compared, and the system is not asked, since on some systems it would ignore their case.
pub(super) fn look_for(name: &str, work: &Path, top: &Path) -> Option<Failure> {
    let files = files_under(work);
    let has_it = |files: &[PathBuf]| files.iter().any(|file| file == Path::new(name));
    let mut around = work.ancestors().skip(1).take_while(|folder| folder.starts_with(top));
    if has_it(&files) || around.any(|folder| has_it(&files_under(folder))) {
        return None;
    }
    let shown = |path: &Path| escaped(path.as_os_str().as_encoded_bytes());
    let wanted = shown(Path::new(name));
    let near_misses =
        files.iter().filter_map(|file| Some((distance(file, Path::new(name))?, file)));
    let (actual, advice) = match near_misses.min().map(|(_, file)| shown(file)) {
        Some(near) => (
            format!("no such file, but one named {near}"),
            format!(
                "{wanted} is missing; if {near} is meant to be it, rename it, since the name must match exactly"
            ),
        ),
        None => (
            "no such file".into(),
            format!("{wanted} is missing; hand it in under exactly that name"),
        ),
    };
    let nothing = Run::silent(Task::default(), Stop::SUCCESS, Duration::ZERO);
    let failure = Failure::of(
        &nothing,
        format!("a file named {wanted}"),
        [Mistake::MissingFile.because(advice)],
    );
    Some(Failure { actual, detail: Detail::Missing(name.into()), ..failure })
}

/// How many letters of the name of `file` are wrong, if it could be meant for `wanted`. Its folder,
/// its case and an editor's ending do not count.
fn distance(file: &Path, wanted: &Path) -> Option<usize> {
    let plain = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let stem = DOCUMENT_ENDINGS.iter().find_map(|ending| name.strip_suffix(ending));
        stem.unwrap_or(&name).to_owned()
    };
    let (file, wanted) = (plain(file), plain(wanted));
    let distance = strsim::osa_distance(&file, &wanted);
    // A header is no misspelling of the object file beside it.
    let is_same_kind = Path::new(&file).extension() == Path::new(&wanted).extension();
    if is_same_kind && distance <= (wanted.len() / 5).min(2) { Some(distance) } else { None }
}

//! The evidence for a finding, and the commands and files that let a student see it again.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{DEFAULT_TIMEOUT, Graded, text_name};
use crate::cli::zaplab::files;
use crate::grade::{Case, Failure, Finding, VALGRIND_COMMAND_LINE, show};
use crate::lab::view::draw::Picture;
use crate::value::escape::ShownPath;
use crate::value::{Error, InFile, Result};

/// The largest file for which a command that makes it is shown.
const PRINTF_BYTES: usize = 100;

/// An indented label and its value, which may have several lines.
pub(super) fn row(label: &str, value: &str) -> String {
    format!("  {:11}{}\n", format!("{label}:"), value.replace('\n', &format!("\n{:13}", "")))
}

/// `word` as a shell needs it.
fn quote(word: impl ToString) -> String {
    let word = word.to_string();
    let is_plain = |sign: char| {
        sign.is_ascii_alphanumeric()
            || "_-./:+=,@".contains(sign)
            || sign == std::path::MAIN_SEPARATOR
    };
    if word.chars().all(is_plain) { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// The tree of a decoder's file, in the handout's notation.
pub(super) fn serial(failure: &Failure) -> Option<String> {
    let tree = failure.tree.as_ref()?;
    Some(Picture::of_tree(tree, None).serial().trim_end_matches('\n').into())
}

/// A shell command that makes a file.
fn printf(name: &str, contents: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'\n' => r"\n".into(),
        _ if byte.is_ascii_alphanumeric() || b" .,?".contains(&byte) => char::from(byte).into(),
        _ => format!(r"\{byte:03o}"),
    };
    format!("printf '{}' > {name}", contents.iter().map(escape).collect::<String>())
}

/// Where `--keep` puts the files of the finding at `index`.
fn kept_folder(keep: &Path, index: usize, finding: &Finding) -> PathBuf {
    /// A grader's own text may have a very long path in its name.
    const NAME_BYTES: usize = 60;
    let name = finding.example().name.replace(|sign: char| !sign.is_ascii_alphanumeric(), "-");
    keep.join(format!("{}-{}", index + 1, &name[..name.len().min(NAME_BYTES)]))
}

impl Graded<'_> {
    pub(super) fn evidence(&self, finding: &Finding) -> String {
        let (failure, example) = (&finding.failure, &finding.example().name);
        let shrunk = finding.shrunk_from().map(|whole| {
            format!(
                "{example} uses the text {}; the rows below are for a shorter one that fails in the same way",
                show(whole)
            )
        });
        let not_run = (finding.not_run > 0).then(|| {
            format!(
                "the first cases never ended, so {} of these failed without being run",
                finding.not_run
            )
        });
        let rows = [
            ("note", not_run),
            ("note", shrunk),
            ("set up", self.set_up(finding)),
            ("run", Some(self.command(failure))),
            ("text", failure.text.as_deref().map(show)),
            ("bits", failure.bits.clone()),
            ("tree", serial(failure)),
            ("expected", Some(failure.expected.clone())),
            ("actual", Some(failure.actual.clone())),
        ];
        let diagnoses =
            failure.diagnoses.iter().map(|diagnosis| ("diagnosis", Some(diagnosis.to_string())));
        let repeat = ("repeat", Some(self.repeat(finding.example())));
        let rows = rows.into_iter().chain(diagnoses).chain([repeat]);
        rows.filter_map(|(label, value)| Some(row(label, &value?))).collect()
    }

    /// How to get the files that the failing run started with, if it had any.
    fn set_up(&self, finding: &Finding) -> Option<String> {
        let index = self.findings().iter().position(|other| std::ptr::eq(other, finding))?;
        let line = |(name, contents): &(&str, Vec<u8>)| match &self.args.keep {
            Some(keep) => {
                format!("cp {} .", quote(ShownPath(&kept_folder(keep, index, finding).join(name))))
            }
            None if contents.len() <= PRINTF_BYTES => printf(name, contents),
            None => format!("to get {name}, add --keep FOLDER to the repeat command below"),
        };
        let lines = Vec::from_iter(finding.failure.task.files.iter().map(line));
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    fn findings(&self) -> &[Finding<'_>] {
        self.outcome.as_ref().map_or(&[], |grade| &grade.findings)
    }

    /// Saves the files that each failing run started with.
    pub(super) fn keep_files(&self, keep: &Path) -> Result<()> {
        for (index, finding) in self.findings().iter().enumerate() {
            let folder = kept_folder(keep, index, finding);
            for (name, contents) in &finding.failure.task.files {
                fs::create_dir_all(&folder).map_err(Error::Write).in_file(&folder)?;
                files::write_together(
                    &[],
                    &[(folder.join(name), &|file| file.write_all(contents))],
                )?;
            }
        }
        Ok(())
    }

    /// The command line of the failing run.
    pub(super) fn command(&self, failure: &Failure) -> String {
        // A shell would look for a bare name only on `PATH`.
        let is_bare = self.program.parent() == Some(Path::new("")) && self.program.exists();
        let program =
            quote(ShownPath(&Path::new(if is_bare { "." } else { "" }).join(self.program)));
        let valgrind = failure.task.is_under_valgrind.then_some(VALGRIND_COMMAND_LINE);
        let words = valgrind.into_iter().chain([&*program]).chain(failure.task.arguments.clone());
        Vec::from_iter(words).join(" ")
    }

    /// The command that grades only `case`.
    pub(super) fn repeat(&self, case: &Case) -> String {
        let input = self.args.inputs.iter().find(|path| {
            case.name.split_once('/').is_some_and(|(_, name)| name == text_name(path))
        });
        let timeout = self.args.timeout.as_secs_f64().to_string();
        let words = [
            case.needs_valgrind().then(|| "--valgrind".into()),
            case.is_large().then(|| "--large".into()),
            input.map(|path| format!("--input {}", quote(ShownPath(path)))),
            (timeout != DEFAULT_TIMEOUT).then(|| format!("--timeout {timeout}")),
            Some(format!("--only {}", quote(&case.name))),
            self.program.as_os_str().as_encoded_bytes().starts_with(b"-").then(|| "--".into()),
            Some(quote(ShownPath(self.program))),
        ];
        format!("zaplab test {}", Vec::from_iter(words.into_iter().flatten()).join(" "))
    }
}

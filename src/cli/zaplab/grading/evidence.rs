//! The evidence for a finding, and the commands and files that let a student see it again.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::Graded;
use super::args::{DEFAULT_TIMEOUT, Phase, text_name};
use super::shell::{option, printf, quote};
use crate::cli::zaplab::files;
use crate::grade::{Case, Failure, Finding, VALGRIND_COMMAND_LINE, show};
use crate::lab::view::draw::Picture;
use crate::value::{Error, InFile, Result};

/// The largest file for which a command that makes it is shown.
const PRINTF_BYTES: usize = 100;

/// An indented label and its value, which may have several lines.
pub(super) fn row(label: &str, value: &str) -> String {
    format!("  {:11}{}\n", format!("{label}:"), value.replace('\n', &format!("\n{:13}", "")))
}

/// The tree of a decoder's file, in the handout's notation.
pub(super) fn serial(failure: &Failure) -> Option<String> {
    let tree = failure.tree.as_ref()?;
    Some(Picture::of_tree(tree, None).serial().trim_end_matches('\n').into())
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
        // A function of phase one is given a tree, and never sees the text that it was made from.
        let is_of_tree = failure.task.call.is_some() && failure.tree.is_some();
        let shrunk = finding.shrunk_from().map(|whole| {
            if is_of_tree {
                return format!("{example} uses another tree; the rows below are for a simpler one that fails in the same way");
            }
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
            ("text", failure.text.as_deref().filter(|_| !is_of_tree).map(show)),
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
        let line = |(name, contents): &(&str, Vec<u8>)| match &self.options.keep {
            Some(keep) => {
                format!("cp {} .", quote(kept_folder(keep, index, finding).join(name)))
            }
            None if contents.len() <= PRINTF_BYTES => printf(name, contents),
            None => format!("to get {name}, add --keep FOLDER to the repeat command below"),
        };
        let lines = Vec::from_iter(finding.failure.task.files.iter().map(line));
        (!lines.is_empty() && finding.failure.task.call.is_none()).then(|| lines.join("\n"))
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
        if let Some(call) = failure.task.call {
            return call.into();
        }
        let program = self.source.map_or(self.program.into(), |_| self.program.join("zap"));
        // A shell would look for a bare name only on `PATH`.
        let is_bare = program.parent() == Some(Path::new("")) && program.exists();
        let program = quote(Path::new(if is_bare { "." } else { "" }).join(program));
        let valgrind = failure.task.is_under_valgrind.then_some(VALGRIND_COMMAND_LINE);
        let words = valgrind.into_iter().chain([&*program]).chain(failure.task.arguments.clone());
        Vec::from_iter(words).join(" ")
    }

    /// The command that grades only `case`.
    pub(super) fn repeat(&self, case: &Case) -> String {
        let input = self.options.inputs.iter().find(|path| {
            case.name.split_once('/').is_some_and(|(_, name)| name == text_name(path))
        });
        let timeout = self.options.timeout.as_secs_f64().to_string();
        let words = [
            Some(if self.source.is_some() { "zaplab grade" } else { "zaplab test" }.into()),
            self.source.filter(|source| source.phase == Phase::One).map(|_| "--phase one".into()),
            self.source.and_then(|source| Some(option("--provided", source.provided.as_ref()?))),
            case.needs_valgrind().then(|| "--valgrind".into()),
            case.is_large().then(|| "--large".into()),
            input.map(|path| option("--input", path)),
            (timeout != DEFAULT_TIMEOUT).then(|| format!("--timeout {timeout}")),
            Some(option("--only", &case.name)),
            self.program.as_os_str().as_encoded_bytes().starts_with(b"-").then(|| "--".into()),
            Some(quote(self.program)),
        ];
        Vec::from_iter(words.into_iter().flatten()).join(" ")
    }
}

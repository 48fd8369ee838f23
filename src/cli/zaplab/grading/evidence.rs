//! The evidence for a finding, and the commands and files that let a student see it again.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::args::{DEFAULT_TIMEOUT, Phase, text_name};
use super::graded::Graded;
use super::shell::{option, printf, quote};
use crate::cli::zaplab::files;
use crate::grade::{Case, Failure, Finding, VALGRIND_COMMAND_LINE, show};
use crate::lab::view::draw::Picture;
use crate::value::{Error, InFile, Result};

/// The largest file for which a command that makes it is shown.
const PRINTF_BYTES: usize = 100;
/// A submission is built in a copy that is then removed, so a student is shown how to build it
/// again under this name. It is not `zap`, which may be a build of their own.
const SAVED_PROGRAM: &str = "zap-graded";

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
        let mut rows = String::new();
        let mut add = |label, value: &str| rows += &row(label, value);
        // A function of phase one is given a tree, and never sees the text that it was made from.
        let is_of_tree = failure.task.call.is_some() && failure.tree.is_some();
        match finding.shrunk_from() {
            Some(_) if is_of_tree => add(
                "note",
                &format!(
                    "{example} uses another tree; the rows below are for a simpler one that fails in the same way"
                ),
            ),
            Some(whole) => add(
                "note",
                &format!(
                    "{example} uses the text {}; the rows below are for a shorter one that fails in the same way",
                    show(whole)
                ),
            ),
            None => {}
        }
        if let Some(call) = failure.task.call {
            add("tried", call);
        }
        let set_up = self.set_up(finding);
        if !set_up.is_empty() {
            add("set up", &set_up.join("\n"));
        }
        if failure.task.runs_program() {
            add("run", &self.command(failure));
        }
        match &failure.text {
            Some(text) if !is_of_tree => add("text", &show(text)),
            _ => {}
        }
        if let Some(bits) = &failure.bits {
            add("bits", bits);
        }
        if let Some(tree) = serial(failure) {
            add("tree", &tree);
        }
        add("expected", &failure.expected);
        add("actual", &failure.actual);
        for diagnosis in &failure.diagnoses {
            add("diagnosis", &diagnosis.to_string());
        }
        if failure.diagnoses.is_empty() {
            add(
                "note",
                "there was no time left to look for the cause; the command below will look",
            );
        }
        add("repeat", &self.repeat(finding.example()));
        rows
    }

    /// The commands that make the program and the files that the failing run started with.
    pub(super) fn set_up(&self, finding: &Finding) -> Vec<String> {
        let (task, mut lines) = (&finding.failure.task, Vec::new());
        if self.build.is_some() && task.runs_program() {
            lines.push(
                self.zaplab(finding.example(), Some(option("--save-program", SAVED_PROGRAM))),
            );
        }
        let index = self.findings().iter().position(|other| std::ptr::eq(other, finding));
        for (name, contents) in &task.files {
            lines.push(match (&self.options.keep, index) {
                (Some(keep), Some(index)) => {
                    format!("cp {} .", quote(kept_folder(keep, index, finding).join(name)))
                }
                _ if contents.len() <= PRINTF_BYTES => printf(name, contents),
                _ => format!("# to get {name}, add --keep FOLDER to the repeat command below"),
            });
        }
        lines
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
        let mut words = Vec::new();
        if failure.task.is_under_valgrind {
            words.push(VALGRIND_COMMAND_LINE.into());
        }
        // A shell would look for a bare name only on `PATH`.
        let is_bare = self.program.parent() == Some(Path::new("")) && self.program.exists();
        words.push(if self.build.is_some() {
            format!("./{SAVED_PROGRAM}")
        } else if is_bare {
            quote(Path::new(".").join(self.program))
        } else {
            quote(self.program)
        });
        words.extend(failure.task.arguments.iter().map(ToString::to_string));
        words.join(" ")
    }

    /// Whether the report goes to a student, who will type its commands on their own machine.
    fn is_for_student(&self) -> bool {
        self.options.gradescope || self.options.reports.is_some()
    }

    /// The command that grades only `case`.
    pub(super) fn repeat(&self, case: &Case) -> String {
        self.zaplab(case, None)
    }

    /// A command with the options that `case` needs, and with `extra_option`.
    fn zaplab(&self, case: &Case, extra_option: Option<String>) -> String {
        let subcommand = if self.build.is_some() { "grade" } else { "test" };
        let mut words = vec![format!("zaplab {subcommand}")];
        if let Some(build) = self.build {
            if build.phase == Phase::One {
                words.push("--phase one".into());
            }
            if let Some(folder) = &build.provided {
                words.push(option("--provided", folder));
            }
            if build.fallback_build {
                words.push("--fallback-build".into());
            }
        }
        if let Some(name) = case.required_file() {
            words.push(option("--require", name));
        }
        if let Some(verb) = self.options.verb {
            words.push(option("--verb", verb));
        }
        if let Some(edition) = self.options.edition {
            words.push(option("--edition", edition.to_string()));
        }
        // Whoever grades under another account does not trust the program.
        match &self.options.user {
            Some(user) if !self.is_for_student() => words.push(option("--user", user)),
            _ => {}
        }
        if case.needs_valgrind() {
            words.push("--valgrind".into());
        }
        if case.is_large() {
            words.push("--large".into());
        }
        let mut name = case.name.clone();
        for (text, path) in self.options.named_inputs() {
            if case.name == format!("{}/{text}", case.part()) {
                words.push(option("--input", path));
                // Without the rubric, the text is named after its whole path.
                name = format!("{}/{}", case.part(), text_name(path));
                break;
            }
        }
        let timeout = self.options.timeout.as_secs_f64().to_string();
        if timeout != DEFAULT_TIMEOUT {
            words.push(option("--timeout", timeout));
        }
        words.push(option("--only", name));
        words.extend(extra_option);
        if self.program.as_os_str().as_encoded_bytes().starts_with(b"-") {
            words.push("--".into());
        }
        words.push(quote(self.program));
        words.join(" ")
    }
}

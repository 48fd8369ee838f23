//! One program's result, from which every form of output is drawn.

use std::path::Path;

use super::args::{BuildOptions, Options};
use super::export::Record;
use super::wording;
use crate::cli::zaplab::check::TROUBLE;
use crate::grade::{Grade, Trouble, Verdict};

/// A program or a submission, with its grade or with the trouble that kept it from getting one.
pub(super) struct Graded<'a> {
    pub options: &'a Options,
    /// It is absent for a program that was already built.
    pub build: Option<&'a BuildOptions>,
    pub program: &'a Path,
    /// Whose it is, if it comes from an export.
    pub record: Option<&'a Record>,
    pub outcome: Result<Grade<'a>, Trouble>,
}

impl Graded<'_> {
    pub(super) fn verdict(&self) -> Verdict {
        self.outcome.as_ref().map_or(Verdict::Trouble, Grade::verdict)
    }

    /// The names of those who submitted it, if an export gives any.
    pub(super) fn submitters(&self) -> Option<String> {
        let submitters = &self.record?.submitters;
        let names: Vec<_> = submitters.iter().map(|submitter| submitter.name.as_str()).collect();
        if names.is_empty() { None } else { Some(names.join(", ")) }
    }

    /// Why the verdict is trouble, in words, if it is.
    pub(super) fn trouble(&self) -> Option<String> {
        match &self.outcome {
            Ok(grade) => grade.trouble().map(wording::trouble),
            Err(trouble) => Some(wording::trouble(trouble)),
        }
    }
}

pub(super) fn exit_code(verdict: Verdict) -> u8 {
    match verdict {
        Verdict::Ok => 0,
        Verdict::Wrong => 1,
        Verdict::Trouble => TROUBLE,
    }
}

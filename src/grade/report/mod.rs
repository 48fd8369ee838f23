//! A program's grade. The verdict and the score follow from its marks alone, and the findings only
//! explain them.

pub(crate) mod cause;
pub(crate) mod failure;
#[cfg(test)]
mod samples;

use std::path::PathBuf;
use std::time::Duration;

use failure::Failure;

use crate::grade::plan::cases::Case;
use crate::grade::plan::points::Points;
use crate::grade::trouble::Trouble;
use crate::lab::check;
use crate::value::Format;

pub(crate) struct Grade<'a> {
    /// The file format and the verb for decoding that it was tested with, if it was run as a zap.
    pub habits: Option<(Format, &'static str)>,
    /// Where in the submission the work was found, if not at its top.
    pub work_folder: Option<PathBuf>,
    /// The file whose `main` was used, if the cases were run on our own build.
    pub fallback_main: Option<PathBuf>,
    /// In the order of the cases.
    pub marks: Vec<Mark<'a>>,
    /// Each case that failed is in exactly one.
    pub findings: Vec<Finding<'a>>,
    pub notes: Vec<Note>,
}

/// They go from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Verdict {
    /// Every case that counts was passed.
    Ok,
    Wrong,
    /// A case that counts was not run, so the score may be too low.
    Trouble,
}

/// How one case went.
pub(crate) struct Mark<'a> {
    pub case: &'a Case,
    pub outcome: Outcome,
    /// How long its first run took, if it is a case that reports its time and it was run.
    pub time: Option<Duration>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Outcome {
    Passed,
    Failed,
    /// It earns nothing, though no fault was found in the program.
    NotRun(Trouble),
}

impl Mark<'_> {
    pub(crate) fn is_pass(&self) -> bool {
        self.outcome == Outcome::Passed
    }

    pub(crate) fn why_not_run(&self) -> Option<&Trouble> {
        if let Outcome::NotRun(trouble) = &self.outcome { Some(trouble) } else { None }
    }

    pub(crate) fn points(&self) -> Score<Points> {
        let most = self.case.points();
        Score { earned: if self.is_pass() { most } else { Points::ZERO }, most }
    }
}

/// Cases that fail for one cause.
pub(crate) struct Finding<'a> {
    /// The first is the example: one that counts if there is one, with the shortest text.
    pub cases: Vec<&'a Case>,
    /// How the example failed, on its text or on the smallest part of it that was found to fail so.
    pub failure: Failure,
}

impl<'a> Finding<'a> {
    pub(crate) fn example(&self) -> &'a Case {
        self.cases[0]
    }

    pub(crate) fn is_counted(&self) -> bool {
        self.example().is_counted()
    }

    /// Whether its cases failed because there was no program to run.
    pub(crate) fn is_of_build(&self) -> bool {
        matches!(self.failure.detail, cause::Detail::Build(_))
    }

    /// The example's whole text, if the failure is shown on only a part of it.
    pub(crate) fn shrunk_from(&self) -> Option<&'a [u8]> {
        let (whole, shown) = (self.example().text()?, self.failure.text.as_deref()?);
        (whole != shown).then_some(whole)
    }
}

/// What is worth knowing, but no fault.
#[derive(PartialEq, Eq)]
pub(crate) enum Note {
    /// A warning about a tree that the encoder wrote.
    OddTree(check::Note),
    /// What a sanitizer says of a leak. Only the cases under valgrind fail for one.
    Leak(String),
}

/// What was earned, and the most that could be.
pub(crate) struct Score<T> {
    pub earned: T,
    pub most: T,
}

impl<'a> Grade<'a> {
    fn counted(&self) -> impl Iterator<Item = &Mark<'a>> {
        self.marks.iter().filter(|mark| mark.case.is_counted())
    }

    pub(crate) fn verdict(&self) -> Verdict {
        let of_mark = |mark: &Mark| match mark.outcome {
            Outcome::Passed => Verdict::Ok,
            Outcome::Failed => Verdict::Wrong,
            Outcome::NotRun(_) => Verdict::Trouble,
        };
        self.counted().map(of_mark).max().unwrap_or(Verdict::Ok)
    }

    /// Why the verdict is trouble, if it is.
    pub(crate) fn trouble(&self) -> Option<&Trouble> {
        self.counted().find_map(Mark::why_not_run)
    }

    /// Of the cases that count, how many were passed.
    pub(crate) fn cases(&self) -> Score<usize> {
        let earned = self.counted().filter(|mark| mark.is_pass()).count();
        Score { earned, most: self.counted().count() }
    }

    pub(crate) fn points(&self) -> Score<Points> {
        Score {
            earned: self.marks.iter().map(|mark| mark.points().earned).sum(),
            most: self.marks.iter().map(|mark| mark.points().most).sum(),
        }
    }

    /// The points earned in one part, such as `decode`.
    pub(crate) fn points_in(&self, part: &str) -> Points {
        let marks = self.marks.iter().filter(|mark| mark.case.part() == part);
        marks.map(|mark| mark.points().earned).sum()
    }

    /// The names of the mistakes that failed a case that counts, each once.
    pub(crate) fn mistakes(&self) -> Vec<&'static str> {
        let counted = self.findings.iter().filter(|finding| finding.is_counted());
        let mut names = Vec::new();
        for mistake in counted.flat_map(|finding| finding.failure.mistakes()) {
            if !names.contains(&mistake.name()) {
                names.push(mistake.name());
            }
        }
        names
    }

    pub(crate) fn finding_of(&self, case: &Case) -> Option<&Finding<'a>> {
        let has_case =
            |finding: &&Finding| finding.cases.iter().any(|&own| std::ptr::eq(own, case));
        self.findings.iter().find(has_case)
    }

    /// Frees the failures' texts and input files, which may be large, once they have been reported.
    pub(crate) fn forget_inputs(&mut self) {
        for finding in &mut self.findings {
            finding.failure.task.files = Vec::new();
            finding.failure.text = None;
        }
    }
}

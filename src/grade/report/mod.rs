//! A program's grade: how each case went, and the findings that explain the failures.

pub(crate) mod failure;

use std::time::Duration;

use crate::grade::plan::cases::Case;
use crate::grade::plan::points::Points;
use crate::grade::plan::texts::distinct_bytes;
use crate::grade::report::failure::Failure;
use crate::lab::check::Mistake;
use crate::value::Format;

/// If the first so many cases of a part all hang, the rest of that part fail without being run.
const PATIENCE: usize = 2;

#[derive(Default)]
pub(crate) struct Grade<'a> {
    /// The file format and the verb for decoding that it was tested with, if it was run as a zap.
    pub habits: Option<(Format, &'static str)>,
    /// In the order of the cases.
    pub marks: Vec<Mark<'a>>,
    pub findings: Vec<Finding<'a>>,
    /// Worth knowing, but no fault.
    pub notes: Vec<String>,
}

/// How one case went.
pub(crate) struct Mark<'a> {
    pub case: &'a Case,
    pub(crate) outcome: Outcome,
    /// How long its first run took, if it is a case that reports its time and it was run.
    pub time: Option<Duration>,
}

pub(crate) enum Outcome {
    Passed,
    /// With the index of its finding.
    Failed(usize),
    /// Through no fault that was found in the program, and for this reason. It earns nothing.
    NotRun(String),
}

impl Mark<'_> {
    pub(crate) fn is_pass(&self) -> bool {
        matches!(self.outcome, Outcome::Passed)
    }

    pub(crate) fn why_not_run(&self) -> Option<&str> {
        if let Outcome::NotRun(reason) = &self.outcome { Some(reason) } else { None }
    }

    fn finding(&self) -> Option<usize> {
        if let Outcome::Failed(index) = self.outcome { Some(index) } else { None }
    }
}

/// Cases that fail for one cause.
pub(crate) struct Finding<'a> {
    /// The first is the example: one that counts if there is one, with the shortest text.
    pub cases: Vec<&'a Case>,
    /// How the example failed, on its text or on the smallest part of it that was found to fail so.
    pub failure: Failure,
    /// How many of the cases failed without being run, because the first ones all hung.
    pub not_run: usize,
}

impl<'a> Finding<'a> {
    pub(crate) fn example(&self) -> &'a Case {
        self.cases[0]
    }

    /// The example's whole text, if the failure is shown on only a part of it.
    pub(crate) fn shrunk_from(&self) -> Option<&'a [u8]> {
        self.example().text().filter(|&whole| Some(whole) != self.failure.text.as_deref())
    }
}

/// What was earned, and the most that could be.
pub(crate) struct Score<T> {
    pub earned: T,
    pub most: T,
}

impl<'a> Grade<'a> {
    /// Of the cases that count, how many were passed.
    pub(crate) fn cases(&self) -> Score<usize> {
        self.score(|case| case.is_counted().into())
    }

    pub(crate) fn points(&self) -> Score<Points> {
        self.score(Case::points)
    }

    fn score<T: std::iter::Sum>(&self, worth: impl Fn(&Case) -> T) -> Score<T> {
        let passes = self.marks.iter().filter(|mark| mark.is_pass());
        Score {
            earned: passes.map(|mark| worth(mark.case)).sum(),
            most: self.marks.iter().map(|mark| worth(mark.case)).sum(),
        }
    }

    /// The points earned in one part, such as `decode`.
    pub(crate) fn points_in(&self, part: &str) -> Points {
        self.score(|case| if case.part() == part { case.points() } else { Points::ZERO }).earned
    }

    /// Why the grade is incomplete, if a case that counts was not run.
    pub(crate) fn trouble(&self) -> Option<&str> {
        self.marks.iter().filter(|mark| mark.case.is_counted()).find_map(Mark::why_not_run)
    }

    pub(crate) fn passes(&self) -> bool {
        !self.findings.iter().any(|finding| finding.example().is_counted())
    }

    /// The names of the mistakes that failed a case that counts, each once.
    pub(crate) fn mistakes(&self) -> Vec<&'static str> {
        let counted = self.findings.iter().filter(|finding| finding.example().is_counted());
        let mut names = Vec::new();
        for mistake in counted.flat_map(|finding| finding.failure.mistakes()) {
            if !names.contains(&mistake.name()) {
                names.push(mistake.name());
            }
        }
        names
    }

    pub(crate) fn finding_of(&self, mark: &Mark) -> Option<&Finding<'a>> {
        mark.finding().map(|index| &self.findings[index])
    }

    /// The index of a finding, if the part that `case` is in has so far done nothing but hang.
    pub(crate) fn hopeless_finding(&self, case: &Case) -> Option<usize> {
        let is_hang = |mark: &&Mark| {
            self.finding_of(mark)
                .is_some_and(|finding| finding.failure.mistakes() == [Mistake::Hang])
        };
        let earlier =
            Vec::from_iter(self.marks.iter().filter(|mark| mark.case.part() == case.part()));
        let is_hopeless = earlier.len() >= PATIENCE && earlier.iter().all(is_hang);
        earlier.last().filter(|_| is_hopeless)?.finding()
    }

    /// Adds `case` to the finding that has the same cause, or to a new one, and gives its index.
    pub(crate) fn record(&mut self, case: &'a Case, failure: Failure) -> usize {
        let same = self.findings.iter().position(|finding| finding.failure.has_cause_of(&failure));
        let Some(index) = same else {
            self.findings.push(Finding { cases: vec![case], failure, not_run: 0 });
            return self.findings.len() - 1;
        };
        let finding = &mut self.findings[index];
        // A text of one distinct byte is odd enough to distract from a cause that others share.
        let rank = |case: &Case| {
            let text = case.text().map(|text| (distinct_bytes(text).len() < 2, text.len()));
            (!case.is_counted(), text.unwrap_or((true, usize::MAX)))
        };
        if rank(case) < rank(finding.example()) {
            finding.cases.insert(0, case);
            finding.failure = failure;
        } else {
            finding.cases.push(case);
        }
        index
    }
}

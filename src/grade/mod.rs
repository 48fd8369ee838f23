//! Grading a CS 15 zap program by running it.
//!
//! A *case* is one thing that is tried, and has a name. A case that goes wrong gives a *failure*,
//! which holds the evidence and the diagnoses. Cases that fail for one cause share a *finding*.
//!
//! `cases` and `selection` say what is tried, and `trial` tries it. `program` makes each run, and
//! `judge`, `refusal` and `memcheck` say whether it was right. `explain` and `shrink` then run
//! experiments to find the cause, and a small text that shows it.

mod cases;
mod explain;
mod failure;
mod folder;
mod judge;
mod memcheck;
mod points;
mod printed;
mod program;
mod refusal;
mod run;
mod sanitizer;
mod selection;
mod shrink;
mod stack;
mod texts;
mod trial;
mod valgrind;

use std::path::Path;
use std::time::Duration;

pub(crate) use cases::Case;
pub(crate) use failure::Failure;
pub(crate) use points::{Points, Weight};
pub(crate) use printed::show;
pub(crate) use run::seconds;
pub(crate) use selection::Selection;
pub(crate) use valgrind::COMMAND_LINE as VALGRIND_COMMAND_LINE;

use program::{Program, RunTimes};
use texts::distinct_bytes;

use crate::lab::check::Mistake;
use crate::value::{Format, Result};

/// If the first so many cases of a part all hang, the rest of that part fail without being run.
const PATIENCE: usize = 2;

pub(crate) struct Grade<'a> {
    pub verb: &'static str,
    pub edition: Format,
    /// In the order of the cases.
    pub marks: Vec<Mark<'a>>,
    pub findings: Vec<Finding<'a>>,
}

/// How one case went.
pub(crate) struct Mark<'a> {
    pub case: &'a Case,
    /// The index of its finding, if it failed.
    finding: Option<usize>,
    /// How long its first run took, if it is a case that reports its time and it was run.
    pub time: Option<Duration>,
}

impl Mark<'_> {
    pub(crate) fn is_pass(&self) -> bool {
        self.finding.is_none()
    }
}

/// Cases that fail for one cause.
pub(crate) struct Finding<'a> {
    /// The first is the example: one that counts if there is one, with the shortest text.
    pub cases: Vec<&'a Case>,
    /// How the example failed, on its text or on the smallest part of it that was found to fail so.
    pub failure: Failure,
    /// How many of the cases failed without being run.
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

    fn score<T: std::iter::Sum>(&self, worth: fn(&Case) -> T) -> Score<T> {
        let passes = self.marks.iter().filter(|mark| mark.is_pass());
        Score {
            earned: passes.map(|mark| worth(mark.case)).sum(),
            most: self.marks.iter().map(|mark| worth(mark.case)).sum(),
        }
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
        mark.finding.map(|index| &self.findings[index])
    }

    /// The index of a finding, if the part that `case` is in has so far done nothing but hang.
    fn hopeless_finding(&self, case: &Case) -> Option<usize> {
        let is_hang = |mark: &&Mark| {
            self.finding_of(mark)
                .is_some_and(|finding| finding.failure.mistakes() == [Mistake::Hang])
        };
        let earlier =
            Vec::from_iter(self.marks.iter().filter(|mark| mark.case.part() == case.part()));
        let is_hopeless = earlier.len() >= PATIENCE && earlier.iter().all(is_hang);
        earlier.last().filter(|_| is_hopeless)?.finding
    }

    /// Adds `case` to the finding that has the same cause, or to a new one, and gives its index.
    fn record(&mut self, case: &'a Case, failure: Failure) -> usize {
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

/// Runs `program` through `cases`, and tells `on_case` as each begins. It fails only if the
/// program cannot be run as the cases need.
pub(crate) fn grade<'a>(
    program: &Path,
    cases: &'a [Case],
    timeout: Duration,
    mut on_case: impl FnMut(&Case),
) -> Result<Grade<'a>> {
    let times = RunTimes::default();
    let program = Program::probe(program, timeout, &times)?;
    let mut grade = Grade {
        verb: program.verb,
        edition: program.edition,
        marks: Vec::new(),
        findings: Vec::new(),
    };
    for case in cases {
        on_case(case);
        let earlier_runs = times.borrow().len();
        let finding = match grade.hopeless_finding(case) {
            Some(index) => {
                grade.findings[index].cases.push(case);
                grade.findings[index].not_run += 1;
                Some(index)
            }
            None => {
                (case.trial.judge(case.pace(program))?).map(|failure| grade.record(case, failure))
            }
        };
        let time = times.borrow().get(earlier_runs).copied().filter(|_| case.is_timed());
        grade.marks.push(Mark { case, finding, time });
    }
    for finding in &mut grade.findings {
        let example = finding.example();
        shrink::shrink(example.pace(program), &example.trial, &mut finding.failure)?;
    }
    Ok(grade)
}

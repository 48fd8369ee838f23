//! Grading a CS 15 zap program by running it.

mod cases;
mod explain;
mod failure;
mod program;
mod run;

use std::path::Path;
use std::time::Duration;

pub(crate) use cases::{Case, all as cases};
pub(crate) use failure::{Failure, show};

use cases::Trial;
use explain::Half;
use program::{Program, Verdict};
use run::End;

use crate::value::{Format, Result};

/// A small case that fails nobody gets this fraction of the time, since a right program may hang.
const ADVISORY_TIME_DIVISOR: u32 = 5;
/// A part of a program that times out this often before it has passed a case is not run again.
const PATIENCE: usize = 2;

pub(crate) struct Grade<'a> {
    pub verb: &'static str,
    pub edition: Format,
    /// In the order of the cases.
    pub marks: Vec<(&'a Case, Mark)>,
    pub findings: Vec<Finding<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    Passed,
    /// With the index of its finding.
    Failed(usize),
}

/// Cases of one part of a program that fail for one cause.
pub(crate) struct Finding<'a> {
    /// The case with the shortest text comes first.
    pub cases: Vec<&'a Case>,
    /// On that text, or the smallest part of it that was found to fail so.
    pub smallest: Failure,
}

impl Finding<'_> {
    pub(crate) fn is_advisory(&self) -> bool {
        self.cases[0].is_advisory()
    }
}

impl Grade<'_> {
    /// How many of the cases that count were passed, and how many there are.
    pub(crate) fn score(&self) -> (usize, usize) {
        let counted = self.marks.iter().filter(|(case, _)| !case.is_advisory());
        (counted.clone().filter(|(_, mark)| *mark == Mark::Passed).count(), counted.count())
    }

    pub(crate) fn passes(&self) -> bool {
        self.findings.iter().all(Finding::is_advisory)
    }
}

/// `encode`, `decode`, `usage` or `error`.
fn part(case: &Case) -> &str {
    case.name.split('/').next().unwrap_or_default()
}

/// Runs `program` through `cases`, and tells `on_case` as each begins. It fails only if the
/// program cannot be run at all.
pub(crate) fn grade<'a>(
    program: &Path,
    cases: &'a [Case],
    timeout: Duration,
    mut on_case: impl FnMut(&Case),
) -> Result<Grade<'a>> {
    let program = Program::probe(program, timeout)?;
    let mut grade = Grade {
        verb: program.verb,
        edition: program.edition,
        marks: Vec::new(),
        findings: Vec::new(),
    };
    for case in cases {
        on_case(case);
        let mark = match grade.hopeless_finding(case) {
            Some(index) => {
                grade.findings[index].cases.push(case);
                Mark::Failed(index)
            }
            None => {
                try_case(program, case)?.map_or(Mark::Passed, |failure| grade.record(case, failure))
            }
        };
        grade.marks.push((case, mark));
    }
    let shrink = |Finding { cases, smallest }: Finding<'a>| {
        let smallest = Half::of(paced(program, cases[0]), &cases[0].trial).shrink(smallest)?;
        Ok(Finding { cases, smallest })
    };
    Ok(Grade { findings: grade.findings.into_iter().map(shrink).collect::<Result<_>>()?, ..grade })
}

fn paced<'a>(program: Program<'a>, case: &Case) -> Program<'a> {
    let is_brief = case.is_advisory() && case.text().is_some_and(|text| text.len() < 1000);
    Program {
        timeout: if is_brief { program.timeout / ADVISORY_TIME_DIVISOR } else { program.timeout },
        ..program
    }
}

fn try_case(program: Program, case: &Case) -> Verdict {
    let half = Half::of(paced(program, case), &case.trial);
    match &case.trial {
        Trial::Encode(text) | Trial::Decode(text) => half.judge(text),
        Trial::DecodeUnder(text, tree) => {
            program.decode(text, Some(tree))?.map(|failure| half.explain(failure)).transpose()
        }
        Trial::Usage(arguments) => program.refuse_usage(arguments),
        Trial::MissingFile { is_encoding } => program.refuse_missing_file(*is_encoding),
        Trial::Mismatch => program.refuse_mismatch(),
    }
}

impl<'a> Grade<'a> {
    /// The finding, if the part that `case` tries has done nothing but time out.
    fn hopeless_finding(&self, case: &Case) -> Option<usize> {
        let marks: Vec<Mark> = self
            .marks
            .iter()
            .filter(|(other, _)| part(other) == part(case) && !other.is_advisory())
            .map(|&(_, mark)| mark)
            .collect();
        let Mark::Failed(index) = *marks.first()? else { return None };
        let hangs = matches!(self.findings[index].smallest.end, End::TimedOut(_));
        (hangs && marks.len() >= PATIENCE && marks.iter().all(|&mark| mark == marks[0]))
            .then_some(index)
    }

    fn record(&mut self, case: &'a Case, failure: Failure) -> Mark {
        let has_same_cause = |finding: &Finding| {
            let is_same_remedy = case.text().is_some()
                || finding.smallest.diagnoses[0].explanation == failure.diagnoses[0].explanation;
            part(finding.cases[0]) == part(case)
                && (case.is_advisory() || !finding.is_advisory())
                && finding.smallest.mistakes() == failure.mistakes()
                && is_same_remedy
        };
        let Some(index) = self.findings.iter().position(has_same_cause) else {
            self.findings.push(Finding { cases: vec![case], smallest: failure });
            return Mark::Failed(self.findings.len() - 1);
        };
        let finding = &mut self.findings[index];
        let is_shorter = case.text().map(<[u8]>::len) < finding.cases[0].text().map(<[u8]>::len);
        if is_shorter && case.is_advisory() == finding.is_advisory() {
            finding.cases.insert(0, case);
            finding.smallest = failure;
        } else {
            finding.cases.push(case);
        }
        Mark::Failed(index)
    }
}

//! Choosing and weighing the cases as a grader asks.

use super::cases::{self, Case, Worth};
use super::points::{Points, Weight};
use super::valgrind;
use crate::value::escape::quoted;
use crate::value::{Error, Result};

const WHERE_NAMES_ARE: &str =
    "--json lists the cases, and some exist only with --valgrind, --large or --input";

pub(crate) struct Selection<'a> {
    /// A grader's own texts, with their names.
    pub inputs: Vec<(String, Vec<u8>)>,
    pub with_large: bool,
    pub with_valgrind: bool,
    /// The name of the one case or part to run.
    pub only: Option<&'a str>,
    /// Where several fit a case, the last one holds.
    pub weights: &'a [Weight],
}

impl Selection<'_> {
    /// Fails if a name or a pattern fits no case, or if valgrind is needed and missing.
    pub(crate) fn cases(self) -> Result<Vec<Case>> {
        let mut cases = cases::ordinary(self.inputs, self.with_large);
        if self.with_valgrind {
            valgrind::require()?;
            cases.extend(cases::under_valgrind());
        }
        for weight in self.weights {
            weigh(&mut cases, weight)?;
        }
        let is_asked_for = |case: &Case| self.only == Some(&case.name) || case.is_counted();
        cases.retain(|case| !case.trial.decodes_empty_text() || is_asked_for(case));
        if let Some(only) = self.only {
            cases.retain(|case| is_within(case, only));
            if cases.is_empty() {
                let only = quoted(only.as_bytes());
                return Err(Error::invalid(format!("no case is named {only}; {WHERE_NAMES_ARE}")));
            }
        }
        Ok(cases)
    }
}

/// Whether `name` is the case's name, or the start of it up to a slash.
fn is_within(case: &Case, name: &str) -> bool {
    case.name.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn weigh(cases: &mut [Case], Weight { pattern, points }: &Weight) -> Result<()> {
    // A name that is no valid pattern may still be that of an input file.
    let wildcards = glob::Pattern::new(pattern).ok();
    let fits = |case: &Case| {
        is_within(case, pattern) || wildcards.as_ref().is_some_and(|glob| glob.matches(&case.name))
    };
    if !cases.iter().any(fits) {
        let pattern = quoted(pattern.as_bytes());
        return Err(Error::invalid(format!("--points: {pattern} fits no case; {WHERE_NAMES_ARE}")));
    }
    for case in cases.iter_mut().filter(|case| fits(case)) {
        // What the course does not ask for must not come to count by accident.
        if case.trial.outside_the_course().is_none() || case.name == *pattern {
            case.worth = match *points {
                Points::ZERO => Worth::NotCounted("the grader gave it 0 points"),
                points => Worth::Points(points),
            };
        }
    }
    Ok(())
}

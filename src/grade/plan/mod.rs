//! The first stage: choosing the cases, and weighing them as a grader asks. Nothing is run here.

pub(crate) mod cases;
pub(crate) mod points;
pub(crate) mod routine;
pub(crate) mod texts;
pub(crate) mod trial;

use cases::{Case, Worth};
use points::{Points, Weight};

/// The assignment is handed in twice: first three functions, and then the whole program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    One,
    Two,
}

/// What was asked for, and fits no case.
pub(crate) enum Unknown<'a> {
    Only(&'a str),
    Weighted(&'a str),
}

#[derive(Default)]
pub(crate) struct Selection<'a> {
    /// It is absent for a program that is already built.
    pub phase: Option<Phase>,
    /// A grader's own texts, with their names.
    pub inputs: Vec<(String, Vec<u8>)>,
    pub with_large: bool,
    pub with_valgrind: bool,
    /// The case, part or pattern to run.
    pub only: Option<&'a str>,
    /// Where several fit a case, the last one holds.
    pub weights: &'a [Weight],
}

impl<'a> Selection<'a> {
    pub(crate) fn cases(self) -> Result<Vec<Case>, Unknown<'a>> {
        let whole_program = || {
            let memory = self.with_valgrind.then(|| cases::under_valgrind(&self.inputs));
            cases::ordinary(&self.inputs, self.with_large)
                .into_iter()
                .chain(memory.into_iter().flatten())
        };
        let mut cases: Vec<_> = match self.phase {
            None => whole_program().collect(),
            Some(Phase::One) => {
                cases::for_phase_one(&self.inputs, self.with_large, self.with_valgrind)
            }
            Some(Phase::Two) => {
                let [before, after] = cases::for_source();
                before.into_iter().chain(whole_program()).chain(after).collect()
            }
        };
        for weight in self.weights {
            weigh(&mut cases, weight)?;
        }
        let is_asked_for = |case: &Case| self.only == Some(&case.name) || case.is_counted();
        cases.retain(|case| !case.trial.decodes_empty_text() || is_asked_for(case));
        if let Some(only) = self.only {
            // The name of an input file may hold a wildcard, and then stands only for itself.
            let is_name = cases.iter().any(|case| is_within(case, only));
            cases.retain(|case| if is_name { is_within(case, only) } else { fits(case, only) });
            if cases.is_empty() {
                return Err(Unknown::Only(only));
            }
        }
        Ok(cases)
    }
}

/// Whether `name` is the case's name, or the start of it up to a slash.
fn is_within(case: &Case, name: &str) -> bool {
    case.name.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn fits(case: &Case, pattern: &str) -> bool {
    // A name that is no valid pattern may still be that of an input file.
    is_within(case, pattern)
        || glob::Pattern::new(pattern).is_ok_and(|glob| glob.matches(&case.name))
}

fn weigh<'a>(
    cases: &mut [Case],
    Weight { pattern, points }: &'a Weight,
) -> Result<(), Unknown<'a>> {
    if !cases.iter().any(|case| fits(case, pattern)) {
        return Err(Unknown::Weighted(pattern));
    }
    for case in cases.iter_mut().filter(|case| fits(case, pattern)) {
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

//! The first stage: choosing the cases, and weighing them as a grader asks. Nothing is run here.

pub(crate) mod cases;
pub(crate) mod points;
pub(crate) mod routine;
pub(crate) mod texts;
pub(crate) mod trial;

use cases::{Case, STRICT_PART, Worth};
use points::{Points, Weight};

use crate::value::Format;

/// The assignment is handed in twice: first three functions, and then the whole program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    One,
    Two,
}

/// Where courses differ, the choice that this one teaches. What it leaves open may be either.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rules {
    /// The verb for decoding: `unzap` or `unzip`.
    pub verb: Option<&'static str>,
    pub edition: Option<Format>,
}

/// What was asked for, and fits no case.
pub(crate) enum Unknown<'a> {
    Only(&'a str),
    Weighted(&'a str),
    Hidden(&'a str),
}

#[derive(Default)]
pub(crate) struct Selection<'a> {
    /// It is absent for a program that is already built.
    pub phase: Option<Phase>,
    /// A grader's own texts, with their names.
    pub inputs: Vec<(String, Vec<u8>)>,
    pub with_large: bool,
    pub with_valgrind: bool,
    /// The names of the files that a submission must hold.
    pub required: &'a [String],
    /// The case, part or pattern to run.
    pub only: Option<&'a str>,
    /// Where several fit a case, the last one holds.
    pub weights: &'a [Weight],
    /// The patterns of the cases to hide.
    pub hidden: &'a [String],
}

impl<'a> Selection<'a> {
    pub(crate) fn cases(self) -> Result<Vec<Case>, Unknown<'a>> {
        let mut cases = self.all_cases();
        for weight in self.weights {
            weigh(&mut cases, weight)?;
        }
        for pattern in self.hidden {
            if !cases.iter().any(|case| fits(case, pattern)) {
                return Err(Unknown::Hidden(pattern));
            }
            for case in &mut cases {
                case.is_hidden |= fits(case, pattern);
            }
        }
        cases.retain(|case| {
            let is_named = self.only.is_some_and(|only| singles_out(case, only));
            !is_only_on_request(case) || is_named || case.is_counted()
        });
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

    fn all_cases(&self) -> Vec<Case> {
        let mut all = Vec::new();
        if self.phase == Some(Phase::One) {
            all = cases::for_phase_one(&self.inputs, self.with_large, self.with_valgrind);
        } else {
            all.extend(cases::ordinary(&self.inputs, self.with_large));
            if self.with_valgrind {
                all.extend(cases::under_valgrind(&self.inputs));
            }
            if self.phase == Some(Phase::Two) {
                let [builds, sanitized] = cases::for_source();
                all.splice(..0, builds);
                all.extend(sanitized);
            }
            all.extend(cases::strict());
        }
        all.extend(cases::for_required(self.required));
        all
    }
}

/// Whether it is left out unless it is named or given points. Even right programs fail these.
fn is_only_on_request(case: &Case) -> bool {
    case.trial.decodes_empty_text() || case.part() == STRICT_PART
}

/// Whether `pattern` must be meant for this case, and does not just happen to fit it.
fn singles_out(case: &Case, pattern: &str) -> bool {
    let are_both_strict = case.part() == STRICT_PART && pattern.starts_with(STRICT_PART);
    case.name == pattern || (are_both_strict && fits(case, pattern))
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
        let is_opted_in = case.part() == STRICT_PART && case.is_counted();
        if case.trial.outside_the_course().is_none() || is_opted_in || singles_out(case, pattern) {
            case.worth = match *points {
                Points::ZERO => Worth::NotCounted("the grader gave it 0 points"),
                points => Worth::Points(points),
            };
        }
    }
    Ok(())
}

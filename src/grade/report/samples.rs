//! Grades that are made up, for the tests of the forms in which a grade is shown.

use std::time::Duration;

use super::failure::Failure;
use super::{Finding, Grade, Mark, Outcome};
use crate::grade::plan::cases::Case;
use crate::grade::run::{Run, Stop, Task};

impl<'a> Grade<'a> {
    /// The grade of a program whose cases went as `outcome` says. Each failure is a crash.
    pub(crate) fn sample(cases: &'a [Case], mut outcome: impl FnMut() -> Outcome) -> Self {
        let marks: Vec<_> =
            cases.iter().map(|case| Mark { case, outcome: outcome(), time: None }).collect();
        let crash = Run::silent(Task::default(), Stop::Abort, Duration::ZERO);
        let failed = marks.iter().filter(|mark| mark.outcome == Outcome::Failed);
        let finding = |mark: &Mark<'a>| Finding {
            cases: vec![mark.case],
            failure: Failure::of(&crash, "", []),
        };
        let findings = failed.map(finding).collect();
        Self {
            habits: None,
            work_folder: None,
            fallback_main: None,
            marks,
            findings,
            notes: Vec::new(),
        }
    }
}

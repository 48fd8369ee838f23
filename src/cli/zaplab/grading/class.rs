//! Working through the programs, and printing and saving their results.

use super::args::{BuildOptions, Options};
use super::csv::Table;
use super::graded::Graded;
use super::progress::Progress;
use super::reports::Reports;
use super::roster::Roster;
use super::{gradescope, json, wording};
use crate::cli::zaplab::style;
use crate::cli::{jobs, messages};
use crate::grade::{Grader, Trouble, Verdict};
use crate::os::command::Interrupts;
use crate::value::{Error, Result};

/// It may have just one program.
pub(super) struct Class<'a> {
    grader: &'a Grader<'a>,
    options: &'a Options,
    build: Option<&'a BuildOptions>,
    roster: &'a Roster,
    table: &'a Table,
    reports: Option<Reports<'a>>,
}

/// A program whose grading is over.
struct Finished<'a> {
    graded: Graded<'a>,
    /// Its line, rows or object in the results.
    result: String,
    /// Why its report or its kept files could not be saved, if they could not.
    save_error: Option<Error>,
}

impl<'a> Class<'a> {
    pub(super) fn new(
        grader: &'a Grader,
        options: &'a Options,
        build: Option<&'a BuildOptions>,
        roster: &'a Roster,
        table: &'a Table,
    ) -> Result<Self> {
        let reports =
            options.reports.as_deref().map(|folder| Reports::new(folder, &roster.entries));
        Ok(Self { grader, options, build, roster, table, reports: reports.transpose()? })
    }

    /// Gives the worst verdict.
    pub(super) fn grade(&self) -> Result<Verdict> {
        let (options, entries) = (self.options, &self.roster.entries);
        if options.csv {
            messages::print(self.table.header(entries))?;
        }
        let progress = Progress::start(entries.len(), self.grader.cases.len());
        let grade_one = |index| self.grade_one(index, &progress);
        let print_result = |finished: &Option<Finished>| match finished {
            Some(finished) if !options.json && !options.gradescope => {
                progress.print(&finished.result)
            }
            _ => Ok(()),
        };
        let all =
            jobs::in_order(entries.len(), self.grader.allowance.jobs, grade_one, print_result)?;
        drop(progress);

        let (mut class, mut indices, mut results) = (Vec::new(), Vec::new(), Vec::new());
        let mut save_error = None;
        for (index, finished) in all.into_iter().enumerate() {
            let Some(finished) = finished else { continue };
            class.push(finished.graded);
            indices.push(index);
            results.push(finished.result);
            save_error = save_error.or(finished.save_error);
        }
        if self.roster.is_class() && !class.is_empty() {
            if let Some(reports) = &self.reports {
                save_error = save_error.or(reports.save_summary(&class, &indices).err());
            }
        }
        self.print_ending(&class, &results)?;
        // This comes last, so that a failure to save a report cannot lose the grades.
        if let Some(error) = save_error {
            return Err(error);
        }
        Ok(class.iter().map(Graded::verdict).max().unwrap_or(Verdict::Trouble))
    }

    /// Grades the program at `index` and saves its files, unless there is an interrupt first.
    fn grade_one(&self, index: usize, progress: &Progress) -> Option<Finished<'a>> {
        if Interrupts::is_pending() {
            return None;
        }
        let (options, build, entry) = (self.options, self.build, &self.roster.entries[index]);
        let on_case = progress.begin(&entry.path, index);
        let path = if build.is_some() { entry.locate_submission() } else { entry.locate_program() };
        let outcome = path.and_then(|path| self.grader.grade(&path, index, on_case));
        if matches!(outcome, Err(Trouble::Interrupted)) {
            return None;
        }
        let mut graded =
            Graded { options, build, program: &entry.path, record: entry.record.as_ref(), outcome };
        let mut saved =
            self.reports.as_ref().map_or(Ok(()), |reports| reports.save(index, &graded));
        if let Some(folder) = &options.keep {
            saved = saved.and(graded.keep_files(folder));
        }
        let result = if options.json {
            format!("{:#}", graded.as_json())
        } else if options.csv {
            self.table.rows(&graded)
        } else {
            graded.line(style::paint)
        };
        if self.roster.is_class() {
            if let Ok(grade) = &mut graded.outcome {
                grade.forget_inputs();
            }
        }
        Some(Finished { graded, result, save_error: saved.err() })
    }

    /// Prints what could not be printed until every program was finished.
    fn print_ending(&self, class: &[Graded], results: &[String]) -> Result<()> {
        if self.options.json {
            messages::print(json::array(results))
        } else if class.len() < self.roster.entries.len() {
            gradescope::print_refusal("Grading was interrupted.");
            Ok(())
        } else if self.options.gradescope {
            gradescope::print(class[0].for_gradescope())
        } else if self.options.csv {
            Ok(())
        } else if self.roster.is_class() {
            messages::print(wording::summary(class))
        } else {
            messages::print(class[0].details(style::paint))
        }
    }
}

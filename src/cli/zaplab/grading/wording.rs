//! Grades in words: a line for each program, the details of one, and the summary of a class.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::args::Phase;
use super::evidence::row;
use super::export::{METADATA_NAME, Submitter};
use super::graded::Graded;
use crate::cli::zaplab::FLAGS;
use crate::grade::{Case, Finding, Grade, Note, Outcome, Score, Trouble, Verdict, seconds};
use crate::lab::{Paint, Tone, quantity};
use crate::value::escape::ShownPath;

/// The most cases that a finding names.
const NAMED_CASES: usize = 4;
/// The most diagnoses that a class's summary lists.
const COMMONEST: usize = 8;

/// The message, with any way out that an option offers.
pub(super) fn trouble(trouble: &Trouble) -> String {
    match trouble {
        Trouble::OutOfDescriptors(_) => {
            format!("{trouble}; raise the limit with ulimit -n, or use fewer --jobs")
        }
        Trouble::SlowCompiler => format!("{trouble}; raise --timeout"),
        Trouble::CourseFiles(_) => format!(
            "{trouble}; --provided must name a folder with the course's headers, and with its object files for this kind of machine"
        ),
        Trouble::OtherYear { .. } => format!(
            "{trouble}; check that --provided has the files that this student was given. If it has, the submission does not build"
        ),
        _ => trouble.to_string(),
    }
}

pub(super) fn note(note: &Note) -> String {
    match note {
        Note::OddTree(note) => note.words(&FLAGS),
        Note::Leak(leak) => {
            format!("{leak}. That costs only the memory cases, which --valgrind adds")
        }
    }
}

/// What a reader should know of where the program came from.
pub(super) fn origin(grade: &Grade) -> Vec<String> {
    let mut remarks = Vec::new();
    if let Some(folder) = &grade.work_folder {
        remarks.push(format!("the work was found in the folder {}", ShownPath(folder)));
    }
    if let Some(main) = &grade.fallback_main {
        remarks.push(format!(
            "make gave no program, so the cases were run on a build of our own, from {} and the files that it needs",
            ShownPath(main)
        ));
    }
    remarks
}

impl Graded<'_> {
    /// The verdict, with the names of the mistakes. Scripts read this line, so what is new goes at
    /// its end.
    pub(super) fn line(&self, paint: Paint) -> String {
        let tone = match self.verdict() {
            Verdict::Ok => Tone::Right,
            Verdict::Wrong => Tone::Wrong,
            Verdict::Trouble => Tone::Doubtful,
        };
        let mut rest = match &self.outcome {
            Ok(grade) => self.score(grade),
            Err(cause) => trouble(cause),
        };
        if let Some(names) = self.submitters() {
            rest += &format!("; submitted by: {names}");
        } else if self.record.is_some() {
            rest += &format!("; {METADATA_NAME} does not say whose it is");
        }
        format!(
            "{}: {}: {rest}\n",
            ShownPath(self.program),
            paint(tone, &self.verdict().to_string())
        )
    }

    fn score(&self, grade: &Grade) -> String {
        let mut words = String::new();
        if let Some(trouble) = self.trouble() {
            words += &format!("{trouble}; it passed ");
        }
        let Score { earned, most } = grade.cases();
        words += &format!("{earned} of {most} cases");
        if let Some((edition, verb)) = grade.habits {
            words += &format!(" ({edition}, {verb})");
        } else if self.build.is_some_and(|build| build.phase == Phase::One) {
            words += " (phase one)";
        }
        let mistakes = grade.mistakes();
        if !mistakes.is_empty() {
            words += &format!(": {}", mistakes.join(", "));
        }
        let failed = grade.marks.iter().filter(|mark| mark.outcome == Outcome::Failed);
        let failed = failed.map(|mark| mark.case);
        let uncounted = names(failed.filter(|case| {
            !case.is_counted() && grade.finding_of(case).is_none_or(names_uncounted_cases)
        }));
        if !uncounted.is_empty() {
            words += &format!("; not counted: {}", uncounted.join(", "));
        }
        if !self.options.weights.is_empty() {
            let Score { earned, most } = grade.points();
            words += &format!("; points: {earned} of {most}");
        }
        let mut times = Vec::new();
        for mark in &grade.marks {
            if let Some(time) = mark.time {
                let outcome = if mark.is_pass() { "passed in" } else { "failed after" };
                times.push(format!("{} {outcome} {}", mark.case.name, seconds(time)));
            }
        }
        if !times.is_empty() {
            words += &format!("; times: {}", times.join(", "));
        }
        if let Some(folder) = &grade.work_folder {
            words += &format!("; folder: {}", ShownPath(folder));
        }
        if grade.fallback_main.is_some() {
            words += "; fallback build";
        }
        words
    }

    /// What follows the line of a program that is graded alone: a paragraph for each finding.
    pub(super) fn details(&self, paint: Paint) -> String {
        let mut words = String::new();
        if let Some(record) = self.record {
            for who in &record.submitters {
                words += &format!("Submitted by {}\n", contact(who));
            }
            if !record.submitted_at.is_empty() {
                words += &format!("Submitted at {}\n", record.submitted_at);
            }
        }
        let Ok(grade) = &self.outcome else { return words };
        if let Some((edition, verb)) = grade.habits {
            words += &format!(
                "It was tested with files in the {edition} format, and with {verb} as its verb for decoding.\n"
            );
        }
        let mut findings: Vec<_> = grade.findings.iter().collect();
        findings.sort_by_key(|finding| !finding.is_counted());
        for finding in findings {
            words += &self.paragraph(finding, paint);
        }
        let mut not_run: BTreeMap<String, Vec<&Case>> = BTreeMap::new();
        for mark in &grade.marks {
            if let Some(cause) = mark.why_not_run() {
                not_run.entry(trouble(cause)).or_default().push(mark.case);
            }
        }
        for (reason, cases) in not_run {
            words += &format!("\n{}: {}\n", paint(Tone::Doubtful, "not run"), first_few(cases));
            words += &row("because", &reason);
        }
        for remark in origin(grade).into_iter().chain(grade.notes.iter().map(note)) {
            words += &format!("\nnote: {remark}\n");
        }
        words
    }

    fn paragraph(&self, finding: &Finding, paint: Paint) -> String {
        let is_counted = finding.is_counted();
        let verdict = if is_counted {
            paint(Tone::Wrong, "failed")
        } else {
            paint(Tone::Doubtful, "not counted")
        };
        let headed = finding.cases.iter().copied().filter(|case| case.is_counted() == is_counted);
        let mut words = format!("\n{verdict}: {}\n", first_few(headed));
        let mut uncounted: BTreeMap<&str, Vec<&Case>> = BTreeMap::new();
        for &case in finding.cases.iter().filter(|_| names_uncounted_cases(finding)) {
            if let Some(reason) = case.why_not_counted() {
                uncounted.entry(reason).or_default().push(case);
            }
        }
        for (reason, cases) in uncounted {
            let (cases, too) = (first_few(cases), if is_counted { " too" } else { "" });
            words += &row(
                "note",
                &format!("{cases} failed{too}, but that costs nothing, because {reason}"),
            );
        }
        words + &self.evidence(finding)
    }
}

/// Where a build has failed, a list of the cases that would not have counted only hides its error.
fn names_uncounted_cases(finding: &Finding) -> bool {
    !(finding.is_of_build() && finding.is_counted())
}

/// A name, with whichever of the ID and the address are known.
pub(super) fn contact(Submitter { name, sid, email }: &Submitter) -> String {
    let known: Vec<&str> =
        [sid, email].into_iter().filter(|text| !text.is_empty()).map(String::as_str).collect();
    if known.is_empty() { name.clone() } else { format!("{name} ({})", known.join(", ")) }
}

fn names<'a>(cases: impl IntoIterator<Item = &'a Case>) -> Vec<&'a str> {
    cases.into_iter().map(|case| case.name.as_str()).collect()
}

fn first_few<'a>(cases: impl IntoIterator<Item = &'a Case>) -> String {
    let names = names(cases);
    match names.split_at(names.len().min(NAMED_CASES)) {
        (all, []) => all.join(", "),
        (first, rest) => format!("{} and {} more", first.join(", "), rest.len()),
    }
}

/// How many of a class got each verdict.
pub(super) fn tally(class: &[Graded]) -> String {
    let [ok, wrong, trouble] = [Verdict::Ok, Verdict::Wrong, Verdict::Trouble]
        .map(|verdict| class.iter().filter(|graded| graded.verdict() == verdict).count());
    let programs = quantity(class.len(), "program");
    format!("Of {programs}, {ok} passed, {wrong} failed and {trouble} could not be graded.")
}

/// The mistakes that cost points, the commonest first, each with the indices of those who made it.
pub(super) fn commonest_mistakes(class: &[Graded]) -> Vec<(&'static str, Vec<usize>)> {
    let mut makers: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, graded) in class.iter().enumerate() {
        for mistake in graded.outcome.iter().flat_map(Grade::mistakes) {
            makers.entry(mistake).or_default().push(index);
        }
    }
    let mut commonest: Vec<_> = makers.into_iter().collect();
    commonest.sort_by_key(|(_, makers)| Reverse(makers.len()));
    commonest
}

/// What follows the lines of a class. It ends with the diagnoses that most programs got.
pub(super) fn summary(class: &[Graded]) -> String {
    let mut words = format!("\n{}\n", tally(class));
    if class[0].build.is_none_or(|build| build.phase == Phase::Two) {
        words += "In brackets are each program's file format and its verb for decoding.\n";
    }
    let commonest = commonest_mistakes(class);
    if !commonest.is_empty() {
        words += "Test one program alone to see why it failed. The commonest diagnoses are:\n";
    }
    for (mistake, makers) in commonest.into_iter().take(COMMONEST) {
        words += &format!("  {mistake}: {}\n", quantity(makers.len(), "program"));
    }
    words
}

//! Grades in words: a line for each program, the details of one, and the summary of a class.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::args::Phase;
use super::evidence::row;
use super::{Graded, Verdict};
use crate::grade::{Case, Finding, Grade, Score, seconds};
use crate::lab::{Paint, Tone, quantity};
use crate::value::escape::ShownPath;

/// The most cases that a finding names.
const NAMED_CASES: usize = 4;
/// The most diagnoses that a class's summary lists.
const COMMONEST: usize = 8;

impl Graded<'_> {
    /// The verdict, with the names of the mistakes. Scripts read this line, so what is new goes at
    /// its end.
    pub(super) fn line(&self, paint: Paint) -> String {
        let tone = match self.verdict() {
            Verdict::Ok => Tone::Right,
            Verdict::Wrong => Tone::Wrong,
            Verdict::Trouble => Tone::Doubtful,
        };
        let rest =
            self.outcome.as_ref().map_or_else(ToString::to_string, |grade| self.score(grade));
        format!(
            "{}: {}: {rest}\n",
            ShownPath(self.program),
            paint(tone, &self.verdict().to_string())
        )
    }

    fn score(&self, grade: &Grade) -> String {
        let Score { earned, most } = grade.cases();
        let uncounted = grade
            .marks
            .iter()
            .filter(|mark| grade.finding_of(mark).is_some() && !mark.case.is_counted());
        let points = (!self.options.weights.is_empty()).then(|| grade.points());
        let times = grade.marks.iter().filter_map(|mark| {
            let outcome = if mark.is_pass() { "passed in" } else { "failed after" };
            Some(format!("{} {outcome} {}", mark.case.name, seconds(mark.time?)))
        });
        let lists = [
            (": ", grade.mistakes().join(", ")),
            ("; not counted: ", names(uncounted.map(|mark| mark.case)).join(", ")),
            (
                "; points: ",
                String::from_iter(
                    points.map(|Score { earned, most }| format!("{earned} of {most}")),
                ),
            ),
            ("; times: ", Vec::from_iter(times).join(", ")),
        ];
        let lists = lists.into_iter().filter(|(_, list)| !list.is_empty());
        let habits = match (grade.habits, self.source) {
            (Some((edition, verb)), _) => format!(" ({edition}, {verb})"),
            (None, Some(source)) if source.phase == Phase::One => " (phase one)".into(),
            (None, _) => String::new(),
        };
        let trouble =
            String::from_iter(grade.trouble().map(|trouble| format!("{trouble}; it passed ")));
        format!("{trouble}{earned} of {most} cases{habits}")
            + &String::from_iter(lists.map(|(lead, list)| lead.to_owned() + &list))
    }

    /// What follows the line of a program that is graded alone: a paragraph for each finding.
    pub(super) fn details(&self, paint: Paint) -> String {
        let Ok(grade) = &self.outcome else { return String::new() };
        let mut findings = Vec::from_iter(&grade.findings);
        findings.sort_by_key(|finding| !finding.example().is_counted());
        let habits = grade.habits.map(|(edition, verb)| {
            format!("It was tested with files in the {edition} format, and with {verb} as its verb for decoding.\n")
        });
        let mut unrun: BTreeMap<&str, Vec<&Case>> = BTreeMap::new();
        for mark in &grade.marks {
            mark.why_not_run()
                .into_iter()
                .for_each(|reason| unrun.entry(reason).or_default().push(mark.case));
        }
        let unrun = unrun.into_iter().map(|(reason, cases)| {
            format!(
                "\n{}: {}\n{}",
                paint(Tone::Doubtful, "not run"),
                first_few(cases),
                row("because", reason)
            )
        });
        let findings = findings.into_iter().map(|finding| self.paragraph(finding, paint));
        let notes = grade.notes.iter().map(|note| format!("\nnote: {note}\n"));
        habits.into_iter().chain(findings).chain(unrun).chain(notes).collect()
    }

    fn paragraph(&self, finding: &Finding, paint: Paint) -> String {
        let is_counted = finding.example().is_counted();
        let verdict = match is_counted {
            true => paint(Tone::Wrong, "failed"),
            false => paint(Tone::Doubtful, "not counted"),
        };
        let headed = finding.cases.iter().copied().filter(|case| case.is_counted() == is_counted);
        let mut uncounted: BTreeMap<&str, Vec<&Case>> = BTreeMap::new();
        for &case in &finding.cases {
            if let Some(reason) = case.why_not_counted() {
                uncounted.entry(reason).or_default().push(case);
            }
        }
        let notes = uncounted.into_iter().map(|(reason, cases)| {
            let (cases, too) = (first_few(cases), if is_counted { " too" } else { "" });
            row("note", &format!("{cases} failed{too}, but that costs nothing, because {reason}"))
        });
        let notes = String::from_iter(notes);
        format!("\n{verdict}: {}\n{notes}{}", first_few(headed), self.evidence(finding))
    }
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

/// What follows the lines of a class. It ends with the diagnoses that most programs got.
pub(super) fn summary(class: &[Graded]) -> String {
    let [ok, wrong, trouble] = [Verdict::Ok, Verdict::Wrong, Verdict::Trouble]
        .map(|verdict| class.iter().filter(|graded| graded.verdict() == verdict).count());
    let mut words = format!(
        "\nOf {} programs, {ok} passed, {wrong} failed and {trouble} could not be graded.\n",
        class.len()
    );
    if class[0].source.is_none_or(|source| source.phase == Phase::Two) {
        words += "In brackets are each program's file format and its verb for decoding.\n";
    }
    let mut programs_with: BTreeMap<&str, usize> = BTreeMap::new();
    for mistake in class.iter().flat_map(|graded| &graded.outcome).flat_map(Grade::mistakes) {
        *programs_with.entry(mistake).or_default() += 1;
    }
    let mut commonest = Vec::from_iter(programs_with);
    commonest.sort_by_key(|&(_, programs)| Reverse(programs));
    if !commonest.is_empty() {
        words += "Test one program alone to see why it failed. The commonest diagnoses are:\n";
    }
    for (mistake, programs) in commonest.into_iter().take(COMMONEST) {
        words += &format!("  {mistake}: {}\n", quantity(programs, "program"));
    }
    words
}

//! A picture of a class, as one web page that needs no script and no other file.

use super::graded::Graded;
use super::wording::{commonest_mistakes, contact, tally};
use crate::grade::{Case, Grade, Outcome, Score, Verdict};
use crate::value::escape::ShownPath;

/// A case stands out if no more than one in so many pass it.
const SUSPECT_ODDS: usize = 5;

/// `reports` are the names of the files of the programs in `class`. There were to be `planned`.
pub(super) fn summary(class: &[Graded], reports: &[&str], planned: usize) -> String {
    let grades: Vec<&Grade> = class.iter().flat_map(|graded| &graded.outcome).collect();
    let rates = pass_rates(&grades);
    let mut body = format!("<h1>Summary of the class</h1>\n<p>{}</p>\n", tally(class));
    if class.len() < planned {
        body += &format!(
            "<p><strong>Grading was interrupted, so this has only {} of the {planned}.</strong></p>\n",
            class.len()
        );
    }
    body += &suspects(&rates);
    body += &spread(&grades);
    body += &diagnoses(class, reports);
    body += &programs(class, reports);
    body += &cases(&rates);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Summary of the class</title>\n<style>\n{}</style>\n{body}</html>\n",
        include_str!("summary.css")
    )
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The cells are HTML already.
fn table<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut html =
        format!("<table>\n<thead><tr><th>{}</th></tr></thead>\n", headings.join("</th><th>"));
    for cells in rows {
        html += &format!("<tr><td>{}</td></tr>\n", cells.join("</td><td>"));
    }
    html + "</table>\n"
}

fn bar(part: usize, whole: usize) -> String {
    format!("<div class=\"bar\" style=\"width: {}%\"></div>", 100 * part / whole.max(1))
}

/// A report's name has only letters, digits, hyphens, underscores and dots, so it is a URL as it is.
fn link(report: &str, text: &str) -> String {
    format!("<a href=\"{}\">{}</a>", escape(report), escape(text))
}

struct PassRate<'a> {
    case: &'a Case,
    passed: usize,
    /// How many either passed or failed.
    marked: usize,
}

impl PassRate<'_> {
    fn is_suspect(&self) -> bool {
        self.case.is_counted() && self.marked > 1 && self.passed * SUSPECT_ODDS <= self.marked
    }

    fn in_words(&self) -> String {
        format!("{} of {}", self.passed, self.marked)
    }
}

/// Every grade has the same cases, in the same order.
fn pass_rates<'a>(grades: &[&Grade<'a>]) -> Vec<PassRate<'a>> {
    let Some(first) = grades.first() else { return Vec::new() };
    let mut rates = Vec::new();
    for (index, mark) in first.marks.iter().enumerate() {
        let count =
            |outcome| grades.iter().filter(|grade| grade.marks[index].outcome == outcome).count();
        let passed = count(Outcome::Passed);
        rates.push(PassRate { case: mark.case, passed, marked: passed + count(Outcome::Failed) });
    }
    rates
}

fn suspects(rates: &[PassRate]) -> String {
    let mut items = String::new();
    for rate in rates.iter().filter(|rate| rate.is_suspect()) {
        items += &format!(
            "<li><strong>{}</strong>: {} passed</li>\n",
            escape(&rate.case.name),
            rate.in_words()
        );
    }
    if items.is_empty() {
        return items;
    }
    format!(
        "<section class=\"suspect\">\n<h2>Nearly everyone fails these cases</h2>\n\
         <p>That is usually the fault of the rubric or the handout. Look at a report or two before you publish the grades.</p>\n\
         <ul>\n{items}</ul>\n</section>\n"
    )
}

/// A score that may be too low, because of trouble, is left out.
fn spread(grades: &[&Grade]) -> String {
    let whole = grades.iter().filter(|grade| grade.verdict() != Verdict::Trouble);
    let mut scores: Vec<_> = whole.map(|grade| grade.points()).collect();
    scores.sort_by_key(|score| score.earned);
    let (Some(lowest), Some(highest)) = (scores.first(), scores.last()) else {
        return String::new();
    };
    let mut bands = [0; 11];
    for score in &scores {
        bands[score.earned.percent_of(score.most) / 10] += 1;
    }
    let tallest = bands.into_iter().max().unwrap_or(0);
    let rows = bands.into_iter().enumerate().rev().map(|(band, count)| {
        let range = if band == 10 {
            "100%".into()
        } else {
            format!("{}% to {}%", 10 * band, 10 * band + 9)
        };
        [range, count.to_string(), bar(count, tallest)]
    });
    let median = scores[(scores.len() - 1) / 2].earned.midway_to(scores[scores.len() / 2].earned);
    format!(
        "<h2>Scores</h2>\n<p>Out of {} points, the lowest is {}, the median {median} and the highest {}.</p>\n{}",
        highest.most,
        lowest.earned,
        highest.earned,
        table(["share of the points", "programs", ""], rows)
    )
}

fn diagnoses(class: &[Graded], reports: &[&str]) -> String {
    let commonest = commonest_mistakes(class);
    if commonest.is_empty() {
        return String::new();
    }
    let maker = |&index: &usize| {
        let graded = &class[index];
        link(
            reports[index],
            &graded.submitters().unwrap_or_else(|| ShownPath(graded.program).to_string()),
        )
    };
    let rows = commonest.into_iter().map(|(mistake, makers)| {
        let links: Vec<_> = makers.iter().map(maker).collect();
        [mistake.into(), makers.len().to_string(), links.join("; ")]
    });
    format!("<h2>Commonest diagnoses</h2>\n{}", table(["diagnosis", "programs", "whose"], rows))
}

fn programs(class: &[Graded], reports: &[&str]) -> String {
    let rows = class.iter().zip(reports).map(|(graded, report)| {
        let mut whose = link(report, &ShownPath(graded.program).to_string());
        for submitter in graded.record.iter().flat_map(|record| &record.submitters) {
            whose += &format!("<br>{}", escape(&contact(submitter)));
        }
        let (mut points, mut remarks) = (String::new(), Vec::new());
        remarks.extend(graded.trouble());
        if let Ok(grade) = &graded.outcome {
            let Score { earned, most } = grade.points();
            points = format!("{earned}&nbsp;of&nbsp;{most}");
            remarks.extend(grade.mistakes().into_iter().map(String::from));
            if grade.fallback_main.is_some() {
                remarks.push("fallback build".into());
            }
        }
        if graded.record.is_some() && graded.submitters().is_none() {
            remarks.push("the export does not say whose it is".into());
        }
        let verdict = match graded.verdict() {
            Verdict::Trouble => "<strong>trouble</strong>".into(),
            verdict => verdict.to_string(),
        };
        [whose, verdict, points, escape(&remarks.join(", "))]
    });
    format!("<h2>Reports</h2>\n{}", table(["program", "verdict", "points", "remarks"], rows))
}

fn cases(rates: &[PassRate]) -> String {
    let rows = rates.iter().map(|rate| {
        let mut name = escape(&rate.case.name);
        if rate.is_suspect() {
            name = format!("<strong>{name}</strong>");
        }
        let points = if rate.case.is_counted() {
            rate.case.points().to_string()
        } else {
            "not counted".into()
        };
        [name, points, rate.in_words(), bar(rate.passed, rate.marked)]
    });
    format!("<h2>Cases</h2>\n{}", table(["case", "points", "passed", ""], rows))
}

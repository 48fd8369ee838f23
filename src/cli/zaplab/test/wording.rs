//! A program's grade as lines, as JSON, and for Gradescope.

use std::path::Path;

use clap::builder::styling::AnsiColor;
use serde_json::{Value, json};

use super::{Args, DEFAULT_TIMEOUT, case_name};
use crate::cli::zaplab::check::wording::diagnoses_as_json;
use crate::cli::zaplab::style::paint;
use crate::lab::grade::{Case, Failure, Finding, Grade, Mark, show};
use crate::lab::view::draw::Picture;
use crate::value::Result;
use crate::value::escape::ShownPath;

/// The most cases that a finding names, and the most bytes of a text in JSON.
const NAMED_CASES: usize = 4;
const JSON_TEXT_BYTES: usize = 4096;

pub(crate) struct Graded<'a> {
    pub args: &'a Args,
    pub program: &'a Path,
    pub outcome: Result<Grade<'a>>,
}

/// `word` as a shell needs it.
fn quote(word: impl ToString) -> String {
    let word = word.to_string();
    let is_plain = |sign: char| {
        sign.is_ascii_alphanumeric()
            || "_-./:+=,@".contains(sign)
            || sign == std::path::MAIN_SEPARATOR
    };
    if word.chars().all(is_plain) { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn serial(failure: &Failure) -> Option<String> {
    failure
        .tree
        .as_ref()
        .map(|tree| Picture::of_tree(tree, None).serial().trim_end_matches('\n').into())
}

impl Graded<'_> {
    /// The verdict, with the names of the mistakes.
    pub(crate) fn line(&self) -> String {
        let name = ShownPath(self.program);
        let grade = match &self.outcome {
            Ok(grade) => grade,
            Err(error) => {
                return format!("{name}: {}: {error}\n", paint(AnsiColor::Yellow, "trouble"));
            }
        };
        let (passed, counted) = grade.score();
        let verdict = if grade.passes() {
            paint(AnsiColor::Green, "ok")
        } else {
            paint(AnsiColor::Red, "wrong")
        };
        let mut line = format!(
            "{name}: {verdict}: {passed} of {counted} cases ({}, {})",
            grade.edition, grade.verb
        );
        let (mut mistakes, mut uncounted) = (Vec::new(), Vec::new());
        for finding in &grade.findings {
            if finding.is_advisory() {
                uncounted.extend(finding.cases.iter().map(|case| case.name.as_str()));
                continue;
            }
            for mistake in finding.smallest.mistakes() {
                if !mistakes.contains(&mistake.name()) {
                    mistakes.push(mistake.name());
                }
            }
        }
        for (lead, names) in [(": ", mistakes), ("; not counted: ", uncounted)] {
            if !names.is_empty() {
                line += &(lead.to_owned() + &names.join(", "));
            }
        }
        line + "\n"
    }

    /// A paragraph for each finding.
    pub(super) fn details(&self) -> String {
        let paragraph = |finding: &Finding| {
            let names: Vec<_> =
                finding.cases.iter().take(NAMED_CASES).map(|case| case.name.as_str()).collect();
            let more = (finding.cases.len() > NAMED_CASES)
                .then(|| format!(" and {} more", finding.cases.len() - NAMED_CASES));
            let verdict = match finding.is_advisory() {
                true => paint(AnsiColor::Yellow, "not counted"),
                false => paint(AnsiColor::Red, "failed"),
            };
            format!(
                "\n{verdict}: {}{}\n{}",
                names.join(", "),
                more.unwrap_or_default(),
                self.evidence(finding)
            )
        };
        let mut findings: Vec<_> = self.outcome.iter().flat_map(|grade| &grade.findings).collect();
        findings.sort_by_key(|finding| finding.is_advisory());
        findings.into_iter().map(paragraph).collect()
    }

    fn evidence(&self, finding: &Finding) -> String {
        let failure = &finding.smallest;
        let rows = [
            ("run", Some(self.command(failure))),
            ("text", failure.text.as_deref().map(show)),
            ("tree", serial(failure)),
            ("expected", Some(failure.expected.clone())),
            ("actual", Some(failure.actual.clone())),
        ];
        let diagnoses =
            failure.diagnoses.iter().map(|diagnosis| ("diagnosis", Some(diagnosis.to_string())));
        let rows = rows
            .into_iter()
            .chain(diagnoses)
            .chain([("repeat", Some(self.repeat(finding.cases[0])))]);
        let row = |(label, value): (&str, Option<String>)| {
            Some(format!(
                "  {:11}{}\n",
                format!("{label}:"),
                value?.replace('\n', &format!("\n{:13}", ""))
            ))
        };
        rows.filter_map(row).collect()
    }

    fn command(&self, failure: &Failure) -> String {
        [&[quote(ShownPath(self.program))], &failure.arguments[..]].concat().join(" ")
    }

    fn repeat(&self, case: &Case) -> String {
        let input = self.args.inputs.iter().find(|path| {
            case.name.split_once('/').is_some_and(|(_, name)| name == case_name(path))
        });
        let timeout = Some(self.args.timeout.as_secs_f64().to_string())
            .filter(|seconds| seconds != DEFAULT_TIMEOUT);
        let options = [
            ("input", input.map(|path| quote(ShownPath(path)))),
            ("timeout", timeout),
            ("only", Some(quote(&case.name))),
        ];
        let options: String = options
            .into_iter()
            .filter_map(|(name, value)| Some(format!(" --{name} {}", value?)))
            .collect();
        let separator =
            if self.program.as_os_str().as_encoded_bytes().starts_with(b"-") { " --" } else { "" };
        format!("zaplab test{options}{separator} {}", quote(ShownPath(self.program)))
    }

    pub(crate) fn as_json(&self) -> Value {
        let program = ShownPath(self.program).to_string();
        let grade = match &self.outcome {
            Ok(grade) => grade,
            Err(error) => {
                return json!({ "program": program, "verdict": "trouble", "error": error.to_string() });
            }
        };
        let cases = grade.marks.iter().map(|(case, mark)| {
            json!({ "name": case.name, "passed": *mark == Mark::Passed, "counted": !case.is_advisory() })
        });
        let failures = grade.findings.iter().map(|finding| {
            let failure = &finding.smallest;
            let text = failure
                .text
                .as_ref()
                .map(|text| text[..text.len().min(JSON_TEXT_BYTES)].escape_ascii().to_string());
            json!({
                "cases": Value::from_iter(finding.cases.iter().map(|case| case.name.as_str())),
                "counted": !finding.is_advisory(),
                "run": self.command(failure),
                "text": text,
                "text_bytes": failure.text.as_ref().map(Vec::len),
                "tree": serial(failure),
                "expected": failure.expected,
                "actual": failure.actual,
                "diagnoses": diagnoses_as_json(&failure.diagnoses),
                "repeat": self.repeat(finding.cases[0]),
            })
        });
        let (passed, counted) = grade.score();
        json!({
            "program": program,
            "verdict": if grade.passes() { "ok" } else { "wrong" },
            "format": grade.edition.to_string(),
            "verb": grade.verb,
            "passed": passed,
            "counted": counted,
            "cases": Value::from_iter(cases),
            "failures": Value::from_iter(failures),
        })
    }

    /// Each case that counts is worth a point.
    pub(super) fn for_gradescope(&self) -> Value {
        let test = |name: &str, score: bool, worth: bool, output: String| {
            json!({
                "name": name,
                "score": u8::from(score),
                "max_score": u8::from(worth),
                "status": if score == worth { "passed" } else { "failed" },
                "output": output,
                "output_format": "text",
            })
        };
        let tests = match &self.outcome {
            Err(error) => {
                vec![test("run", false, true, format!("{}: {error}", ShownPath(self.program)))]
            }
            Ok(grade) => Vec::from_iter(grade.marks.iter().map(|&(case, mark)| {
                let output = match mark {
                    Mark::Passed => String::new(),
                    Mark::Failed(index) if case.is_advisory() => {
                        format!("This is not counted.\n{}", self.evidence(&grade.findings[index]))
                    }
                    Mark::Failed(index) => self.evidence(&grade.findings[index]),
                };
                test(
                    &case.name,
                    mark == Mark::Passed && !case.is_advisory(),
                    !case.is_advisory(),
                    output,
                )
            })),
        };
        json!({ "tests": tests })
    }
}

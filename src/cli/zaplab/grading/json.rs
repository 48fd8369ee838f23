//! Grades as JSON.

use serde_json::{Value, json};

use super::evidence::serial;
use super::graded::Graded;
use super::wording;
use crate::grade::{Finding, Mark, Points};
use crate::lab::check::wording::diagnoses_as_json;
use crate::value::escape::ShownPath;

/// The most bytes of a text that JSON holds.
const JSON_TEXT_BYTES: usize = 4096;

/// A whole number of points is written as an integer.
pub(super) fn number(points: Points) -> Value {
    points.to_string().parse().expect("points are written in decimal")
}

/// The time of a case that reports one, in seconds and to the millisecond.
pub(super) fn timing(mark: &Mark) -> Option<f64> {
    mark.time.map(|time| time.as_millis() as f64 / 1000.0)
}

/// The array of `objects`, which are already written out.
pub(super) fn array(objects: &[String]) -> String {
    if objects.is_empty() {
        return "[]\n".into();
    }
    format!("[\n  {}\n]\n", objects.join(",\n").replace('\n', "\n  "))
}

fn case_as_json(mark: &Mark) -> Value {
    let mut object = json!({
        "name": mark.case.name,
        "passed": mark.is_pass(),
        "counted": mark.case.is_counted(),
        "max_points": number(mark.case.points()),
    });
    if let Some(reason) = mark.case.why_not_counted() {
        object["why_not_counted"] = reason.into();
    }
    if let Some(trouble) = mark.why_not_run() {
        object["why_not_run"] = wording::trouble(trouble).into();
    }
    if let Some(seconds) = timing(mark) {
        object["seconds"] = seconds.into();
    }
    object
}

impl Graded<'_> {
    pub(super) fn as_json(&self) -> Value {
        let mut object = self.grade_as_json();
        if let Some(record) = self.record {
            let submitters = record.submitters.iter();
            object["submitters"] = submitters
                .map(|who| json!({ "name": who.name, "sid": who.sid, "email": who.email }))
                .collect();
            object["submitted_at"] = record.submitted_at.clone().into();
        }
        object
    }

    fn grade_as_json(&self) -> Value {
        let (program, verdict) = (ShownPath(self.program).to_string(), self.verdict().to_string());
        let Ok(grade) = &self.outcome else {
            return json!({ "program": program, "verdict": verdict, "error": self.trouble() });
        };
        let failures = grade.findings.iter().map(|finding| self.finding_as_json(finding));
        let mut object = json!({
            "program": program,
            "verdict": verdict,
            "format": grade.habits.map(|(edition, _)| edition.to_string()),
            "verb": grade.habits.map(|(_, verb)| verb),
            "passed": grade.cases().earned,
            "counted": grade.cases().most,
            "points": number(grade.points().earned),
            "max_points": number(grade.points().most),
            "cases": Value::from_iter(grade.marks.iter().map(case_as_json)),
            "failures": Value::from_iter(failures),
        });
        if let Some(trouble) = self.trouble() {
            object["error"] = trouble.into();
        }
        if !grade.notes.is_empty() {
            object["notes"] = grade.notes.iter().map(wording::note).collect();
        }
        if let Some(main) = &grade.fallback_main {
            object["fallback_build"] = ShownPath(main).to_string().into();
        }
        if let Some(folder) = &grade.work_folder {
            object["folder"] = ShownPath(folder).to_string().into();
        }
        object
    }

    fn finding_as_json(&self, finding: &Finding) -> Value {
        let failure = &finding.failure;
        let start =
            |text: &[u8]| text[..text.len().min(JSON_TEXT_BYTES)].escape_ascii().to_string();
        json!({
            "cases": Value::from_iter(finding.cases.iter().map(|case| case.name.as_str())),
            "counted": finding.example().is_counted(),
            "run": failure.task.call.map_or_else(|| self.command(failure), String::from),
            "text": failure.text.as_deref().map(start),
            "text_bytes": failure.text.as_deref().map(<[u8]>::len),
            "shrunk": finding.shrunk_from().is_some(),
            "tree": serial(failure),
            "expected": failure.expected,
            "actual": failure.actual,
            "diagnoses": diagnoses_as_json(&failure.diagnoses),
            "repeat": self.repeat(finding.example()),
            "set_up": self.set_up(finding),
        })
    }
}

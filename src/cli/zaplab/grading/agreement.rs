//! A property test: every form of a grade says the same, whatever the points and the outcomes.

use std::path::Path;

use clap::Parser;
use serde_json::Value;

use super::args::Options;
use super::csv::Table;
use super::graded::{Graded, exit_code};
use crate::grade::{Grade, Outcome, Trouble};

#[derive(Parser)]
struct CommandLine {
    #[command(flatten)]
    options: Options,
}

fn random_options(random: &mut fastrand::Rng) -> Options {
    const PATTERNS: [&str; 7] =
        ["*", "usage", "error/missing*", "encode/*", "*/hi", "encode/non-ascii", "memory"];
    let mut words = vec!["test".to_owned(), "--valgrind".into()];
    for _ in 0..random.usize(1..4) {
        let points = random.choice(["0", "0", "0.1", "1", "2.5", "1000"]).unwrap();
        words.push(format!("--points={}={points}", random.choice(PATTERNS).unwrap()));
    }
    words.push(format!("--only={}", random.choice(PATTERNS).unwrap()));
    CommandLine::parse_from(words).options
}

/// In thousandths of a point.
fn sum<'a>(points: impl Iterator<Item = &'a Value>) -> u64 {
    points.map(|points| (points.as_f64().unwrap() * 1000.0).round() as u64).sum()
}

#[test]
fn every_form_of_a_grade_agrees() {
    let (mut random, mut codes_seen) = (fastrand::Rng::with_seed(1), [0; 3]);
    for _ in 0..200 {
        let options = random_options(&mut random);
        let cases = options.cases(None).unwrap();
        let odds = random.choice([3, 30, 300]).unwrap();
        let grade = Grade::sample(&cases, || match random.u32(..odds) {
            0 => Outcome::Failed,
            1 => Outcome::NotRun(Trouble::PastDeadline),
            _ => Outcome::Passed,
        });
        let graded = Graded {
            options: &options,
            build: None,
            program: Path::new("p"),
            record: None,
            outcome: Ok(grade),
        };

        // The cases in the JSON are the facts, and all else must follow from them.
        let json = graded.as_json();
        let all = json["cases"].as_array().unwrap();
        let counted: Vec<_> = all.iter().filter(|case| case["counted"] == true).collect();
        let passed: Vec<_> = counted.iter().filter(|case| case["passed"] == true).collect();
        let (verdict, code) = if counted.iter().any(|case| case["why_not_run"].is_string()) {
            ("trouble", 2)
        } else if passed.len() < counted.len() {
            ("wrong", 1)
        } else {
            ("ok", 0)
        };
        codes_seen[usize::from(code)] += 1;
        assert_eq!(exit_code(graded.verdict()), code);
        assert_eq!(json["verdict"], verdict);
        assert_eq!(json["error"].is_string(), verdict == "trouble");
        assert_eq!([&json["passed"], &json["counted"]], [passed.len(), counted.len()]);
        let (earned, most) = (&json["points"], &json["max_points"]);
        let totals = [sum([earned].into_iter()), sum([most].into_iter())];
        assert_eq!(totals[0], sum(passed.iter().map(|case| &case["max_points"])));
        assert_eq!(totals[1], sum(all.iter().map(|case| &case["max_points"])));

        let (passed, counted) = (passed.len(), counted.len());
        let line = graded.line(|_, text| text.into());
        assert!(line.starts_with(&format!("p: {verdict}: ")), "{line}");
        assert!(line.contains(&format!(" {passed} of {counted} cases")), "{line}");
        assert!(line.ends_with(&format!("; points: {earned} of {most}\n")), "{line}");

        let row = Table::new(&cases, None, false).rows(&graded);
        assert!(
            row.starts_with(&format!("p,{verdict},{passed},{counted},{earned},{most},")),
            "{row}"
        );
        let parts: Vec<Value> = row.trim_end().split(',').skip(8).flat_map(str::parse).collect();
        assert_eq!(sum(parts.iter()), totals[0], "{row}");

        let tests = graded.for_gradescope();
        let total = |key| sum(tests.iter().map(|test| &test[key]));
        assert_eq!([total("score"), total("max_score")], totals);
        for (test, case) in tests.iter().zip(all) {
            assert_eq!(test["name"], case["name"]);
            assert_eq!(case["passed"], test["status"] == "passed");
        }
    }
    assert!(codes_seen.iter().all(|&seen| seen > 10), "{codes_seen:?}");
}

//! Which cases count, and for how much.

use predicates::str::contains;
use serde_json::{Value, json};

use super::{PATIENT, grade, json_of, mistakes, shown, test};
use crate::support::Folder;

#[test]
fn empty_and_non_ascii_input_fail_nobody() {
    for habit in ["high-bytes-crash", "drops-high-bytes"] {
        let folder = Folder::with("own", "na\u{EF}ve".repeat(200));
        let options = format!("--json {PATIENT} --input own --only encode/input");
        let grade = &json_of(&mut test(&folder, habit, &options), 0)[0];
        assert_eq!(mistakes(grade), ["high-bytes-dropped"]);
        assert_eq!(
            grade["cases"],
            json!([{ "name": "encode/input/own", "passed": false, "counted": false, "max_points": 0,
 "why_not_counted": "the handout promises to test only ASCII text" }])
        );
    }
    assert_eq!(mistakes(&grade("shouts", "--only encode/empty", 0)).len(), 1);
}

#[test]
fn an_input_that_will_not_count_gets_a_warning() {
    for (text, cause) in [
        (&b"\xEF\xBB\xBFab"[..], "it starts with a byte-order mark"),
        (b"\xFF\xFEa\0", "it starts with a byte-order mark"),
        (b"ab\xE9", "the byte at offset 2 is not ASCII"),
        (b"", "it is empty"),
    ] {
        test(&Folder::with("own", text), "", &format!("{PATIENT} --input own --only encode/input"))
            .assert()
            .success()
            .stderr(contains(format!("zaplab: own: warning: {cause}")));
    }
}

#[test]
fn empty_input_may_be_refused_in_any_of_the_usual_ways() {
    for habits in ["", "refuses-on-stderr", "refuses-by-exception", "refuses-by-exception+catches"]
    {
        let grade = grade(habits, &format!("{PATIENT} --only encode/empty"), 0);
        assert_eq!(grade["cases"][0]["passed"], true, "{habits}");
    }
    let shown = shown("empty-text-crash", "encode/empty");
    assert!(shown.contains("encode/empty failed, but that costs nothing, because "), "{shown}");
}

#[test]
fn the_file_of_an_empty_text_is_tried_only_when_it_is_named() {
    let folder = Folder::with("own", "");
    let options = format!("--json {PATIENT} --input own --points *=2");
    let unasked = &json_of(&mut test(&folder, "", &options), 0)[0];
    assert_eq!(unasked["failures"], json!([]));
    let asked = grade("", &format!("{PATIENT} --only decode/empty"), 0);
    assert_eq!(asked["cases"][0]["passed"], false);
    assert_eq!(
        asked["cases"][0]["why_not_counted"],
        "the course defines no zap file for an empty text"
    );
}

#[test]
fn points_weigh_cases_by_name() {
    let weigh = |weights: &str, code| {
        let grade =
            grade("wrong-verb-succeeds", &format!("{PATIENT} --only usage {weights}"), code);
        Value::from_iter(
            ["passed", "counted", "points", "max_points"].map(|key| grade[key].clone()),
        )
    };
    assert_eq!(weigh("--points usage/*=2", 1), json!([3, 4, 6, 8]));
    assert_eq!(weigh("--points usage=0.1 --points */too-few=5", 1), json!([3, 4, 5.2, 5.3]));
    assert_eq!(weigh("--points *-verb=0", 0), json!([3, 3, 3, 3]));
    test(
        &Folder::new(),
        "wrong-verb-succeeds",
        &format!("{PATIENT} --only usage --points *=2 --points *-verb=0"),
    )
    .assert()
    .success()
    .stdout(contains(
        ": ok: 3 of 3 cases (zap, unzap); not counted: usage/wrong-verb; points: 6 of 6\n",
    ))
    .stdout(contains("because the grader gave it 0 points"));
}

#[test]
fn only_its_own_name_makes_a_case_outside_the_course_count() {
    let options = format!("{PATIENT} --only encode/non-ascii --points");
    assert_eq!(grade("high-bytes-crash", &format!("{options} encode/*=2"), 0)["max_points"], 0);
    assert_eq!(
        grade("high-bytes-crash", &format!("{options} encode/non-ascii=2"), 1)["max_points"],
        2
    );
}

#[test]
fn a_wrong_weight_is_trouble() {
    for (weight, message) in [
        ("usage", "it must be PATTERN=N"),
        ("usage=-1", "the points must be 0, or a number"),
        ("usage=1,5", "the points must be 0, or a number"),
        ("usage=NaN", "the points must be 0, or a number"),
        ("usgae/*=2", "'usgae/*' fits no case"),
        ("memory/*=2", "only with --valgrind"),
    ] {
        let run = test(&Folder::new(), "", &format!("--points {weight}")).assert();
        run.code(2).stderr(contains(message));
    }
}

#[test]
fn gradescope_gets_a_test_for_each_case() {
    let folder = Folder::new();
    let results = json_of(
        &mut test(&folder, "accepts-mismatch", &format!("--gradescope {PATIENT} --only error")),
        1,
    );
    let passed = json!({
        "name": "error/missing-text", "score": 1, "max_score": 1, "status": "passed", "output": "", "output_format": "text",
    });
    assert_eq!(results["tests"][0], passed);
    assert_eq!(
        (&results["tests"][2]["score"], &results["tests"][2]["status"]),
        (&json!(0), &json!("failed"))
    );
    assert!(results["tests"][2]["output"].as_str().unwrap().contains("mismatch-accepted"));
    let absent = json_of(&mut folder.run("zaplab test --gradescope ./absent"), 2);
    assert_eq!(absent["tests"][0]["status"], "failed");
    folder.run("zaplab test --gradescope zap zap").assert().code(2);
}

#[test]
fn gradescope_shows_weights_and_never_a_failure_as_a_pass() {
    let options = format!("--gradescope {PATIENT} --only usage --points *=2.5 --points *-verb=0");
    let results = json_of(&mut test(&Folder::new(), "wrong-verb-succeeds", &options), 0);
    let [first, .., last] = &results["tests"].as_array().unwrap()[..] else { panic!("{results}") };
    assert_eq!([&first["score"], &first["max_score"]], [2.5, 2.5]);
    assert_eq!([&last["score"], &last["max_score"]], [0, 0]);
    assert_eq!(last["status"], "failed");
    assert!(
        last["output"].as_str().unwrap().starts_with("This is not counted, because the grader")
    );
}

#[test]
fn gradescope_says_when_it_shows_another_case() {
    let options = format!("--gradescope {PATIENT} --only round-trip");
    let results = json_of(&mut test(&Folder::new(), "adds-newline", &options), 1);
    let output = results["tests"][2]["output"].as_str().unwrap();
    assert!(output.starts_with("This failed for the same reason as round-trip/apple"), "{output}");
}

/// Courses have set their totals by these. A new case must count only when it is given points.
#[test]
fn the_counted_cases_never_change() {
    let texts = "banana hi apple one-byte one-distinct-byte final-newline no-final-newline white-space only-spaces \
        i-and-l digits 7-bits 8-bits 9-bits 16-bits printable deep-tree large 5-mb";
    let parts = [
        ("encode", format!("{texts} existing-output")),
        ("decode", format!("{texts} handout-tree all-zeros long-codes existing-output")),
        ("round-trip", "apple one-distinct-byte printable".into()),
        ("output", "nothing-extra".into()),
        ("usage", "no-arguments too-few too-many wrong-verb".into()),
        ("error", "missing-text missing-zap mismatch mismatch-all-zeros".into()),
        ("memory", "encode decode missing-text mismatch".into()),
    ];
    let pinned = parts.iter().flat_map(|(part, names)| {
        names.split(' ').map(move |name| json!([format!("{part}/{name}"), 1]))
    });
    // With no time at all, nothing is run, and every case says so.
    let options = "--gradescope --valgrind --large --deadline 1e-9";
    let results = json_of(&mut test(&Folder::new(), "", options), 2);
    let tests = results["tests"].as_array().unwrap();
    let counted = tests.iter().filter(|test| test["max_score"] != 0);
    assert_eq!(
        Vec::from_iter(counted.map(|test| json!([test["name"], test["max_score"]]))),
        Vec::from_iter(pinned)
    );
    assert!(
        tests.iter().all(|test| test["output"].as_str().unwrap().contains("the deadline passed"))
    );
}

#[test]
fn a_deadline_stops_a_run_midway() {
    let grade = grade("hangs", "--timeout 1000 --deadline 0.5", 2);
    assert_eq!([&grade["passed"], &grade["counted"]], [0, 53]);
    assert!(grade["cases"][0]["why_not_run"].as_str().unwrap().contains("deadline"));
}

#[test]
fn gradescope_always_gets_results() {
    for (options, cause) in [
        ("--points usage=x", "the points must be"),
        ("--points absent=1", "fits no case"),
        ("--input absent", "Unable to open file absent"),
    ] {
        let results = json_of(&mut test(&Folder::new(), "", &format!("{options} --gradescope")), 2);
        assert!(results["tests"][0]["output"].as_str().unwrap().contains(cause), "{results}");
    }
}

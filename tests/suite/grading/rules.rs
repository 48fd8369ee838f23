//! Holding a program to one course's exact rules, and hiding cases.

use predicates::str::starts_with;
use serde_json::Value;

use super::{PATIENT, grade, json_of, mistakes, test};
use crate::support::Folder;

#[test]
fn a_program_can_be_held_to_one_verb() {
    grade("unzip", &format!("{PATIENT} --verb unzip --only */[hn][io]*"), 0);
    let held = grade("unzip", &format!("{PATIENT} --verb unzap"), 1);
    assert_eq!(mistakes(&held), ["wrong-verb", "usage"]);
    // The encoder's cases are left, with error/missing-text.
    assert_eq!([&held["passed"], &held["counted"]], [20, 53]);
    assert!(held["failures"][0]["repeat"].as_str().unwrap().contains(" --verb unzap "));
}

#[test]
fn a_program_can_be_held_to_one_edition() {
    grade("2022", &format!("{PATIENT} --edition zap-2022 --only */hi"), 0);
    let held =
        grade("2022+refuses-other-edition", &format!("{PATIENT} --edition zap --only */hi"), 1);
    assert_eq!(mistakes(&held), ["wrong-edition"]);
    assert_eq!([&held["passed"], &held["counted"]], [0, 2]);
}

#[test]
fn the_strict_cases_are_run_only_on_request_and_count_only_with_points() {
    let unasked = grade("catches", &format!("{PATIENT} --points *=2 --only */mismatch"), 0);
    assert_eq!(unasked["cases"].as_array().unwrap().len(), 1);
    let named = grade("catches", &format!("{PATIENT} --only strict"), 0);
    assert_eq!(mistakes(&named), ["not-thrown"; 3]);

    let options = format!("{PATIENT} --only strict --points strict/*=1");
    assert_eq!(grade("", &options, 0)["points"], 4);
    assert_eq!(grade("", &format!("{options} --points */mismatch=0"), 0)["points"], 3);
    for (habit, mistake, points) in [
        ("catches", "not-thrown", 1),
        ("throws-logic-error", "not-thrown", 1),
        ("message-has-line-end", "error-text", 1),
        ("debugs", "usage", 3),
    ] {
        let grade = grade(habit, &options, 1);
        assert_eq!((&*mistakes(&grade)[0], &grade["points"]), (mistake, &points.into()), "{habit}");
    }
}

#[test]
fn nothing_of_a_hidden_case_shows_in_another() {
    // This text is the shortest, so it would be the example for every case that fails as it does.
    let folder = Folder::with("secret", "q z");
    let options = format!("--gradescope {PATIENT} --input secret --only encode --hide */input/*");
    let results = json_of(&mut test(&folder, "drops-space", &options), 1);
    let tests = results["tests"].as_array().unwrap().iter();
    let (hidden, shown): (Vec<&Value>, _) =
        tests.partition(|test| test["visibility"] == "after_published");
    let [hidden] = hidden[..] else { panic!("{results}") };
    assert_eq!([&hidden["name"], &hidden["status"]], ["encode/input/secret", "failed"]);
    assert!(shown.iter().any(|test| test["status"] == "failed"));
    for test in shown {
        let output = test["output"].as_str().unwrap();
        assert!(!output.contains("secret") && !output.contains("q z"), "{output}");
    }
}

#[test]
fn a_case_that_borrows_a_hidden_text_does_not_show_it() {
    let options = format!("--gradescope {PATIENT} --only [ou][us]* --hide */banana");
    let results = json_of(&mut test(&Folder::new(), "debugs+wrong-verb-succeeds", &options), 1);
    assert_eq!(results["tests"][0]["name"], "output/nothing-extra");
    let shown = results.to_string();
    assert!(shown.contains("diagnosis: extra-output") && !shown.contains("banana"), "{shown}");
}

#[test]
fn phase_one_refuses_the_options_that_are_about_a_whole_program() {
    let folder = Folder::with("r", "phase = 'one'\nfallback-build = true");
    for (options, start) in [
        ("--phase one --verb unzap", "--verb"),
        ("--phase one --edition zap", "--edition"),
        ("--rubric r", "r: line 2: 'fallback-build'"),
    ] {
        let run = folder.run(&format!("zaplab grade {options} .")).assert();
        run.code(2).stderr(starts_with(format!("zaplab: {start} is only for phase two")));
    }
}

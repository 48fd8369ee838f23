//! `zaplab test`, on the program in tests/programs/student.

use std::path::PathBuf;
use std::time::Duration;

use assert_cmd::Command;
use predicates::prelude::PredicateBooleanExt;
use predicates::str::{contains, is_match, starts_with};
use serde_json::{Value, json};

use crate::support::{Folder, commands};

/// Long enough for a right program on any machine.
const PATIENT: &str = "--timeout 100";

fn student() -> PathBuf {
    let path = commands().join(format!("examples/student{}", std::env::consts::EXE_SUFFIX));
    assert!(path.exists(), "run `cargo build --examples` first");
    path
}

fn test(folder: &Folder, habits: &str, options: &str) -> Command {
    let mut command = folder.run(&format!("zaplab test {options}"));
    command.arg(student()).env("STUDENT", habits);
    command
}

fn json_of(command: &mut Command, code: i32) -> Value {
    serde_json::from_slice(&command.assert().code(code).get_output().stdout).unwrap()
}

fn grade(habits: &str, options: &str, code: i32) -> Value {
    json_of(&mut test(&Folder::new(), habits, &format!("--json {options}")), code)[0].take()
}

/// The first diagnosis of each failure.
fn mistakes(grade: &Value) -> Vec<&str> {
    let failures = grade["failures"].as_array().unwrap().iter();
    failures.map(|failure| failure["diagnoses"][0]["mistake"].as_str().unwrap()).collect()
}

#[test]
fn right_programs_of_both_editions_and_verbs_pass() {
    for (habits, format, verb) in
        [("litters", "zap", "unzap"), ("2022+unzip+catches", "zap-2022", "unzip")]
    {
        let grade = grade(habits, PATIENT, 0);
        assert_eq!([&grade["verdict"], &grade["format"], &grade["verb"]], ["ok", format, verb]);
        assert_eq!([&grade["passed"], &grade["counted"]], [45, 45]);
    }
}

#[test]
fn each_bug_gets_its_diagnosis_and_a_smallest_text() {
    for (habit, only, mistake, text_bytes) in [
        ("one-symbol-no-bits", "encode/one-distinct-byte", "one-symbol-no-bits", Some(1)),
        ("drops-space", "encode/white-space", "whitespace-dropped", Some(2)),
        ("drops-space", "encode/only-spaces", "whitespace-dropped", Some(1)),
        ("poor-tree", "encode/banana", "poor-tree", None),
        ("counts-padding", "encode/banana", "success-line", Some(2)),
        ("one-leaf-crash", "decode/only-spaces", "one-leaf-tree", Some(1)),
        ("mirrors", "decode/banana", "tree-mirrored", Some(2)),
        ("markers-as-leaves", "decode/i-and-l", "marker-as-leaf", Some(2)),
        ("decodes-padding", "decode/banana", "padding-decoded", Some(2)),
        ("short-codes", "decode/long-codes", "long-codes", Some(5)),
        ("accepts-mismatch", "error", "mismatch-accepted", None),
        ("wrong-verb-succeeds", "usage", "usage", None),
        ("argv-unchecked", "usage", "usage", None),
    ] {
        let grade = grade(habit, &format!("{PATIENT} --only {only}"), 1);
        assert_eq!(mistakes(&grade), [mistake], "{habit}");
        if let Some(text_bytes) = text_bytes {
            assert_eq!(grade["failures"][0]["text_bytes"], text_bytes, "{habit}");
        }
    }
    assert_eq!(grade("mirrors", &format!("{PATIENT} --only error"), 0)["passed"], 3);
    let hung = grade("one-leaf-hang", "--timeout 10 --only decode/one-byte", 1);
    assert_eq!(mistakes(&hung), ["one-leaf-tree"]);
}

#[test]
fn the_halves_are_judged_apart_and_a_failure_can_be_repeated() {
    let folder = Folder::new();
    let shown = test(&folder, "one-leaf-crash", PATIENT).assert().code(1);
    let shown = String::from_utf8(shown.get_output().stdout.clone()).unwrap();
    for line in [
        ": wrong: 42 of 45 cases (zap, unzap): one-leaf-tree",
        "\nfailed: decode/one-byte, decode/one-distinct-byte, decode/only-spaces\n",
        "\n  text:      \"a\"\n  tree:      La\n  expected:  \"a\"\n  actual:    an abort\n",
    ] {
        assert!(shown.contains(line), "{shown}");
    }
    let repeat =
        shown.lines().find_map(|line| line.strip_prefix("  repeat:    zaplab test ")).unwrap();
    assert!(repeat.starts_with("--timeout 100 --only decode/one-byte "), "{repeat}");
    test(&folder, "one-leaf-crash", "--timeout 100 --only decode/one-byte")
        .assert()
        .code(1)
        .stdout(contains("0 of 1 cases"));
    assert!(folder.names().is_empty());
}

#[test]
fn empty_and_non_ascii_input_fail_nobody() {
    for habit in ["high-bytes-crash", "drops-high-bytes"] {
        let folder = Folder::with("own", "na\u{EF}ve".repeat(200));
        let options = format!("--json {PATIENT} --input own --only encode/input");
        let grade = &json_of(&mut test(&folder, habit, &options), 0)[0];
        assert_eq!(mistakes(grade), ["high-bytes-dropped"]);
        assert_eq!(
            grade["cases"],
            json!([{ "name": "encode/input/own", "passed": false, "counted": false }])
        );
    }
    assert_eq!(mistakes(&grade("shouts", "--only encode/empty", 0)).len(), 1);
}

#[test]
fn a_graders_own_text_counts() {
    let folder = Folder::with("own", "two words");
    test(&folder, "drops-space", &format!("{PATIENT} --input own --only encode/input/own"))
        .assert()
        .code(1)
        .stdout(contains("zaplab test --input own --timeout 100 --only encode/input/own "));
    test(&folder, "", "--input absent")
        .assert()
        .code(2)
        .stderr(contains("Unable to open file absent"));
    test(&folder, "", "--only absent")
        .assert()
        .code(2)
        .stderr(contains("no case is named 'absent'"));
    test(&folder, "", "--timeout 0").assert().code(2).stderr(contains("above 0"));
}

#[test]
fn a_runaway_is_stopped_and_its_output_stays_text() {
    for (habit, options, actual) in [
        ("hangs", "--timeout 0.2 --only encode", "stopped after 0.2 s"),
        ("floods+hangs", "--timeout 100 --only usage/too-few", "stopped for flooding its output"),
        (
            "fills-the-disk+hangs",
            "--timeout 100 --only usage/too-few",
            "stopped for filling the disk",
        ),
        ("shouts", "--timeout 100 --only usage/too-few", r#"stdout "\x1b[2J\x07\xe2\x80\xae""#),
    ] {
        let is_text = is_match("^[ -~\n]*$").unwrap();
        test(&Folder::new(), habit, options).assert().code(1).stdout(contains(actual).and(is_text));
    }
}

#[test]
fn children_do_not_outlive_a_run() {
    let folder = Folder::with("pulse", "");
    test(&folder, "forks", &format!("{PATIENT} --only encode/banana"))
        .env("STUDENT_PROGRAM", student())
        .env("STUDENT_PULSE", folder.path("pulse"))
        .assert()
        .success();
    let beats = folder.read("pulse").len();
    std::thread::sleep(Duration::from_millis(300));
    assert!(beats > 0);
    assert_eq!(folder.read("pulse").len(), beats);
}

#[test]
fn a_class_gets_a_line_each_and_none_stops_the_rest() {
    let folder = Folder::new();
    let output = test(&folder, "mirrors", &format!("{PATIENT} --only decode/hi ./absent zap"))
        .assert()
        .code(2)
        .stderr(starts_with("[1/3] ./absent\n[2/3] zap\n[3/3] "));
    let lines = String::from_utf8(output.get_output().stdout.clone()).unwrap();
    let [absent, own, mirrors] = Vec::from_iter(lines.lines())[..] else { panic!("{lines}") };
    assert!(absent.starts_with("./absent: trouble: cannot run it: "), "{absent}");
    assert_eq!(own, "zap: ok: 1 of 1 cases (zap, unzap)");
    assert!(mirrors.ends_with(": wrong: 0 of 1 cases (zap, unzap): tree-mirrored"), "{mirrors}");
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

//! `zaplab test`, on the program in tests/programs/student.

mod class;
mod counting;
mod diagnoses;
mod messages;
mod rubric;
mod rules;

use std::path::PathBuf;
use std::time::Duration;

use assert_cmd::Command;
use predicates::prelude::PredicateBooleanExt;
use predicates::str::{contains, is_match};
use serde_json::Value;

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

pub fn json_of(command: &mut Command, code: i32) -> Value {
    serde_json::from_slice(&command.assert().code(code).get_output().stdout).unwrap()
}

fn grade(habits: &str, options: &str, code: i32) -> Value {
    json_of(&mut test(&Folder::new(), habits, &format!("--json {options}")), code)[0].take()
}

/// What a student reads about the case or part `only`.
fn shown(habits: &str, only: &str) -> String {
    let output = test(&Folder::new(), habits, &format!("{PATIENT} --only {only}")).output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

/// The diagnoses of each failure, joined by `+`.
pub fn mistakes(grade: &Value) -> Vec<String> {
    let names = |failure: &Value| {
        let diagnoses = failure["diagnoses"].as_array().unwrap().iter();
        Vec::from_iter(diagnoses.map(|diagnosis| diagnosis["mistake"].as_str().unwrap())).join("+")
    };
    grade["failures"].as_array().unwrap().iter().map(names).collect()
}

#[test]
fn right_programs_of_both_editions_and_verbs_pass() {
    for (habits, format, verb) in
        [("litters", "zap", "unzap"), ("2022+unzip+catches", "zap-2022", "unzip")]
    {
        let grade = grade(habits, PATIENT, 0);
        assert_eq!([&grade["verdict"], &grade["format"], &grade["verb"]], ["ok", format, verb]);
        assert_eq!([&grade["passed"], &grade["counted"]], [53, 53]);
    }
}

#[test]
fn the_halves_are_judged_apart_and_a_failure_can_be_repeated() {
    let folder = Folder::new();
    let shown = test(&folder, "one-leaf-crash", PATIENT).assert().code(1);
    let shown = String::from_utf8(shown.get_output().stdout.clone()).unwrap();
    for line in [
        ": wrong: 49 of 53 cases (zap, unzap): one-leaf-tree",
        "\nfailed: decode/one-byte, decode/one-distinct-byte, decode/only-spaces, round-trip/one-distinct-byte\n",
        "\n  text:      \"a\"\n  bits:      0\n  tree:      La\n  expected:  \"a\"\n  actual:    an abort\n",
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

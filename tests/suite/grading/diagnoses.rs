//! Each bug gets its own diagnosis, and no other.

use std::path::Path;

use super::{PATIENT, grade, mistakes};
use crate::kit::files::{entries, read, root};

/// The lines that are not comments, in the files at or below `path` whose names end so.
fn lines_under(path: &Path, ending: &str) -> String {
    if path.is_dir() {
        return entries(path, "").iter().map(|entry| lines_under(entry, ending)).collect();
    }
    if !path.to_str().unwrap().ends_with(ending) {
        return String::new();
    }
    let text = String::from_utf8(read(path)).unwrap();
    text.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")).collect()
}

#[test]
fn every_diagnosis_has_a_test_and_is_in_the_manual() {
    let source = lines_under(&root().join("src/lab/check/mistake.rs"), "");
    let variants = source.split_once("enum Mistake {").unwrap().1.split_once('}').unwrap().0;
    let tests = lines_under(&root().join("tests/suite"), ".rs")
        + &lines_under(&root().join("src/tests"), ".rs");
    let docs = lines_under(&root().join("docs"), ".md");
    let (mut names, mut lacking) = (0, Vec::new());
    for variant in variants.split_whitespace().map(|word| word.trim_end_matches(',')) {
        let mut name = String::new();
        for letter in variant.chars() {
            if letter.is_uppercase() && !name.is_empty() {
                name.push('-');
            }
            name.push(letter.to_ascii_lowercase());
        }
        // A test names a diagnosis as a whole string, as a report starts it, or as the library does.
        let is_tested =
            [format!("\"{name}\""), format!("diagnosis: {name}"), format!("Mistake::{variant}")]
                .iter()
                .any(|mention| tests.contains(mention));
        if !is_tested || !docs.contains(&format!("`{name}`")) {
            lacking.push(name);
        }
        names += 1;
    }
    assert!(names > 40 && lacking.is_empty(), "{lacking:?}");
}

#[test]
fn a_text_with_nul_is_tried_but_counts_only_if_it_is_given_points() {
    let options = format!("{PATIENT} --only decode/nul-and-del");
    assert_eq!(mistakes(&grade("nul-means-inner", &options, 0)), ["nul-as-marker"]);
    let weighed = grade("nul-means-inner", &format!("{options} --points decode/nul-and-del=1"), 1);
    assert_eq!([&weighed["passed"], &weighed["counted"]], [0, 1]);
}

#[test]
fn a_failure_that_fits_no_known_mistake_is_named_by_its_symptom() {
    for (habit, only, symptom) in
        [("floods", "usage/too-few", "runaway"), ("garbles", "decode/banana", "unexplained")]
    {
        assert_eq!(mistakes(&grade(habit, &format!("{PATIENT} --only {only}"), 1)), [symptom]);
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
        ("short-codes", "decode/long-codes", "long-codes", Some(2)),
        ("zeros-mean-one-leaf", "decode/all-zeros", "all-zeros", Some(1)),
        ("zeros-mean-one-leaf", "error/mismatch-all-zeros", "all-zeros", None),
        ("one-leaf-has-parent", "round-trip", "own-file-unread", Some(1)),
        ("appends", "encode/existing-output", "output-not-replaced", None),
        ("appends", "decode/existing-output", "output-not-replaced", None),
        ("writes-in-place", "encode/existing-output", "output-not-replaced", None),
        ("writes-in-place", "decode/existing-output", "output-not-replaced", None),
        ("decoder-debugs", "output", "extra-output", None),
        ("success-unended", "output", "success-line", None),
        ("accepts-mismatch", "error/mismatch-all-zeros", "mismatch-accepted", None),
        ("accepts-mismatch+decoder-debugs", "error/mismatch", "mismatch-accepted", None),
        ("accepts-mismatch", "error/mismatch", "mismatch-accepted", None),
        ("own-words", "error/missing-text", "error-text", None),
        ("exits-with-0", "error/mismatch", "error-text", None),
        ("wrong-verb-succeeds", "usage", "usage", None),
        ("argv-unchecked", "usage", "usage", None),
    ] {
        let grade = grade(habit, &format!("{PATIENT} --only {only}"), 1);
        assert_eq!(mistakes(&grade), [mistake], "{habit}");
        if let Some(text_bytes) = text_bytes {
            assert_eq!(grade["failures"][0]["text_bytes"], text_bytes, "{habit}");
        }
    }
    assert_eq!(grade("mirrors", &format!("{PATIENT} --only error"), 0)["passed"], 4);
    let hung = grade("one-leaf-hang", "--timeout 10 --only decode/one-byte", 1);
    assert_eq!(mistakes(&hung), ["one-leaf-tree"]);
}

#[test]
fn extra_lines_cost_one_case() {
    let grade = grade("debugs+decoder-debugs", PATIENT, 1);
    assert_eq!([&grade["passed"], &grade["counted"]], [52, 53]);
    assert_eq!(mistakes(&grade), ["extra-output"]);
}

#[test]
fn one_bug_does_not_hide_another() {
    for (habits, only, expected) in [
        ("mirrors+one-leaf-crash", "decode", &["tree-mirrored", "one-leaf-tree"][..]),
        ("mirrors+adds-newline", "decode/banana", &["tree-mirrored+newline-added"]),
        ("mirrors+markers-as-leaves", "decode/i-and-l", &["tree-mirrored+marker-as-leaf"]),
        ("mirrors+appends", "decode/existing-output", &["output-not-replaced"]),
        ("mirrors+decoder-debugs", "output", &["extra-output"]),
        ("adds-newline+one-leaf-crash", "decode/one-byte", &["one-leaf-tree"]),
    ] {
        let grade = grade(habits, &format!("{PATIENT} --only {only}"), 1);
        assert_eq!(mistakes(&grade), expected, "{habits}");
    }
}

#[test]
fn a_feature_is_blamed_only_if_a_control_without_it_passes() {
    for (habit, only, expected) in [
        ("writes-nothing", "decode", &["no-text-coded"][..]),
        ("writes-nothing", "decode/one-byte", &["no-text-coded"]),
        ("never-rewinds", "encode/one-distinct-byte", &["no-text-coded"]),
        ("markers-as-leaves", "decode/long-codes", &[]),
        ("one-leaf-crash", "round-trip", &["one-leaf-tree"]),
        ("drops-space", "round-trip/apple", &["whitespace-dropped"]),
        ("counts-padding", "round-trip", &[]),
    ] {
        let grade =
            grade(habit, &format!("{PATIENT} --only {only}"), (!expected.is_empty()).into());
        assert_eq!(mistakes(&grade), expected, "{habit} in {only}");
    }
}

/// The program sleeps on a long text, so only the short ones need the machine to be of any speed.
fn assert_too_slow(only: &str) {
    let grade = grade("slow", &format!("--timeout 10 --only {only}"), 1);
    assert_eq!(mistakes(&grade), ["too-slow"]);
    // The 400 kB text is allowed 8% longer than a short one.
    assert_eq!(grade["failures"][0]["actual"], "stopped after 10.8 s");
    let message = grade["failures"][0]["diagnoses"][0]["message"].as_str().unwrap();
    assert!(message.contains("1592 bytes took "), "{message}");
    assert!(message.contains("400000 bytes took over 10.8 s"), "{message}");
}

#[test]
fn a_slow_encoder_is_not_said_to_hang() {
    assert_too_slow("encode/large");
}

#[test]
fn a_slow_decoder_is_not_said_to_hang() {
    assert_too_slow("decode/large");
}

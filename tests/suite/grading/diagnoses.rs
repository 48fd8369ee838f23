//! Each bug gets its own diagnosis, and no other.

use super::{PATIENT, grade, mistakes};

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

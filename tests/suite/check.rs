//! The lines, exit codes and JSON of `zaplab check`.

use predicates::str::{contains, starts_with};
use serde_json::{Value, json};

use crate::support::Folder;

fn class() -> Folder {
    let folder = Folder::with("text", "hi hi\nhi");
    folder.write("good", zap::compress(b"hi hi\nhi"));
    folder.write("bad", zap::compress(b"hihihi"));
    folder
}

#[test]
fn the_exit_code_is_the_worst_and_no_file_stops_the_rest() {
    let ok = "good: ok: well formed, decodes, equals the original, optimal (zap, 15 bits)\n";
    let folder = class();
    let run = |files: &str| folder.run(&format!("zaplab check --original text {files}")).assert();
    run("good").code(0).stdout(ok);
    run("bad good")
        .code(1)
        .stdout(starts_with("bad: wrong: "))
        .stdout(contains("  diagnosis: whitespace-dropped: "))
        .stdout(contains(ok));
    run("absent bad good")
        .code(2)
        .stdout(starts_with("absent: trouble: cannot open"))
        .stdout(contains(ok));
    folder
        .run("zaplab check --original absent good")
        .assert()
        .code(2)
        .stderr(contains("Unable to open file absent"));
    folder.run("zaplab check").assert().code(2);
}

#[test]
fn json_has_an_object_for_each_file() {
    let folder = class();
    let output = folder.run("zaplab check --json --original text good bad absent").assert().code(2);
    let files: Value = serde_json::from_slice(&output.get_output().stdout).unwrap();
    let good = json!({
        "file": "good", "verdict": "ok", "format": "zap", "well_formed": true, "decodes": true,
        "equals_original": true, "optimal": true, "bits": 15, "ties": null, "faults": [], "diagnoses": [],
    });
    assert_eq!(files[0], good);
    assert_eq!(
        (&files[1]["faults"][0]["kind"], &files[1]["faults"][0]["column"]),
        (&json!("differs"), &json!(3))
    );
    assert_eq!(files[1]["diagnoses"][0]["mistake"], "whitespace-dropped");
    assert_eq!(files[2]["verdict"], "trouble");
}

#[test]
fn a_file_that_nothing_vouches_for_gets_a_note() {
    let folder = Folder::with("text", "BaNana");
    folder.run_all("zap zap text plain; zap zap --format fast text summed");
    for (arguments, has_note) in
        [("plain", true), ("--original text plain", false), ("summed", false)]
    {
        let output = folder.run(&format!("zaplab check {arguments}")).output().unwrap();
        let shown = String::from_utf8(output.stdout).unwrap();
        assert!(output.status.success());
        assert_eq!(shown.contains("\n  note: this format has no checksum"), has_note, "{shown}");
    }
}

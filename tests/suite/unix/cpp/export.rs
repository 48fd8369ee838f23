//! Grading an export from Gradescope. The one case here is a required file, so nothing is built.

use predicates::str::contains;
use serde_json::json;

use crate::grading::json_of;
use crate::support::Folder;

const GRADE: &str = "zaplab grade --require README --only require";
const METADATA: &str = r#"---
submission_10:
  :submitters:
  - :name: Zoë <b>
    :sid: '0042'
    :email: z@example.edu
  - :name: "=1+1\e[2J"
    :sid: 007
    :email:
  :created_at: &1 2026-11-02 09:00:00.000000000 Z
  :results:
    output: |
      submission_99:
        :name: not a student
  :history:
  - :created_at: 2026-11-01 00:00:00.000000000 Z
    :submitters:
    - :name: an earlier partner
...
submission_9:
  :submitters:
  - :name: Doe, Jo
    :sid:
    :email: j@example.edu
  :history:
  - :created_at: &2 2026-11-03 10:00:00.000000000 Z
  :created_at: *2
submission_11:
  :submitters:
  - :name: Absent
"#;

fn export(metadata: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with("e/submission_metadata.yml", metadata);
    for file in ["submission_9/main.cpp", "submission_10/README", "submission_12/README"] {
        folder.write(&format!("e/{file}"), "");
    }
    folder
}

#[test]
#[ignore = "it needs C++ compilers"]
fn each_submitter_gets_a_row_and_what_is_missing_is_reported() {
    let table = [
        "\u{FEFF}program,verdict,passed,counted,points,max_points,diagnoses,error,require,name,sid,email,submitted_at",
        r#"e/submission_9,wrong,0,1,0,1,missing-file,,0,"Doe, Jo",,j@example.edu,"'2026-11-03 10:00:00.000000000 Z""#,
        r#"e/submission_10,ok,1,1,1,1,,,1,"Zoë <b>",'0042,z@example.edu,"'2026-11-02 09:00:00.000000000 Z""#,
        r#"e/submission_10,ok,1,1,1,1,,,1,'=1+1\x1b[2J,'007,,"'2026-11-02 09:00:00.000000000 Z""#,
        r#"e/submission_11,trouble,,,,,,"submission_metadata.yml lists it, but its folder cannot be opened: No such file or directory (os error 2)",,Absent,,,"#,
        "e/submission_12,ok,1,1,1,1,,,1,,,,\n",
    ];
    for metadata in [METADATA.into(), format!("\u{FEFF}{}", METADATA.replace('\n', "\r\n"))] {
        let run = export(metadata).run(&format!("{GRADE} --csv e")).assert().code(2);
        let warning = "e/submission_12: warning: submission_metadata.yml does not say whose it is";
        run.stdout(table.join("\n")).stderr(contains(warning));
    }
}

#[test]
#[ignore = "it needs C++ compilers"]
fn the_json_and_the_reports_say_whose_each_is() {
    let folder = export(METADATA);
    let class = json_of(&mut folder.run(&format!("{GRADE} --json --reports r e")), 2);
    assert_eq!(
        class[1]["submitters"][0],
        json!({ "name": "Zoë <b>", "sid": "0042", "email": "z@example.edu" })
    );
    assert_eq!(class[1]["submitted_at"], "2026-11-02 09:00:00.000000000 Z");
    let report = String::from_utf8(folder.read("r/e-submission_9.txt")).unwrap();
    assert!(
        report.contains("\nSubmitted by Doe, Jo (j@example.edu)\nSubmitted at 2026-11-03 "),
        "{report}"
    );
    let page = String::from_utf8(folder.read("r/index.html")).unwrap();
    assert!(
        page.contains("Zoë &lt;b&gt; (0042, z@example.edu)") && !page.contains("<b>"),
        "{page}"
    );
}

#[test]
#[ignore = "it needs C++ compilers"]
fn a_file_that_cannot_be_read_is_trouble_and_a_student_s_is_not_read() {
    for (metadata, message) in [
        (&b"submission_9:\n  :name: 'unended\n"[..], "this is not YAML"),
        (b"submission_9:\n  :name: Zo\xEB\n", "line 2: this is not UTF-8"),
        (b"\xFF\xFEs\0u\0", "save it as UTF-8"),
    ] {
        export(metadata).run(&format!("{GRADE} e")).assert().code(2).stderr(contains(message));
    }
    let folder = export(METADATA);
    assert_eq!(
        json_of(&mut folder.run(&format!("{GRADE} --json e e")), 1).as_array().unwrap().len(),
        2
    );
    json_of(&mut folder.run(&format!("{GRADE} --gradescope e")), 1);
    folder.run("truncate -s 513M e/submission_metadata.yml").assert().success();
    folder.run(&format!("{GRADE} e")).assert().code(2).stderr(contains("512 MiB at most"));
}

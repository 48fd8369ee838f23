//! A course's options in a file.

use predicates::str::{contains, starts_with};
use serde_json::json;

use super::{json_of, test};
use crate::support::Folder;

const RUBRIC: &str = "# Zoë's rubric
timeout = 100
only = \"usage\"
csv = true

[points]
\"usage/too-*\" = 5
\"usage/*\" = 2
\"*/too-few\" = 0.5
";

#[test]
fn a_flag_wins_over_the_rubric_and_the_last_pattern_that_fits_holds() {
    let folder = Folder::with("rubric.toml", RUBRIC);
    test(&folder, "", "--rubric rubric.toml")
        .assert()
        .success()
        .stdout(contains(",ok,4,4,6.5,6.5,"));
    for options in [
        "--rubric rubric.toml --json --only */too-* --points */too-few=7",
        "--json --only */too-* --points */too-few=7 --rubric rubric.toml",
    ] {
        let grade = &json_of(&mut test(&folder, "", options), 0)[0];
        assert_eq!([&grade["counted"], &grade["points"]], [2, 9]);
    }
}

#[test]
fn it_reads_as_notepad_saves_it() {
    let marked = format!("\u{FEFF}{}", RUBRIC.replace('\n', "\r\n"));
    let wide = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    for saved in [marked.clone().into_bytes(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
        let folder = Folder::with("rubric.toml", saved);
        test(&folder, "", "--rubric rubric.toml").assert().success().stdout(contains(",6.5,6.5,"));
    }
}

#[test]
fn its_paths_start_from_its_own_folder_and_its_patterns_fit_from_any() {
    let rubric =
        "timeout = 100\ninput = ['own']\nreports = 'out'\n[points]\n'encode/input/own' = 3";
    let folder = Folder::with("course/rubric.toml", rubric);
    folder.write("course/own", "two words");
    let options = "--rubric course/rubric.toml --json --only encode/input";
    let grade = &json_of(&mut test(&folder, "drops-space", options), 1)[0];
    assert_eq!(grade["failures"][0]["cases"], json!(["encode/input/own"]));
    assert_eq!(grade["max_points"], 3);
    assert!(folder.path("course/out").is_dir());
    if cfg!(unix) {
        let repeat = grade["failures"][0]["repeat"].as_str().unwrap();
        folder.run(repeat).env("STUDENT", "drops-space").assert().code(1);
    }
}

#[test]
fn a_mistake_in_it_is_trouble_with_its_line() {
    for (rubric, message) in [
        (&b"\nvalgrnd = true"[..], "line 2: there is no key 'valgrnd'; the nearest is 'valgrind'"),
        (b"[point]", "line 1: there is no key 'point'; the nearest is 'points'"),
        (b"large = 'yes'", "line 1: 'large' must be true or false"),
        (b"jobs = 2\ntimeout = -1", "line 2: invalid value '-1' for '--timeout <SECONDS>'"),
        (
            b"verb = 'unpack'",
            "line 1: invalid value 'unpack' for '--verb <VERB>' [possible values: unzap, unzip]",
        ),
        (b"only = ['usage']", "line 1: 'only' must be a number, or a text in quotes"),
        (b"points = 3", "line 1: 'points' must be a table"),
        (
            b"[points]\nusage = 2\nlarge = true",
            "line 3: 'large' is an option, so it must come above the line [points]",
        ),
        (b"[points]\ntimeout = 9", "line 2: 'timeout' is an option, so it must come above"),
        (
            b"[points]\nusage = '2'",
            "line 2: the points for 'usage' must be a number, without quotes",
        ),
        (b"[points]\nusage/* = 2", "line 2: this is not TOML: a pattern must be in quotes"),
        ("large\u{A0}= true".as_bytes(), "line 1: this is not TOML: it has a no-break space"),
        (b"large = yes", "line 1: this is not TOML: 'large' must be true or false"),
        (b"large = true\nlarge = true", "line 2: this is not TOML: duplicate key"),
        (
            "only = \u{201C}usage\u{201D}".as_bytes(),
            "line 1: this is not TOML: it has curly quotes",
        ),
        (b"\nonly = 'absent'", "line 2: no case is named 'absent'"),
        (b"\ninput = ['absent']", "line 2: 'input' names absent: cannot open it: "),
        (b"reports = 'r'", "line 1: 'reports' names r: cannot write: "),
        (br#"input = ["C:\Users"]"#, "line 1: this is not TOML: write a path with /"),
        (br#"input = ["a\texts"]"#, "line 1: 'input' has a control character; write a path with /"),
        (b"[points]\n'usgae/*' = 2", "line 2: 'usgae/*' fits no case"),
        (b"\n\nhide = ['absent']", "line 3: 'absent' fits no case"),
        (b"provided = 'files'", "line 1: the key 'provided' is for zaplab grade"),
        (b"rubric = 'other.toml'", "line 1: 'rubric' can be given only on the command line"),
        (b"large = true\nonly = usage", "line 2: this is not TOML"),
        (b"\n# Zo\xEB", "line 2: this is not UTF-8"),
        (b"json = true\ncsv = true", "the argument '--json' cannot be used with '--csv'"),
    ] {
        let run = test(&Folder::with("r", rubric), "", "--rubric r").assert();
        run.code(2).stdout("").stderr(starts_with(format!("zaplab: r: {message}")));
    }
}

#[test]
fn gradescope_gets_results_from_a_rubric_that_is_wrong() {
    let folder = Folder::with("r", "lrage = true\ngradescope = true");
    let results = json_of(&mut test(&folder, "", "--rubric r"), 2);
    assert!(results["tests"][0]["output"].as_str().unwrap().contains("the nearest is 'large'"));
}

#[test]
fn a_rubric_is_read_only_if_it_is_named() {
    let folder = Folder::with("rubric.toml", "[points]\nusage = 100");
    let grade = &json_of(&mut test(&folder, "", "--timeout 100 --json --only usage"), 0)[0];
    assert_eq!(grade["points"], 4);
}

#[test]
fn a_path_that_is_not_found_gets_a_hint_unless_a_flag_replaces_it() {
    let folder = Folder::with("r", r"input = ['texts\own']");
    test(&folder, "", "--rubric r").assert().code(2).stderr(contains("write a path with /"));
    folder.write("r", "reports = 'r'");
    test(&folder, "", "--rubric r --reports out --timeout 100 --only usage").assert().success();
}

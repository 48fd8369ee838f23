//! `zaplab grade`, on submissions made from the C++ program.

use predicates::str::contains;
use serde_json::{Value, json};

use super::{assert_found, place};
use crate::grading::{json_of, mistakes};
use crate::support::Folder;

/// Has the submission `s`, and the course's files in `course`, with an object like the real ones.
pub(super) fn handed_in() -> Folder {
    let folder = Folder::new();
    folder.add_sources("s");
    let script = "mkdir course; mv s/HuffmanTreeNode.* course; cd course
        clang++ -c -fno-pie HuffmanTreeNode.cpp; rm HuffmanTreeNode.cpp";
    folder.shell(script).assert().success();
    folder
}

pub(super) fn grade(
    folder: &Folder,
    variables: &[(&str, &str)],
    options: &str,
    code: i32,
) -> Value {
    let mut command = folder.run(&format!("zaplab grade --json --timeout 100 {options} s"));
    json_of(command.env_remove("CXX").envs(variables.iter().copied()), code)[0].take()
}

#[test]
#[ignore = "it needs C++ compilers"]
fn a_submission_is_built_from_its_source_alone_and_left_as_it_was() {
    let folder = handed_in();
    let stale =
        "cd s; for name in main.o phaseOne.h.gch HuffmanTreeNode.h; do echo junk >$name; done
        install $(command -v zap) zap; cd ..; cp -a s before; mkdir tmp";
    folder.shell(stale).assert().success();
    let tmp = folder.path("tmp");
    let variables =
        [("STUDENT", "overruns-array+one-leaf-crash"), ("TMPDIR", tmp.to_str().unwrap())];
    let mut graded = grade(&folder, &variables, "--provided course", 1);
    assert_eq!([&graded["passed"], &graded["counted"]], [51, 55]);
    folder.shell("diff -r s before; rmdir tmp").assert().success();

    let failures = graded["failures"].take();
    let null = place("decoder", "main.cpp", "null");
    assert_found(&json!({ "failures": [failures[0]] }), "one-leaf-tree+memory-error", &null);
    let overflow = place("write_past_an_array", "main.cpp", "overflow");
    assert_found(&json!({ "failures": [failures[1]] }), "memory-error", &overflow);
    assert_eq!(failures[1]["counted"], false);
    assert_eq!(
        failures[1]["repeat"],
        "zaplab grade --provided course --timeout 100 --only sanitizer/encode s"
    );
}

#[test]
#[ignore = "it needs C++ compilers"]
fn both_ways_of_running_make_must_work_under_the_compiler_that_cxx_names() {
    let folder = handed_in();
    let makefile =
        "other:\n\ttouch other\nzap:\n\tclang++ -Werror *.cpp HuffmanTreeNode.o -o zap\n";
    folder.write("s/Makefile", makefile);
    let variables = [("CXX", "g++"), ("STUDENT", "argument-order")];
    let graded = grade(&folder, &variables, "--provided course --only decode/hi", 1);
    assert_eq!(mistakes(&graded), ["tree-mirrored"]);
    let graded = grade(&folder, &[], "--provided course --only build", 1);
    assert_eq!((mistakes(&graded), &graded["passed"]), (vec!["makefile".into()], &json!(1)));

    let run = folder.run("zaplab grade s").env("CXX", "absent++").assert();
    run.code(2).stderr(contains("CXX is 'absent++'"));
}

#[test]
#[ignore = "it needs C++ compilers"]
fn a_build_that_fails_or_runs_away_is_a_grade() {
    let folder = handed_in();
    folder.write("s/main.cpp", "int main( {\x1B");
    let graded = grade(&folder, &[], "--provided course", 1);
    assert_eq!([&graded["passed"], &graded["counted"]], [0, 55]);
    assert_eq!(mistakes(&graded), ["build-failed"]);
    let actual = graded["failures"][0]["actual"].as_str().unwrap();
    assert!(actual.starts_with("exit 2\nmain.cpp:1:") && !actual.contains('\x1B'), "{actual}");
    let report =
        folder.run("zaplab grade --timeout 100 --provided course s").output().unwrap().stdout;
    let report = String::from_utf8(report).unwrap();
    let start = "s: wrong: 0 of 55 cases: build-failed\n\nfailed: build/make, ";
    assert!(report.starts_with(start) && !report.contains("costs nothing"), "{report}");

    folder.write("s/Makefile", "zap:\n\tyes\n");
    let graded = grade(&folder, &[], "--only build/make", 1);
    assert!(graded["failures"][0]["actual"].as_str().unwrap().contains("flooding"), "{graded}");

    // No compiler is as quick as this, so the student is not to blame.
    let graded = grade(&folder, &[], "--only build/make --timeout 0.0001", 2);
    assert!(graded["error"].as_str().unwrap().ends_with("raise --timeout"), "{graded}");
}

#[test]
#[ignore = "it needs valgrind and C++ compilers"]
fn each_function_of_phase_one_is_judged_alone() {
    let folder = handed_in();
    let options = "--phase one --provided course";
    let right = grade(&folder, &[], &format!("{options} --valgrind"), 0);
    assert_eq!([&right["passed"], &right["counted"]], [32, 32]);
    assert_eq!(right["failures"], json!([]));

    // The two mirrorings would cancel in a round trip. There is no object for the node class now.
    let habits = "drops-space+serializes-right-first+argument-order+skips-white-space";
    folder.shell("mv course/HuffmanTreeNode.h s").assert().success();
    let wrong = grade(
        &folder,
        &[("CXX", "g++"), ("STUDENT", habits)],
        "--phase one --only *s*/[bh][ai]*",
        1,
    );
    let failures = wrong["failures"].as_array().unwrap().iter();
    let found = failures
        .zip(mistakes(&wrong))
        .map(|(failure, mistake)| format!("{} {mistake}", failure["run"].as_str().unwrap()));
    assert_eq!(
        Vec::from_iter(found),
        [
            "count_freqs(text) whitespace-dropped",
            "serialize_tree(tree) tree-mirrored",
            "deserialize_tree(tree) tree-mirrored",
            "deserialize_tree(tree) whitespace-dropped",
        ]
    );
    assert_eq!(wrong["failures"][0]["text_bytes"], 2);
}

#[test]
#[ignore = "it needs valgrind and C++ compilers"]
fn a_wrong_name_or_a_leak_costs_only_that_function_s_points() {
    let folder = handed_in();
    let rename = "sed -i 's/\\bserialize_tree/serializeTree/g' s/phaseOne.*; echo '#include \"ZapUtil.h\"' >>s/phaseOne.h";
    folder.shell(rename).assert().success();
    let mut command =
        folder.run("zaplab grade --phase one --valgrind --timeout 100 --csv --reports r s");
    let run = command.env("STUDENT", "deserialize-leaks").assert().code(1);
    run.stdout(contains(",count_freqs,serialize_tree,deserialize_tree,memory,sanitizer\n"))
        .stdout(contains("s,wrong,20,32,20,32,\"wrong-signature leak\",,9,0,10,1,0\n"));
    let report = String::from_utf8(folder.read("r/s.txt")).unwrap();
    assert!(report.contains("diagnosis: wrong-signature: "), "{report}");
    assert!(report.contains("as: std::string serialize_tree(HuffmanTreeNode *root)"), "{report}");

    let extra =
        grade(&folder, &[("STUDENT", "counts-eof")], "--phase one --only count_freqs/hi", 1);
    assert_eq!(mistakes(&extra), ["last-byte-doubled"]);
}

#[test]
#[ignore = "it needs valgrind and C++ compilers"]
fn the_mistakes_of_unfinished_work_are_named() {
    let folder = handed_in();
    // These are the names of helpers in our own `main`, and one that it uses.
    let header = "#define FORGETS_RETURN\nvoid delete_tree(HuffmanTreeNode *);\nint write_tree();\n#define input 1";
    folder.shell(&format!("echo '{header}' >>s/phaseOne.h")).assert().success();
    let options = "--phase one --provided course --only */banana";
    let unfinished = grade(&folder, &[("STUDENT", "counts-unset")], options, 1);
    assert_eq!(mistakes(&unfinished), ["uninitialised", "missing-return"], "{unfinished:#}");
    assert_eq!([&unfinished["passed"], &unfinished["counted"]], [1, 3]);
    for (failure, place) in
        [(0, "in count_freqs (phaseOne.cpp:"), (1, "serialize_tree (phaseOne.cpp:")]
    {
        let advice = unfinished["failures"][failure]["diagnoses"][0]["message"].as_str().unwrap();
        assert!(advice.contains(place), "{advice}");
    }
    let options = "--phase one --provided course --only count_freqs/banana";
    let wrong_form = grade(&folder, &[("STUDENT", "counts-with-equals")], options, 1);
    assert_eq!(mistakes(&wrong_form), ["count-lines"]);
}

#[test]
#[ignore = "it needs C++ compilers"]
fn the_set_up_and_run_lines_work_when_they_are_typed() {
    let folder = handed_in();
    for (options, printed) in [
        ("--only encode/one-byte", "what():  the index 300"),
        ("--phase one --only count_freqs/final-newline", "\u{FFFD}: 1\n"),
    ] {
        let line = format!("zaplab grade --timeout 100 --provided course {options} s");
        let report = folder.run(&line).env("STUDENT", "throws+counts-eof").output().unwrap().stdout;
        let report = String::from_utf8(report).unwrap();
        let rows = report.split_once("  set up:").unwrap().1.split_once("  text:").unwrap().0;
        let script = format!("exec 2>&1; {}", rows.replace("  run:", ""));
        let shown =
            folder.shell(&script).env("STUDENT", "throws+counts-eof").output().unwrap().stdout;
        assert!(String::from_utf8_lossy(&shown).contains(printed), "{report}");
    }
}

#[test]
#[ignore = "it needs C++ compilers"]
fn an_edition_that_the_provided_library_does_not_write_is_trouble() {
    let writer = |function: &str, stamp: &str| {
        format!(
            r#"#include <fstream>
            void {function}(std::string name, std::string, std::string) {{
                std::ofstream(name) << "{stamp}" << std::string("\5\0\0\0ILaLb\2\0\0\0\x40", 14);
            }}"#
        )
    };
    let folder = Folder::with("s/README", "");
    let class = writer("writeFile", "").replace("void", "struct BinaryIO { void") + "};";
    folder.write("old/BinaryIO.h", class);
    folder.write("new/ZapUtil.h", writer("writeZapFile", "ZAP"));
    let grade = "zaplab grade --timeout 100 --require README --only require s";
    folder.run(&format!("{grade} --provided old --edition zap-2022")).assert().success();
    for (options, problem) in [
        ("old --edition zap", "--edition is zap, but the provided files write zap-2022,"),
        ("new --edition zap-2022", "--edition is zap-2022, but the provided files write zap,"),
    ] {
        folder
            .run(&format!("{grade} --provided {options}"))
            .assert()
            .code(2)
            .stderr(contains(problem));
    }
}

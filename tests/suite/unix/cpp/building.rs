//! Building a submission: right work builds however its Makefile is written, a student is told the
//! cause of a failure, and our own trouble is never theirs. The programs here are tiny, to be quick.

use predicates::str::contains;
use serde_json::Value;

use super::source::{grade, handed_in};
use crate::grading::mistakes;
use crate::support::Folder;

const BUILD: &str = "--provided course --only build";
const MAKEFILE: &str = "zap:\n\t$(CXX) main.cpp HuffmanTreeNode.o -o zap\n";
const MAIN: &str = "#include \"HuffmanTreeNode.h\"\nint main() { new HuffmanTreeNode('a', 1); }\n";

/// Has the course's files, and in `s` a submission that builds.
pub(super) fn small() -> Folder {
    let folder = handed_in();
    folder.shell("rm s/*").assert().success();
    folder.write("s/Makefile", MAKEFILE);
    folder.write("s/main.cpp", MAIN);
    folder
}

fn error(graded: &Value) -> &str {
    assert_eq!(graded["verdict"], "trouble");
    graded["error"].as_str().unwrap()
}

#[test]
#[ignore = "it needs C++ compilers"]
fn right_work_builds_however_its_compiler_is_spelt() {
    let folder = small();
    // It needs the Makefile's flag, and C++17.
    folder.write("s/main.cpp", format!("{MAIN}static_assert(X && __cplusplus == 201703);\n"));
    let rest = "main.cpp HuffmanTreeNode.o -o zap";
    for (variables, compiler) in [
        ("CXX += -DX", "$(CXX)"),
        ("CXX = /usr/bin/clang++ -DX", "${CXX}"),
        ("CC = /usr/bin/clang++", "$(CC) -DX"),
        ("export CXX = /usr/bin/g++", "$$CXX -DX"),
        ("override CXX := /opt/absent/clang++-16 -DX", "@$(CXX)"),
        ("SHELL = /bin/sh", "cd . && /usr/bin/g++ -DX"),
    ] {
        folder.write("s/Makefile", format!("{variables}\nzap:\n\t{compiler} {rest}\n"));
        let save = "zaplab grade --timeout 100 --provided course --save-program built s";
        folder.shell(&format!("{save}; grep -q debug_line built")).assert().success();
    }
    folder.write("s/main.cpp", format!("{MAIN}static_assert(__cplusplus == 201103, \"\");\n"));
    // Its two steps would fail if they ran at once.
    let steps = "MAKEFLAGS += -j8\nzap: a b\na b:\n\tmkdir busy; sleep 0.2; rmdir busy\nzap:\n";
    folder.write("s/Makefile", format!("{steps}\tg++ -std=c++11 {rest}\n"));
    folder.shell("mkdir tools; ln -s $(command -v clang++) tools").assert().success();
    grade(&folder, &[("CXX", "tools/clang++")], BUILD, 0);
}

#[test]
#[ignore = "it needs C++ compilers"]
fn the_work_is_found_by_its_contents() {
    let folder = small();
    let script = "cd s; mkdir -p cs15/proj{2,3}; mv Makefile main.cpp cs15/proj3; cd cs15
        echo '// unzap' >>proj3/main.cpp; echo 'calc:' >proj2/Makefile; touch proj2/main.cpp";
    folder.shell(script).assert().success();
    assert_eq!(grade(&folder, &[], BUILD, 0)["folder"], "cs15/proj3");
    folder.write("s/cs15/README", "");
    grade(&folder, &[], "--require README --only require", 0);
    folder.run("cp -R s/cs15/proj3 s/old").assert().success();
    assert!(error(&grade(&folder, &[], BUILD, 2)).contains(": old, cs15/proj3;"));
    // Finished work that lacks a Makefile is still the work.
    folder.write("s/main.cpp", "int main(int, char **argv) {} // unzap");
    assert_eq!(mistakes(&grade(&folder, &[], BUILD, 1)), ["makefile"]);
}

#[test]
#[ignore = "it needs C++ compilers"]
fn course_files_that_cannot_be_used_are_the_grader_s_trouble() {
    let folder = small();
    // Bytes 18 and 19 of an object file name its machine, and 183 is 64-bit ARM.
    let script = r"mkdir empty headers; cp course/*.h headers; cp -R course foreign
        printf '\267' | dd of=foreign/HuffmanTreeNode.o bs=1 seek=18 conv=notrunc";
    folder.shell(script).assert().success();
    for (provided, cause) in [
        ("empty", "needs the course's file HuffmanTreeNode."),
        ("headers", "needs the course's file HuffmanTreeNode.o"),
        ("foreign", "a small right program does not build here either"),
    ] {
        let graded = grade(&folder, &[], &format!("--provided {provided} --only build"), 2);
        assert!(
            error(&graded).contains(cause) && error(&graded).contains("--provided"),
            "{graded}"
        );
    }
}

#[test]
#[ignore = "it needs C++ compilers"]
fn a_compiler_that_cannot_work_is_the_grader_s_trouble() {
    let folder = small();
    for (complaint, cause) in [
        ("error: No space left on device", "set TMPDIR to another place"),
        ("cannot execute cc1plus", "either (exit 1; cannot execute cc1plus"),
    ] {
        folder
            .write("script", format!("#!/bin/sh\n[ $1 = --version ] || ! echo {complaint} >&2\n"));
        folder.run("install script broken").assert().success();
        let graded = grade(&folder, &[("CXX", "./broken")], BUILD, 2);
        assert!(error(&graded).contains(cause), "{graded}");
    }
    let graded = grade(&folder, &[("CXX", "gcc")], BUILD, 2);
    assert!(error(&graded).ends_with("not a C compiler such as gcc"), "{graded}");
}

#[test]
#[ignore = "it needs C++ compilers"]
fn a_failed_build_shows_its_cause() {
    let folder = small();
    let warnings = "#warning once more\n".repeat(20);
    for (file, contents, mistake, shown) in [
        (
            "main.cpp",
            format!("{warnings}int main() {{ x; }}"),
            "build-failed",
            "exit 2\nmain.cpp:21:14: error",
        ),
        (
            "main.cpp",
            format!("{warnings}void f(); int main() {{ f(); }}"),
            "build-failed",
            "\nmain.cpp:21: undefined reference to `f()'",
        ),
        (
            "main.cpp",
            "struct Coder { void run(); };\nvoid run() {}\nint main() { Coder().run(); }".into(),
            "build-failed",
            "with the whole name, Coder::run",
        ),
        (
            "main.cpp",
            MAIN.replace("TreeNode.h", "treenode.h"),
            "build-failed",
            "Huffmantreenode.h, but the file is named HuffmanTreeNode.h",
        ),
        (
            "Makefile",
            "zap: Main.o".into(),
            "build-failed",
            "Main.o, but the file is named main.cpp",
        ),
        (
            "Makefile",
            MAKEFILE.replace(" HuffmanTreeNode.o", ""),
            "makefile",
            "is defined in HuffmanTreeNode.o, but the command",
        ),
        (
            "Makefile",
            MAKEFILE.replace("main.cpp", "main.cpp main.cpp"),
            "build-failed",
            "defined twice",
        ),
        (
            "Makefile",
            "zap: main.o\n\t$(CC) main.o Huff*.o -o zap".into(),
            "makefile",
            "link with $(CXX)",
        ),
        ("Makefile", "zap:\n\tclnag++x main.cpp".into(), "makefile", "clnag++x: command not found"),
        (
            "Makefile",
            MAKEFILE.replace("\t", "\trm *.o\n\t"),
            "makefile",
            "deletes the course's HuffmanTreeNode.o",
        ),
        (
            "Makefile",
            format!("all: clean zap\nclean:\n\trm *.o\n{MAKEFILE}zap: HuffmanTreeNode.o"),
            "makefile",
            "deletes the course's HuffmanTreeNode.o",
        ),
        ("Makefile", MAKEFILE.replace('\t', "    "), "makefile", "must start with a tab"),
        (
            "Makefile",
            format!("clean:\n\trm zap\n{MAKEFILE}"),
            "makefile",
            "the first target in the Makefile, which is clean",
        ),
        (
            "Makefile",
            "zap:\n\t$(CXX) -c main.cpp -o zap".into(),
            "makefile",
            "not a program that can be run",
        ),
    ] {
        folder.write("s/Makefile", MAKEFILE);
        folder.write("s/main.cpp", MAIN);
        folder.write(&format!("s/{file}"), contents);
        let graded = grade(&folder, &[], BUILD, 1);
        assert_eq!(mistakes(&graded), [mistake], "{graded:#}");
        let failure = &graded["failures"][0];
        let parts = [&failure["actual"], &failure["diagnoses"][0]["message"]];
        assert!(parts.iter().any(|part| part.as_str().unwrap().contains(shown)), "{graded:#}");
    }
}

#[test]
#[ignore = "it needs C++ compilers"]
fn nothing_is_copied_after_the_deadline() {
    // A copy would fail, since this is more files than a submission may have.
    let folder = Folder::new();
    folder.shell("mkdir s; cd s; touch Makefile {1..501}").assert().success();
    folder.run("zaplab grade s").assert().code(2).stdout(contains("500 files"));
    assert!(error(&grade(&folder, &[], "--deadline 1e-9", 2)).starts_with("the deadline passed"));
}

#[test]
#[ignore = "it needs root and C++ compilers"]
fn a_full_disk_is_the_grader_s_trouble() {
    // The first is too small for the copy, the second for the build, and the third for a run.
    let script = "mkdir tmp; for size in 8k 32k 200k; do mount -t tmpfs -o size=$size none tmp
        TMPDIR=$PWD/tmp zaplab grade --timeout 100 --provided course --only usage s || true; done";
    let folder = small();
    let output = folder.run("unshare --mount bash -e -c").arg(script).output().unwrap();
    let lines = String::from_utf8(output.stdout).unwrap();
    assert_eq!(
        lines.matches("s: trouble: cannot work in the temporary folder").count(),
        3,
        "{lines}"
    );
}

#[test]
#[ignore = "it needs C++ compilers"]
fn a_fallback_build_saves_all_but_the_two_build_cases() {
    let folder = handed_in();
    folder.shell("cd s; rm Makefile; mkdir src; mv main.cpp src/zap.cpp").assert().success();
    folder.write("s/main.cpp", "int main() { return 7; }");
    folder.write("s/broken_test.cpp", "int main( {");
    folder.write("s/phaseOne_backup.cpp", "void count_freqs() {} int has(int);");
    folder.write("s/t.cpp", "int free_tree; int main() {}");
    let line = "zaplab grade --timeout 100 --provided course --fallback-build";
    let run = folder.run(&format!("{line} --csv s")).assert().code(1);
    run.stdout(contains(
        ",sanitizer,fallback_build\ns,wrong,53,55,53,55,makefile,,0,19,22,3,1,4,4,0,yes\n",
    ));

    folder
        .shell("cd s; cp phaseOne.cpp phaseOne_backup.cpp; echo } >>phaseOne.cpp")
        .assert()
        .success();
    let graded = grade(&folder, &[], "--provided course --fallback-build --only usage/too-few", 1);
    assert_eq!(mistakes(&graded), ["build-failed"]);

    // With no Makefile to blame, an error in the code is worth showing.
    folder.shell("cd s; rm -r *.cpp src").assert().success();
    folder.write("s/main.cpp", "int main(int argc) { x; }");
    let graded = grade(&folder, &[], "--provided course --fallback-build --only */[mh][ai]*", 1);
    assert_eq!(mistakes(&graded), ["makefile", "build-failed"]);
    folder.write("s/main.cpp", MAIN);
    let run = folder.run(&format!("{line} --only usage/too-few s")).assert();
    run.stdout(contains("; fallback build\n"))
        .stdout(contains("a build of our own, from main.cpp "));
}

#[test]
#[ignore = "it needs C++ compilers"]
fn each_required_file_is_a_case_that_names_a_near_miss() {
    let folder = Folder::new();
    folder
        .shell("mkdir -p s/t; cd s; touch main.cpp readme.txt Coder.o unit_test.h t/hi.txt")
        .assert()
        .success();
    let required = ["main.cpp", "t/hi.txt", "README", "unit_tests.h", "hi.txt", "Coder.h"];
    let options = format!("--only require --require {}", required.join(" --require "));
    let graded = grade(&folder, &[], &options, 1);
    assert_eq!([&graded["passed"], &graded["counted"]], [2, 6]);
    assert_eq!(mistakes(&graded), ["missing-file"; 4]);
    let failures = graded["failures"].as_array().unwrap().iter();
    let near: Vec<_> = failures
        .map(|failure| failure["actual"].as_str().unwrap().split(" named ").nth(1))
        .collect();
    assert_eq!(near, [Some("readme.txt"), Some("unit_test.h"), Some("t/hi.txt"), None]);
    folder.run(graded["failures"][0]["repeat"].as_str().unwrap()).assert().code(1);
    folder
        .run("zaplab grade --require ../README s")
        .assert()
        .code(2)
        .stderr(contains("within a submission"));
}

#[test]
#[ignore = "it needs C++ compilers"]
fn nothing_that_is_provided_takes_the_place_of_a_student_s_work() {
    let folder = small();
    let says = |name: &str| format!("int main() {{ return {name}; }}\n");
    folder.write("s/Makefile", "zap: main.o\n\t$(CXX) main.o *.cc Extra.o lib/Huff*.o -o zap\n");
    folder.write(
        "s/main.cpp",
        format!("#include \"own.h\"\n#include \"Extra.h\"\n{}", says("OWN + extra()")),
    );
    folder.write("s/own.h", "#define OWN 40\n");
    folder.write("s/phaseOne.cc", "");
    folder.write("s/lib/HuffmanTreeNode.o", "for another machine");
    folder.write("course/own.h", "#define OWN 0\n");
    folder.write("course/Extra.h", "int extra();\n");
    folder.write("course/Extra.cpp", "int extra() { return 2; }\n");
    folder.write("course/main.cpp", says("1"));
    folder.write("course/GNUmakefile", "zap:\n\tcp /bin/true zap\n");
    folder.write("course/Coder.h", "class HuffmanCoder;\n");
    folder.write("course/Coder.cc", says("2"));
    folder.shell("cd course; clang++ -c main.cpp Extra.cpp; rm Extra.cpp").assert().success();
    let save = "zaplab grade --timeout 100 --provided course --save-program built s";
    let mut run = folder.shell(&format!("{save}; ./built")).assert().code(42);
    for name in ["Coder.cc", "GNUmakefile", "main.cpp", "main.o"] {
        run = run.stderr(contains(format!("course/{name}: warning: it is left out")));
    }
}

#[test]
#[ignore = "it needs C++ compilers"]
fn another_year_s_files_are_the_grader_s_trouble() {
    let folder = small();
    folder.write("s/main.cpp", MAIN.replace("new ", "").replace("1);", "1).is_leaf();"));
    for compiler in ["clang++", "g++"] {
        let graded = grade(&folder, &[("CXX", compiler)], BUILD, 2);
        assert!(error(&graded).starts_with("it uses is_leaf, which the course's"), "{graded}");
    }
    folder.run("cp course/HuffmanTreeNode.h s").assert().success();
    assert_eq!(mistakes(&grade(&folder, &[], BUILD, 1)), ["build-failed"]);

    // With nothing provided, the student's copies count in whichever folder they are.
    folder
        .shell("rm s/*.h; cp -R course s/lib; sed -i 's,Huff.*[.][ho],lib/&,' s/M* s/m*")
        .assert()
        .success();
    assert_eq!(mistakes(&grade(&folder, &[], "--only build", 1)), ["build-failed"]);
    folder.run("rm -r s/lib").assert().success();

    // Phase one does without this header, unless something in it is called.
    folder.write("s/phaseOne.h", "");
    folder.write("s/phaseOne.cpp", "#include \"ZapUtil.h\"\nint main() { makeFigure1Tree(); }");
    let graded = grade(&folder, &[], "--phase one --provided course", 2);
    assert!(error(&graded).contains("needs the course's file ZapUtil.h"), "{graded}");
}

#[test]
#[ignore = "it needs C++ compilers"]
fn a_missing_makefile_is_named_even_if_make_has_a_rule_of_its_own_for_zap() {
    let folder = Folder::with("s/zap.cpp", "int main() {}");
    let graded = grade(&folder, &[], "--only build/make", 1);
    let advice = graded["failures"][0]["diagnoses"][0]["message"].as_str().unwrap();
    assert!(advice.starts_with("there is no file named Makefile"), "{advice}");
}

#[test]
#[ignore = "it needs C++ compilers"]
fn an_empty_hand_in_and_too_old_a_standard_are_named() {
    let advice = |graded: Value| graded["failures"][0]["diagnoses"][0]["message"].to_string();
    let folder = Folder::with("s/work.zip", "PK");
    let said = advice(grade(&folder, &[], "--only build/make", 1));
    assert!(said.contains("no Makefile and no C++ file"), "{said}");

    folder.write("s/Makefile", "zap:\n\t$(CXX) -std=c++11 main.cpp -o zap\n");
    let code =
        "#include <optional>\nint main() { int p[2] = {}; auto [a, b] = p; std::optional<int> c; }";
    folder.write("s/main.cpp", code);
    for compiler in ["clang++", "g++"] {
        let said = advice(grade(&folder, &[("CXX", compiler)], "--only build/make", 1));
        assert!(said.contains("try -std=c++17"), "{compiler}: {said}");
    }
}

#[test]
#[ignore = "it needs C++ compilers"]
fn the_link_that_follows_a_compile_error_is_not_shown() {
    let folder = Folder::with("s/main.cpp", "void code();\nint main(int, char **) { code(); }");
    folder.write("s/coder.cpp", "void code() { txet; }");
    let graded = grade(&folder, &[], "--fallback-build --only encode/hi", 1);
    let actual = graded["failures"][0]["actual"].as_str().unwrap();
    assert!(actual.contains("txet") && !actual.contains("undefined"), "{actual}");
}

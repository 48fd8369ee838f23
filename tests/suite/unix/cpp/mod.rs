//! `zaplab test` on the C++ program in tests/programs/cpp, with real compilers and valgrind.
//! `.ci/run` runs these.

mod account;
mod building;
mod export;
mod recipes;
mod source;

use crate::kit::files::{read, root};
use predicates::str::contains;
use serde_json::Value;

use crate::grading::{json_of, mistakes};
use crate::support::Folder;

/// Valgrind 3.19 cannot read the debugging information that clang++ 14 writes by default.
const CLANG: &str = "clang++ -gdwarf-4";

impl Folder {
    /// Copies the program's sources into a new folder at `path`.
    fn add_sources(&self, path: &str) {
        let mut copy = self.shell(&format!("mkdir -p '{path}'; cp \"$SOURCES\"/* '{path}'"));
        copy.env("SOURCES", root().join("tests/programs/cpp")).assert().success();
    }
}

/// A folder in which `compiler` has built the program as `./zap`.
fn built_with(compiler: &str) -> Folder {
    let folder = Folder::new();
    folder.add_sources(".");
    folder.run("make").arg(format!("CXX={compiler}")).assert().success();
    folder
}

fn grade(folder: &Folder, habits: &str, options: &str, code: i32) -> Value {
    let mut command = folder.run(&format!("zaplab test --json --timeout 100 {options} ./zap"));
    json_of(command.env("STUDENT", habits), code)[0].take()
}

/// How a report names the line of `file` that has this tag in its comment.
fn place(function: &str, file: &str, tag: &str) -> String {
    let source = String::from_utf8(read(root().join("tests/programs/cpp").join(file))).unwrap();
    let index = source.lines().position(|line| line.ends_with(&format!("look for: {tag}")));
    format!("in {function} ({file}:{})", index.unwrap() + 1)
}

/// Checks the diagnoses of the only failure, and that the last of them names `place`.
fn assert_found(grade: &Value, mistake: &str, place: &str) {
    assert_eq!(mistakes(grade), [mistake], "{grade:#}");
    let failure = &grade["failures"][0];
    let diagnosis = failure["diagnoses"].as_array().unwrap().last().unwrap();
    for shown in [&diagnosis["message"], &failure["actual"]] {
        assert!(shown.as_str().unwrap().contains(place), "{place}: {grade:#}");
    }
}

#[test]
#[ignore = "it needs valgrind and C++ compilers"]
fn valgrind_finds_leaks_and_errors_in_the_students_own_lines() {
    // There is one more leaf than there are inner nodes.
    let leaves = place("read_node", "phaseOne.cpp", "leaf");
    for compiler in ["g++", CLANG] {
        let folder = built_with(compiler);
        // Its exceptions leave blocks in use, as those of the course's program do.
        let right = grade(&folder, "", "--valgrind", 0);
        assert_eq!([&right["passed"], &right["counted"]], [57, 57]);
        assert_eq!(mistakes(&right), [""; 0]);

        let decode = "--valgrind --only memory/decode";
        let leaky = grade(&folder, "leaks", decode, 1);
        assert_found(&leaky, "leak", &leaves);
        // The tree has 21 nodes of 24 bytes.
        assert!(
            leaky["failures"][0]["actual"].as_str().unwrap().contains("504 bytes in 21 blocks")
        );
        assert_eq!(
            leaky["failures"][0]["repeat"],
            "zaplab test --valgrind --timeout 100 --only memory/decode ./zap"
        );
        assert_found(
            &grade(&folder, "keeps-tree", decode, 1),
            "leak",
            "in read_node (phaseOne.cpp:",
        );
        // With g++ this mirrors the tree too, which must not hide the leak.
        assert_eq!(mistakes(&grade(&folder, "leaks+argument-order", decode, 1)), ["leak"]);

        let encode = "--valgrind --only memory/encode";
        let freed = place("encoder", "main.cpp", "freed");
        assert_found(&grade(&folder, "uses-freed", encode, 1), "memory-error", &freed);
        let hidden = "zaplab test --gradescope --timeout 100 --valgrind --only */[ae][pn][pc]* --hide */apple ./zap";
        let results = json_of(folder.run(hidden).env("STUDENT", "uses-freed"), 1);
        let shown = results["tests"][3]["output"].as_str().unwrap();
        assert!(shown.contains(&freed) && !shown.contains("Apple"), "{results:#}");
        let both = grade(&folder, "uses-freed+encoder-leaks", encode, 1);
        assert_eq!(mistakes(&both), ["memory-error+leak"]);
        // A program that throws at once has no leak, but it has not passed either.
        assert_eq!(mistakes(&grade(&folder, "throws", encode, 1)), ["crash"]);
        let missing = "--valgrind --only memory/missing-text";
        assert_eq!(mistakes(&grade(&folder, "missing-file-crash", missing, 1)), ["crash"]);
    }
}

#[test]
#[ignore = "it needs valgrind and C++ compilers"]
fn valgrind_places_a_crash_and_the_odder_leaks() {
    let folder = built_with(CLANG);
    let crash = grade(&folder, "one-leaf-crash", "--valgrind --only decode/one-byte", 1);
    assert_found(&crash, "one-leaf-tree+memory-error", &place("decoder", "main.cpp", "null"));
    let thrown = grade(&folder, "throws", "--valgrind --only encode/one-byte", 1);
    let actual = thrown["failures"][0]["actual"].as_str().unwrap();
    assert!(actual.contains(&place("encoder", "main.cpp", "throw")), "{actual}");

    folder.write("none", "");
    let empty = grade(&folder, "empty-leaks", "--valgrind --input none --only memory/input", 0);
    assert_eq!(empty["failures"][0]["cases"][0], "memory/input/none");
    let empty = grade(&folder, "empty-leaks", "--valgrind --only memory/empty", 0);
    assert_found(&empty, "leak", &place("encoder", "main.cpp", "empty"));

    let unsynced = grade(&folder, "unsynced", "--valgrind --only memory/encode", 1);
    let advice = unsynced["failures"][0]["diagnoses"][0]["message"].as_str().unwrap();
    assert!(advice.starts_with("sync_with_stdio") && !advice.contains("tree"), "{advice}");

    let odd = grade(&folder, "writes-i-and-leaf", "--only encode/one-byte", 0);
    assert!(odd["notes"][0].as_str().unwrap().starts_with("the tree is I and one leaf"), "{odd}");
}

#[test]
#[ignore = "it needs valgrind and C++ compilers"]
fn a_memory_case_passes_only_if_the_run_did_its_job() {
    let folder = Folder::new();
    folder.shell("echo 'int main() {}' | gcc -x c - -o zap").assert().success();
    let idle = grade(&folder, "", "--valgrind --only memory", 1);
    assert_eq!([&idle["passed"], &idle["counted"]], [0, 4]);
}

#[test]
#[ignore = "it needs valgrind and C++ compilers"]
fn a_leak_in_a_c_file_gets_its_line() {
    let folder =
        Folder::with("own.c", "#include <stdlib.h>\nint main() {\n    return !malloc(9);\n}\n");
    folder.run("gcc -g own.c -o zap").assert().success();
    assert_found(
        &grade(&folder, "", "--valgrind --only memory/encode", 1),
        "leak",
        "in main (own.c:3)",
    );
}

#[test]
#[ignore = "it needs valgrind"]
fn our_own_zap_passes_under_valgrind() {
    let run = Folder::new().run("zaplab test --timeout 100 --valgrind --only memory zap").assert();
    run.success().stdout(contains("zap: ok: 4 of 4 cases"));
}

#[test]
#[ignore = "it needs valgrind and C++ compilers"]
fn what_valgrind_cannot_check_is_trouble() {
    let error =
        |folder: &Folder| grade(folder, "", "--valgrind --only memory", 2)["error"].to_string();
    let folder = Folder::new();
    folder.shell(r#"printf '#!/bin/sh\nexec zap "$@"\n' >zap; chmod +x zap"#).assert().success();
    assert!(error(&folder).contains("it is a script"));
    folder.shell("echo 'int main() {}' | g++ -static -x c++ - -o zap").assert().success();
    assert!(error(&folder).contains("it is statically linked"));

    // Whether the real valgrind gives up on clang++'s output depends on their versions, so this
    // stands in for one that does.
    let folder = Folder::with(
        "gives-up",
        "#!/bin/sh\n[ $1 = --version ] || ! echo 'Valgrind: debuginfo reader: Possibly corrupted debuginfo file.' >&2\n",
    );
    let test = "PATH=$PWD:$PATH zaplab test --timeout 100 --valgrind --only memory zap";
    let run = folder.shell(&format!("install gives-up valgrind; {test}")).assert();
    run.code(2).stdout(contains("zap: trouble: ")).stdout(contains("compile with -gdwarf-4"));
}

#[test]
#[ignore = "it needs valgrind and C++ compilers"]
fn a_sanitizers_report_gives_the_students_own_line() {
    let folder = built_with("g++ -fsanitize=address");
    let overflow = grade(&folder, "overruns-array", "--only encode/one-byte", 1);
    assert_found(&overflow, "memory-error", &place("write_past_an_array", "main.cpp", "overflow"));
    let actual = overflow["failures"][0]["actual"].as_str().unwrap();
    assert!(actual.starts_with("exit 1\nAddressSanitizer: stack-buffer-overflow\n"), "{actual}");

    let leaky = grade(&folder, "leaks+encoder-leaks", "--only */7-bits", 0);
    assert!(leaky["notes"][0].as_str().unwrap().ends_with("which --valgrind adds"), "{leaky:#}");
    let note = leaky["notes"][1].as_str().unwrap();
    assert!(note.contains(&place("read_node", "phaseOne.cpp", "leaf")), "{leaky:#}");
    let null = grade(&folder, "one-leaf-crash+leaks", "--only decode/one-byte", 1);
    assert_found(&null, "one-leaf-tree+memory-error", &place("decoder", "main.cpp", "null"));

    for folder in [folder, built_with("clang++ -fsanitize=address")] {
        let both = grade(&folder, "leaks", "--valgrind --only */missing-text", 2);
        assert!(both["error"].as_str().unwrap().contains("without -fsanitize"), "{both}");
        // Only the case under valgrind is lost.
        assert_eq!(both["passed"].as_u64().unwrap() + 1, both["counted"]);
    }
}

#[test]
#[ignore = "it needs C++ compilers"]
fn the_order_of_arguments_depends_on_the_compiler() {
    assert_eq!(grade(&built_with(CLANG), "argument-order", "--only decode", 0)["passed"], 22);
    let mirrored = grade(&built_with("g++"), "argument-order+one-leaf-crash", "--only decode", 1);
    assert_eq!(mistakes(&mirrored), ["tree-mirrored", "one-leaf-tree"]);
}

#[test]
#[ignore = "it needs C++ compilers"]
fn a_real_exception_is_shown_with_its_message() {
    let thrown = grade(&built_with("g++"), "throws", "--only encode/one-byte", 1);
    assert_eq!(mistakes(&thrown), ["crash"]);
    let actual = thrown["failures"][0]["actual"].as_str().unwrap();
    assert!(actual.contains("'std::out_of_range'"), "{actual}");
    assert!(actual.contains("what():  the index 300 is not in the table of counts"), "{actual}");
}

#[test]
#[ignore = "it needs C++ compilers"]
fn a_program_that_works_only_in_children_still_runs_out_of_time() {
    // Its one child at a time is busy for 3 ms. No account is kept of a child that is not waited for.
    let source =
        "#include <signal.h>\n#include <sys/wait.h>\n#include <time.h>\n#include <unistd.h>
        int main() {
            signal(SIGCHLD, SIG_IGN);
            for (int round = 0; round < 100000 && fork(); round++) wait(0);
            while (clock() < CLOCKS_PER_SEC / 300) {}
        }";
    let folder = Folder::with("own.c", source);
    folder.run("gcc own.c -o zap").assert().success();
    let graded = grade(&folder, "", "--timeout 0.03 --only usage/too-few", 1);
    assert_eq!(mistakes(&graded), ["hang"]);
}

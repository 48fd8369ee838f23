//! The scripts in docs/grading-recipes.md, run as the page gives them.

use crate::kit::files::{read, root};
use predicates::prelude::PredicateBooleanExt;
use predicates::str::{contains, starts_with};
use serde_json::Value;

use crate::support::Folder;

/// The listing that follows the line "`name`:" on the page.
fn listing(name: &str) -> String {
    let page = String::from_utf8(read(root().join("docs/grading-recipes.md"))).unwrap();
    let (_, rest) = page.split_once(&format!("`{name}`:\n\n```")).unwrap();
    let listing = rest.split_once('\n').unwrap().1.split_once("```").unwrap().0;
    // No test may depend on the machine's speed.
    listing
        .replace("zaplab test ", "zaplab test --timeout 100 ")
        .replace("timeout 120 ", "timeout 3600 ")
}

#[test]
#[ignore = "it needs valgrind and C++ compilers"]
fn a_folder_of_submissions_is_built_and_graded() {
    let folder = Folder::with("grade-class.sh", listing("grade-class.sh"));
    for (name, habit) in [("a right", "argument-order"), ("b leaky", "leaks"), ("c broken", "")] {
        folder.add_sources(&format!("submissions/{name}"));
        let habits =
            format!("#include <string>\n#define has(habit) (std::string(habit) == \"{habit}\")\n");
        folder.write(&format!("submissions/{name}/habits.h"), habits);
    }
    // A program that was handed in ready-built must not be graded in place of its source.
    folder.write("submissions/c broken/main.cpp", "int main( {");
    folder.shell("install $(command -v zap) 'submissions/c broken'").assert().success();

    folder.run("bash grade-class.sh").assert().code(2);
    let grades = String::from_utf8(folder.read("grades.csv")).unwrap();
    let [_, right, leaky, broken] = Vec::from_iter(grades.lines())[..] else { panic!("{grades}") };
    assert_eq!(right, "\"submissions/a right/zap\",ok,57,57,57,57,,");
    assert_eq!(leaky, "\"submissions/b leaky/zap\",wrong,56,57,56,57,leak,");
    assert!(broken.starts_with("\"submissions/c broken/zap\",trouble,"), "{broken}");
    folder.run("grep error").arg("submissions/c broken/build.log").assert().success();
}

#[test]
#[ignore = "it needs valgrind, jq and C++ compilers"]
fn the_gradescope_set_up_grades_a_submission() {
    // The folder stands for /autograder, laid out as Gradescope lays that out.
    let folder = Folder::new();
    for script in ["setup.sh", "run_autograder"] {
        let moved = listing(script).replace("/autograder/", folder.path("").to_str().unwrap());
        folder.write(&format!("source/{script}"), moved);
    }
    folder.add_sources("submission");
    // The archive has the shape that `make dist` gives it, and nothing is really installed.
    let set_up = "mkdir -p results source/provided zap-0/bin stubs
        mv submission/HuffmanTreeNode.* source/provided
        ln -s $(command -v zaplab) zap-0/bin; tar -czf source/zap-0.tar.gz zap-0
        ln -s /bin/true stubs/apt-get; PATH=$PWD/stubs:$PATH bash source/setup.sh";
    folder.shell(set_up).assert().success();
    let results = || -> Value {
        folder
            .run("bash source/run_autograder")
            .env("STUDENT", "leaks+one-leaf-crash")
            .assert()
            .success();
        serde_json::from_slice(&folder.read("results/results.json")).unwrap()
    };

    let graded = results();
    let total = |key| {
        graded["tests"].as_array().unwrap().iter().flat_map(|test| test[key].as_f64()).sum::<f64>()
    };
    // The leak costs 2 points, and the tree of one leaf costs 1.
    assert_eq!([total("score"), total("max_score")], [55.0, 58.0]);

    folder.write("submission/main.cpp", "int main( {");
    let unbuilt = results();
    assert_eq!(unbuilt["score"], 0);
    assert!(unbuilt["output"].as_str().unwrap().contains("main.cpp:1:"), "{unbuilt}");
}

#[test]
#[ignore = "it needs C++ compilers"]
fn phase_one_is_checked_with_inspect_and_tree() {
    let folder = Folder::new();
    folder.add_sources(".");
    for name in ["try.cpp", "check-phase-one.sh"] {
        folder.write(name, listing(name));
    }
    folder.run("make HuffmanTreeNode.o").assert().success();
    let check = |habit| folder.run("bash check-phase-one.sh").env("STUDENT", habit).assert();
    check("")
        .success()
        .stdout(starts_with("The counts are right.\nThe tree came back unchanged.\n"))
        .stdout(contains("optimal for this text: 15 bits"));
    check("drops-space").stdout(contains(">  : 1\n")).stdout(contains("counts are right").not());
    check("serializes-right-first").stdout(contains("differ"));
}

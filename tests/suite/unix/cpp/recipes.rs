//! The scripts in docs/grading-recipes.md, run as the page gives them.

use crate::kit::files::{read, root};
use serde_json::Value;

use super::source::handed_in;
use crate::support::Folder;

/// The listing that follows the line "`name`:" on the page.
fn listing(name: &str) -> String {
    let page = String::from_utf8(read(root().join("docs/grading-recipes.md"))).unwrap();
    let (_, rest) = page.split_once(&format!("`{name}`:\n\n```")).unwrap();
    let listing = rest.split_once('\n').unwrap().1.split_once("```").unwrap().0;
    // No test may depend on the machine's speed.
    listing
        .replace("zaplab grade ", "zaplab grade --timeout 100 ")
        .replace("--deadline 540", "--deadline 5400")
}

/// A submission with a README and these bugs, and the course's files and rubric in `course`.
fn set_up(habits: &str) -> Folder {
    let folder = handed_in();
    folder.write("course/rubric.toml", listing("rubric.toml"));
    folder.write("s/README", "");
    let script = format!(
        "mkdir course/files; mv course/Huff* course/files; sed -i '1i #define HABITS \"{habits}\"' s/habits.h"
    );
    folder.shell(&script).assert().success();
    folder
}

#[test]
#[ignore = "it needs root, valgrind and C++ compilers"]
fn a_folder_of_submissions_is_built_and_graded() {
    let folder = set_up("leaks");
    folder.write("grade-class.sh", listing("grade-class.sh").replace("student", "nobody"));
    // The second student's files are one folder down.
    let script = "mkdir -p submissions/b; cp -R s 'submissions/a broken'; mv s submissions/b
        echo 'int main( {' >'submissions/a broken/main.cpp'";
    folder.shell(script).assert().success();

    folder.run("bash grade-class.sh").assert().code(1);
    let grades = String::from_utf8(folder.read("grades.csv")).unwrap();
    let [_, broken, leaky] = grades.lines().collect::<Vec<_>>()[..] else { panic!("{grades}") };
    assert!(
        broken.starts_with("\"submissions/a broken\",wrong,1,57,1,61,build-failed,"),
        "{grades}"
    );
    assert!(leaky.starts_with("submissions/b,wrong,56,57,59,61,leak,"), "{grades}");
    folder.shell("grep main.cpp:1: reports/submissions-a-broken.*.txt").assert().success();
}

#[test]
#[ignore = "it needs root, valgrind and C++ compilers"]
fn the_gradescope_set_up_grades_a_submission() {
    // The folder stands for /autograder, laid out as Gradescope lays that out.
    let folder = set_up("leaks+one-leaf-crash");
    for script in ["setup.sh", "run_autograder"] {
        let moved = listing(script).replace("/autograder", folder.path("").to_str().unwrap());
        folder.write(&format!("source/{script}"), moved.replace("student", "nobody"));
    }
    // The archive has the shape that `make dist` gives it, and nothing is really installed or added.
    let set_up = r#"chmod 755 .; mkdir -p results zap-0/bin stubs; mv course source; mv s submission
        printf '\t! ls %s/source && ! ls %s/results\n' $PWD $PWD >>submission/Makefile
        ln -s $(command -v zaplab) zap-0/bin; tar -czf source/zap-0.tar.gz zap-0
        ln -s /bin/true stubs/apt-get; ln -s /bin/true stubs/useradd; PATH=$PWD/stubs:$PATH bash source/setup.sh"#;
    folder.shell(set_up).assert().success();
    folder.run("bash source/run_autograder").assert().success();

    let graded: Value = serde_json::from_slice(&folder.read("results/results.json")).unwrap();
    let total = |key| {
        graded["tests"].as_array().unwrap().iter().flat_map(|test| test[key].as_f64()).sum::<f64>()
    };
    // The leak costs 2 points, and the tree of one leaf costs 1.
    assert_eq!([total("score"), total("max_score")], [58.0, 61.0]);
}

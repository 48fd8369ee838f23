//! Several programs at once.

use predicates::str::{contains, ends_with, starts_with};

use super::{PATIENT, student, test};
use crate::support::Folder;

#[test]
fn a_class_gets_a_line_each_and_none_stops_the_rest() {
    let folder = Folder::new();
    let output = test(&folder, "mirrors", &format!("{PATIENT} --only decode/hi ./absent zap"))
        .assert()
        .code(2)
        .stderr(starts_with("[1/3] ./absent\n[2/3] zap\n[3/3] "));
    let lines = String::from_utf8(output.get_output().stdout.clone()).unwrap();
    let [absent, own, mirrors, "", ..] = Vec::from_iter(lines.lines())[..] else {
        panic!("{lines}")
    };
    assert!(absent.starts_with("./absent: trouble: cannot run it: "), "{absent}");
    assert_eq!(own, "zap: ok: 1 of 1 cases (zap, unzap)");
    assert!(mirrors.ends_with(": wrong: 0 of 1 cases (zap, unzap): tree-mirrored"), "{mirrors}");
}

#[test]
fn a_class_ends_with_its_commonest_diagnoses() {
    test(&Folder::new(), "argv-unchecked", &format!("{PATIENT} --only usage zap ./absent"))
        .arg(student())
        .assert()
        .code(2)
        .stdout(contains("\n\nOf 4 programs, 1 passed, 2 failed and 1 could not be graded.\n"))
        .stdout(ends_with("The commonest diagnoses are:\n  usage: 2 programs\n"));
}

#[test]
fn jobs_change_neither_the_results_nor_their_order() {
    let folder = Folder::new();
    let results = |jobs| {
        // The slowest program comes first.
        let mut command =
            folder.run(&format!("zaplab test {PATIENT} --only decode/hi --jobs {jobs}"));
        command.arg(student()).args(["./absent", "zap", "./missing"]).env("STUDENT", "mirrors");
        command.assert().code(2).get_output().stdout.clone()
    };
    assert_eq!(String::from_utf8(results(9)), String::from_utf8(results(1)));
    folder.run("zaplab test --jobs 0 zap").assert().code(2).stderr(contains("above 0"));
}

#[test]
fn csv_has_a_row_for_each_program_and_names_stay_text() {
    let folder = Folder::new();
    let options = format!("--csv {PATIENT} --only usage --points usage=0.5");
    let mut command = test(&folder, "wrong-verb-succeeds", &options);
    command.args(["zap", "./never-built", "=1+1", "@sum", "007", "+a,b", "a;=1"]);
    let table = String::from_utf8(command.assert().code(2).get_output().stdout.clone()).unwrap();
    let rows = Vec::from_iter(table.lines());
    assert_eq!(rows[0], "program,verdict,passed,counted,points,max_points,diagnoses,error,usage");
    assert!(rows[1].ends_with(",wrong,3,4,1.5,2,usage,,1.5"), "{table}");
    assert_eq!(rows[2], "zap,ok,4,4,2,2,,,2");
    let trouble = ",trouble,,,,,,\"cannot run it: there is no such file; has it been built?\",";
    let names = ["./never-built", "'=1+1", "'@sum", "'007", "\"'+a,b\"", "\"a;=1\""];
    assert_eq!(rows[3..], names.map(|name| format!("{name}{trouble}")));
    folder.run("zaplab test --csv --json zap").assert().code(2);
}

#[test]
fn csv_has_a_column_for_each_time() {
    let options = format!("--csv {PATIENT} --large --only encode/5-mb ./absent");
    let run = test(&Folder::new(), "", &options).assert().code(2);
    let table = String::from_utf8(run.get_output().stdout.clone()).unwrap();
    let last_cells = Vec::from_iter(table.lines().map(|row| row.rsplit(',').nth(1).unwrap()));
    assert_eq!(last_cells[..2], ["\"encode/5-mb seconds\"", ""]);
    assert!(last_cells[2].parse::<f64>().unwrap() > 0.0);
}

#[test]
fn csv_has_a_byte_order_mark_only_if_a_name_needs_it() {
    let run = Folder::new().run("zaplab test --csv --only usage Zoë/zap").assert();
    run.code(2).stdout(starts_with("\u{FEFF}program,"));
}

#[test]
fn each_program_gets_a_report_of_its_own() {
    let folder = Folder::new();
    let options = format!("{PATIENT} --only decode/hi --reports out a/zap a-zap");
    test(&folder, "mirrors", &options).env("CLICOLOR_FORCE", "1").assert().code(2);
    let [first, second, third] = &crate::kit::files::entries(&folder.path("out"), ".txt")[..]
    else {
        panic!()
    };
    let reports =
        [first, second, third].map(|path| std::fs::read_to_string(path).unwrap()).concat();
    for part in
        ["a/zap: trouble", "a-zap: trouble", "\nfailed: decode/hi\n", "diagnosis: tree-mirrored"]
    {
        assert!(reports.contains(part), "{reports}");
    }
}

#[test]
fn a_report_s_name_depends_on_its_own_path() {
    let folder = Folder::new();
    let reports_after = |programs: &[&str]| {
        folder.run("zaplab test --only usage --reports out").args(programs).assert().code(2);
        let paths = crate::kit::files::entries(&folder.path("out"), ".txt");
        let name =
            |path: &std::path::PathBuf| path.file_name().unwrap().to_str().unwrap().to_owned();
        paths.iter().map(name).collect::<Vec<_>>()
    };
    let names = reports_after(&["a b", "a-b", "class/mary-jane/zap"]);
    let [spaced, ordinary @ ..] = &names[..] else { panic!() };
    assert_eq!(ordinary, ["a-b.txt", "class-mary-jane-zap.txt"]);
    for programs in [&["a-b"][..], &["./a b"], &["a-b", "a b"]] {
        assert_eq!(reports_after(programs), names);
    }
    assert!(folder.read("out/a-b.txt").starts_with(b"a-b: "));
    assert!(folder.read(&format!("out/{spaced}")).starts_with(b"a b: "));
}

#[test]
fn a_class_with_reports_gets_a_summary_page() {
    let folder = Folder::new();
    let options = format!("{PATIENT} --only usage --points usage/too-few=6 --reports out");
    test(&folder, "wrong-verb-succeeds", &options).assert().code(1);
    assert!(!folder.path("out/index.html").exists());

    let mut class = test(&folder, "wrong-verb-succeeds", &options);
    class.args([student(), student(), student()]).args(["zap", "./a&b'"]).assert().code(2);
    let page = String::from_utf8(folder.read("out/index.html")).unwrap();
    for part in [
        "Of 6 programs, 1 passed, 4 failed and 1 could not be graded.",
        "<ul>\n<li><strong>usage/wrong-verb</strong>: 1 of 5 passed</li>\n</ul>",
        "Out of 9 points, the lowest is 8, the median 8 and the highest 9.",
        "<td>80% to 89%</td><td>4</td>",
        "<td>usage</td><td>4</td><td><a href=",
        "<td>usage/too-few</td><td>6</td><td>5 of 5</td>",
        ">./a&amp;b'</a>",
    ] {
        assert!(page.contains(part), "{part}\n{page}");
    }
    for link in page.split("href=\"").skip(1) {
        assert!(folder.path("out").join(link.split('"').next().unwrap()).is_file(), "{link}");
    }
}

#[test]
fn no_two_columns_have_one_name() {
    let run = Folder::new().run("zaplab test --csv ./absent").assert();
    run.stdout(contains(",diagnoses,error,encode,decode,round-trip,output,usage,error_points\n"));
}

#[test]
fn source_is_pointed_to_the_other_subcommand() {
    let folder = Folder::with("main.cpp", "int main() {}");
    folder.run("zaplab test main.cpp").assert().code(2).stdout(contains("zaplab grade"));
}

#[test]
fn a_later_run_replaces_only_the_report_of_the_same_path() {
    let folder = Folder::new();
    for path in ["a/b", "a-b", "./a/b", "a-b"] {
        folder.run(&format!("zaplab test --reports r {path}")).assert().code(2);
    }
    assert!(folder.read("r/a-b.txt").starts_with(b"./a/b: "));
    assert_eq!(folder.path("r").read_dir().unwrap().count(), 2);
}

//! What `zaplab` stands up to on Linux: programs that slip their leash, and files that blow up.

use predicates::prelude::PredicateBooleanExt;
use predicates::str::contains;

use crate::grading::json_of;
use crate::support::{Folder, commands};

/// A folder with the shell script `program`, which is told of the folder as `$HERE`.
fn with_program(script: &str) -> Folder {
    let folder = Folder::new();
    folder.write("program", format!("#!/bin/sh\nHERE='{}'\n{script}\n", folder.path("").display()));
    // A copy made by another process is never open for writing in this one's forks.
    folder.shell("install program zap-like").assert().success();
    folder
}

const TEST: &str = "zaplab test --timeout 100 --only encode/hi ./zap-like";

fn assert_all_gone(folder: &Folder) {
    let ids = String::from_utf8(folder.read("ids")).unwrap();
    assert!(!ids.is_empty());
    for id in ids.lines() {
        assert!(!std::fs::exists(format!("/proc/{id}")).unwrap(), "{id} lives");
    }
}

#[test]
fn a_child_in_a_session_of_its_own_is_killed_and_the_shells_is_not() {
    let folder = with_program(
        r#"setsid sh -c 'echo $$ >>"$0/ids"; touch began; exec sleep 100' "$HERE" &
until [ -e began ]; do sleep 0.01; done"#,
    );
    folder.shell(&format!("exec {TEST} > >(cat)")).assert().code(1).stdout(contains("no-output"));
    assert_all_gone(&folder);
}

#[test]
fn a_crowd_of_children_is_stopped() {
    let folder =
        with_program(r#"for _ in $(seq 80); do sleep 100 & echo $! >>"$HERE/ids"; done; wait"#);
    folder.run(TEST).assert().code(1).stdout(contains("stopped for starting over 64 processes"));
    assert_all_gone(&folder);
}

#[test]
fn an_interrupt_clears_the_program_and_its_folder_away() {
    let folder = with_program(r#"sleep 100 & echo $! >>"$HERE/ids"; kill -TERM $PPID; wait"#);
    folder
        .shell(&format!("mkdir tmp; TMPDIR=$PWD/tmp {TEST} || echo $?; rmdir tmp"))
        .assert()
        .success()
        .stdout("143\n");
    assert_all_gone(&folder);
}

#[test]
fn an_interrupt_clears_every_job_away() {
    let folder = with_program(
        r#"sleep 100 & echo $! >>"$HERE/ids"
[ $(wc -l <"$HERE/ids") -lt 3 ] || kill -TERM $PPID
wait"#,
    );
    let class = format!("{TEST} --jobs 3 ./zap-like ./zap-like ./zap-like");
    folder
        .shell(&format!("mkdir tmp; TMPDIR=$PWD/tmp {class} || echo $?; rmdir tmp"))
        .assert()
        .success()
        .stdout("143\n");
    assert_all_gone(&folder);
}

#[test]
fn a_job_that_ends_leaves_the_children_of_another_alone() {
    // The first program starts an orphan in a session of its own. The second waits for that and
    // ends, and then the orphan must still be alive when the third begins.
    let folder = with_program(
        r#"[ $# = 0 ] || exec zap "$@"
await() { until [ -s "$HERE/$1" ]; do sleep 0.01; done; }
case $0 in
*/zap-like) (setsid sleep 100 & echo $! >"$HERE/ids"); echo >"$HERE/orphaned"
    await third-began; kill -0 $(cat "$HERE/ids") || exit 3 ;;
*/second) await orphaned ;;
*/third) echo >"$HERE/third-began" ;;
esac
exec zap"#,
    );
    let class = "--jobs 2 --only usage/no-arguments ./zap-like ./second ./third";
    let links = "ln zap-like second; ln zap-like third";
    folder.shell(&format!("{links}; zaplab test --timeout 100 {class}")).assert().success();
    assert_all_gone(&folder);
}

#[test]
fn waiting_for_a_processor_does_not_count_as_time() {
    // Each program needs one second of processor time, on a machine of any speed. Sharing one
    // processor, they take five seconds by the clock.
    let folder =
        with_program(r#"[ $# != 0 ] || (ulimit -t 1; while :; do :; done); exec zap "$@""#);
    let processor = "$(awk -F'[^0-9]+' '/^Cpus_allowed_list/ { print $2 }' /proc/self/status)";
    let class = format!("--jobs 5 --only usage/no-arguments {}", "./zap-like ".repeat(5));
    folder
        .shell(&format!("taskset -c {processor} zaplab test --timeout 3 {class}"))
        .assert()
        .success()
        .stdout(contains("Of 5 programs, 5 passed"));
}

#[test]
fn a_busy_loop_still_runs_out_of_time() {
    let folder = with_program(r#"[ $# != 0 ] || while :; do :; done"#);
    let run = folder.run("zaplab test --timeout 0.2 --only usage/no-arguments ./zap-like").assert();
    run.code(1).stdout(contains("stopped after 0.2 s").and(contains("hang")));
}

#[test]
fn a_hang_on_a_missing_file_fails_only_those_cases() {
    let folder = with_program(r#"[ -e "$2" ] || exec sleep 100; exec zap "$@""#);
    let line = "zaplab test --timeout 5 --only error --points error/missing*=0 ./zap-like";
    let verdict =
        ": ok: 2 of 2 cases (zap, unzap); not counted: error/missing-text, error/missing-zap;";
    folder.run(line).assert().success().stdout(contains(verdict));
}

#[test]
fn an_interrupted_class_keeps_what_was_finished() {
    let folder = with_program("kill -TERM $PPID; exec sleep 100");
    let class = "zaplab test --timeout 100 --only usage --json --reports r zap ./zap-like ./later";
    let output = folder.run(class).output().unwrap();
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&output.status), Some(15));
    let results: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let [finished] = &results.as_array().unwrap()[..] else { panic!("{results}") };
    assert_eq!([&finished["program"], &finished["verdict"]], ["zap", "ok"]);
    folder.run("ls r").assert().stdout("index.html\nzap.txt\n");
}

#[test]
fn a_table_alone_runs_no_case_that_cannot_change_it() {
    let folder = with_program(r#"cat "$2" >>"$HERE/texts"; exec zap "$@""#);
    let table_and_texts = |options: &str| {
        folder.write("texts", "");
        let line = format!("zaplab test --timeout 100 --only encode/no* --csv {options}./zap-like");
        let table = folder.run(&line).output().unwrap().stdout;
        (table, String::from_utf8_lossy(&folder.read("texts")).contains("caf"))
    };
    let (table, has_tried_non_ascii) = table_and_texts("--reports r ");
    assert!(has_tried_non_ascii);
    assert_eq!(table_and_texts(""), (table, false));
}

#[test]
fn valgrind_gets_a_usual_limit_on_descriptors() {
    let folder = with_program(r#"ulimit -H -n >"$HERE/limit""#);
    let test = "PATH=$PWD:$PATH zaplab test --timeout 100 --valgrind --only memory/encode zap";
    folder.shell(&format!("mv zap-like valgrind; {test}")).assert().code(2);
    let limit: u64 = String::from_utf8(folder.read("limit")).unwrap().trim().parse().unwrap();
    let own = rustix::process::getrlimit(rustix::process::Resource::Nofile).maximum;
    assert_eq!(limit, own.unwrap_or(u64::MAX).min(4096));
}

#[test]
fn the_set_up_and_run_lines_show_the_failure_again() {
    let folder = with_program(r#"zap "$@"; echo >>"$3""#);
    let shown = folder.run("zaplab test --timeout 100 --only decode/white-space zap-like").output();
    let shown = String::from_utf8(shown.unwrap().stdout).unwrap();
    let row = |label| shown.lines().find_map(|line| line.strip_prefix(label)).unwrap();
    folder.shell(&format!("{}; {}", row("  set up: "), row("  run: "))).assert().success();
    let actual = format!("\"{}\"", folder.read("out.txt").escape_ascii());
    assert_eq!(row("  actual: ").trim_start(), actual);
}

#[test]
fn an_output_that_is_no_file_is_not_read() {
    for script in ["mkfifo \"$3\"", "ln -s /dev/zero \"$3\""] {
        with_program(script).run(TEST).assert().code(1).stdout(contains("no-output"));
    }
}

#[test]
fn a_crash_is_named_and_so_is_a_missing_interpreter() {
    let folder = with_program("kill -SEGV $$");
    folder.run(TEST).assert().code(1).stdout(contains("a crash, by a segmentation fault"));
    let run = folder.shell(&format!("sed -i 's/$/\\r/' zap-like; {TEST}")).assert();
    run.code(2).stdout(contains("its interpreter is missing"));
}

#[test]
fn valgrind_is_trouble_where_it_is_missing() {
    let run = Folder::new().run("zaplab test --valgrind zap").env("PATH", commands()).assert();
    run.code(2).stdout("").stderr(contains("--valgrind needs the program valgrind"));
}

#[test]
fn check_never_holds_the_text() {
    let folder =
        Folder::with("file", crate::kit::files::zap_file(b"La", 8 << 24, &vec![0; 1 << 24]));
    folder.write("text", "aaa");
    let run = folder.shell("ulimit -v 100000; zaplab check --original text file").assert();
    run.code(1).stdout(contains("(134217728 bytes in all)"));
}

#[test]
fn gradescope_gets_the_other_cases_where_valgrind_is_missing() {
    let line = "zaplab test --timeout 100 --gradescope --valgrind --only */missing-text zap";
    let results = json_of(Folder::new().run(line).env("PATH", commands()), 2);
    assert_eq!([&results["tests"][0]["score"], &results["tests"][1]["score"]], [1, 0]);
    assert!(results["tests"][1]["output"].as_str().unwrap().contains("valgrind is not installed"));
}

#[test]
fn gradescope_s_results_stay_under_100_kb() {
    let folder = with_program(
        r"for _ in 1 2 3 4 5 6 7; do printf '%0200d\n' 0 | tr 0 '\1' | tee /dev/stderr; done; exit 3",
    );
    let run = folder.run("zaplab test --timeout 100 --gradescope ./zap-like").assert().code(1);
    let results = &run.get_output().stdout;
    assert!((50_000..100_000).contains(&results.len()), "{}", results.len());
    serde_json::from_slice::<serde_json::Value>(results).unwrap();
}

#[test]
fn a_repeat_line_works_for_any_name() {
    let folder = with_program("exit 3");
    let script = r#"name=$(printf 'caf\351 \033%s' "'*"); mv zap-like "$name"; echo ab >"-$name"
        zaplab test --timeout 100 --input="-$name" --only 'encode/in*' "./$name" >first || true
        sh -c "$(sed -n 's/^  repeat: *//p' first)" >second || true; cmp first second; head -1 second"#;
    folder.shell(script).assert().success().stdout(contains("wrong: 0 of 1 cases"));
}

#[test]
fn running_out_of_descriptors_is_named_and_leaves_no_folder() {
    let script = "mkdir tmp; for most in 4 5 6 7 8; do
            (ulimit -n $most; TMPDIR=$PWD/tmp zaplab test --timeout 100 --only encode/hi zap 2>&1) || true
        done; rmdir tmp";
    let run = Folder::new().shell(script).assert().success();
    run.stdout(
        contains("Too many open files")
            .and(contains("ulimit -n, or use fewer --jobs"))
            .and(contains("TMPDIR").not()),
    );
}

//! What `zaplab` stands up to on Linux: programs that slip their leash, and files that blow up.

use predicates::str::contains;

use crate::support::Folder;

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
fn check_never_holds_the_text() {
    let folder =
        Folder::with("file", zap_testkit::files::zap_file(b"La", 8 << 24, &vec![0; 1 << 24]));
    folder.write("text", "aaa");
    let run = folder.shell("ulimit -v 100000; zaplab check --original text file").assert();
    run.code(1).stdout(contains("(134217728 bytes in all)"));
}

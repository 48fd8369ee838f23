//! Failing midway must lose nothing and leave nothing.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::kit::data::{noise, prose};
use predicates::str::contains;
use rustix::process::{Pid, Signal, kill_process};
use zap::Format;

use crate::streams::meddled_with;
use crate::support::{Folder, packed};

fn folder_with_old_output(input: &[u8]) -> Folder {
    let folder = Folder::with("in", input);
    folder.write("out", "old");
    folder
}

fn assert_untouched(folder: &Folder) {
    assert_eq!(folder.read("out"), b"old");
    assert_eq!(folder.names(), ["in", "out"]);
}

#[test]
fn a_full_disk_leaves_the_old_output() {
    let folder = folder_with_old_output(&prose(3 << 20));
    folder
        .shell("ulimit -f 500; zap zap in out")
        .assert()
        .code(1)
        .stdout("")
        .stderr(contains("zap: out: cannot write"));
    assert_untouched(&folder);
}

#[test]
fn nowhere_to_keep_piped_input_is_explained() {
    let folder = folder_with_old_output(b"");
    let mut command = folder.run("zap zap - out");
    command
        .env("TMPDIR", "absent")
        .write_stdin(vec![0; 20 << 20])
        .assert()
        .code(1)
        .stderr(contains("TMPDIR"));
    assert_untouched(&folder);
}

#[test]
fn a_kill_midway_leaves_the_old_output() {
    for signal in [Signal::TERM, Signal::INT] {
        let folder = folder_with_old_output(b"");
        let mut command = folder.process("zap");
        let mut child = command
            .args(["zap", "--format", "blocks", "-", "out"])
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        // This is more than zap can hold, so some output has been written when it returns.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&prose(12 << 20)).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
        // A background shell has its children ignore SIGINT, and zap respects that.
        if signal == Signal::INT {
            kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
        }
        assert!(child.wait().unwrap().signal().is_some());
        assert_untouched(&folder);
    }
}

#[test]
fn an_input_that_changes_while_mapped_is_a_clear_error() {
    let text = prose(24 << 20);
    let changes: [fn(&File) -> io::Result<()>; 2] =
        [|file| file.set_len(1000), |file| file.write_all_at(&vec![0xFF; 1 << 20], 12 << 20)];
    let runs = [
        ("zap", text.clone()),
        ("zap --format blocks", text.clone()),
        ("unzip", zap::compress(&text)),
    ];
    for (arguments, input) in runs {
        for change in changes {
            let folder = Folder::with("in", &input);
            let output = meddled_with(&folder, arguments, |file, _| change(file).unwrap());
            assert_eq!(output.status.code(), Some(1));
            assert_eq!(
                String::from_utf8_lossy(&output.stderr),
                "zap: in: the file changed while it was being read\n"
            );
        }
    }
}

#[test]
fn a_stored_block_that_changes_after_its_check_comes_out_as_checked() {
    let data = noise(1 << 20);
    let folder = Folder::with("in", packed(Format::Blocks, &data));
    let output = meddled_with(&folder, "unzip", |file, _| {
        file.write_all_at(b"spoiled", 900_000).unwrap();
        // Without a new time, nothing else gives the change away.
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
    });
    assert!(output.status.success() && output.stdout == data);
}

#[test]
fn a_fault_under_an_unchanged_mapping_is_a_read_error() {
    let fault = |_: &File, child: &_| kill_process(Pid::from_child(child), Signal::BUS).unwrap();
    let output = meddled_with(&Folder::with("in", prose(24 << 20)), "zap", fault);
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(
        String::from_utf8_lossy(&output.stderr),
        "zap: in: cannot read: Input/output error\n"
    );
}

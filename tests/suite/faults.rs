//! Failing midway must lose nothing and leave nothing.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::FileExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use predicates::str::contains;
use rustix::process::{Pid, Signal, kill_process};
use zap::internal::file::{Input, Sink};
use zap::internal::format;
use zap::{Error, Format, Options};

use crate::support::data::prose;
use crate::support::{FORMATS, Folder, packed};

/// A reader or writer that always fails.
pub struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("injected"))
    }
}

fn folder_with_old_output(input: &[u8]) -> Folder {
    let folder = Folder::with("in", input);
    folder.write("out", "old");
    folder
}

fn assert_untouched(folder: &Folder) {
    assert_eq!(folder.read("out"), b"old");
    assert_eq!(folder.names(), ["in", "out"]);
}

/// Each format, in each direction, with its input.
fn jobs() -> impl Iterator<Item = (format::Coder, Options, Vec<u8>)> {
    FORMATS.into_iter().flat_map(|format| {
        let (text, options) = (prose(5 << 20), Options::new().format(format).threads(3));
        let decoding = (format::decompress as format::Coder, options, packed(format, &text));
        [decoding, (format::compress, options, text)]
    })
}

#[test]
fn a_read_that_fails_midway_is_reported() {
    for (code, options, input) in jobs() {
        let mut input = Input::from_reader(input[..input.len() / 2].chain(Broken));
        let error = code(&mut input, &mut Sink::discarding(), &options).unwrap_err();
        assert_eq!(error.to_string(), "cannot read: injected");
    }
}

#[test]
fn a_write_that_fails_midway_is_reported() {
    for (code, options, input) in jobs() {
        let mut room = vec![0; 1 << 20];
        let result =
            code(&mut Input::from_slice(&input), &mut Sink::stream(&mut &mut room[..]), &options);
        assert!(matches!(result, Err(Error::Write(_))));
    }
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
fn damage_found_late_leaves_the_old_output() {
    let mut damaged = packed(Format::Blocks, &prose(3 << 20));
    *damaged.last_mut().unwrap() ^= 1;
    let folder = folder_with_old_output(&damaged);
    folder.run("zap unzip in out").assert().code(1).stderr(contains("fails its checksum"));
    assert_untouched(&folder);
}

#[test]
fn a_kill_midway_leaves_the_old_output() {
    // Only a nameless draft can survive SIGKILL without litter.
    let uncatchable = cfg!(target_os = "linux").then_some(Signal::KILL);
    for signal in [Signal::TERM, Signal::INT].into_iter().chain(uncatchable) {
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

/// Starts zap on `in`, and returns once it is held up by a full pipe, with input still to read.
fn stalled(folder: &Folder, arguments: &str) -> Child {
    let mut command = folder.process("zap");
    command
        .args(arguments.split(' '))
        .args(["in", "-"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 4096]).unwrap();
    child
}

#[test]
fn an_input_that_changes_while_mapped_is_a_clear_error() {
    let text = prose(24 << 20);
    let changes: [fn(File) -> io::Result<()>; 3] = [
        |file| file.set_len(1000),
        |file| file.set_len(30 << 20),
        |file| file.write_all_at(&vec![0xFF; 1 << 20], 12 << 20),
    ];
    let runs = [
        ("zap", text.clone()),
        ("zap --format blocks", text.clone()),
        ("unzip", zap::compress(&text)),
    ];
    for (arguments, input) in runs {
        for change in changes {
            let folder = Folder::with("in", &input);
            let open = || File::options().write(true).open(folder.path("in")).unwrap();
            open().set_modified(std::time::UNIX_EPOCH).unwrap();
            let child = stalled(&folder, arguments);
            change(open()).unwrap();
            let output = child.wait_with_output().unwrap();
            assert_eq!(output.status.code(), Some(1));
            assert_eq!(
                String::from_utf8_lossy(&output.stderr),
                "zap: in: the file changed while it was being read\n"
            );
        }
    }
}

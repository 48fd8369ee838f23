//! Kinds of input and output: pipes, links, devices and permissions.

use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

use predicates::str::contains;

use crate::kit::data::prose;
use crate::support::{FORMATS, Folder, packed};

fn mode(folder: &Folder, name: &str) -> u32 {
    fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o7777
}

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
}

#[test]
fn mapped_and_piped_input_give_the_library_s_bytes() {
    // Piped input is kept in memory up to 16 MiB, and beyond that in a file.
    for length in [0, 1000, (128 << 10) - 1, 128 << 10, 30 << 20] {
        let text = prose(length);
        let folder = Folder::with("in", &text);
        for format in FORMATS {
            let zap = format!("zap zap -q --format {format}");
            let script = format!(
                "{zap} in a; cat in | TMPDIR=. {zap} - b; cmp a b
                 zap unzip a c; cmp in c; cat a | TMPDIR=. zap unzip - - | cmp - in"
            );
            folder.shell(&script).assert().success();
            assert!(folder.read("a") == packed(format, &text));
            assert_eq!(folder.names(), ["a", "b", "c", "in"]);
        }
    }
}

#[test]
fn fifos_and_process_substitution_work_as_input() {
    let script = "mkfifo fifo; cat in > fifo & zap zap fifo a; zap unzip <(cat a) b; cmp in b";
    Folder::with("in", prose(200_000)).shell(script).assert().success();
}

#[test]
#[cfg(target_os = "linux")]
fn proc_files_work_as_input() {
    let expected = fs::read("/proc/version").unwrap();
    Folder::new()
        .shell("zap zap /proc/version - | zap unzip - -")
        .assert()
        .success()
        .stdout(expected);
}

#[test]
fn a_part_read_stdin_goes_on_from_where_it_is() {
    let text = prose(400_000);
    let folder = Folder::with("in", [b"title\n", &text[..]].concat());
    folder.shell("{ read -r _; zap zap -q - out; cat; } < in").assert().success().stdout("");
    assert!(folder.read("out") == zap::compress(&text));
}

#[test]
fn one_file_as_both_input_and_output_is_refused() {
    let folder = Folder::with("in", "precious");
    symlink("in", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("in"), folder.path("hard")).unwrap();
    for arguments in
        ["in in", "in ./in", "in soft", "soft in", "in hard", "- in < in", "in - >> in"]
    {
        folder
            .shell(&format!("zap zap {arguments}"))
            .assert()
            .code(1)
            .stderr(contains("are the same file"));
        assert_eq!(folder.read("in"), b"precious");
    }
}

#[test]
fn an_existing_output_is_overwritten_and_keeps_its_mode() {
    let folder = Folder::with("in", "text");
    set_mode(&folder, "in", 0o644);
    folder.write("out", prose(1000));
    set_mode(&folder, "out", 0o640);
    folder.run("zap zap in out").assert().success();
    assert_eq!((folder.read("out"), mode(&folder, "out")), (zap::compress(b"text"), 0o640));
    assert_eq!(folder.names(), ["in", "out"]);
}

#[test]
fn a_symlink_is_written_through_even_when_dangling() {
    let folder = Folder::with("sub/in", "text");
    symlink("sub/second", folder.path("first")).unwrap();
    symlink("target", folder.path("sub/second")).unwrap();
    for _ in ["dangling", "existing"] {
        folder.run("zap zap sub/in first").assert().success();
        assert!(folder.path("first").is_symlink() && folder.path("sub/second").is_symlink());
        assert_eq!(folder.read("sub/target"), zap::compress(b"text"));
    }
}

#[test]
fn a_fifo_is_written_to_and_left_as_it_was() {
    let folder = Folder::with("in", "text");
    set_mode(&folder, "in", 0o600);
    folder.shell("mkfifo -m 666 fifo; cat fifo > got & zap zap in fifo; wait").assert().success();
    assert!(fs::metadata(folder.path("fifo")).unwrap().file_type().is_fifo());
    assert_eq!((folder.read("got"), mode(&folder, "fifo")), (zap::compress(b"text"), 0o666));
}

#[test]
fn a_descriptor_is_written_through_and_not_replaced() {
    let folder = Folder::with("packed", zap::compress(b"b"));
    folder
        .shell("echo a > log; { zap unzip packed /dev/stdout; echo c; } >> log")
        .assert()
        .success();
    assert_eq!(folder.read("log"), b"a\nbc\n");
}

#[test]
fn a_private_input_gives_a_private_output_and_otherwise_the_umask_applies() {
    let folder = Folder::with("in", "text");
    for (input, umask, expected) in [
        (0o644, "022", 0o644),
        (0o644, "027", 0o640),
        (0o644, "0", 0o666),
        (0o600, "0", 0o600),
        (0o640, "022", 0o600),
    ] {
        set_mode(&folder, "in", input);
        folder.shell(&format!("rm -f out; umask {umask}; zap zap in out")).assert().success();
        assert_eq!(mode(&folder, "out"), expected);
    }
    set_mode(&folder, "in", 0o600);
    set_mode(&folder, "out", 0o666);
    folder.shell("zap zap - out < in").assert().success();
    assert_eq!(mode(&folder, "out"), 0o600);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with("packed", zap::compress(&prose(3 << 20)));
    folder.shell("zap unzip packed - | head -c 1 > /dev/null").assert().code(141).stderr("");
    for line in ["zap unzip packed -", "zaplab bits packed"] {
        let mut child = folder.process(line).stdout(std::process::Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        let signal = std::os::unix::process::ExitStatusExt::signal(&child.wait().unwrap());
        assert_eq!(signal, Some(libc::SIGPIPE), "{line}");
    }
}

#[test]
fn success_goes_to_stderr_when_the_data_goes_to_stdout() {
    let folder = Folder::with("in", "BaNana");
    for output in ["-", "/dev/stdout"] {
        let mut command = folder.run(&format!("zap zap - {output}"));
        command
            .write_stdin("BaNana")
            .assert()
            .stdout(zap::compress(b"BaNana"))
            .stderr("Success! Encoded given text using 11 bits.\n");
    }
    folder.shell("zap zap in /dev/null >/dev/null").assert().success().stderr("");
}

#[test]
#[cfg(target_os = "linux")]
fn file_names_need_not_be_utf8() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

    let folder = Folder::with("in", "BaNana");
    let name = OsStr::from_bytes(b"caf\xE9\x1B[31m");
    folder
        .run("zap unzip")
        .arg(name)
        .arg("out")
        .assert()
        .stderr(predicates::str::starts_with("Unable to open file caf\\xe9\\x1b[31m\n"));
    folder.run("zap zap in").arg(name).assert().success();
    assert_eq!(fs::read(folder.path(name)).unwrap(), zap::compress(b"BaNana"));
}

#[test]
fn a_choice_that_is_not_utf8_gets_the_list_of_choices() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

    let folder = Folder::with("in", "BaNana");
    let refusal = folder.run("zap zap in out --ties").arg(OsStr::from_bytes(b"\xFF")).assert();
    refusal.failure().stderr(predicates::str::contains("stable, reference, llvm, newest"));
}

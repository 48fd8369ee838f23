//! The lines, exit codes and options of `zap`.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use predicates::prelude::*;
use predicates::str::{contains, starts_with};
use zap::{Format, Options, Ties};

use crate::classic::file;
use crate::support::data::prose;
use crate::support::{Folder, packed, read, terminal};

const SUCCESS: &str = "Success! Encoded given text using 11 bits.\n";

fn banana() -> Folder {
    Folder::with("in", "BaNana")
}

#[test]
fn zap_prints_the_success_line_and_unzip_nothing() {
    let folder = banana();
    folder.run("zap zap in packed").assert().success().stdout(SUCCESS).stderr("");
    for verb in ["unzip", "unzap"] {
        folder
            .run(&format!("zap {verb} packed {verb}ped"))
            .assert()
            .success()
            .stdout("")
            .stderr("");
        assert_eq!(folder.read(&format!("{verb}ped")), b"BaNana");
    }
    folder.run("zap zap --quiet in packed").assert().success().stdout("").stderr("");
}

#[test]
fn a_wrong_verb_or_count_gets_the_usage_line_alone() {
    let lines = [
        "zap",
        "zap zap",
        "zap zap in",
        "zap zap in a b",
        "zap zip in out",
        "zap help",
        "zap ZAP in out",
        "zap --nope in out",
    ];
    for line in lines {
        banana()
            .run(line)
            .assert()
            .code(1)
            .stdout("")
            .stderr("Usage: ./zap [zap | unzip] inputFile outputFile\n");
    }
}

#[test]
fn help_and_version() {
    banana()
        .run("zap --help")
        .assert()
        .success()
        .stdout(contains("Examples:").and(contains("--ties")));
    banana().run("zap --version").assert().success().stdout(concat!(
        "zap ",
        env!("CARGO_PKG_VERSION"),
        "\n"
    ));
}

#[test]
fn a_bad_option_value_is_explained() {
    banana().run("zap zap --format gzip in out").assert().code(1).stderr(contains("zap-2022"));
    banana().run("zap zap --threads 0 in out").assert().code(1).stderr(contains("--threads"));
    banana()
        .run("zap zap in out")
        .env("ZAP_TIES", "odd")
        .assert()
        .code(1)
        .stderr(contains("'odd'"));
}

#[test]
fn a_file_that_will_not_open_is_named() {
    let folder = banana();
    for (arguments, culprit) in [
        ("absent out", "absent"),
        (". out", "."),
        ("in absent/out", "absent/out"),
        ("in .", "."),
        ("in new/", "new/"),
    ] {
        let first_line = format!("Unable to open file {culprit}\nzap: ");
        folder
            .run(&format!("zap zap {arguments}"))
            .assert()
            .code(1)
            .stdout("")
            .stderr(starts_with(first_line));
    }
    assert_eq!(folder.names(), ["in"]);
}

#[test]
fn a_mismatch_has_the_course_line_and_then_the_cause() {
    let folder = Folder::with("bad", file(b"IIILaLbILeLfILcLd", 5, &[0b0010_1000]));
    folder.run("zap unzip bad out").assert().code(1).stderr(
        "Encoding did not match Huffman tree.\nzap: bad: the bits end inside the code that starts at bit 3\n",
    );
}

#[test]
fn other_errors_name_the_file() {
    banana().run("zap unzip in out").assert().code(1).stderr("zap: in: not a zap file\n");
    banana()
        .run("zap unzip - out")
        .write_stdin("text")
        .assert()
        .code(1)
        .stderr("zap: standard input: not a zap file\n");
}

#[test]
fn a_tree_without_bits_is_empty_with_a_warning() {
    let folder = Folder::with("lost", file(b"ILaLb", 0, b""));
    folder
        .run("zap unzip lost out")
        .assert()
        .success()
        .stderr(contains("lost: warning: it has a tree but no bits"));
    assert_eq!(folder.read("out"), b"");
}

#[test]
fn flags_override_the_environment() {
    let text = prose(300);
    let folder = Folder::with("in", &text);
    let settings = [("ZAP_FORMAT", "zap-2022"), ("ZAP_TIES", "reference")];
    let reference =
        Options::new().format(Format::Zap2022).ties(Ties::Reference).compress(&text).unwrap();
    folder.run("zap zap in -").envs(settings).assert().stdout(reference);
    folder
        .run("zap zap --format zap in - --ties stable --threads 2")
        .envs(settings)
        .assert()
        .stdout(zap::compress(&text));
    folder
        .run("zap zap in -")
        .env("ZAP_FORMAT", "")
        .env("ZAP_TIES", "")
        .assert()
        .stdout(zap::compress(&text));
}

#[test]
fn success_goes_to_stderr_when_the_data_goes_to_stdout() {
    let folder = banana();
    for output in ["-", "/dev/stdout"] {
        let mut command = folder.run(&format!("zap zap - {output}"));
        command.write_stdin("BaNana").assert().stdout(zap::compress(b"BaNana")).stderr(SUCCESS);
    }
    folder.shell("zap zap in /dev/null >/dev/null").assert().success().stderr("");
}

#[test]
fn file_names_need_not_be_utf8() {
    let folder = banana();
    let name = OsStr::from_bytes(b"caf\xE9\x1B[31m");
    folder
        .run("zap unzip")
        .arg(name)
        .arg("out")
        .assert()
        .stderr(starts_with("Unable to open file caf\\xe9\\x1b[31m\n"));
    folder.run("zap zap in").arg(name).assert().success();
    assert_eq!(read(folder.path(name)), zap::compress(b"BaNana"));
}

#[test]
fn compressed_bytes_are_not_written_to_a_terminal() {
    let folder = Folder::with("packed", packed(Format::Zap, b"BaNana"));
    let screen = terminal::screen(folder.process("zap").args(["zap", "packed", "-"]), |_| ());
    assert!(screen.starts_with("zap: standard output: cannot write: compressed bytes"), "{screen}");
    assert_eq!(
        terminal::screen(folder.process("zap").args(["unzip", "packed", "-"]), |_| ()),
        "BaNana"
    );
}

#[test]
fn slow_work_shows_a_bar_only_on_a_terminal() {
    use std::io::Write;
    let script = "zap zap --format blocks - out";
    let folder = Folder::new();
    let screen = terminal::screen(folder.process("sh").args(["-c", script]), |stdin| {
        // The first write cannot finish until zap is running, so the pause is on its clock.
        stdin.write_all(&prose(1 << 20)).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(1100));
    });
    assert!(screen.contains("encoding"), "{screen}");
    folder.shell(&format!("(echo a; sleep 1.2) | {script}")).assert().success().stderr("");
}

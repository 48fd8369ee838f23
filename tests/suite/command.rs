//! The lines, exit codes and options of `zap`.

use predicates::prelude::*;
use predicates::str::{contains, starts_with};
use zap::{Format, Options, Ties};

use crate::kit::data::prose;
use crate::kit::files::zap_file;
use crate::support::{Folder, packed};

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
        "zap -x in out",
        "zap zap in out -- --extra",
        "zap -d",
        "zap -d unzip in out",
        "zap --filter zap in out",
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
}

#[test]
fn a_mistyped_option_is_named_after_the_usage_line() {
    for line in ["zap --nope in out", "zap zap in out --nope=1", "zap unzip --nope"] {
        banana().run(line).assert().code(1).stdout("").stderr(
            "Usage: ./zap [zap | unzip] inputFile outputFile\nzap: unknown option '--nope'; see zap --help\n",
        );
    }
}

#[test]
fn a_bad_variable_is_named_where_it_matters_and_ignored_elsewhere() {
    let folder = banana();
    folder.write("a", packed(Format::Zap, b"text"));
    folder.write("b", packed(Format::Huf, b"text"));
    for (name, line, matters) in [
        ("ZAP_FORMAT", "zap zap in out", true),
        ("ZAP_FORMAT", "zap zap --format zap in out", false),
        ("ZAP_FORMAT", "zap unzip a out", false),
        ("ZAP_TIES", "zap zap in out", true),
        ("ZAP_TIES", "zap unzip a out", false),
        ("ZAP_TIES", "zap unzip b out", true),
        ("ZAP_CPU", "zap zap in out", true),
        ("ZAP_CPU", "zap unzip a out", true),
        ("ZAP_CPU", "zap --version", false),
    ] {
        let outcome = folder.run(line).env(name, "odd").assert();
        match matters {
            true => {
                outcome.code(1).stderr(starts_with(format!("zap: {name} is 'odd', but must be")))
            }
            false => outcome.success().stderr(""),
        };
    }
}

#[test]
fn both_commands_know_the_processor_levels() {
    let folder = Folder::with("in", "text");
    for line in ["zap zap in out", "zaplab inspect in"] {
        for level in ["", "portable", "sse4", "avx2", "avx512"] {
            folder.run(line).env("ZAP_CPU", level).assert().success();
        }
        let refusal = ": ZAP_CPU is 'avx', but must be one of portable, sse4, avx2, avx512\n";
        folder.run(line).env("ZAP_CPU", "avx").assert().code(1).stderr(contains(refusal));
    }
}

#[test]
fn another_tie_rule_is_named_and_not_guessed() {
    let text = prose(400);
    for ties in [Ties::Reference, Ties::Llvm, Ties::Newest] {
        let folder = Folder::with(
            "in",
            Options::new().format(Format::Huf).ties(ties).compress(&text).unwrap(),
        );
        folder.run("zap unzip in out").assert().code(1).stderr(contains(format!("--ties {ties}")));
        assert_eq!(folder.names(), ["in"]);
        folder.run("zap unzip in -").assert().code(1).stdout("");
        folder
            .run(&format!("zap unzip --ties {ties} in -"))
            .assert()
            .success()
            .stdout(text.clone());
    }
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
    let folder = Folder::with("bad", zap_file(b"IIILaLbILeLfILcLd", 5, &[0b0010_1000]));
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
    let folder = Folder::with("lost", zap_file(b"ILaLb", 0, b""));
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

//! What the handout has students compare: bit strings, given trees, and the reference's habits.

use crate::kit::files::zap_file;
use predicates::prelude::PredicateBooleanExt;
use predicates::str::{contains, ends_with};
use zap::{Format, Options, Ties};

use crate::support::{FORMATS, Folder, packed};

const TREE: &str = "IIILaLbILeLfILcLd";

#[test]
fn a_files_bits_are_printed() {
    let folder = Folder::with("text", "BaNana");
    let bits = |arguments: &str| folder.run(&format!("zaplab bits {arguments}")).assert().success();
    bits("text").stdout("11001110100\n");
    bits("--text BaNana").stdout("11001110100\n");
    for format in FORMATS.into_iter().filter(|&format| format != Format::Huf) {
        folder.write("file", packed(format, b"BaNana"));
        bits("file").stdout("11001110100\n");
    }
    folder.write("file", b"{97:2, 256:1}\x03");
    bits("file").stdout("110\n");
    folder.write("file", zap::compress(b""));
    bits("file").stdout("\n");
}

#[test]
fn a_given_tree_codes_decodes_and_makes_files() {
    let folder = Folder::with("text", "cafe");
    let bits = |arguments: &str| folder.run(&format!("zaplab bits --serial {TREE} {arguments}"));
    bits("--text cafe").assert().success().stdout("10000011010\n");
    bits("text").assert().success().stdout("10000011010\n");
    bits("--text cage").assert().code(1).stdout("").stderr(contains("'g'"));
    bits("--digits 10000011010").assert().success().stdout("cafe");
    bits("--digits -")
        .write_stdin("\u{FEFF}10 000\r\n011 010\r\n")
        .assert()
        .success()
        .stdout("cafe");
    bits("--digits 00101").assert().code(1).stdout("b").stderr(contains("did not match"));
    bits("--digits 012").assert().code(1).stderr(contains("expected 0 or 1"));
    bits("--digits 00101 --output bad").assert().success().stderr(contains("warning"));
    assert_eq!(folder.read("bad"), zap_file(TREE.as_bytes(), 5, &[0b0010_1000]));
    bits("--text cafe --format zap-2022 --output old").assert().success().stderr("");
    assert_eq!(folder.read("old"), zap_file(TREE.as_bytes(), 11, &[0b1000_0011, 0b0100_0000])[3..]);
}

#[test]
fn what_is_intact_in_a_wrong_file_is_shown() {
    let whole = zap_file(TREE.as_bytes(), 11, &[0b1000_0011, 0b0100_0000]);
    let mismatched = zap_file(TREE.as_bytes(), 5, &[0b0010_1000]);
    for (file, counts, bits) in [
        (&mismatched[..], "b: 1\n", "00101\n"),
        (&whole[..whole.len() - 1], "a: 1\nc: 1\nf: 1\n", "10000011\n"),
        (&whole[..whole.len() - 5], "", "\n"),
    ] {
        let folder = Folder::with("file", file);
        let run = |command: &str| {
            folder
                .run(&format!("zaplab {command} file"))
                .assert()
                .code(1)
                .stderr(contains("file: ").count(1))
        };
        run("tree --as serial").stdout(format!("{TREE}\n"));
        run("inspect --counts").stdout(counts);
        run("inspect").stdout(contains("what is intact"));
        run("bits").stdout(bits);
    }
    for file in ["{97:2, 98:1}\x02", "{97:2, 98:1, 256:1}"] {
        Folder::with("file", file)
            .run("zaplab inspect --counts file")
            .assert()
            .code(1)
            .stdout("a: 2\nb: 1\n");
    }
    let blocks = packed(Format::Blocks, b"aab");
    Folder::with("file", &blocks[..blocks.len() - 1])
        .run("zaplab inspect --counts file")
        .assert()
        .code(1)
        .stdout("a: 2\nb: 1\n");
}

#[test]
fn a_huf_files_tie_rule_is_found() {
    let text = crate::kit::data::prose(300);
    let folder = Folder::with(
        "file",
        Options::new().format(Format::Huf).ties(Ties::Newest).compress(&text).unwrap(),
    );
    folder
        .run("zaplab inspect file")
        .assert()
        .success()
        .stdout(contains("huf (needs --ties newest)"));
    let tree =
        folder.run("zaplab tree --ties newest file").assert().success().get_output().stdout.clone();
    folder.run("zaplab tree file").assert().success().stdout(tree);
    folder.run("zaplab tree --ties stable file").assert().code(1).stderr(contains("--ties newest"));
}

#[test]
fn a_given_tree_is_judged_against_a_text() {
    let folder = Folder::with("text", "a\na");
    let tree = |arguments: &str| folder.run(&format!("zaplab tree {arguments}")).assert().success();
    tree("--serial IIILNLBLnLa --text BaNana")
        .stdout(ends_with("\noptimal for this text: 11 bits\n").and(contains("count 3")));
    tree("--serial ILBILnILaLN --text BaNana")
        .stdout(contains("not optimal for this text: valid but 4 bits longer"));
    tree("--as serial --serial ILaLb text")
        .stdout("ILaLb\n")
        .stderr(contains("there is no code for '\\n'"));
    tree("--as serial --raw text").stdout("IL\nLa");
}

#[test]
fn zap_can_act_as_the_reference() {
    let text = crate::kit::data::prose(300);
    let folder = Folder::with("text", &text);
    folder.write("empty", "");
    for (option, variable) in [(" --reference", ""), ("", "1")] {
        let run = |arguments: &str| {
            folder.run(&format!("zap{option} {arguments}")).env("ZAP_REFERENCE", variable).assert()
        };
        run("zap text out").success();
        assert_eq!(
            folder.read("out"),
            Options::new().ties(Ties::Reference).compress(&text).unwrap()
        );
        assert_ne!(folder.read("out"), zap::compress(&text));
        run("zap text").code(1).stderr("Usage: ./zap [zap | unzap] inputFile outputFile\n");
        run("zap empty none").success().stdout("empty is empty and cannot be compressed.\n");
        assert!(!folder.path("none").exists());
    }
    folder
        .run("zap zap empty out")
        .env("ZAP_REFERENCE", "0")
        .assert()
        .success()
        .stdout(contains("Success"));
    folder
        .run("zap zap empty out")
        .env("ZAP_REFERENCE", "maybe")
        .assert()
        .code(1)
        .stderr(contains("ZAP_REFERENCE"));
}

#[test]
fn help_takes_a_command_and_a_later_option_wins() {
    let folder = Folder::new();
    folder.run("zaplab help test").assert().success().stdout(contains("--gradescope"));
    folder.run("zaplab help words encode").assert().success().stdout(contains("--stats"));
    folder.run("zaplab tree --as svg --as serial --text ab").assert().success().stdout("ILaLb\n");
}

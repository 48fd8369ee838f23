//! `zaplab check` on the other courses' files and on decoders' output, and the reasons it gives.

use std::path::PathBuf;

use crate::kit::files::{corpus, zap_file};
use assert_cmd::assert::Assert;
use predicates::prelude::PredicateBooleanExt;
use predicates::str::contains;

use crate::support::Folder;

const PROSE: &str = "the cat and the dog and the bird\n";

fn check(folder: &Folder, arguments: &str) -> Assert {
    folder.run(&format!("zaplab check {arguments}")).assert()
}

/// Checks `file` against `original`, with these further options.
fn check_pair(options: &str, original: impl AsRef<[u8]>, file: impl AsRef<[u8]>) -> Assert {
    let folder = Folder::with("text", original);
    folder.write("file", file);
    check(&folder, &format!("{options}--original text file"))
}

fn only_diagnosis(assert: Assert, name: &str) -> Assert {
    assert
        .code(1)
        .stdout(contains("diagnosis: ").count(1))
        .stdout(contains(format!("diagnosis: {name}: ")))
}

#[test]
fn a_code_file_is_judged_with_its_header() {
    let folder = Folder::with("a.txt", PROSE);
    folder.run_all("zaplab words encode a.txt");
    let ok = "ok: well formed, decodes, equals the original, optimal (words, 18 bits)\n";
    check(&folder, "--original a.txt a.code a.hdr")
        .code(0)
        .stdout(format!("a.code: {ok}a.hdr: {ok}"));

    folder.write("b.hdr", "the 111\nand 110\ncat 0\ndog 100\nbird 101\n");
    folder.write("b.code", "111 0 110 111 100 110 111 101\r\n");
    check(&folder, "--original a.txt b.code").code(1).stdout(contains(
        "valid but 4 bits longer than optimal\n    'the' (count 3) has a 3-bit code",
    ));
    folder.write("b.code", "111 0 110 111 100 110 111");
    check(&folder, "--original a.txt b.code")
        .code(1)
        .stdout(contains("diagnosis: last-byte-lost: the last word"));
    folder.write("b.code", "111 0 11");
    check(&folder, "b.code").code(1).stdout(contains("does not decode"));
    folder.write("c.code", "111");
    check(&folder, "c.code").code(2).stdout(contains("c.hdr").and(contains("--table")));
    check(&folder, "--table b.hdr c.code")
        .stdout(contains("c.code: wrong: well formed, decodes, not optimal"));
}

#[test]
fn a_lost_or_doubled_last_word_is_diagnosed_whatever_its_length() {
    for word in ["cat", "o'clock", "internationalization", &"z".repeat(300)] {
        let folder = Folder::with("a.txt", format!("one two {word}"));
        folder.write("a.hdr", format!("one 0\ntwo 10\n{word} 11\n"));
        let check_bits = |bits: &str| {
            folder.write("a.code", bits);
            check(&folder, "--original a.txt a.code")
        };
        only_diagnosis(check_bits("0 10"), "last-byte-lost");
        only_diagnosis(check_bits("0 10 11 11"), "last-byte-doubled");
        for other_mistake in ["0", "0 10 11 0", "0 10 11 11 11"] {
            check_bits(other_mistake).code(1).stdout(contains("diagnosis").not());
        }
    }
}

#[test]
fn a_bit_string_and_its_packed_form_are_judged_with_their_table() {
    let folder = Folder::with("text", PROSE);
    folder.write("squeezed", PROSE.replace([' ', '\n'], ""));
    folder.run_all("zaplab huffencode text out; zaplab huffencode squeezed bad; zaplab huffencode --ties newest text new");
    check(&folder, "--original text out out.bin out.hdr new")
        .code(0)
        .stdout(contains("optimal (huffencode, ").count(4));
    only_diagnosis(check(&folder, "--original text bad.bin"), "whitespace-dropped");
    check(&folder, "--ties newest new").code(0);
    check(&folder, "--ties newest out")
        .code(1)
        .stdout(contains("it is not the tree of --ties newest"));
    folder.write(
        "out",
        Vec::from_iter(
            folder.read("out").iter().map(|&digit| if digit < b'0' { digit } else { digit ^ 1 }),
        ),
    );
    only_diagnosis(check(&folder, "--original text out"), "bits-swapped");
    folder.write("out", "");
    only_diagnosis(check(&folder, "out"), "no-text-coded");
}

#[test]
fn specs_and_legends_are_judged_against_a_list_or_a_text() {
    let folder = Folder::with("list", "E\t1\nR\t3\nO\t1\n");
    folder.write("text", "ERROR");
    for (name, contents) in [
        ("good", "EO|R\n"),
        ("poor", "ER|O\n"),
        ("codes", "E\t00\nO\t01\nR\t1\n"),
        ("short", "E\t0\nR\t1\n"),
    ] {
        folder.write(name, contents);
    }
    for against in ["--frequencies list", "--original text"] {
        check(&folder, &format!("{against} good codes")).code(0).stdout(
            "good: ok: well formed, decodes, codes every symbol, optimal (spec, 7 bits)
codes: ok: well formed, decodes, codes every symbol, optimal (legend, 7 bits)\n",
        );
        check(&folder, &format!("{against} poor"))
            .code(1)
            .stdout(contains("valid but 2 bits longer"));
        check(&folder, &format!("{against} short"))
            .code(1)
            .stdout(contains("there is no code for 'O'"));
    }
}

#[test]
fn an_edited_table_or_legend_is_still_known_for_what_it_is() {
    let folder = Folder::with("list", "a\t1\nb\t1\n");
    folder.write("titled", "My codes\na\t0\nb\t1\n");
    check(&folder, "--frequencies list titled").code(1).stdout(contains("(legend)\n  line 1: "));
    folder.write("out", "01");
    folder.write("out.hdr", "2\ra 0\rb 1\r");
    check(&folder, "out").code(1).stdout(contains("the lines end with CR alone"));
}

#[test]
fn a_decoders_output_is_diagnosed() {
    let decoded = |output: &str| check_pair("--decoded ", "hi hi\nho", output);
    decoded("hi hi\nho").code(0).stdout("file: ok: equals the original (decoded)\n");
    for (output, mistake) in [
        ("hi hi\nh", "last-byte-lost"),
        ("hi hi\nho\n", "newline-added"),
        ("hi hi\nhohhh", "padding-decoded"),
        ("hihiho", "whitespace-dropped"),
        ("hi hi\r\nho", "line-ends"),
    ] {
        only_diagnosis(decoded(output), mistake);
    }
}

#[test]
fn a_tie_rule_can_be_demanded() {
    let folder = Folder::with("text", "abcdefg hijk");
    for format in ["zap", "blocks", "huf"] {
        folder.write("text", "abcdefg hijk".repeat(30));
        folder.run_all(&format!("zap zap --format {format} --ties reference text file; zaplab check --original text --ties reference file"));
        check(&folder, "--original text --ties stable file")
            .code(1)
            .stdout(contains("it is not the tree of --ties stable"));
    }
}

#[test]
fn the_reason_is_the_true_one() {
    only_diagnosis(check_pair("", "abc", "{97:1, 98:1, 99:2, 256:1}x"), "last-byte-doubled")
        .stdout(
            contains("decodes, equals the original")
                .and(contains("the header has 2 for 'c' and the text 1")),
        );
    for file in [b"{97:9, 98:9, 256:1}\x01".into(), zap_file(b"ILaLb", 0, b"")] {
        only_diagnosis(check_pair("", "ab".repeat(9), file), "no-text-coded")
            .stdout(contains("not rewound"));
    }
    for (one, other, mistake) in
        [("a\r\nb\r\n", "a\nb\n", "line-ends"), ("\u{FEFF}ab", "ab", "byte-order-mark")]
    {
        only_diagnosis(check_pair("", one, zap::compress(other.as_bytes())), mistake);
        only_diagnosis(check_pair("", other, zap::compress(one.as_bytes())), mistake);
    }
    check_pair("", "aaa", zap_file(b"ILa", 3, &[0]))
        .code(0)
        .stdout(contains("  note: ").and(contains("misread")));
    check_pair("", "III", zap_file(b"LI", 3, &[0])).code(0).stdout(contains("note").not());
    check_pair("", zap::compress(b"some text"), "some text")
        .code(1)
        .stdout(contains("were the two names swapped?"));
}

#[test]
fn trouble_is_said_once() {
    check(&Folder::new(), "absent").code(2).stdout(contains("absent").count(1)).stderr("");
}

#[test]
fn doubtful_input_gets_a_warning() {
    let folder = Folder::with("list", "E 1\nR 3\nO 1\n");
    folder.run("zaplab symbols spec list").assert().success().stdout(contains("EO|R"));
    folder.write("list", "E,1\nR,3\n");
    folder.run("zaplab symbols spec list").assert().failure().stderr(contains("',' separates"));
    for (name, contents) in [
        ("spaced", "EO|R "),
        ("spec", "EO|R"),
        ("text", "E"),
        ("none", ""),
        ("words.hdr", "a 0\nb 1\n"),
        ("table", "2\na 0\nb 1\n"),
    ] {
        folder.write(name, contents);
    }
    folder
        .run("zaplab symbols encode spaced text")
        .assert()
        .success()
        .stderr(contains("warning").and(contains("space")));
    for line in [
        "symbols decode spec none",
        "words decode words.hdr none",
        "huffdecode --table table none out",
    ] {
        folder
            .run(&format!("zaplab {line}"))
            .assert()
            .success()
            .stderr(contains("none: warning: it has no bits"));
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "ZAP_CORPUS is not set")]
fn the_courses_and_students_right_files_pass() {
    let [words, symbols, huffencode] = ["words", "symbols", "huffencode"].map(corpus);
    let passes = |option: &str, reference: PathBuf, file: PathBuf| {
        Folder::new()
            .run(&format!("zaplab check {option}"))
            .args([reference, file])
            .assert()
            .success()
            .stdout(contains(", optimal ("));
    };
    for name in ["TheBells", "the_call_of_the_wild"] {
        passes("--original", words.join(format!("{name}.txt")), words.join(format!("{name}.code")));
    }
    for file in ["spec.txt", "legend.txt"] {
        for folder in
            ["all_ascii", "empty", "escapes"].map(|name| symbols.join("ran-5a").join(name))
        {
            passes("--frequencies", folder.join("freq.txt"), folder.join(file));
            passes("--original", folder.join("input.txt"), folder.join(file));
        }
        let old = symbols.join("course-4a");
        passes(
            "--frequencies",
            old.join("sample_frequencies.txt"),
            old.join(format!("sample_frequencies_correct_{file}")),
        );
    }
    for name in ["ran-comma-all", "ran-space-sonnet", "ran-labelled-tab-river"] {
        let folder = huffencode.join("accept").join(name);
        passes("--original", folder.join("text"), folder.join("out.hdr"));
    }
}

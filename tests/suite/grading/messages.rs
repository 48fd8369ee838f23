//! What a student reads.

use crate::kit::files::zap_file;
use predicates::str::contains;

use super::{PATIENT, shown, test};
use crate::support::Folder;

#[test]
fn messages_say_what_happened() {
    for (habits, only, wanted) in [
        (
            "",
            "usage",
            "(zap, unzap)\nIt was tested with files in the zap format, and with unzap as its verb for decoding.\n",
        ),
        ("one-symbol-no-bits", "encode/one-byte", "holds the text in 1 bit\n"),
        ("drops-space", "encode/hi", "(1 byte in all)"),
        (
            "drops-space",
            "encode/no-final-newline",
            "getline() drops line ends and >> drops spaces too",
        ),
        ("mirrors", "decode/hi", "the result can depend on the compiler"),
        (
            "mirrors",
            "decode/handout-tree",
            "decode/handout-tree uses the text \"cafe\"; the rows below are for a shorter one",
        ),
        ("mirrors", "decode/handout-tree", "\n  tree:      IIILaLbILeLfILcLd\n"),
        (
            "mirrors",
            "decode/all-zeros",
            "stderr \"  what():  Encoding did not match Huffman tree.\\n\"",
        ),
        ("success-missing", "encode/one-byte", "the Success line is missing; print it with cout"),
        ("success-on-stderr", "encode/one-byte", "the Success line went to stderr"),
        ("success-misspelt", "encode/one-byte", "copy it letter for letter"),
        ("counts-padding", "encode/one-byte", "the number in the Success line is wrong"),
        ("adds-newline", "decode/printable", "printf 'ZAP"),
        ("short-codes", "decode/long-codes", "to get in.zap, add --keep FOLDER"),
    ] {
        let shown = shown(habits, only);
        assert!(shown.contains(wanted), "{habits}: {shown}");
    }
}

#[test]
fn an_exception_is_shown_after_any_amount_of_debugging_output() {
    let shown = shown("chatters+mirrors", "decode/all-zeros");
    assert!(shown.contains("an abort\n             stderr \"terminate called"), "{shown}");
    assert!(shown.contains("what():  Encoding did not match Huffman tree."), "{shown}");
}

#[test]
fn the_failing_file_can_be_kept() {
    let folder = Folder::new();
    let options = format!("{PATIENT} --only decode/one-byte --keep kept");
    test(&folder, "one-leaf-crash", &options)
        .assert()
        .code(1)
        .stdout(contains("set up:    cp kept"));
    assert_eq!(folder.read("kept/1-decode-one-byte/in.zap"), zap_file(b"La", 1, &[0]));
    folder.write("file", "");
    test(&folder, "one-leaf-crash", &format!("{options} --keep file"))
        .assert()
        .code(2)
        .stderr(contains("cannot write"));
    folder.run("zaplab test --keep kept zap zap").assert().code(2).stderr(contains("one program"));
}

#[test]
fn large_adds_a_timed_case_each_way() {
    for part in ["encode", "decode"] {
        let options = format!("{PATIENT} --large --only {part}/5-mb");
        let times = format!(": ok: 1 of 1 cases (zap, unzap); times: {part}/5-mb passed in ");
        test(&Folder::new(), "", &options).assert().success().stdout(contains(times));
    }
    test(&Folder::new(), "", "--only encode/5-mb").assert().code(2).stderr(contains("--large"));
}

#[test]
fn a_large_text_gets_twice_the_time() {
    test(&Folder::new(), "hangs", "--timeout 0.1 --large --only encode/5-mb")
        .assert()
        .code(1)
        .stdout(contains("(5000000 bytes in all)"))
        .stdout(contains("stopped after 0.2 s"))
        .stdout(contains("zaplab test --large --timeout 0.1 --only encode/5-mb "));
}

#[test]
fn a_wrong_usage_line_is_told_the_word_that_differs() {
    let options = format!("{PATIENT} --only usage/too-few");
    for (line, difference) in [
        (
            "Usage: ./zap [zap | unzip] inputfile outputFile",
            r#"has "inputfile" where the handout's has "inputFile""#,
        ),
        ("Usage: ./zap [zap | unzap] inputFile", r#"ends before "outputFile""#),
        ("Usage: ./zap [zap | unzap] inputFile outputFile !", r#"goes on with "!""#),
        ("Usage:  ./zap [zap | unzap] inputFile outputFile", "other spaces"),
    ] {
        let run = test(&Folder::new(), "", &options).env("STUDENT_USAGE", line).assert();
        run.code(1).stdout(contains(difference));
    }
    assert!(shown("usage-on-stdout", "usage/too-few").contains("the usage line went to stdout"));
    test(&Folder::new(), "names-itself", &options).assert().success();
}

//! Frequency lists, legends and tree specs.

use predicates::str::contains;

use crate::kit::files::{corpus, entries, read};
use crate::kit::saved::{as_people_save, in_other_encodings};
use crate::support::Folder;

const ERROR: &[u8] = b"E\t1\nR\t3\nO\t1\n";

/// The output of `zaplab symbols` with a file named `spec` at hand, or else its message.
fn with_spec(spec: &[u8], arguments: &str, input: &[u8]) -> Result<Vec<u8>, String> {
    let folder = Folder::with("spec", spec);
    let output =
        folder.run(&format!("zaplab symbols {arguments}")).write_stdin(input).output().unwrap();
    if output.status.success() {
        return Ok(output.stdout);
    }
    assert_eq!((output.status.code(), output.stdout), (Some(1), Vec::new()));
    Err(String::from_utf8(output.stderr).unwrap())
}

fn symbols(arguments: &str, input: &[u8]) -> Vec<u8> {
    with_spec(b"", arguments, input).unwrap()
}

#[test]
fn the_error_example() {
    assert_eq!(symbols("legend", ERROR), b"E\t00\nO\t01\nR\t1\n");
    assert_eq!(symbols("legend --first right", ERROR), b"R\t0\nO\t10\nE\t11\n");
    assert_eq!(symbols("spec", ERROR), b"EO|R");
    assert_eq!(with_spec(b"EO|R", "encode spec", b"ERROR").unwrap(), b"0011011");
    assert_eq!(with_spec(b"EO|R|", "decode spec", b"0011011").unwrap(), b"ERROR");
}

#[test]
fn the_sample_frequencies_under_each_rule() {
    let old = b"A 20 E 24 G 3 H 4 I 17 L 6 N 5 O 10 S 8 V 1 W 2";
    let new = b"A\t20\nE\t24\nG\t3\nH\t4\nI\t17\nL\t6\nN\t5\nO\t10\nS\t8\nV\t1\nW\t2\n";
    assert_eq!(symbols("spec --edition 4a", old), b"NH|S|I|E|LWV|G||O|A");
    assert_eq!(symbols("spec --first right", new), b"NH|S|I|E|WV|G|L|O|A");
    assert_eq!(symbols("spec", new), b"AOGVW||L|||EISHN");
}

#[test]
fn each_kind_of_byte_has_its_name() {
    let text = b"\0\x08\t\n\r\x1B \\|\x7F\xE9\xE9";
    let names = "\\e 1,\\0 1,\\b 1,\\t 1,\\n 1,\\r 1,\\x1B 1,_ 1,\\ 1,| 1,\\x7F 1,\\xE9 2,";
    assert_eq!(
        symbols("count", text),
        names.replace(' ', "\t").replace(',', "\n").replace('_', " ").as_bytes()
    );
    assert_eq!(symbols("count --edition 4a", b"\n |\xE9"), b"eom 1 \n 1 space 1 | 1 \\xE9 1");
    Folder::with("text", "aa").run("zaplab symbols count text").assert().stdout("\\e\t1\na\t2\n");
}

#[test]
fn one_symbol_or_none() {
    assert_eq!(symbols("legend", b""), b"");
    assert_eq!(symbols("legend", &symbols("count", b"")), b"\\e\t\n");
    assert_eq!(symbols("spec", b"A\t5"), b"A");
    assert_eq!(with_spec(b"\\e", "encode spec", b"").unwrap(), b"");
    assert_eq!(with_spec(b"\\e", "decode spec", b"").unwrap(), b"");
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    for (edition, list) in
        [("5a", &b"\\e\t1\n \t4\n\\n\t2\na\t3\n"[..]), ("4a", b"eom 1 \n 2 space 4 a 3")]
    {
        let legend = format!("legend --edition {edition}");
        as_people_save(list)
            .iter()
            .for_each(|saved| assert_eq!(symbols(&legend, saved), symbols(&legend, list)));
    }
    for (spec, bits) in as_people_save(b"EO|R").iter().zip(as_people_save(b"0011\n011\n")) {
        assert_eq!(with_spec(spec, "decode spec", &bits).unwrap(), b"ERROR");
    }
    for spec in in_other_encodings(b"a\n|\\e") {
        assert_eq!(with_spec(&spec, "encode spec", b"a\n").unwrap(), b"00011");
    }
}

#[test]
fn a_line_break_that_might_be_a_symbol_gets_a_warning() {
    let folder = Folder::with("spec", "ab\n");
    folder
        .run("zaplab symbols encode spec")
        .write_stdin("b")
        .assert()
        .stdout("1")
        .stderr(contains("was ignored"));
    folder
        .run("zaplab symbols encode spec --edition 4a")
        .write_stdin("b")
        .assert()
        .stdout("10")
        .stderr(contains("as a symbol"));
    folder.write("spec", "a\r\nb");
    folder.run("zaplab symbols encode spec").write_stdin("a").assert().stderr(contains("CR LF"));
    folder.write("spec", " \na\\n\n  \n");
    folder.run("zaplab symbols encode spec").write_stdin("a\n").assert().stdout("01").stderr("");
}

#[test]
fn a_name_that_is_no_single_symbol_gets_a_warning() {
    let folder = Folder::with("list", "a\t1\nTotal\t2\n");
    let warning =
        "zaplab: list: warning: line 2: the symbol 'Total' is not one byte or one escape\n";
    folder.run("zaplab symbols legend list").assert().stdout("a\t0\nTotal\t1\n").stderr(warning);
}

#[test]
fn faults_are_named_by_file_line_and_cause() {
    for (spec, arguments, input, message) in [
        ("", "legend", "a\t1\n\nb\t0", "standard input: line 3: the count of 'b' is zero"),
        ("", "legend", "a\t-1", "line 1: for 'a', the count '-1' is negative"),
        ("", "legend", "a\t2147483648", "overflows a 32-bit int"),
        ("", "legend", "a\t1.5", "is not a whole number"),
        ("", "legend", "a\t1\ra\t2", "line 2: the symbol 'a' is repeated"),
        ("", "legend", "\t4", "the symbol is missing"),
        ("", "legend", "a 1 b 2", "needs --edition 4a"),
        ("", "legend --edition 4a", "a\t1\n", "needs --edition 5a"),
        ("", "legend --edition 4a", "\n 1 b 0", "line 2: the count of 'b' is zero"),
        ("", "spec", "a\t1\nthe\t2", "line 2: the symbol 'the' is not one byte"),
        ("", "spec", "A\t1\n\\x41\t2", "repeated under another name"),
        ("", "encode spec", "", "spec: the spec is empty"),
        ("a|", "encode spec", "", "spec: line 1: at offset 1, a | has no two nodes to join"),
        ("a\\q", "encode spec", "", "known escape"),
        ("aba", "encode spec", "", "the symbol 'a' is repeated"),
        ("a\\n", "encode spec", "a\nb", "standard input: line 2: 'b' is not in the spec"),
        ("a", "encode spec", "a", "its code is empty"),
        ("a", "decode spec", "0", "no bits fit it"),
        ("a\\e", "decode spec", "000", "before the end-of-message code"),
        ("abc", "decode spec", "01", "end inside a code"),
        ("a\\e", "decode spec", "0\n0x1", "line 2: expected 0 or 1 but found 'x1'"),
    ] {
        let error = with_spec(spec.as_bytes(), arguments, input.as_bytes()).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "ZAP_CORPUS is not set")]
fn the_corpus_is_reproduced() {
    let corpus = corpus("symbols");
    let course = |name: &str| read(corpus.join("course-4a").join(name));
    for (verb, list, answer) in [
        ("legend", "sample_frequencies.txt", "sample_frequencies_correct_legend.txt"),
        ("spec", "sample_frequencies.txt", "sample_frequencies_correct_spec.txt"),
        ("spec", "jts_freq.txt", "spec.txt"),
    ] {
        assert_eq!(symbols(&format!("{verb} --edition 4a"), &course(list)), course(answer));
    }
    for spec in [course("spec.txt"), course("java_spec.txt")] {
        let bits = with_spec(&spec, "encode spec", b"so cold\n").unwrap();
        assert_eq!(with_spec(&spec, "decode spec", &bits).unwrap(), b"so cold\n");
    }
    for case in entries(&corpus.join("ran-5a"), "") {
        let list = read(case.join("freq.txt"));
        assert_eq!(symbols("legend --first right", &list), read(case.join("legend.txt")));
        assert_eq!(symbols("spec --first right", &list), read(case.join("spec.txt")));
        if case.join("input.txt").exists() {
            assert_eq!(symbols("count", &read(case.join("input.txt"))), list);
        }
    }
}

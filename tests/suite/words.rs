//! Word-level coding.

use fastrand::Rng;
use predicates::str::contains;

use crate::kit::files::{corpus, entries, read, testdata};
use crate::kit::saved::as_people_save;
use crate::support::Folder;

const OUTPUTS: [&str; 4] = ["tokens", "freq", "hdr", "code"];

/// The four files for a text, after checking that they decode.
fn encode(text: &[u8]) -> [String; 4] {
    let folder = Folder::with("a.txt", text);
    folder.run_all("zaplab words encode a.txt; zaplab words decode a.hdr a.code");
    assert_eq!(folder.read("a.tokens_decoded"), folder.read("a.tokens"));
    OUTPUTS.map(|extension| String::from_utf8(folder.read(&format!("a.{extension}"))).unwrap())
}

fn bst_height(text: &str) -> usize {
    let output = Folder::with("a.txt", text).run("zaplab words encode a.txt").output().unwrap();
    let measures = String::from_utf8(output.stdout).unwrap();
    measures.lines().next().unwrap().strip_prefix("BST height: ").unwrap().parse().unwrap()
}

#[test]
fn the_worked_example() {
    let frequencies = "         2 be\n         2 to\n         1 not\n         1 or\n";
    let expected = [
        "to\nbe\nor\nnot\nto\nbe\n",
        frequencies,
        "be 0\nto 10\nor 110\nnot 111\n",
        "100110111100\n",
    ];
    assert_eq!(encode(b"to be or not to be"), expected);

    let folder = Folder::with("a.txt", "to be or not to be");
    let five =
        "BST height: 4\nBST unique words: 4\nTotal tokens: 6\nMin frequency: 1\nMax frequency: 2\n";
    folder.run("zaplab words encode a.txt").assert().success().stdout(five);
    let more = "Huffman tree height: 4\nTotal letters: 13\nTotal bits: 12\n";
    folder
        .run("zaplab words encode --stats a.txt")
        .assert()
        .success()
        .stdout(format!("{five}{more}"));
}

#[test]
fn the_tokenization_examples() {
    for (text, tokens) in [
        ("Wolf-dog races – fast!", "wolf dog races fast "),
        ("'Tis the camp's fire.", "tis the camp's fire "),
        ("rock-n-roll and O'Keefe", "rock n roll and o'keefe "),
        ("Room 101... really?", "room really "),
        ("café on the corner", "caf on the corner "),
        ("'em—again", "em again "),
        ("rock'n'roll a''b Poe’s dogs'", "rock'n'roll a b poe s dogs "),
    ] {
        assert_eq!(encode(text.as_bytes())[0].replace('\n', " "), tokens);
    }
}

#[test]
fn no_words_one_word_and_a_full_line() {
    assert_eq!(encode(b"123 ...\n"), ["", "", "", ""]);
    assert_eq!(
        encode("go ".repeat(80).as_bytes())[2..],
        ["go 0\n".to_owned(), "0".repeat(80) + "\n"]
    );

    let folder = Folder::with("a.txt", "");
    let zeros =
        "BST height: 0\nBST unique words: 0\nTotal tokens: 0\nMin frequency: 0\nMax frequency: 0\n";
    folder.run("zaplab words encode a.txt").assert().stdout(zeros);
    folder.write("a.hdr", "\n");
    folder.write("a.code", "\n");
    folder.run_all("zaplab words decode a.hdr a.code");
    assert_eq!(folder.read("a.tokens_decoded"), b"");
}

#[test]
fn a_bare_name_is_found_in_input_output_and_other_dots_stay() {
    let folder = Folder::with("input_output/ch.1.txt", "a b a");
    folder.run_all("zaplab words encode ch.1.txt; zaplab words decode ch.1.hdr ch.1.code");
    assert_eq!(folder.read("input_output/ch.1.tokens_decoded"), b"a\nb\na\n");
    folder
        .run("zaplab words encode absent.txt")
        .assert()
        .code(1)
        .stderr(contains("Unable to open file absent.txt"));
}

#[test]
fn no_output_appears_unless_all_can() {
    let folder = Folder::with("a.txt", "a b a");
    std::fs::create_dir(folder.path("a.code")).unwrap();
    folder.run("zaplab words encode a.txt").assert().code(1).stdout("");
    assert_eq!(folder.names(), ["a.code", "a.txt"]);
}

#[test]
fn random_texts_round_trip_and_have_a_real_tree_s_height() {
    let mut rng = Rng::with_seed(1);
    for round in 0..40 {
        let word = |_| (0..rng.usize(1..4)).map(|_| rng.char('a'..='f')).collect::<String>();
        let words: Vec<_> = (0..round * 20).map(word).collect();
        // A new key hangs below the deeper of its two neighbours.
        let mut depths = std::collections::BTreeMap::<&String, usize>::new();
        for word in &words {
            let neighbours = [
                depths.range::<&String, _>(..word).next_back(),
                depths.range::<&String, _>(word..).next(),
            ];
            let depth =
                1 + neighbours.into_iter().flatten().map(|(_, &depth)| depth).max().unwrap_or(0);
            depths.entry(word).or_insert(depth);
        }
        assert_eq!(bst_height(&words.join(" ")), depths.into_values().max().unwrap_or(0));
        assert!(encode(words.join(" ").as_bytes())[0].lines().eq(&words));
    }
}

#[test]
fn a_million_sorted_words_make_a_chain() {
    let letters = |number: u32| {
        (0..5).rev().map(move |place| char::from(b'a' + (number / 26u32.pow(place) % 26) as u8))
    };
    let text: String = (0..1_000_000).flat_map(|number| letters(number).chain([' '])).collect();
    assert_eq!(bst_height(&text), 1_000_000);
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let clean = encode(&testdata("lighthouse.txt"));
    for text in as_people_save(&testdata("lighthouse.txt")) {
        assert_eq!(encode(&text), clean);
    }
    for (header, code) in
        as_people_save(clean[2].as_bytes()).into_iter().zip(as_people_save(clean[3].as_bytes()))
    {
        let folder = Folder::with("a.hdr", header);
        folder.write("a.code", code);
        folder.run("zaplab words decode a.hdr a.code").assert().success();
        assert_eq!(folder.read("a.tokens_decoded"), clean[0].as_bytes());
    }
}

#[test]
fn faults_are_named_by_file_line_and_cause() {
    for (header, code, message) in [
        (&b"a 0\nb\n"[..], "0", "a.hdr: line 2: expected a word and its code but found 'b'"),
        (b"a 0\n\nb 0\n", "0", "a.hdr: line 3: the code is the same as the one on line 1"),
        (b"a 0\nb 01\n", "0", "a.hdr: line 2: the code starts with the one on line 1"),
        (b"a 01\nb 0\n", "0", "a.hdr: line 2: the code is the start of an earlier one"),
        (b"a 0\na 1\n", "0", "a.hdr: line 2: the word 'a' is repeated"),
        (
            b"\xFF\xFEa\0 ",
            "0",
            "a.hdr: it looks like UTF-16 but is malformed or cut short; save it as UTF-8",
        ),
        (b"a 0\nb 10\n", "0\n02\n", "a.code: line 2: expected 0 or 1 but found '2'"),
        (b"a 0\nb 10\n", "0\n11\n", "a.code: line 2: bit 2 leads to no code in the table"),
        (b"", "0", "a.code: line 1: there are bits, but the code table is empty"),
        (b"a 0\nb 10\n", "01\n", "a.code: line 1: the 2 bits end inside a code"),
    ] {
        let folder = Folder::with("a.hdr", header);
        folder.write("a.code", code);
        folder
            .run("zaplab words decode a.hdr a.code")
            .assert()
            .code(1)
            .stderr(format!("zaplab: {message}\n"));
        assert_eq!(folder.names(), ["a.code", "a.hdr"]);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "ZAP_CORPUS is not set")]
fn the_corpus_is_reproduced() {
    let corpus = corpus("words");
    for path in entries(&corpus, ".txt") {
        let expected = OUTPUTS
            .map(|extension| String::from_utf8(read(path.with_extension(extension))).unwrap());
        assert!(encode(&read(&path)) == expected, "{}", path.display());
    }
    for (name, height) in
        [("TheBells", 12), ("into_the_primitive", 23), ("the_call_of_the_wild", 29)]
    {
        assert_eq!(
            bst_height(&String::from_utf8_lossy(&read(corpus.join(format!("{name}.txt"))))),
            height
        );
    }
}

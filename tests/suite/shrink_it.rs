//! The menu program.

use predicates::str::contains;

use crate::kit::files::{corpus, entries, read};
use crate::kit::saved::{in_other_encodings, with_crlf};
use crate::support::Folder;

/// The screen for answers separated by `/`, without the banner, the menus and their prompt.
fn session(folder: &Folder, answers: &str) -> String {
    let output =
        folder.run("zaplab shrink-it").write_stdin(answers.replace('/', "\n")).assert().success();
    let screen = String::from_utf8_lossy(&output.get_output().stdout).into_owned();
    let is_menu = |line: &&str| {
        line.is_empty() || line.get(1..3) == Some(") ") || line.starts_with("Your choice?")
    };
    screen.lines().skip(4).filter(|line| !is_menu(line)).flat_map(|line| [line, "\n"]).collect()
}

fn assert_shows(screen: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(screen.contains(part), "no {part:?} in:\n{screen}"));
}

#[test]
fn the_handout_s_example_step_by_step() {
    let screen = session(&Folder::new(), "1/s/ab ab cab/2/3/4/y/5/s/111001000100101001100000/q");
    assert_shows(
        &screen,
        &[
            "     32:  ' '  =>       2\n",
            "    256:  EOF  =>       1\n5 character frequencies found.\n",
            "    {'a' (97), count=3}\n{NOT, count=10}\n      {EOF (256), count=1}\n",
            "     99:  'c'  => 010\n",
            "(3 bytes):\n10110010 11000101 01101100 \n",
            "Here is the decoded data (7 bytes):\nbac aca\nExiting.\n",
        ],
    );
}

#[test]
fn steps_out_of_order_and_freeing() {
    let expected = "Can't build tree; character frequency table is empty or uninitialized.
Can't build map; encoding tree is null.
Can't encode data; encoding map is empty or uninitialized.
Can't decode; encoding tree is null.\n";
    assert_eq!(session(&Folder::new(), "2/3/?/ 4 /5/"), expected);
    let screen = session(&Folder::new(), "1/x/s/a/2/3/f/5/4/maybe/Y");
    assert_shows(
        &screen,
        &["tree ...\nCan't decode", "starts with 'Y' or 'N'.", "(1 bytes):\n01000000 \n"],
    );
}

#[test]
fn files_are_compressed_viewed_and_restored() {
    let folder = Folder::with("a.txt", "a");
    let screen = session(
        &folder,
        "c/absent/a.txt//b/a.huf/d/a.huf//t/a-out.txt/s/a.txt/a-out.txt/c/a.txt/a.txt/d/a.huf/a.txt/n/Q",
    );
    assert_shows(
        &screen,
        &[
            "Unable to open that file.  Try again.\n",
            "(Enter for a.huf): \nReading 1 uncompressed bytes.\nCompressing ...\nWrote 14 compressed bytes.\n",
            "(14 bytes):\n11011110 ",
            "(Enter for a-out.txt): \nReading 14 compressed bytes.\nDecompressing ...\nWrote 1 decompressed bytes.\n",
            "Here is the text data (1 bytes):\na\n",
            "Files match!\n",
            "and the output file.  Aborting.\n",
            "a.txt already exists. Overwrite? (y/n) n\nExiting.\n",
        ],
    );
}

#[test]
fn a_prefix_is_not_a_match() {
    let folder = Folder::with("short", "ab");
    folder.write("long", "abc");
    folder.write("other", b"a\xC8");
    assert!(
        session(&folder, "s/short/long").ends_with("long\nFile sizes differ! 2 vs. 3 bytes.\n")
    );
    assert!(
        session(&folder, "s/long/short").ends_with("short\nFile sizes differ! 3 vs. 2 bytes.\n")
    );
    let difference =
        "offset 1:\n           short has value  98 ('b')\n           other has value -56 (???)\n";
    assert!(session(&folder, "s/short/other").ends_with(difference));
}

#[test]
fn it_exits_at_the_end_of_input_inside_any_question() {
    for (answers, last_prompt) in
        [("1", "f)ile? "), ("c", "Input file name: "), ("1/s/a/2/3/4", "encoding? ")]
    {
        assert!(session(&Folder::new(), answers).ends_with(&format!("{last_prompt}\n")));
    }
}

#[test]
fn a_failed_entry_is_reported_and_the_menu_goes_on() {
    for (answers, cause) in [
        ("1/s/a/2/3/4/n/s/b", "the typed string: the byte 'b' has no code"),
        ("1/s/a/2/5/s/0l", "expected 0 or 1 but found 'l'"),
        ("d/a.txt/out", "a.txt: not a zap file"),
        ("c/a.txt/main.cpp", "main.cpp: cannot write: that is the name of a source file"),
    ] {
        let (folder, typed) = (Folder::with("a.txt", "a"), answers.replace('/', "\n") + "\nq\n");
        folder
            .run("zaplab shrink-it")
            .write_stdin(typed)
            .assert()
            .code(1)
            .stderr(contains(cause))
            .stdout(contains("Exiting."));
        assert_eq!(folder.names(), ["a.txt"]);
    }
}

#[test]
fn a_script_reads_the_same_however_it_was_saved() {
    let (folder, script) = (Folder::new(), b"1\ns\nab\n2\nq\n");
    let clean = folder.run("zaplab shrink-it").write_stdin(script).output().unwrap().stdout;
    for saved in
        in_other_encodings(&with_crlf(script)).into_iter().chain([b"1\rs\rab\r2\rq\r".into()])
    {
        folder.run("zaplab shrink-it").write_stdin(saved).assert().stdout(clean.clone());
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "ZAP_CORPUS is not set")]
fn the_course_s_logs_are_reproduced() {
    let corpus = corpus("huf");
    for typed in entries(&corpus.join("menu"), ".typed") {
        let folder = Folder::new();
        for name in ["short.txt", "hamlet.txt", "empty.txt"] {
            folder.write(name, read(corpus.join(name)));
        }
        let output = folder.run("zaplab shrink-it").write_stdin(read(&typed)).assert().success();
        let after_banner = |screen: &[u8]| {
            String::from_utf8_lossy(screen).splitn(5, '\n').last().map(String::from)
        };
        assert_eq!(
            after_banner(&output.get_output().stdout),
            after_banner(&read(typed.with_extension("log")))
        );
    }
}

#[test]
fn typed_bits_need_no_end_marker() {
    let typed = "1/s/aab/2/5/s/0101/s/q/".replace('/', "\n");
    let run = Folder::new().run("zaplab shrink-it").write_stdin(typed).assert().success();
    run.stdout(predicates::str::contains("\nab\n")).stderr("");
}

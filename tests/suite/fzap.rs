//! `fzap`, on every system.

use std::path::Component::Normal;
use std::path::PathBuf;

use predicates::prelude::*;
use predicates::str::contains;
use zap::{Format, Options, Ties};

use crate::kit::data::prose;
use crate::kit::files::zap_file;
use crate::support::{FORMATS, Folder, packed};

#[test]
fn each_file_gets_a_result_beside_it_and_none_is_replaced_unasked() {
    let folder = Folder::with("a", prose(300_000));
    folder.write("b.txt", "second");
    folder.run("fzap -9 a b.txt").assert().success().stdout("").stderr("");
    assert_eq!(folder.names(), ["a", "a.zap", "b.txt", "b.txt.zap"]);
    assert!(folder.read("a.zap") == packed(Format::Fast, &prose(300_000)));

    folder.write("b.txt", "changed");
    folder
        .run("fzap -d b.txt.zap")
        .assert()
        .code(1)
        .stderr("fzap: b.txt.zap: b.txt exists already; use -f to replace it\n");
    assert_eq!(folder.read("b.txt"), b"changed");
    folder.run_all("fzap -df --rm b.txt.zap; fzap --force --rm --keep --format blocks -T2 a");
    assert_eq!(folder.names(), ["a", "a.zap", "b.txt"]);
    assert_eq!(folder.read("b.txt"), b"second");
    assert!(folder.read("a.zap") == packed(Format::Blocks, &prose(300_000)));
    folder.run("fzap -f --rm -o a a").assert().code(1).stderr(contains("the same file"));
}

#[test]
fn every_format_is_read_listed_and_tested() {
    let (folder, text) = (Folder::new(), prose(3 << 19));
    for format in FORMATS {
        let (name, file) = (format!("{format}.zap"), packed(format, &text));
        folder.write(&name, &file);
        folder.run(&format!("fzap -dc {name}")).assert().success().stdout(text.clone());
        let listing =
            String::from_utf8(folder.run(&format!("fzap -l {name}")).output().unwrap().stdout)
                .unwrap();
        let ratio = format!("{:.1}%", 100.0 * file.len() as f64 / text.len() as f64);
        let row = format!("{} {} {ratio} {format} {name}", file.len(), text.len());
        assert!(listing.split_whitespace().skip(5).eq(row.split(' ')), "{listing}");

        let tested = folder.run(&format!("fzap -t {name}")).assert().success();
        let is_doubted = contains("cannot be verified")
            .eval(&String::from_utf8_lossy(&tested.get_output().stderr));
        assert_eq!(is_doubted, !matches!(format, Format::Blocks | Format::Fast));
    }
    let total = format!(" {} ", 5 * text.len());
    folder.run("fzap -lr .").assert().success().stdout(contains(total).and(contains("(total)")));
    folder.run("fzap -qtr .").assert().success().stderr("");
    assert_eq!(folder.names().len(), 5);
}

#[test]
fn one_bad_file_gets_a_line_and_stops_no_other() {
    let folder = Folder::with("good.zap", packed(Format::Fast, b"text"));
    folder.write("cut.zap", &packed(Format::Fast, b"text")[..20]);
    folder.write("dir/inner", "");
    folder.write("unnamed", packed(Format::Fast, b"text"));
    let run = folder.run("fzap -d --rm absent.zap cut.zap dir unnamed good.zap").assert().code(1);
    let lines = String::from_utf8(run.get_output().stderr.clone()).unwrap();
    let starts = [
        "absent.zap: cannot open",
        "cut.zap: cut short",
        "dir: it is a folder",
        "unnamed: its name does not",
    ];
    assert_eq!(lines.lines().count(), starts.len(), "{lines}");
    assert!(
        lines.lines().zip(starts).all(|(line, start)| line.starts_with(&format!("fzap: {start}"))),
        "{lines}"
    );
    assert_eq!(folder.names(), ["cut.zap", "dir", "good", "unnamed"]);
    folder.run_all("fzap -d unnamed -o named");
    assert_eq!(folder.read("named"), b"text");
    folder.run("fzap --slow").assert().code(1).stderr(contains("--slow"));
    folder.run("fzap -o out good named").assert().code(1).stderr(contains("-o takes one file"));
}

#[test]
fn it_is_a_filter_with_no_file_and_keeps_what_it_prints() {
    let (folder, stream) = (Folder::with("a", "text"), packed(Format::Fast, b"text"));
    for line in ["fzap", "fzap -", "fzap -c19 --rm a", "fzap -d -z --stdout a"] {
        folder.run(line).write_stdin("text").assert().success().stdout(stream.clone()).stderr("");
    }
    folder.run("fzap -c a - a").write_stdin("text").assert().stdout(stream.repeat(3));
    folder
        .run("fzap -dv")
        .write_stdin(stream)
        .assert()
        .stdout("text")
        .stderr(contains("4 bytes compress to 43"));
    assert_eq!(folder.names(), ["a"]);
}

#[test]
fn a_walk_takes_every_file_that_is_not_compressed() {
    let folder = Folder::with("d/done.gz", "gzip");
    let names = Vec::from_iter((0..40).map(|number| format!("d/{}/.{number}", number % 3)));
    names.iter().for_each(|name| folder.write(name, name));
    folder.run_all("fzap -r --rm d; fzap -r --rm d");
    assert!(
        names.iter().all(
            |name| folder.read(&format!("{name}.zap")) == packed(Format::Fast, name.as_bytes())
        )
    );
    folder.run_all("fzap -dr d");
    assert!(names.iter().all(|name| folder.read(name) == name.as_bytes()));
    assert_eq!(folder.read("d/done.gz"), b"gzip");
}

#[test]
fn a_mirror_holds_a_whole_folder_and_gives_it_back() {
    let names = ["model/weights", "model/sub/deep/notes.txt", "model/old.gz", "model/done.zap"];
    let folder = Folder::new();
    names.iter().for_each(|name| folder.write(name, name));
    std::fs::create_dir(folder.path("model/empty")).unwrap();
    folder.run("fzap -r ./model --output-dir-mirror a/b").assert().success().stderr("");
    assert!(!folder.path("model/weights.zap").exists());
    folder.write("a/b/model/stray", "");
    folder
        .run("fzap -dr --rm a/b/model --output-dir-mirror back")
        .assert()
        .success()
        .stderr(contains("passed over 1 file that is not named .zap ("));
    for name in names {
        assert_eq!(folder.read(&format!("back/a/b/{name}")), name.as_bytes());
        assert!(!folder.path(format!("a/b/{name}.zap")).exists());
    }
    assert!(folder.path("back/a/b/model/empty").is_dir());
}

#[test]
fn no_name_leads_outside_a_mirror_and_a_mirror_is_not_walked() {
    let folder = Folder::with("d/file", "text");
    for _ in 0..2 {
        folder.run("fzap -rf d --output-dir-mirror d/m").assert().success().stderr("");
    }
    assert!(folder.path("d/m/d/file.zap").is_file() && !folder.path("d/m/d/m").exists());

    let refused = folder.run("fzap d/../d/file --output-dir-mirror out").assert().code(1);
    refused.stderr(contains("could lead outside the mirror"));
    assert_eq!(folder.names(), ["d"]);

    let whole_path = folder.path("d/file.zap");
    folder.run("fzap --output-dir-mirror out").arg(folder.path("d/file")).assert().success();
    let below_the_root = whole_path.components().skip_while(|part| !matches!(part, Normal(_)));
    assert!(folder.path("out").join(below_the_root.collect::<PathBuf>()).is_file());
    assert!(!whole_path.exists());
}

#[test]
fn one_result_never_replaces_another_of_the_same_run() {
    let folder = Folder::with("a.zap", packed(Format::Fast, b"first"));
    folder.write("a.ZAP", packed(Format::Fast, b"second"));
    let run = folder.run("fzap -df --rm a.ZAP a.zap").assert().code(1);
    run.stderr("fzap: a.zap: its result would replace that of a.ZAP\n");
    assert_eq!(folder.read("a"), b"second");

    // However it is spelt, and though the files could be worked on at once.
    folder.write("a.ZAP", packed(Format::Fast, b"third"));
    folder.write("a.zap", packed(Format::Fast, b"first"));
    let run = folder.run("fzap -df a.zap ./a.ZAP").assert();
    // On a disk that ignores letter case, that is one file named twice.
    if folder.read("a.zap") != folder.read("a.ZAP") {
        run.code(1).stderr("fzap: ./a.ZAP: its result would replace that of a.zap\n");
    }
    assert_eq!(folder.read("a"), b"first");
    folder.run("fzap -df a.zap ./a.zap").assert().success();
}

#[test]
fn a_source_is_taken_before_a_result_replaces_it() {
    let folder = Folder::with("a", "first");
    folder.write("a.zap", "second");
    folder.write("a.zap.zap", "third");
    folder.run("fzap -f --rm a ./a.zap a.zap.zap").assert().success();
    folder.run("fzap -df --rm a.zap.zap.zap a.zap.zap a.zap").assert().success();
    for (name, text) in [("a", "first"), ("a.zap", "second"), ("a.zap.zap", "third")] {
        assert_eq!(folder.read(name), text.as_bytes());
    }
}

#[test]
fn standard_input_has_no_place_in_a_mirror() {
    let run = Folder::new().run("fzap --output-dir-mirror m").assert().code(1);
    run.stdout("").stderr(contains("standard input: it has no name"));
}

#[test]
fn a_zap_file_whose_text_is_lost_is_kept() {
    let folder = Folder::with("lost.zap", zap_file(b"ILaLb", 0, b""));
    folder.run("fzap -t lost.zap").assert().success().stderr(contains("a tree but no bits"));
    folder.run("fzap -d --rm lost.zap").assert().success().stderr(contains("it is kept"));
    assert!(folder.path("lost.zap").exists());
}

#[test]
fn finding_no_file_fails_unless_the_work_is_in_place() {
    let folder = Folder::with("d/old.gz", "gzip");
    for options in ["-rc", "-rt", "-rl", "-drc", "-dr --output-dir-mirror m"] {
        let run = folder.run(&format!("fzap {options} d")).assert().code(1);
        run.stderr(contains("fzap: d: no file "));
    }
    folder.run("fzap -r d").assert().success().stderr("");
    let listed = folder.run("fzap -rv d").assert().success();
    listed.stderr(contains("old.gz: passed over; its name says that it is compressed already"));
    folder.write("d/new", "text");
    folder.run("fzap -rc d").assert().success().stderr(contains("passed over 1 compressed file"));
}

#[test]
fn a_folder_never_becomes_one_file_and_the_advice_is_tar() {
    let folder = Folder::with("d/only", "text");
    for line in ["fzap -r --rm d -o d.zap", "fzap d -o d.zap", "fzap d", "fzap d/only d/only -o x"]
    {
        folder.run(line).assert().code(1).stderr(contains("use tar").and(contains("use -c").not()));
    }
    assert_eq!(folder.names(), ["d"]);
    assert_eq!(folder.read("d/only"), b"text");
}

#[test]
fn a_huf_file_that_two_tie_rules_read_differently_is_kept() {
    let huf = |text: &[u8], ties| Options::new().format(Format::Huf).ties(ties).compress(text);
    let folder = Folder::with("a.zap", huf(b"eeecb", Ties::Newest).unwrap());
    let run = folder.run("fzap -d --rm a.zap").assert().success();
    run.stderr(contains("--ties newest").and(contains("it is kept")));
    assert_eq!(folder.names(), ["a", "a.zap"]);
    folder.run("fzap -dc a.zap").assert().success().stderr(contains("would give another text"));

    folder.run("fzap -d --rm --ties newest a.zap -o b").assert().success().stderr("");
    assert_eq!(folder.read("b"), b"eeecb");
    folder.write("a.zap", huf(b"eeecb", Ties::Newest).unwrap());
    folder.run("fzap -df --rm a.zap").assert().success().stderr(contains("--ties newest"));
    // No two weights are equal here, so every rule gives the same text.
    folder.write("c.zap", huf(b"aabbbbcccccccc", Ties::Stable).unwrap());
    folder.run("fzap -d --rm c.zap").assert().success().stderr("");
    assert_eq!(folder.names(), ["a", "b", "c"]);
}

#[test]
fn with_force_a_plain_file_is_copied_through_but_a_damaged_one_is_not() {
    let long = prose(400_000);
    let plain: [&[u8]; 7] =
        [b"", b"Z", b"ZAPATA lives\n", b"{}", b"{1: 2, 3: 4}\n", b"\x1F\x8B gzip", &long];
    for bytes in plain {
        let folder = Folder::with("plain", bytes);
        folder.write("packed", packed(Format::Fast, b"text"));
        let run = folder.run("fzap -dcf plain packed").assert().success();
        run.stdout([bytes, b"text"].concat()).stderr("");
        folder.run("fzap -df").write_stdin(bytes).assert().success().stdout(bytes.to_vec());
        folder.run("fzap -dc plain").assert().code(1);
        folder.run("fzap -df plain -o out").assert().code(1);
    }
    for format in FORMATS {
        let whole = packed(format, &prose(2000));
        for length in [12, whole.len() - 1] {
            let run = Folder::new().run("fzap -dcf").write_stdin(&whole[..length]).assert();
            run.code(1).stderr(contains("cut short"));
        }
    }
}

#[test]
fn the_options_that_build_scripts_pass_are_accepted() {
    let folder = Folder::with("a", "text");
    for option in ["-9n", "--no-name", "--no-progress", "--synchronous", "--fast=3", "--fast"] {
        folder.run(&format!("fzap -f {option} a")).assert().success().stderr("");
        assert_eq!(folder.read("a.zap"), packed(Format::Fast, b"text"));
    }
}

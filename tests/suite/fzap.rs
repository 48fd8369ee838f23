//! `fzap`, on every system.

use predicates::prelude::*;
use predicates::str::contains;
use zap::Format;

use crate::kit::data::prose;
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

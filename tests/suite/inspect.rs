//! `zaplab inspect` and `zaplab tree`.

use predicates::str::{contains, starts_with};
use serde_json::{Value, json};
use zap::Format;

use crate::kit::data::prose;
use crate::support::{FORMATS, Folder, packed};

fn stdout(file: &[u8], line: &str) -> String {
    let folder = Folder::with("in", file);
    String::from_utf8(folder.run(line).assert().success().get_output().stdout.clone()).unwrap()
}

fn inspected(file: &[u8]) -> Value {
    serde_json::from_str(&stdout(file, "zaplab inspect --json in")).unwrap()
}

fn all_bytes() -> Vec<u8> {
    (0..=255).collect()
}

#[test]
fn banana_in_full() {
    let expected = "\
format      zap
text        6 bytes, 4 distinct
header      22 bytes
payload     2 bytes, 11 bits
compressed  24 bytes
ratio       4.0000 of the text's size
entropy     1.7925 bits per symbol
coded       1.8333 bits per symbol

symbol  count  code
'a'         3  0     ########################
'B'         1  110   ########
'N'         1  111   ########
'n'         1  10    ########
";
    assert_eq!(stdout(&zap::compress(b"BaNana"), "zaplab inspect in"), expected);
}

#[test]
fn the_sizes_add_up_in_every_format() {
    for text in [prose(3000), prose(3 << 20), Vec::new(), vec![b'x'; 9]] {
        for format in FORMATS {
            let file = packed(format, &text);
            let report = inspected(&file);
            assert_eq!(
                (&report["format"], &report["text_bytes"]),
                (&json!(format.to_string()), &json!(text.len()))
            );
            assert_eq!(
                report["header_bytes"].as_u64().unwrap()
                    + report["payload_bytes"].as_u64().unwrap(),
                file.len() as u64
            );
            assert_eq!(report["entropy"].is_null(), text.is_empty());
        }
        assert_eq!(inspected(&text)["compressed_bytes"], zap::compress(&text).len());
    }
    assert_eq!(
        inspected(&packed(Format::Huf, b"a"))["symbols"][1],
        json!({ "symbol": "END", "byte": null, "count": 1, "code": "1" })
    );
}

#[test]
fn text_that_starts_like_a_format_is_plain_but_damage_is_reported() {
    for text in ["ZAPPED again", "Z", "{}", "{1, 2, 3}"] {
        assert_eq!(inspected(text.as_bytes())["format"], "plain");
    }
    let cut_short = &zap::compress(b"BaNana")[..20];
    Folder::with("in", cut_short)
        .run("zaplab inspect in")
        .assert()
        .code(1)
        .stderr(contains("in: cut short"));
    assert!(stdout(cut_short, "zaplab inspect --plain in").contains("text        20 bytes"));
}

#[test]
fn counts_are_the_handout_s_lines() {
    assert_eq!(stdout(b"BaNana", "zaplab inspect --counts in"), "B: 1\nN: 1\na: 3\nn: 1\n");
    assert_eq!(
        stdout(&zap::compress(b"hi hi\nhi"), "zaplab inspect --counts in"),
        "\n: 1\n : 1\nh: 3\ni: 3\n"
    );
}

#[test]
fn a_tree_as_text() {
    let expected = "\
(6)
+-0- 'a'  count 3  code 0
`-1- (3)
     +-0- 'n'  count 1  code 10
     `-1- (2)
          +-0- 'B'  count 1  code 110
          `-1- 'N'  count 1  code 111
";
    assert_eq!(stdout(b"", "zaplab tree --text BaNana"), expected);
    assert_eq!(stdout(&zap::compress(b"BaNana"), "zaplab tree in"), expected);
    assert!(
        stdout(b"", "zaplab tree --serial IIILaLbILeLfILcLd")
            .starts_with("*\n+-0- *\n|    +-0- *\n|    |    +-0- 'a'  code 000\n")
    );
    assert_eq!(stdout(b"aaa", "zaplab tree in"), "'a'  count 3  code 0\n");
    assert_eq!(stdout(b"", "zaplab tree in"), "(no tree: the text is empty)\n");
}

#[test]
fn a_serial_string_round_trips_with_any_bytes() {
    assert_eq!(
        stdout(b"", "zaplab tree --as serial --serial IIILaLbILeLfILcLd"),
        "IIILaLbILeLfILcLd\n"
    );
    let (serial, folder) = (stdout(&all_bytes(), "zaplab tree --as serial in"), Folder::new());
    assert!(serial.contains("L\\x0a") && serial.contains("L\\L"));
    folder.run("zaplab tree --as serial --serial").arg(serial.trim_end()).assert().stdout(serial);
    folder
        .run("zaplab tree --serial ILaX")
        .assert()
        .code(1)
        .stderr(starts_with("zaplab: --serial: malformed tree at offset 3"));
}

#[test]
fn the_svg_is_well_formed_and_its_leaves_do_not_overlap() {
    let svg = stdout(&all_bytes(), "zaplab tree --as svg in");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<_> = document.descendants().filter(|node| node.has_tag_name("text")).collect();
    let count = |wanted: &str| texts.iter().filter(|node| node.text() == Some(wanted)).count();
    assert_eq!(
        ["'<'", "'&'", "'\"'", "'\\x00'", "0", "1", "count 1, code 11111111"].map(count),
        [1, 1, 1, 1, 255, 255, 1]
    );

    let leaves = texts.iter().filter(|node| node.text().unwrap().starts_with('\''));
    let rows: Vec<f32> = leaves.map(|node| node.attribute("y").unwrap().parse().unwrap()).collect();
    assert_eq!(rows.len(), 256);
    assert!(rows.windows(2).all(|pair| pair[1] - pair[0] >= 20.0));
}

#[test]
fn dot_labels_are_escaped() {
    let dot = stdout(b"\"\"\\&", "zaplab tree --as dot in");
    for line in [
        r#"label="'\"'\ncount 2\ncode 0""#,
        r#"label="'\\\\'\n"#,
        r#"label="'&amp;'\n"#,
        r#"n0 -> n1 [label="0"];"#,
    ] {
        assert!(dot.contains(line), "no {line} in {dot}");
    }
}

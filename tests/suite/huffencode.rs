//! `huffencode` and `huffdecode`.

use fastrand::Rng;
use predicates::str::contains;

use crate::kit::data::varied;
use crate::kit::saved::{as_people_save, with_crlf};
use crate::support::Folder;

fn decode(table: &[u8], bits: &[u8]) -> Result<Vec<u8>, String> {
    let folder = Folder::with("bits.hdr", table);
    folder.write("bits", bits);
    let output = folder.run("zaplab huffdecode bits -").output().unwrap();
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(String::from_utf8(output.stderr).unwrap())
    }
}

/// The three files for `text`, after checking that both kinds of bits decode.
fn encode(text: &[u8]) -> [Vec<u8>; 3] {
    let folder = Folder::with("in", text);
    let script = "zaplab huffencode in out.txt; zaplab huffdecode out.txt a; zaplab huffdecode out.txt.bin b";
    folder.run_all(script);
    assert!(folder.read("a") == text && folder.read("b") == text);
    ["out.txt", "out.txt.hdr", "out.txt.bin"].map(|name| folder.read(name))
}

#[test]
fn the_three_files_and_the_report() {
    let expected: [&[u8]; 3] =
        [b"11001110100", b"4\nB 110\nN 111\na 0\nn 10\n", b"\x0B\0\0\0\xCE\x80"];
    assert_eq!(encode(b"BaNana"), expected);
    let report = "Packed size: 2 bytes (11 bits)\nCompression ratio: 3.000 (6 bytes to 2)\n";
    Folder::with("in", "BaNana").run("zaplab huffencode in out").assert().success().stdout(report);
}

#[test]
fn one_symbol_or_none() {
    assert_eq!(encode(b""), [&b""[..], b"0\n", &[0; 4]]);
    assert_eq!(encode(b"\n\n"), [&b"00"[..], b"1\n\n 0\n", b"\x02\0\0\0\0"]);
}

#[test]
fn any_bytes_round_trip_even_with_a_crlf_table() {
    let mut rng = Rng::with_seed(1);
    let mut texts = vec![(0..=255).collect(), b"\r\n\r\n 01,\t".to_vec()];
    texts.extend((0..30).map(|round| varied(&mut rng, round * 100)));
    for text in texts {
        let [bits, table, _] = encode(&text);
        assert_eq!(decode(&with_crlf(&table), &bits), Ok(text));
    }
}

#[test]
fn every_separator_label_and_count_form_is_accepted() {
    for separator in [" ", "\t", ": ", ",", ", ", " | ", " -> "] {
        for count in ["4", "Field Count: 4"] {
            let table = format!(
                "{count}\n\n,{separator}00\n\n{separator}01\n {separator}10\n1{separator}11\n"
            );
            for bits in [&b"0001101100"[..], b"00011\n01100\n", b"\x0A\0\0\0\x1B\0", b"10\n\x1B\0"]
            {
                assert_eq!(decode(table.as_bytes(), bits).unwrap(), b",\n 1,", "{table}");
            }
        }
    }
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let text = b"one two\nthree\n";
    let [bits, table, _] = encode(text);
    for (table, bits) in as_people_save(&table).iter().zip(as_people_save(&bits)) {
        assert_eq!(decode(table, &bits).unwrap(), text);
    }
}

#[test]
fn the_table_can_be_named_and_is_never_overwritten() {
    let folder = Folder::with("bits", "010");
    folder.write("codes", "2\na 0\nb 1\n");
    folder
        .run("zaplab huffdecode bits out")
        .assert()
        .code(1)
        .stderr(contains("bits.hdr: cannot read: the code table is not there"));
    folder.run("zaplab huffdecode bits - --table codes").assert().success().stdout("aba");
    folder
        .run("zaplab huffdecode bits codes --table codes")
        .assert()
        .code(1)
        .stderr(contains("same file"));
    std::fs::rename(folder.path("bits"), folder.path("out.bin")).unwrap();
    folder.run("zaplab huffencode out.bin out").assert().code(1).stderr(contains("same file"));
    assert_eq!(folder.names(), ["codes", "out.bin"]);
}

//! `huffencode` and `huffdecode`.

use fastrand::Rng;
use predicates::str::contains;
use zap::internal::format::huffencode::{Table, unpacked};
use zap::internal::format::text::digit;
use zap::internal::kernel::plain;

use crate::support::data::varied;
use crate::support::saved::{as_people_save, with_crlf};
use crate::support::{Folder, corpus, entries, read};

fn decode(table: &[u8], bits: &[u8]) -> Result<Vec<u8>, String> {
    Table::parse(table).and_then(|table| table.decode(bits)).map_err(|error| error.to_string())
}

/// The three files for `text`, after checking that both kinds of bits decode.
fn encode(text: &[u8]) -> [Vec<u8>; 3] {
    let folder = Folder::with("in", text);
    let script = "zaplab huffencode in out.txt; zaplab huffdecode out.txt a; zaplab huffdecode out.txt.bin b; cmp in a; cmp in b";
    folder.shell(script).assert().success();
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
    folder
        .shell("mv bits out.bin; zaplab huffencode out.bin out")
        .assert()
        .code(1)
        .stderr(contains("same file"));
    assert_eq!(folder.names(), ["codes", "out.bin"]);
}

#[test]
fn faults_are_named_by_line_and_cause() {
    let good = b"2\na 0\nb 10\n";
    let cases: [(&[u8], &[u8], &str); 17] = [
        (b"a 0\n", b"", "line 1: the table must start with its number of entries"),
        (b"-1\n", b"", "is negative"),
        (b"99999999999\n", b"", "overflows"),
        (b"300\n", b"", "only 256 byte values"),
        (b"0\na 0\n", b"", "line 1: the count is 0, but 1 entries follow"),
        (b"2\ra 0\rb 1\r", b"", "CR alone"),
        (b"2\na 0\na 1\n", b"", "line 3: the symbol 'a' is repeated"),
        (b"2\r\n\r\n 0\r\n\r\n 1\r\n", b"", "did an editor turn a CR symbol"),
        (b"2\na 0\nb 01\n", b"", "line 3: the code starts with the one on line 2"),
        (b"2\na 0\nb: 1\n", b"", "line 3: the entry 'b: 1' is not one raw byte"),
        (b"1\na \n", b"", "has an empty code"),
        ("1\né 0\n".as_bytes(), b"", "saved as Unicode"),
        (good, b"0\n0a", "line 2: expected 0 or 1"),
        (good, b"01", "end inside a code"),
        (good, b"11", "leads to no code"),
        (good, b"\x01\0\0\0\x01", "padding"),
        (good, b"\x09\0\0\0\x00", "neither a string of 0 and 1"),
    ];
    for (table, bits, message) in cases {
        let error = decode(table, bits).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn the_corpus_is_accepted_or_refused() {
    let Some(corpus) = corpus("huffencode") else { return };
    for case in entries(&corpus.join("accept"), "") {
        let file = |name| std::fs::read(case.join(name)).ok();
        let Some(table) = file("out.hdr") else {
            let packed = file("out.bin").unwrap();
            let (codes, bits) = unpacked(&packed).unwrap();
            assert!(plain::to_bits(codes).take(bits).map(digit).eq(file("out").unwrap()));
            continue;
        };
        assert_eq!(decode(&table, b""), Ok(Vec::new()), "{}", case.display());
        for bits in [file("out"), file("out.bin")].into_iter().flatten() {
            let text = file("text").unwrap_or(b"the black book".into());
            assert_eq!(decode(&table, &bits), Ok(text), "{}", case.display());
        }
    }
    let refuse = corpus.join("refuse");
    entries(&refuse, ".hdr").iter().for_each(|path| assert!(Table::parse(&read(path)).is_err()));
    // Any bits fit this table, so only the layout can be at fault.
    entries(&refuse, ".bin")
        .iter()
        .for_each(|path| assert!(decode(b"2\na 0\nb 1\n", &read(path)).is_err()));
}

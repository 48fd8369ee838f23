//! The courses' formats, where a command for each case would be too slow.

use crate::kit::data::varied;
use crate::kit::files::{corpus, entries, read};
use fastrand::Rng;

use crate::huffman::Side;
use crate::kernel::plain;
use crate::lab::courses::huffencode::{Table, unpacked};
use crate::lab::courses::symbols::{Edition, NamedTree, Spec, write_frequencies};
use crate::lab::text::digit;

#[test]
fn any_bytes_round_trip_under_every_rule() {
    let mut rng = Rng::with_seed(1);
    for round in 0..400 {
        let alphabet = b"\n\r |\\enx0\0\t";
        let text = match round % 2 {
            0 => varied(&mut rng, round * 3),
            _ => (0..rng.usize(..12)).map(|_| alphabet[rng.usize(..alphabet.len())]).collect(),
        };
        for edition in [Edition::Handout5a, Edition::Old4a] {
            let list = write_frequencies(&crate::steps::count(&text), edition).unwrap();
            let tree =
                NamedTree::build(&list, edition, rng.choice([Side::Left, Side::Right]).unwrap())
                    .unwrap();
            let spec = Spec::parse(&tree.spec().unwrap(), edition).unwrap();
            let bits = [spec.encode(&text).unwrap(), b"0110".to_vec()].concat();
            assert_eq!(spec.decode(&bits).unwrap(), text);
        }
    }
}

fn decode(table: &[u8], bits: &[u8]) -> Result<Vec<u8>, String> {
    Table::parse(table).and_then(|table| table.decode(bits)).map_err(|error| error.to_string())
}

#[test]
fn faults_are_named_by_line_and_cause() {
    let good = b"2\na 0\nb 10\n";
    let cases: [(&[u8], &[u8], &str); 18] = [
        (b"a 0\n", b"", "line 1: the table must start with its number of entries"),
        (b"\n 101\n  0\na 11\n", b"", "number of entries, but that line is missing"),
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
#[cfg_attr(not(corpus), ignore = "ZAP_CORPUS is not set")]
fn the_corpus_is_accepted_or_refused() {
    let corpus = corpus("huffencode");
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

#[test]
fn a_frequency_list_holds_only_counts_that_can_be_read_back() {
    let list = |count| write_frequencies(&[count; 256], Edition::Handout5a);
    let largest = list(i32::MAX as u64).unwrap();
    assert!(crate::lab::courses::symbols::read_frequencies(&largest, Edition::Handout5a).is_ok());
    assert!(list(1 << 31).unwrap_err().to_string().contains("overflows a 32-bit int"));
}

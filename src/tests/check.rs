//! Judging files. Each mistake is made, and must get its own diagnosis and no other.

use crate::format::huf::Frequencies;
use crate::huffman::{Symbol, Tree};
use crate::kernel::plain;
use crate::lab::check::{Demands, Fault, Mistake, Report, check_compressed};
use crate::lab::stored::Stored;
use crate::lab::text::{digit, without_crlf};
use crate::{Format, Options, Ties};
use fastrand::Rng;

use super::{FORMATS, huf, packed, zap};
use crate::kit::data::{noise, prose, varied};
use crate::kit::files::{corpus, read, testdata, zap_file};
use crate::kit::saved::with_crlf;

fn check(file: &[u8], original: Option<&[u8]>) -> crate::Result<Report> {
    let original = original.map(Stored::of);
    check_compressed(&Stored::of(file), &Demands { original: original.as_ref(), ties: None })
}

fn story() -> Vec<u8> {
    [&testdata("lighthouse.txt")[..], "Café — fin.".as_bytes()].concat()
}

fn mistakes(file: &[u8], original: Option<&[u8]>) -> Vec<Mistake> {
    let report = check(file, original).unwrap();
    assert!(!report.faults.is_empty(), "the file passed");
    report.diagnoses.iter().map(|diagnosis| diagnosis.mistake).collect()
}

fn first_fault(file: &[u8], original: Option<&[u8]>) -> String {
    check(file, original).unwrap().faults[0].to_string()
}

/// A program that reads the story as `misread`, in every format; and a huf program that counts
/// it correctly first.
fn assert_misreading(misread: &[u8], expected: &[Mistake]) {
    let mut files = FORMATS.map(|format| packed(format, misread)).to_vec();
    files.push(huf::plain_file(&huf::header_for(&story()), Ties::Stable, huf::with_end(misread)));
    files.iter().for_each(|file| assert_eq!(mistakes(file, Some(&story())), expected));
}

fn story_without(is_dropped: impl Fn(&u8) -> bool) -> Vec<u8> {
    story().into_iter().filter(|byte| !is_dropped(byte)).collect()
}

/// The story's tree, and its codes one bit at a time.
fn story_codes() -> (Vec<u8>, Vec<bool>) {
    let tree = Tree::from_counts(&crate::steps::count(&story()), Ties::Stable).unwrap();
    (
        tree.serialize(),
        story().iter().flat_map(|&byte| tree.codebook()[usize::from(byte)].bits()).collect(),
    )
}

/// The story's huf header, and its codes one bit at a time.
fn story_huf_codes() -> (Vec<u8>, Vec<bool>) {
    let frequencies = Frequencies::from_counts(&crate::steps::count(&story()));
    let tree = frequencies.tree(Ties::Stable);
    let code = |symbol| tree.paths().find(|&(&leaf, _)| leaf == symbol).unwrap().1;
    (
        frequencies.to_string().into(),
        huf::with_end(&story()).flat_map(|symbol| code(symbol).bits()).collect(),
    )
}

#[test]
fn any_valid_tie_break_passes() {
    let mut rng = Rng::with_seed(1);
    for round in 0..40 {
        let text = varied(&mut rng, round * round);
        for format in FORMATS {
            let ties = rng.choice(Ties::ALL).unwrap();
            let report = check(
                &Options::new().format(format).ties(ties).compress(&text).unwrap(),
                Some(&text),
            )
            .unwrap();
            assert!(report.faults.is_empty() && report.diagnoses.is_empty(), "{report:?}");
            assert_eq!([report.decodes, report.equals_original], [Some(true); 2]);
            assert_eq!(report.optimal, (format != Format::Fast).then_some(true));
        }
    }
    let mirrored = zap::plain_file(&Tree::deserialize(b"IIILNLBLnLa").unwrap(), b"BaNana");
    assert!(check(&mirrored, Some(b"BaNana")).unwrap().faults.is_empty());
}

#[test]
fn whitespace_dropped() {
    assert_misreading(&story_without(u8::is_ascii_whitespace), &[Mistake::WhitespaceDropped]);
}

#[test]
fn newlines_dropped() {
    assert_misreading(&story_without(|&byte| byte == b'\n'), &[Mistake::WhitespaceDropped]);
    assert_eq!(
        mistakes(&crate::compress(b"one line"), Some(b"one line\n")),
        [Mistake::WhitespaceDropped]
    );
}

#[test]
fn newline_added() {
    assert_misreading(&[story(), b"\n".into()].concat(), &[Mistake::NewlineAdded]);
}

#[test]
fn last_byte_lost() {
    assert_misreading(story().split_last().unwrap().1, &[Mistake::LastByteLost]);
    for file in [packed(Format::Zap, &story()), packed(Format::Huf, b"ab ab cab ab")] {
        assert_eq!(mistakes(file.split_last().unwrap().1, None), [Mistake::LastByteLost]);
    }
}

#[test]
fn last_byte_doubled() {
    let doubled = [story(), b".".into()].concat();
    assert_misreading(&doubled, &[Mistake::LastByteDoubled]);
    let counted_once =
        huf::plain_file(&huf::header_for(&story()), Ties::Stable, huf::with_end(&doubled));
    assert_eq!(mistakes(&counted_once, None), [Mistake::LastByteDoubled]);
    for mut file in [Format::Zap, Format::Huf].map(|format| packed(format, &story())) {
        file.extend_from_within(file.len() - 1..);
        assert_eq!(mistakes(&file, None), [Mistake::LastByteDoubled]);
    }
}

#[test]
fn high_bytes_dropped() {
    let ascii = story_without(|byte| !byte.is_ascii());
    assert_misreading(&ascii, &[Mistake::HighBytesDropped]);
    assert_misreading(
        &[ascii, b".".into()].concat(),
        &[Mistake::HighBytesDropped, Mistake::LastByteDoubled],
    );
    assert_eq!(mistakes(&crate::compress(b"ab"), Some(b"ab\xFFcd")), [Mistake::HighBytesDropped]);
}

#[test]
fn zero_and_one_swapped() {
    let (serial, bits) = story_codes();
    let file = zap_file(&serial, bits.len() as u64, &plain::to_bytes(bits.iter().map(|bit| !bit)));
    assert_eq!(mistakes(&file, Some(&story())), [Mistake::BitsSwapped]);

    let (mut file, bits) = story_huf_codes();
    file.extend(plain::to_bytes(bits.iter().map(|bit| !bit)).into_iter().map(u8::reverse_bits));
    assert_eq!(mistakes(&file, None), [Mistake::BitsSwapped]);
}

#[test]
fn bytes_filled_from_the_wrong_end() {
    let (serial, bits) = story_codes();
    let mut codes = plain::to_bytes(bits.iter().copied());
    codes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    let file = zap_file(&serial, bits.len() as u64, &codes);
    assert_eq!(mistakes(&file, Some(&story())), [Mistake::BitsReversed]);

    let (mut file, bits) = story_huf_codes();
    file.extend(plain::to_bytes(bits.iter().copied()));
    assert_eq!(mistakes(&file, None), [Mistake::BitsReversed]);
}

#[test]
fn padding_before_the_last_bits() {
    // The codes of "abcabcb" are 0 10 11 0 10 11 10.
    let file = zap_file(b"ILaILbLc", 12, &[0b0101_1010, 0b0000_1110]);
    assert_eq!(mistakes(&file, Some(b"abcabcb")), [Mistake::LastBitsMisplaced]);
}

#[test]
fn a_text_that_goes_wrong_before_decoding_stops_has_both_faults() {
    // These bits are "abc" and the start of another code.
    let file = zap_file(b"ILaILbLc", 6, &[0b0101_1100]);
    let faults = check(&file, Some(b"accb")).unwrap().faults;
    let [Fault::DecodingStops { bit: 5, .. }, Fault::Differs(difference)] = &faults[..] else {
        panic!("{faults:?}");
    };
    assert_eq!(difference.offset, 1);
    assert_eq!(check(&file, Some(b"abcb")).unwrap().faults.len(), 1);
}

#[test]
fn bits_stored_as_ascii_digits() {
    let digits = |bits: Vec<bool>| bits.into_iter().map(digit).collect::<Vec<_>>();
    let ((serial, bits), (header, huf_bits)) = (story_codes(), story_huf_codes());
    let bits = digits(bits);
    for file in [
        zap_file(&serial, bits.len() as u64, &bits),
        zap_file(&serial, 8 * bits.len() as u64, &bits),
        [serial, bits].concat(),
        [header, digits(huf_bits)].concat(),
    ] {
        assert_eq!(mistakes(&file, Some(&story())), [Mistake::AsciiDigits]);
    }
}

#[test]
fn one_symbol_with_no_bits() {
    for file in [zap_file(b"La", 0, b""), zap_file(b"ILa", 0, b""), b"{97:4, 256:1}".into()] {
        assert_eq!(mistakes(&file, Some(b"aaaa")), [Mistake::OneSymbolNoBits]);
        assert_eq!(mistakes(&file, None), [Mistake::OneSymbolNoBits]);
    }
}

#[test]
fn end_marker_missing() {
    for length in 100..130 {
        let text = prose(length);
        let file = huf::plain_file(
            &huf::header_for(&text),
            Ties::Stable,
            text.iter().copied().map(Symbol::Byte),
        );
        if file != packed(Format::Huf, &text) {
            assert_eq!(mistakes(&file, None), [Mistake::EndMarkerMissing], "{length}");
        }
    }
    assert_eq!(mistakes(b"{97:1, 98:1}\x02", None), [Mistake::EndMarkerMissing]);
}

#[test]
fn header_counts_that_disagree_with_the_text() {
    for (counted, ties) in
        [(story().repeat(2), Ties::Stable), ([story(), b"eee".into()].concat(), Ties::Reference)]
    {
        let file = huf::plain_file(&huf::header_for(&counted), ties, huf::with_end(&story()));
        assert_eq!(mistakes(&file, Some(&story())), [Mistake::CountsDisagree]);
        assert_eq!(mistakes(&file, None), [Mistake::CountsDisagree]);
    }
}

#[test]
fn mangled_by_utf8_conversion() {
    for format in FORMATS {
        let file = packed(format, &story());
        let widened: String = file.iter().copied().map(char::from).collect();
        let marked = [b"\xEF\xBB\xBF", &file[..]].concat();
        for mangled in
            [widened.into_bytes(), String::from_utf8_lossy(&file).as_bytes().into(), marked]
        {
            assert_eq!(mistakes(&mangled, None), [Mistake::Utf8Mangled], "{format}");
        }
    }
}

#[test]
fn mangled_by_crlf_conversion() {
    let long = [noise(300_000), prose(300_000)].concat();
    for format in FORMATS {
        assert_eq!(
            mistakes(&with_crlf(&packed(format, &story())), None),
            [Mistake::CrlfMangled],
            "{format}"
        );
        assert_eq!(
            mistakes(&without_crlf(&packed(format, &long)), Some(&long)),
            [Mistake::CrlfMangled],
            "{format}"
        );
    }
}

#[test]
fn unexplained_damage_gets_no_diagnosis() {
    let other = [b"Another ", &story()[..]].concat();
    for format in FORMATS {
        let file = packed(format, &story());
        assert_eq!(mistakes(&file[..file.len() - 40], Some(&story())), []);
        assert_eq!(mistakes(&file, Some(&other)), []);
    }
    assert_eq!(mistakes(&with_crlf(&story()), None), []);
}

#[test]
fn a_fault_says_where() {
    assert_eq!(
        first_fault(&zap_file(b"ILaXb", 0, b""), None),
        "malformed tree at offset 10: expected I or L but found 'X'"
    );
    assert_eq!(
        first_fault(&zap_file(b"IIILaLbILeLfILcLd", 5, &[0b0010_1000]), None),
        "decoding stops at bit 3 of the codes: the last 2 of its 5 bits are only the start of a code"
    );
    assert_eq!(
        first_fault(&crate::compress(b"one\ntwo\x1B"), Some(b"one\ntwo!")),
        "first difference at byte 7 (line 2, column 4): expected '!', found '\\x1b'
  original: \"one\\ntwo!\" (8 bytes in all)
  decoded:  \"one\\ntwo\\x1b\" (8 bytes in all)"
    );
}

#[test]
fn a_poor_tree_is_measured_and_blamed() {
    let file = |serial: &[u8]| zap::plain_file(&Tree::deserialize(serial).unwrap(), b"BaNana");
    assert_eq!(
        first_fault(&file(b"ILBILnILaLN"), None),
        "valid but 4 bits longer than optimal\n  'a' (count 3) has a 3-bit code where 1 would do"
    );
    assert!(
        first_fault(&file(b"ILaIILnLzILBLN"), None)
            .ends_with("leaves that the text does not need: 'z'")
    );

    let body = &file(b"ILBILnILaLN")[3..];
    let stream = super::blocks::by_specification(&[
        (3, 6, body),
        (3, 6, body),
        (0, 0, &12u64.to_le_bytes()),
    ]);
    assert!(
        matches!(&check(&stream, None).unwrap().faults[..], [Fault::NotOptimal(waste)] if waste.extra_bits == 8)
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "ZAP_CORPUS is not set")]
fn the_corpus_is_judged() {
    let (zap, huf) = (corpus("zap"), corpus("huf"));
    for (folder, file, original) in [
        (&zap, "sentences.zap", "sentences.txt"),
        (&zap, "letters.reference-2022.zap", "letters.txt"),
        (&huf, "hamlet.huf", "hamlet.txt"),
        (&huf, "nospace-gnu-short.huf", "short.txt"),
        (&huf, "hashorder-llvm-example.huf", "example-newline.txt"),
    ] {
        assert!(
            check(&read(folder.join(file)), Some(&read(folder.join(original))))
                .unwrap()
                .faults
                .is_empty(),
            "{file}"
        );
    }
    assert!(
        first_fault(&read(zap.join("bad_zap_file")), None).starts_with("decoding stops at bit")
    );
    assert_eq!(
        mistakes(&read(huf.join("damaged-no-end-marker.huf")), None),
        [Mistake::EndMarkerMissing]
    );
    assert_eq!(mistakes(&read(huf.join("damaged-header-only.huf")), None), []);
}

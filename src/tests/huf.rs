//! Stanford's format.

use crate::format::huf::Frequencies;
use crate::huffman::Symbol;
use crate::kernel::plain;
use crate::{Error, Format, Options, Ties};
use fastrand::Rng;

use super::{every_path, packed};
use crate::kit::data::{prose, varied};
use crate::kit::files::{corpus, read};

/// A file with any header, holding `symbols` as the plain coder would pack them under it.
pub(super) fn plain_file(
    header: &str,
    ties: Ties,
    symbols: impl IntoIterator<Item = Symbol>,
) -> Vec<u8> {
    let tree = Frequencies::parse(header.as_bytes()).unwrap().0.tree(ties);
    let codes: std::collections::BTreeMap<_, _> = tree.paths().collect();
    let payload = plain::to_bytes(symbols.into_iter().flat_map(|symbol| codes[&symbol].bits()));
    header.bytes().chain(payload.into_iter().map(u8::reverse_bits)).collect()
}

pub(super) fn with_end(text: &[u8]) -> impl Iterator<Item = Symbol> {
    text.iter().copied().map(Symbol::Byte).chain([Symbol::End])
}

pub(super) fn header_for(text: &[u8]) -> String {
    Frequencies::from_counts(&crate::steps::count(text)).to_string()
}

#[test]
fn the_worked_examples() {
    let cases: [(&[u8], &[u8]); 4] = [
        (b"ab ab cab", b"{32:2, 97:3, 98:3, 99:1, 256:1}\x4D\xA3\x36"),
        (b"", b"{256:1}"),
        (&[b'a'; 32], b"{97:32, 256:1}\xFF\xFF\xFF\xFF\x00"),
        (b"a", b"{97:1, 256:1}\x02"),
    ];
    for (text, file) in cases {
        assert_eq!(packed(Format::Huf, text), file);
        assert_eq!(crate::decompress(file).unwrap(), text);
    }
}

#[test]
fn every_path_matches_the_plain_coder() {
    let mut rng = Rng::with_seed(1);
    let mut texts = vec![prose(3 << 20), (0..=255).collect()];
    texts.extend((0..60).map(|index| varied(&mut rng, index * index * 20)));
    for text in texts {
        let ties = rng.choice(Ties::ALL).unwrap();
        let expected = plain_file(&header_for(&text), ties, with_end(&text));
        for options in every_path().map(|options| options.format(Format::Huf).ties(ties)) {
            assert!(options.compress(&text).unwrap() == expected);
            assert!(options.decompress(&expected).unwrap() == text);
        }
    }
}

#[test]
fn header_variants_are_queued_in_their_own_order() {
    let text = b"ab\xC8ab\xC8cab";
    for header in [
        "{256:1, 98:3, 99:1, 97:3, 200:2}",
        "{-56:2,97:3,98:3,99:1,256:1}",
        " { 97 : +3 ,\r\n98:3, 99:1, 200:2, 256:1 }",
    ] {
        assert_eq!(
            crate::decompress(&plain_file(header, Ties::Stable, with_end(text))).unwrap(),
            text
        );
    }
}

#[test]
fn damage_is_refused_with_its_cause() {
    let header = "{32:2, 97:3, 98:3, 99:1, 256:1}";
    let early_end = with_end(b"ab ab ").chain(with_end(b"ab"));
    let cases: [(&[u8], &str); 15] = [
        (b"{}", "lacks the end marker"),
        (b"{97:1}\0", "lacks the end marker"),
        (b"{97:1, 256:2}\0", "end marker 2 times"),
        (b"{97:0, 256:1}", "is zero"),
        (b"{97:-4, 256:1}", "is negative"),
        (b"{97:99999999999999999999999, 256:1}", "overflows"),
        (b"{200:1, -56:1, 256:1}", "repeats key -56"),
        (b"{257:1, 256:1}", "outside -128 to 256"),
        (b"{97=1, 256:1}", "'=' where ':' should be"),
        (b"{97:1, 256:1", "inside the header"),
        (b"{97:2000000000, 256:1}\xFF", "inside the coded bits"),
        (b"{97:1, 256:1}\x02\0", "trailing bytes"),
        (b"{97:1, 256:1}\x82", "after the end marker are not zero"),
        (
            &plain_file(header, Ties::Stable, with_end(b"aa aa caa")),
            "count for key 97 is 3, but the bits hold 6",
        ),
        (&plain_file(header, Ties::Stable, early_end), "the header's count for key"),
    ];
    for (file, cause) in cases {
        let message = crate::decompress(file).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "ZAP_CORPUS is not set")]
fn the_corpus_is_reproduced_or_refused() {
    let corpus = corpus("huf");
    let table = String::from_utf8(read(corpus.join("EXPECT.tsv"))).unwrap();
    assert!(table.lines().count() > 1);
    for row in table.lines().skip(1) {
        let [name, kind, rule, original, _] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let file = read(corpus.join(name));
        if kind == "damaged" {
            assert!(
                matches!(
                    crate::decompress(&file),
                    Err(Error::Truncated { .. } | Error::Damaged { .. })
                ),
                "{name}"
            );
            continue;
        }
        let text = read(corpus.join(original));
        let ties = [
            ("fifo", Ties::Stable),
            ("gnu", Ties::Reference),
            ("llvm", Ties::Llvm),
            ("lifo", Ties::Newest),
        ];
        let ties = ties.into_iter().find(|&(name, _)| name == rule).unwrap().1;
        assert!(Options::new().ties(ties).decompress(&file).unwrap() == text, "{name}");
        if ties != Ties::Stable {
            let refusal = crate::decompress(&file);
            assert!(
                matches!(&refusal, Err(Error::WrongTies { fitting, .. }) if fitting.contains(&ties)),
                "{name}: {refusal:?}"
            );
        }
        assert!(kind != "course" || packed(Format::Huf, &text) == file, "{name}");
    }
}

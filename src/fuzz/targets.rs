//! A target for each parser.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use super::oracle::{self, Ways};
use crate::blocks::{Reader, Writer, decompressed_len};
use crate::format::huf::Frequencies;
use crate::format::zap::Header;
use crate::huffman::{Side, Ties};
use crate::kernel::plain;
use crate::lab::check::{self, Demands, Kind, Report};
use crate::lab::courses::symbols::{Edition, NamedTree, Spec};
use crate::lab::courses::{bare_huf, huffencode, serial, words};
use crate::lab::stored::Stored;
use crate::lab::view::draw::Picture;
use crate::lab::view::inspect::Inspection;
use crate::stream::Input;
use crate::{Error, Format, Options};

fn options() -> Options {
    Options::new().threads(1).max_output(4 << 20)
}

/// Two files in one input, divided at the first `@@`.
fn two_files(input: &[u8]) -> (&[u8], &[u8]) {
    match input.windows(2).position(|pair| pair == b"@@") {
        Some(at) => (&input[..at], &input[at + 2..]),
        None => (input, b""),
    }
}

fn round_trip(format: Format, data: &[u8]) {
    assert_eq!(
        options().decompress(&options().format(format).compress(data).unwrap()).unwrap(),
        data
    );
}

pub(crate) fn zap(input: &[u8]) {
    round_trip(Format::Zap, input);
    let _ = options().decompress(input);
    // With the bit count mended, the payload is reached.
    let Ok((Header { outline: Some(outline), bits }, payload)) = Header::parse(input, Format::Zap)
    else {
        return;
    };
    let tree = crate::huffman::Tree::deserialize(&input[7..payload.offset as usize - 4]).unwrap();
    assert_eq!(outline, crate::huffman::Outline::of(&tree));
    let codes = &input[payload.offset as usize..];
    let bits = (codes.len() * 8).saturating_sub(bits as usize % 8);
    let file =
        [b"ZAP", &input[3..payload.offset as usize - 4], &(bits as u32).to_le_bytes(), codes]
            .concat();
    let mut expected = Vec::new();
    let expected = plain::decode(&tree, codes, bits, &mut expected).map(|()| expected);
    assert_eq!(options().decompress(&file).ok(), expected.ok());
}

pub(crate) fn blocks(input: &[u8]) {
    round_trip(Format::Blocks, input);
    round_trip(Format::Fast, input);
    // With the checksums mended, the bodies are reached.
    let (mut mended, mut summed, mut offset) = (input.to_vec(), crc32fast::Hasher::new(), 5);
    summed.update(input.get(..5).unwrap_or_default());
    while let Some(length) = input.get(offset + 5..offset + 9) {
        let end = offset + 9 + u32::from_le_bytes(length.try_into().unwrap()) as usize;
        let Some(checksum) = mended.get_mut(end..end + 4) else { break };
        summed.update(&input[offset..end]);
        checksum.copy_from_slice(&summed.clone().finalize().to_le_bytes());
        offset = end + 4;
    }
    for file in [input, &mended].into_iter().filter(|file| file.starts_with(b"\x89")) {
        let mut streamed = Vec::new();
        let outcome = Reader::with_options(file, &options()).read_to_end(&mut streamed);
        let at_once = options().decompress(file).ok().filter(|_| file.starts_with(b"\x89Z"));
        assert_eq!(outcome.ok().map(|_| streamed), at_once);

        let length = decompressed_len(file).ok();
        if let Some(data) = &at_once {
            assert_eq!(length, Some(data.len() as u64));
        }
        let middle = length.unwrap_or(2) / 2;
        let found = read_at(&mut Reader::with_options(Cursor::new(file), &options()), middle);
        if let Some(data) = &at_once {
            assert_eq!(found.as_deref(), Some(sample_at(data, middle)));
        }
    }
}

const SAMPLE_BYTES: usize = 40;

fn read_at(reader: &mut Reader<Cursor<&[u8]>>, position: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.seek(SeekFrom::Start(position)).ok()?;
    reader.take(SAMPLE_BYTES as u64).read_to_end(&mut bytes).ok().map(|_| bytes)
}

fn sample_at(data: &[u8], position: u64) -> &[u8] {
    let rest = data.get(position as usize..).unwrap_or_default();
    &rest[..rest.len().min(SAMPLE_BYTES)]
}

/// The lines of the text become the blocks of a stream, and a file is made of three copies of it,
/// with padding. The first bytes of the input choose the version, the padding, and one byte of the
/// file to damage. A seek must then give an error or the right data.
pub(super) fn seek(input: &[u8]) {
    let [version, zeros, place_low, place_high, change, ref text @ ..] = *input else { return };
    let format = if version % 2 == 0 { Format::Blocks } else { Format::Fast };
    let mut writer = Writer::with_options(Vec::new(), &options().format(format));
    for line in text.chunk_by(|&byte, _| byte != b'\n').take(16) {
        writer.write_all(line).and_then(|()| writer.flush()).unwrap();
    }
    let mut file = [writer.finish().unwrap(), vec![0; zeros.into()]].concat().repeat(3);
    let data = options().decompress(&file).unwrap();
    let place = usize::from(u16::from_le_bytes([place_low, place_high])) % file.len();
    file[place] ^= change;

    assert!(decompressed_len(&file).ok().is_none_or(|length| length == data.len() as u64));
    let mut reader = Reader::new(Cursor::new(&file[..]));
    for position in [5, 2, 7, 1, 8, 0, 4].map(|eighths| data.len() as u64 * eighths / 8) {
        match read_at(&mut reader, position) {
            Some(bytes) => assert_eq!(bytes, sample_at(&data, position)),
            None if change == 0 => panic!("an undamaged file was refused"),
            None => reader = Reader::new(Cursor::new(&file[..])),
        }
    }
}

pub(crate) fn huf(input: &[u8]) {
    round_trip(Format::Huf, input);
    let Ok((frequencies, length)) = Frequencies::parse(input) else { return };
    for ties in Ties::ALL {
        let stored = &input[length..];
        let reading =
            bare_huf::read(&frequencies.tree(ties), plain::low_first_bits(stored), usize::MAX);
        let is_valid = reading.found_end
            && crate::steps::count(&reading.text) == frequencies.byte_counts()
            && reading.bits.div_ceil(8) == stored.len()
            && !plain::low_first_bits(stored).skip(reading.bits).any(|bit| bit);
        match options().ties(ties).decompress(input) {
            // Detection does not look past a long run of white space.
            Err(Error::NotZap { .. }) => assert!(input[0].is_ascii_whitespace()),
            decoded => assert_eq!(decoded.ok(), is_valid.then_some(reading.text)),
        }
    }
}

/// The first bytes shape a tree, and pick a job and one way to do it. The rest, repeated, is the text
/// or the bits.
pub(crate) fn kernels(input: &[u8]) {
    /// Enough for the decoder that needs the most, which is lockstep.
    const MAX_BYTES: usize = 10_000;
    let [leaves, lean, repeats, cut, way, ref body @ ..] = *input else { return };
    let leaves = usize::from(leaves) + 1;
    let tree =
        oracle::shaped_tree(leaves, |below| (below * usize::from(lean) / 256).clamp(1, below - 1));
    // Long inputs are slow to check, so only one in eight is long.
    let copies = [1, 1, 1, 1, 2, 2, 4, 64][usize::from(repeats % 8)];
    let body = body.repeat(copies.min(MAX_BYTES / body.len().max(1)).max(1)).into_boxed_slice();
    let (cut, ways) = (body.len() * usize::from(cut) / 255, Ways::One(way / 8));
    match way % 8 {
        0 => oracle::check_count(&body),
        1 => oracle::check_pack(ways, &tree.codebook(), &body, cut),
        2 => {
            let text = Box::from_iter(body.iter().map(|&byte| (usize::from(byte) % leaves) as u8));
            oracle::check_pack(ways, &tree.codebook(), &text, cut);
        }
        _ => {
            let bits = (body.len() * 8).saturating_sub(usize::from(repeats / 32));
            oracle::check_unpack(ways, &tree, &body, bits, cut * 8);
        }
    }
}

pub(crate) fn words(input: &[u8]) {
    let (header, code) = two_files(input);
    let _ = words::Header::parse(header).and_then(|header| header.decode(code));
    let Ok(prose) = words::Prose::new(input) else { return };
    let encoding = words::Encoding::new(&prose).unwrap();
    let (mut tokens, mut header, mut code) = (Vec::new(), Vec::new(), Vec::new());
    encoding
        .write_tokens(&mut tokens)
        .and(encoding.write_header(&mut header))
        .and(encoding.write_code(&mut code))
        .unwrap();
    assert_eq!(words::Header::parse(&header).unwrap().decode(&code).unwrap(), tokens);
}

pub(crate) fn symbols(input: &[u8]) {
    let (first, second) = two_files(input);
    for edition in [Edition::Handout5a, Edition::Old4a] {
        if let Ok(tree) = NamedTree::build(first, edition, Side::Left) {
            let _ = (tree.legend(), tree.spec());
        }
        let Ok(spec) = Spec::parse(first, edition) else { continue };
        let _ = spec.decode(second);
        if let Ok(bits) = spec.encode(second) {
            assert_eq!(spec.decode(&bits).unwrap(), second);
        }
    }
}

pub(crate) fn huffencode(input: &[u8]) {
    let (table, bits) = two_files(input);
    let _ = huffencode::Table::parse(table).and_then(|table| table.decode(bits));
    let encoding = huffencode::Encoding::new(&mut Input::from_slice(input), &options().0).unwrap();
    let (mut table, mut digits, mut packed) = (Vec::new(), Vec::new(), Vec::new());
    encoding
        .write_table(&mut table)
        .and(encoding.write_digits(&mut digits))
        .and(encoding.write_packed(&mut packed))
        .unwrap();
    let table = huffencode::Table::parse(&table).unwrap();
    assert_eq!(table.decode(&digits).unwrap(), input);
    assert_eq!(table.decode(&packed).unwrap(), input);
}

fn check_report(report: &Report) {
    let answers =
        [Some(report.well_formed), report.decodes, report.equals_original, report.optimal];
    assert!(!report.faults.is_empty() || !answers.contains(&Some(false)));
    assert!(!report.faults.is_empty() || report.diagnoses.is_empty());
    let words: String = report.faults.iter().map(ToString::to_string).collect();
    assert!(!words.chars().any(|character| character.is_control() && character != '\n'));
}

pub(super) fn explain(input: &[u8]) {
    let (file, original) = two_files(input);
    if matches!(options().decompress(file), Err(Error::OutputLimit { .. })) {
        return;
    }
    let (stored, other) = (Stored::of(file), Stored::of(original));
    for original in [None, Some(&other)] {
        let demands = Demands { original, ties: original.map(|_| Ties::Newest) };
        let copy = Stored::of(file);
        let reports = [
            check::check_compressed(&stored, &demands),
            check::check_decoded(&stored, &other),
            check::bit_string::check(
                &other,
                &stored,
                None,
                &Demands { original: original.and(Some(&copy)), ..demands },
            ),
        ];
        reports.iter().flatten().for_each(check_report);
        let reports_on_symbols = [
            check::legend::check(&stored, Kind::Legend, None, None, &demands),
            check::legend::check(&stored, Kind::Spec, original, None, &Demands::default()),
        ];
        reports_on_symbols.iter().flatten().for_each(check_report);
    }
    let inspected = Inspection::new(&mut Input::from_slice(file), None);
    for picture in [
        serial::parse_tree(file).map(|tree| Picture::of_tree(&tree, None)),
        inspected.map(|inspection| Picture::of(&inspection)),
    ]
    .into_iter()
    .flatten()
    {
        let all = [picture.text(), picture.svg(), picture.dot(), picture.serial()].concat();
        assert!(all.bytes().all(|byte| matches!(byte, b'\n' | b' '..=b'~')));
    }
}

/// The first bytes give a length. The rest is a fast body, with no checksum in the way, and is
/// also repeated as data.
pub(super) fn fast(input: &[u8]) {
    let [low, middle, high, ref body @ ..] = *input else { return };
    // Long planes are slow to check, so only one value of the third byte asks for a length near
    // that of a segment.
    let short = usize::from(u16::from_le_bytes([low, middle])) % 4096;
    let length = 1 + short + if high == u8::MAX { 127 << 10 } else { 0 };
    if let Some(data) = oracle::check_fast_body(body, length) {
        assert_eq!(data.len(), length);
    }
    // A body that is too short is refused at once, so the kernels also get a longer one.
    let mut longer = body.repeat(2 + length / body.len().max(1));
    longer.truncate(body.len() + length);
    oracle::check_fast_body(&longer, length);
    oracle::check_fast_round_trip(&longer);
}

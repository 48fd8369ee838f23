//! The blocks format: its layout, its checks and its adapters.

use std::io::{self, ErrorKind, Read, Write};

use fastrand::Rng;

use super::faults::Broken;
use super::{every_path, packed};
use crate::blocks::{Reader, Writer};
use crate::format::Direction;
use crate::kit::data::{noise, prose, varied};
use crate::kit::unsteady::Unsteady;
use crate::stream::{Input, Sink};
use crate::{Error, Format, Options};

const BLOCK: usize = 1 << 20;
const OPENING: &[u8] = b"\x89ZPB\x01";

fn blocks(data: &[u8]) -> Vec<u8> {
    packed(Format::Blocks, data)
}

/// A stream of these kinds, data lengths and bodies, built from the specification alone.
pub(super) fn by_specification(records: &[(u8, u32, &[u8])]) -> Vec<u8> {
    stream_of(1, records)
}

pub(super) fn stream_of(version: u8, records: &[(u8, u32, &[u8])]) -> Vec<u8> {
    let mut stream = [&OPENING[..4], &[version]].concat();
    let mut summed = stream.clone();
    for &(kind, length, body) in records {
        let record =
            [&[kind][..], &length.to_le_bytes(), &(body.len() as u32).to_le_bytes(), body].concat();
        summed.extend(&record);
        stream.extend(record.into_iter().chain(crc32fast::hash(&summed).to_le_bytes()));
    }
    stream
}

/// A stream with a small block for each part.
fn flushed(parts: &[&[u8]]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new());
    for part in parts {
        writer.write_all(part).and_then(|()| writer.flush()).unwrap();
    }
    writer.finish().unwrap()
}

fn split_records(stream: &[u8]) -> Vec<&[u8]> {
    let mut rest = &stream[OPENING.len()..];
    let next = || {
        let body = u32::from_le_bytes(rest.get(5..9)?.try_into().unwrap()) as usize;
        let record;
        (record, rest) = rest.split_at(9 + body + 4);
        Some(record)
    };
    std::iter::from_fn(next).collect()
}

/// Both decoders must refuse `stream`, having given out only a true prefix of `data`.
fn assert_refused(stream: &[u8], data: &[u8]) {
    let (mut streamed, mut threaded) = (Vec::new(), Vec::new());
    assert!(Reader::new(stream).read_to_end(&mut streamed).is_err());
    let (mut input, options) = (Input::from_reader(stream), Options::new().threads(3));
    assert!(
        Direction::Decompress
            .code(&mut input, &mut Sink::memory(&mut threaded), &options.0)
            .is_err()
    );
    assert!(data.starts_with(&streamed));
    assert_eq!(streamed, threaded);
}

#[test]
fn the_layout_is_as_specified() {
    let text = prose(2000);
    let codes = packed(Format::Zap2022, &text);
    let records =
        [(3, 2000, &codes[..]), (2, 9, b"x"), (1, 3, b"abc"), (0, 0, &2012u64.to_le_bytes())];
    assert_eq!(flushed(&[&text, b"xxxxxxxxx", b"abc"]), by_specification(&records));
}

#[test]
fn every_path_gives_the_same_bytes_around_block_edges() {
    let mut rng = Rng::with_seed(1);
    let mixed =
        [prose(BLOCK), noise(BLOCK), vec![7; BLOCK], varied(&mut rng, BLOCK), prose(BLOCK + 1)]
            .concat();
    for length in [0, 1, BLOCK - 1, BLOCK, BLOCK + 1, 2 * BLOCK, mixed.len()] {
        let (data, expected) = (&mixed[..length], flushed(&[&mixed[..length]]));
        for options in every_path() {
            assert!(options.format(Format::Blocks).compress(data).unwrap() == expected);
            assert!(options.decompress(&expected).unwrap() == data);
        }
    }
}

#[test]
fn blocks_of_unrelated_data_share_tables_correctly() {
    let mut rng = Rng::with_seed(2);
    let data = [(); 24].map(|()| varied(&mut rng, BLOCK)).concat();
    let stream = blocks(&data);
    every_path().for_each(|options| assert!(options.decompress(&stream).unwrap() == data));
}

#[test]
fn noise_barely_grows_and_runs_are_nearly_free() {
    assert_eq!(blocks(&noise(3 * BLOCK)).len(), 3 * (BLOCK + 13) + 26);
    assert_eq!(blocks(&vec![0; 20 * BLOCK]).len(), 20 * 14 + 26);
}

#[test]
fn every_flipped_bit_and_every_truncation_is_reported() {
    let parts: [&[u8]; 3] = [&prose(500), b"xxxx", b"abc"];
    let (stream, data) = (flushed(&parts), parts.concat());
    for bit in 0..stream.len() * 8 {
        let mut flipped = stream.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert_refused(&flipped, &data);
    }
    (0..stream.len()).for_each(|length| assert_refused(&stream[..length], &data));
}

#[test]
fn dropped_repeated_swapped_and_foreign_blocks_are_reported() {
    let (stream, other) = (flushed(&[b"one", b"two", b"two"]), flushed(&[b"uno", b"dos"]));
    let records = [split_records(&stream), split_records(&other)].concat();
    let orders: [&[usize]; 8] = [
        &[1, 2, 3],
        &[0, 1, 3],
        &[0, 1, 2],
        &[0, 0, 1, 2, 3],
        &[0, 1, 1, 3],
        &[1, 0, 2, 3],
        &[0, 2, 1, 3],
        &[0, 5, 2, 3],
    ];
    for order in orders {
        let body: Vec<_> = order.iter().map(|&index| records[index]).collect();
        assert_refused(&[OPENING, &body.concat()].concat(), b"onetwotwo");
    }
}

#[test]
fn lies_with_good_checksums_are_refused() {
    let codes = packed(Format::Zap2022, b"BaNana");
    let cases: [(u8, u32, &[u8], &str); 9] = [
        (3, 7, &codes, "decodes to the wrong length"),
        (3, 6, &codes[..codes.len() - 1], "does not fit its length"),
        (3, 6, b"\x01\0\0\0X\0\0\0\0", "tree is malformed"),
        (3, 6, &[0; 8], "has no tree"),
        (2, u32::MAX, b"x", "lengths are impossible"),
        (1, 2, b"abc", "lengths are impossible"),
        (0, 0, &[1; 8], "wrong total length"),
        (9, 1, b"x", "unknown block kind 9"),
        (4, 1, b"x", "unknown block kind 4"),
    ];
    for (kind, length, body, cause) in cases {
        let message =
            crate::decompress(&by_specification(&[(kind, length, body)])).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(matches!(crate::decompress(b"\x89ZPB\x03"), Err(Error::Unsupported { value: 3, .. })));
}

#[test]
fn concatenated_files_decode_to_the_concatenation() {
    let parts = [prose(BLOCK + 5), Vec::new(), noise(100)];
    let mut stream = parts.each_ref().map(|part| blocks(part)).concat();
    assert!(crate::decompress(&stream).unwrap() == parts.concat());
    stream.push(b'\n');
    assert!(matches!(crate::decompress(&stream), Err(Error::TrailingBytes { .. })));
}

#[test]
fn zeros_are_padding_only_after_an_end_record() {
    let stream = flushed(&[b"one", b"two"]);
    for zeros in [1, 4, 5, 21, 4095, 4096, 4097, 100_000].map(|length| vec![0; length]) {
        let file = [&stream[..], &zeros, &stream, &zeros].concat();
        let mut piped = Vec::new();
        let mut pipe = Input::from_reader(Unsteady::blocking(&file[..], 1));
        let settings = Options::new().threads(3).0;
        Direction::Decompress.code(&mut pipe, &mut Sink::memory(&mut piped), &settings).unwrap();
        assert_eq!(piped, b"onetwoonetwo");
        assert_eq!(crate::decompress(&file).unwrap(), piped);
        assert_eq!(io::read_to_string(Reader::new(&file[..])).unwrap(), "onetwoonetwo");

        let junk = [&stream[..], &zeros, b"x"].concat();
        assert_refused(&junk, b"onetwo");
        let (error, at) = (crate::decompress(&junk).unwrap_err(), junk.len() as u64 - 1);
        assert!(matches!(error, Error::TrailingBytes { offset } if offset == at));
        assert_refused(&[&zeros[..], &stream].concat(), b"");
        for length in 0..stream.len() {
            assert_refused(&[&stream[..length], &zeros].concat(), b"onetwo");
        }
        for format in [Format::Zap, Format::Zap2022, Format::Huf] {
            let file = [packed(format, b"text"), zeros.clone()].concat();
            assert!(matches!(crate::decompress(&file), Err(Error::TrailingBytes { .. })));
        }
    }
}

#[test]
fn chunk_sizes_never_change_a_result() {
    for seed in 0..6 {
        let data = varied(&mut Rng::with_seed(seed), 2 * BLOCK + 1000);
        let mut writer =
            Unsteady::blocking(Writer::new(Unsteady::blocking(Vec::new(), seed)), seed);
        writer.write_all(&data).unwrap();
        let stream = writer.inner.finish().unwrap().inner;
        assert!(stream == blocks(&data));

        let mut decoded = Vec::new();
        Unsteady::blocking(Reader::new(Unsteady::blocking(&stream[..], seed)), seed)
            .read_to_end(&mut decoded)
            .unwrap();
        assert!(decoded == data);

        let format = super::FORMATS[seed as usize % 5];
        let through = |direction: Direction, input: &[u8]| {
            let (mut input, mut output) =
                (Input::from_reader(Unsteady::blocking(input, seed)), Vec::new());
            direction
                .code(&mut input, &mut Sink::memory(&mut output), &Options::new().format(format).0)
                .unwrap();
            output
        };
        let piped = through(Direction::Compress, &data);
        assert!(piped == packed(format, &data));
        assert!(through(Direction::Decompress, &piped) == data);
    }
}

#[test]
fn finish_reports_a_failure_now_or_earlier() {
    let mut room = [0; 100];
    let mut writer = Writer::new(&mut room[..]);
    writer.write_all(&prose(1000)).unwrap();
    assert!(matches!(writer.finish(), Err(Error::Write(_))));

    let mut writer = Writer::new(&mut room[..]);
    assert_eq!(writer.write_all(&prose(2 * BLOCK)).unwrap_err().kind(), ErrorKind::WriteZero);
    assert!(writer.write(b"more").is_err() && writer.finish().is_err());
}

#[test]
fn a_dropped_writer_leaves_a_stream_that_is_cut_short() {
    let mut stream = Vec::new();
    Writer::new(&mut stream).write_all(&prose(BLOCK + 1)).unwrap();
    assert!(matches!(crate::decompress(&stream), Err(Error::Truncated { .. })));
}

#[test]
fn a_reader_stays_failed() {
    let stream = blocks(b"some text");
    let mut reader = Reader::new(stream[..10].chain(Broken));
    assert_eq!(reader.read(&mut [0; 9]).unwrap_err().to_string(), "injected");
    assert!(reader.read(&mut [0; 9]).is_err() && reader.finish().is_err());
}

#[test]
fn the_adapters_respect_the_cap() {
    let (stream, capped) = (blocks(&vec![0; 3 * BLOCK]), Options::new().max_output(BLOCK as u64));
    assert!(matches!(
        Reader::with_options(&stream[..], &capped).finish(),
        Err(Error::OutputLimit { .. })
    ));
    let error = Writer::with_options(io::sink(), &capped).write_all(&noise(2 * BLOCK)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::FileTooLarge);
}

//! Seeking in a `Reader`, and `decompressed_len`.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};

use crate::kit::data::{noise, prose, varied};
use crate::kit::unsteady::{Unsteady, is_pause, patiently};
use fastrand::Rng;
use zap::blocks::{Reader, decompressed_len};
use zap::{Error, Format, Options};

use super::{flushed, padded};
use crate::support::packed;

/// A few streams of both versions, with blocks of many sizes and with padding, and their data.
fn random_file(rng: &mut Rng, largest_part: usize) -> (Vec<u8>, Vec<u8>) {
    let (mut file, mut data) = (Vec::new(), Vec::new());
    for _ in 0..rng.usize(1..5) {
        let parts = Vec::from_iter((0..rng.usize(..6)).map(|_| {
            let length = rng.usize(1..=largest_part) >> rng.u8(..10);
            varied(rng, length)
        }));
        file.extend(flushed(rng.choice([Format::Blocks, Format::Fast]).unwrap(), &parts));
        file.resize(file.len() + rng.choice([0, 0, 1, 5, 10_000]).unwrap(), 0);
        data.extend(parts.concat());
    }
    (file, data)
}

fn read_at(reader: &mut (impl Read + Seek), start: u64, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.seek(SeekFrom::Start(start))?;
    reader.take(length as u64).read_to_end(&mut bytes).map(|_| bytes)
}

#[test]
fn random_reads_seeks_and_timeouts_agree_with_a_cursor() {
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let (file, data) = random_file(&mut rng, if seed < 3 { 2 << 20 } else { 3000 });
        assert_eq!(decompressed_len(&file).unwrap(), data.len() as u64);
        let mut inner = Cursor::new([b"other data", &file[..]].concat());
        inner.set_position(10);
        let mut reader = Reader::new(Unsteady::new(inner, rng.choice([12, 20]).unwrap(), seed));
        let (reach, mut model) = (data.len() as i64 + 10, Cursor::new(&data));
        for _ in 0..400 {
            let distance = rng.i64(-reach..reach) >> rng.choice([0, 0, 4, 12]).unwrap();
            let from = match rng.u8(..8) {
                0 => SeekFrom::Start(distance.unsigned_abs()),
                1 => SeekFrom::Current(distance),
                2 => SeekFrom::End(distance),
                _ => {
                    let mut bytes = vec![0; 1 + distance.unsigned_abs() as usize % 5000];
                    match reader.read(&mut bytes) {
                        Ok(0) => assert!(model.position() >= data.len() as u64),
                        Ok(length) => {
                            let mut expected = vec![0; length];
                            model.read_exact(&mut expected).unwrap();
                            assert!(bytes[..length] == expected, "seed {seed}");
                        }
                        Err(error) => assert!(is_pause(&error), "seed {seed}: {error}"),
                    }
                    continue;
                }
            };
            // Sometimes a seek that has timed out is given up, and must have changed nothing.
            match if rng.bool() { patiently(|| reader.seek(from)) } else { reader.seek(from) } {
                Err(error) if is_pause(&error) => {}
                sought => assert_eq!(
                    sought.map_err(|error| error.kind()),
                    model.seek(from).map_err(|error| error.kind())
                ),
            }
            assert_eq!(reader.stream_position().unwrap(), model.position());
        }
    }
}

/// Counts the bytes that are read.
struct Metered<'a>(Cursor<&'a [u8]>, usize);

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|length| self.1 += length)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.0.seek(from)
    }
}

#[test]
fn only_heads_and_the_wanted_block_are_read_and_heads_only_once() {
    let data = prose(1 << 20).repeat(8);
    let file = packed(Format::Fast, &data);
    let (mut reader, record) = (Reader::new(Metered(Cursor::new(&file), 0)), (file.len() - 26) / 8);
    let mut cost_of = |start: usize| {
        assert!(read_at(&mut reader, start as u64, 4000).unwrap() == data[start..][..4000]);
        std::mem::take(&mut reader.get_mut().1)
    };
    // The wanted record's head, of 9 bytes, is not read again.
    assert_eq!(cost_of(5_000_000), 26 + 8 * 13 + record - 9);
    assert_eq!(cost_of(4_500_000), 0);
    assert_eq!(cost_of(2_500_000), record - 9);
}

#[test]
fn more_blocks_than_are_remembered_can_all_be_found() {
    let data = noise(70_000);
    let file = flushed(Format::Fast, &Vec::from_iter(data.chunks(1)));
    let (mut reader, mut rng) = (Reader::new(Metered(Cursor::new(&file), 0)), Rng::with_seed(1));
    assert_eq!(reader.seek(SeekFrom::End(0)).unwrap(), 70_000);
    for start in [0, 69_999].into_iter().chain((0..1000).map(|_| rng.usize(..70_000))) {
        reader.get_mut().1 = 0;
        assert_eq!(read_at(&mut reader, start as u64, 1).unwrap(), [data[start]]);
        // Every eighth record is remembered.
        assert!(reader.get_ref().1 <= 5 + 8 * 14);
    }
}

#[test]
fn no_damaged_byte_or_cut_gives_shifted_data() {
    // The streams are alike and 256 bytes apart, so a wrong length can lead from one to the next.
    let texts = [b"ab", b"cd", b"ef"].map(|letters| letters.repeat(200));
    let streams = texts.each_ref().map(|text| {
        let mut stream = flushed(Format::Blocks, &[&text[..], b"xxxx", b"abc"]);
        stream.extend(vec![0; 256 - stream.len()]);
        stream
    });
    let (file, data) = (streams.concat(), zap::decompress(&streams.concat()).unwrap());
    let mut refusals = 0;
    for bit in 0..8 * file.len() {
        let mut damaged = file.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        for start in [402, 450, 810, 1200] {
            match read_at(&mut Reader::new(Cursor::new(&damaged)), start as u64, 9) {
                Ok(bytes) => assert_eq!(bytes, data[start..][..9], "bit {bit}"),
                Err(_) => refusals += 1,
            }
        }
        assert!(decompressed_len(&damaged).ok().is_none_or(|length| length == data.len() as u64));
    }
    assert!(refusals > 8 * file.len());

    let whole = flushed(Format::Fast, &[prose(40_000), noise(300)]);
    for length in (0..whole.len()).step_by(97) {
        let mut reader = Reader::new(Unsteady::new(Cursor::new(&whole[..length]), 8, 1));
        let error = patiently(|| reader.seek(SeekFrom::Start(1))).unwrap_err();
        let found = error.downcast().unwrap();
        assert!(matches!(found, Error::Truncated { length: at, .. } if at == length as u64));
    }
}

#[test]
fn damage_to_a_skipped_body_does_not_hide_the_rest() {
    let data = prose(3 << 20);
    let mut file = packed(Format::Fast, &data);
    file[1000] ^= 1;
    let mut reader = Reader::new(Cursor::new(file));
    assert!(read_at(&mut reader, 2 << 20, 100).unwrap() == data[2 << 20..][..100]);
    assert_eq!(read_at(&mut reader, 0, 100).unwrap_err().kind(), ErrorKind::InvalidData);
}

#[test]
fn a_single_stream_is_sought_within_itself() {
    let stream = flushed(Format::Fast, &["one ", "two"]);
    let file = padded(&[stream.clone(), b"no stream".to_vec()], 3);
    let mut reader = Reader::new(Cursor::new(file)).single_stream();
    assert_eq!(reader.seek(SeekFrom::End(-3)).unwrap(), 4);
    assert_eq!(read_at(&mut reader, 2, 99).unwrap(), b"e two");
    assert_eq!(read_at(&mut reader, u64::MAX, 99).unwrap(), b"");
    assert_eq!(reader.finish().unwrap().position(), stream.len() as u64);
}

#[test]
fn the_cap_is_on_the_position_and_not_on_the_work() {
    let file = flushed(Format::Blocks, &["one", "two", "six"]);
    let mut reader = Reader::with_options(Cursor::new(file), &Options::new().max_output(6));
    (0..3).for_each(|_| assert_eq!(read_at(&mut reader, 0, 6).unwrap(), b"onetwo"));
    assert_eq!(read_at(&mut reader, 7, 1).unwrap_err().kind(), ErrorKind::FileTooLarge);
}

#[test]
fn reading_goes_on_after_a_seek_that_fails() {
    let whole = flushed(Format::Fast, &["one ", "two ", "six"]);
    let mut wrong_total = whole.clone();
    wrong_total[whole.len() - 12] ^= 1;
    for file in [&whole[..whole.len() - 5], &wrong_total] {
        let (mut reader, mut word) = (Reader::new(Cursor::new(file)), [0; 4]);
        for expected in [b"one ", b"two "] {
            for from in [SeekFrom::End(0), SeekFrom::Start(9), SeekFrom::End(0)] {
                reader.seek(from).unwrap_err();
            }
            reader.read_exact(&mut word).unwrap();
            assert_eq!(&word, expected);
        }
        assert_eq!(read_at(&mut reader, 0, 7).unwrap(), b"one two");
    }
}

#[test]
#[cfg(unix)]
fn reading_goes_on_after_a_seek_on_a_pipe() {
    let (source, sink) = rustix::pipe::pipe().unwrap();
    rustix::io::write(sink, &flushed(Format::Fast, &["one ", "two"])).unwrap();
    let (mut reader, mut text) = (Reader::new(std::fs::File::from(source)), Vec::new());
    for length in [2, 99] {
        assert_eq!(reader.seek(SeekFrom::Start(6)).unwrap_err().kind(), ErrorKind::NotSeekable);
        reader.by_ref().take(length).read_to_end(&mut text).unwrap();
    }
    assert_eq!(text, b"one two");
}

#[test]
fn a_seek_alone_throws_nothing_away() {
    let data = prose(3 << 20);
    let file = packed(Format::Fast, &data);
    let mut reader = Reader::new(Metered(Cursor::new(&file), 0));
    for start in (0..1600).step_by(16) {
        assert!(read_at(&mut reader, start as u64, 16).unwrap() == data[start..][..16]);
        reader.seek(SeekFrom::End(0)).unwrap();
        assert_eq!(reader.read(&mut [0]).unwrap(), 0);
    }
    assert!(reader.get_ref().1 < file.len() / 2, "{}", reader.get_ref().1);
    reader.seek(SeekFrom::Start(5)).unwrap();
    assert_eq!(reader.finish().unwrap().0.position(), file.len() as u64);
}

#[test]
fn padding_is_read_once() {
    let file = padded(&[packed(Format::Fast, b"one "), packed(Format::Fast, b"two")], 1 << 20);
    let mut reader = Reader::new(Metered(Cursor::new(&file), 0));
    for _ in 0..10 {
        assert_eq!(read_at(&mut reader, 0, 99).unwrap(), b"one two");
        assert_eq!(read_at(&mut reader, 1, 1).unwrap(), b"n");
        assert_eq!(reader.seek(SeekFrom::End(-3)).unwrap(), 4);
        assert_eq!(io::read_to_string(&mut reader).unwrap(), "two");
    }
    assert!(reader.get_ref().1 < file.len() * 9 / 8, "{}", reader.get_ref().1);
}

//! The fast format: against a plain reader, at every CPU level, and under attack.

use std::io::{Read, Write};

use fastrand::Rng;

use super::{every_path, packed};
use crate::blocks::{Reader, Writer};
use crate::format::container::fast::{decode, encode};
use crate::fuzz::oracle::{check_fast_body, check_fast_round_trip};
use crate::kernel::{Appender, Cpu};
use crate::kit::data::{noise, numbers, prose, varied};
use crate::kit::fast::{read_body, read_stream};
use crate::{Format, Options};

const SEGMENT: usize = 128 << 10;

fn fast(data: &[u8]) -> Vec<u8> {
    packed(Format::Fast, data)
}

/// How many planes the first segment has.
fn planes(data: &[u8]) -> u8 {
    fast(data)[5 + 9]
}

#[test]
fn every_small_length() {
    let (text, weights) = (prose(1200), numbers(2400, 2));
    (1..text.len()).for_each(|length| check_fast_round_trip(&text[..length]));
    (1000..1100).for_each(|length| check_fast_round_trip(&weights[..length]));
}

#[test]
fn random_and_skewed_counts() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..200 {
        let length = 1 << rng.u32(4..18);
        check_fast_round_trip(&varied(
            &mut Rng::with_seed(rng.u64(..)),
            length + rng.usize(..length),
        ));
    }
}

#[test]
fn every_path_gives_the_same_bytes_around_each_edge() {
    let mut rng = Rng::with_seed(2);
    let parts = [
        prose(300_000),
        numbers(500_001, 4),
        noise(200_000),
        vec![7; 1_200_000],
        varied(&mut rng, 1 << 20),
    ];
    let mixed = parts.concat();
    let edges = [1, SEGMENT / 2, SEGMENT, 3 * SEGMENT, 1 << 20, mixed.len() - 1];
    for length in edges.into_iter().flat_map(|edge| edge - 1..=edge + 1) {
        let (data, expected) = (&mixed[..length], fast(&mixed[..length]));
        assert!(read_stream(&expected) == data);
        for options in every_path() {
            assert!(options.format(Format::Fast).compress(data).unwrap() == expected);
            assert!(options.decompress(&expected).unwrap() == data);
        }
    }
}

#[test]
fn arrays_are_split_into_planes_at_any_offset_and_text_is_not() {
    for width in [2, 4, 8] {
        let array = numbers(3 * SEGMENT, width);
        for offset in 0..width {
            let data = &array[offset..];
            assert_eq!(usize::from(planes(data)), width);
            assert!(fast(data).len() < packed(Format::Blocks, data).len() * 39 / 40);
            check_fast_round_trip(&data[..SEGMENT + 3]);
        }
    }
    assert_eq!(planes(&prose(SEGMENT)), 1);
}

#[test]
fn short_data_gets_planes_only_if_they_repay_their_headers() {
    // Two planes save half a bit a byte, and each header lists all 16 rows.
    let mut rng = Rng::with_seed(5);
    let mut byte =
        |at: usize| (u8::from((at % 2 == 0) == (rng.u8(..10) > 0)) * 8 + rng.u8(..8)) << 4;
    let data = Vec::from_iter((0..10_000).map(&mut byte));
    assert_eq!([planes(&data[..1200]), planes(&data)], [1, 2]);
}

#[test]
fn it_stays_near_the_optimal_size_as_the_data_changes() {
    let mut rng = Rng::with_seed(3);
    let bases: Vec<u8> = (0..2 * SEGMENT).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let shouted = prose(2 * SEGMENT).to_ascii_uppercase();
    let parts = [prose(2 * SEGMENT), bases, shouted, noise(2 * SEGMENT)];
    let optimal: usize = parts.iter().map(|part| crate::compress(part).len()).sum();
    assert!(fast(&parts.concat()).len() < optimal + optimal / 66);
}

#[test]
fn bytes_that_the_sample_misses_do_not_blow_a_block_up() {
    // A change to a byte that is sampled changes the tree, which shows where text can be hidden.
    let is_sampled = |probe: &[u8]| {
        let mut sample = crate::kernel::Sample::new(Cpu::detect());
        sample.count(probe, 12);
        sample.fit(0, 1, None).tree.coded_bytes() > 1
    };
    let mut data = vec![b'a'; SEGMENT];
    let (text, mut probe) = (prose(SEGMENT), data.clone());
    for start in (0..SEGMENT).step_by(32) {
        probe[start..][..32].fill(b'b');
        if !is_sampled(&probe) {
            data[start..][..32].copy_from_slice(&text[start..][..32]);
        }
        probe[start..][..32].fill(b'a');
    }
    assert!(!is_sampled(&data) && data.iter().filter(|&&byte| byte != b'a').count() > SEGMENT / 2);
    let optimal = crate::compress(&data).len();
    assert!(fast(&data).len() < optimal + optimal / 33);
    check_fast_round_trip(&data);
}

/// A body of one plane under a random tree, then random bytes, cut where the plain reader takes it.
pub(super) fn crafted_body(rng: &mut Rng, length: usize) -> Vec<u8> {
    let mut depths = vec![0u8];
    for _ in 1..rng.usize(1..=15) {
        let at = if rng.bool() { depths.len() - 1 } else { rng.usize(..depths.len()) };
        depths[at] += 1;
        depths.insert(at, depths[at]);
    }
    let groups = depths.len() as u8;
    let skew = rng.choice([0.3, 0.7, 0.99]).unwrap();
    let group =
        |byte: u8| if byte < groups { byte } else { (rng.f64().log(skew) as usize % 16) as u8 };
    let group_of: Vec<u8> = (0..=255).map(group).collect();
    let nibbles = |nibbles: &[u8]| {
        Vec::from_iter(nibbles.chunks(2).map(|two| two[0] | two.get(1).unwrap_or(&0) << 4))
    };
    let header = [vec![1, groups], nibbles(&depths), vec![255, 255], nibbles(&group_of)].concat();
    // All ones or all zeros send everything down one side.
    let plenty = 3 * length + 200;
    let bits =
        rng.choice([vec![0; plenty], vec![255; plenty], noise(plenty), noise(plenty + 1)]).unwrap();
    let whole = [header, bits].concat();
    let used = crate::kit::fast::body_length(&whole, length).unwrap();
    whole[..used].into()
}

#[test]
fn any_tree_and_any_bits_read_as_the_specification_says() {
    let mut rng = Rng::with_seed(4);
    for round in 0..600 {
        let length = if round % 20 == 0 { rng.usize(60_000..=SEGMENT) } else { rng.usize(1..3000) };
        let mut body = crafted_body(&mut rng, length);
        assert!(check_fast_body(&body, length) == read_body(&body, length));
        let at = rng.usize(..body.len());
        let head = at.min(rng.usize(..12));
        match round % 4 {
            0 => body.truncate(at),
            1 => body[at] ^= 1 << rng.u8(..8),
            2 => body[head] = rng.u8(..),
            _ => body.push(0),
        }
        assert!(check_fast_body(&body, length) == read_body(&body, length));
    }
}

#[test]
fn a_slice_of_the_exact_size_is_filled_with_no_copy_and_no_byte_beyond() {
    let text = prose(SEGMENT + 1000);
    for length in (1000..1300).chain([SEGMENT / 2, SEGMENT / 2 + 1, text.len()]) {
        let mut body = Vec::new();
        encode(Cpu::detect(), &text[..length], &mut body).unwrap();
        for cpu in Cpu::levels() {
            let (mut memory, mut overflow) = (vec![0xFF; length + 256], Vec::new());
            let (slice, beyond) = memory.split_at_mut(length);
            decode(cpu, &body, length, &mut Appender::filling(slice, &mut overflow), drop).unwrap();
            assert!(*slice == text[..length] && overflow.is_empty() && beyond == [0xFF; 256]);
        }
    }
}

#[test]
fn lies_with_good_checksums_are_refused() {
    let cases: [(u8, &[u8], &str); 8] = [
        (4, b"", "ends too soon"),
        (4, b"\x03", "planes is not 1, 2, 4 or 8"),
        (4, b"\x01\x00\0\0", "tree is malformed"),
        (4, b"\x01\x02\x11\0\0", "tree is malformed"),
        (4, b"\x01\x01\x01\0\0", "tree is malformed"),
        (4, b"\x01\x01\0\0\0abcdefg", "ends too soon"),
        (4, b"\x01\x01\0\0\0abcdefghi", "spare bytes"),
        (3, b"", "unknown block kind 3"),
    ];
    for (kind, body, cause) in cases {
        let stream = super::blocks::stream_of(2, &[(kind, 8, body)]);
        let message = crate::decompress(&stream).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn every_flipped_bit_and_every_truncation_is_reported() {
    let stream = fast(&prose(700));
    assert_eq!(stream[5], 4);
    for bit in 0..stream.len() * 8 {
        let mut flipped = stream.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert!(
            crate::decompress(&flipped).is_err() && crate::decompress(&stream[..bit / 8]).is_err()
        );
    }
}

#[test]
fn the_adapters_take_it_and_the_versions_concatenate() {
    let text = prose(2_500_000);
    let mut writer = Writer::with_options(Vec::new(), &Options::new().format(Format::Fast));
    text.chunks(77_777).for_each(|piece| writer.write_all(piece).unwrap());
    let stream = writer.finish().unwrap();
    assert!(stream == fast(&text));

    let mixed = [&stream[..], &packed(Format::Blocks, &text), &stream].concat();
    let mut streamed = Vec::new();
    Reader::new(&mixed[..]).read_to_end(&mut streamed).unwrap();
    assert!(streamed == text.repeat(3));
    every_path().for_each(|options| assert!(options.decompress(&mixed).unwrap() == streamed));
}

//! How much memory results take, and decoding into memory that the caller has sized.

use crate::kit::data::{noise, numbers, prose, varied};
use fastrand::Rng;
use zap::{Error, Format, Options};

use super::{flushed, padded};
use crate::support::{FORMATS, every_path, packed};

/// Data of many kinds and sizes, each with its file in each format.
fn files() -> impl Iterator<Item = (Vec<u8>, Vec<u8>)> {
    let mut rng = Rng::with_seed(1);
    let mut samples = vec![vec![0; 1 << 20], noise(1000), numbers(300_001, 4), prose(5 << 19)];
    for length in [0, 1, 7, 256, 1000, 5000, 40_000, 900_000] {
        samples.extend([prose(length), varied(&mut rng, length), varied(&mut rng, length)]);
    }
    let parts = [prose(3000), noise(50), vec![1; 9]];
    let streams = [Format::Fast, Format::Blocks].map(|format| flushed(format, &parts));
    samples
        .into_iter()
        .flat_map(|data| FORMATS.map(|format| (data.clone(), packed(format, &data))))
        .chain([(parts.concat().repeat(2), padded(&streams, 10))])
}

fn assert_snug(vector: Vec<u8>) {
    let (length, capacity) = (vector.len(), vector.capacity());
    assert!(capacity <= length + length / 8 + 64, "{length} bytes in {capacity}");
}

#[test]
fn a_returned_vector_has_little_to_spare() {
    for (data, file) in files() {
        for options in [1, 3].map(|threads| Options::new().threads(threads)) {
            assert_snug(options.compress(&data).unwrap());
            assert_snug(options.decompress(&file).unwrap());
        }
        assert_snug(file);
    }
}

#[test]
fn a_large_result_is_snug_whether_its_size_is_guessed_well_or_badly() {
    // A tree suggests that about half of the last is zeros, and so makes its length seem far less.
    let mostly_zeros = noise(12 << 20).into_iter().map(|byte| byte.saturating_sub(240)).collect();
    for data in [prose(1 << 20).repeat(5), noise(5 << 20), vec![0; 9 << 20], mostly_zeros] {
        for options in FORMATS.map(|format| Options::new().format(format)) {
            let file = options.compress(&data).unwrap();
            let back = options.decompress(&file).unwrap();
            assert!(back == data, "{options:?}");
            [file, back].into_iter().for_each(assert_snug);
        }
    }
}

#[test]
fn room_is_made_neither_beyond_the_cap_nor_for_what_heads_merely_claim() {
    let mut output = Vec::new();
    let file = packed(Format::Zap, &prose(1 << 20).repeat(9));
    assert!(Options::new().max_output(1000).decompress_into(&file, &mut output).is_err());
    assert!(output.capacity() < 4 << 20, "{}", output.capacity());

    // The heads of this file add up to 1001 MiB, but its first block is damaged.
    let run = packed(Format::Blocks, &vec![0; 1 << 20]);
    let mut file = [packed(Format::Blocks, &noise(1 << 20)), run.repeat(1000)].concat();
    file[100] ^= 1;
    let mut output = Vec::new();
    assert!(Options::new().decompress_into(&file, &mut output).is_err());
    assert!(output.capacity() < 16 << 20, "{}", output.capacity());
}

#[test]
fn a_vector_with_enough_room_is_not_grown() {
    let mut rng = Rng::with_seed(2);
    for (data, file) in files() {
        for options in every_path() {
            for extra in [0, rng.usize(..100), rng.usize(..3000 + 8 * data.len())] {
                let kept = &b"kept"[..rng.choice([0, 4]).unwrap()];
                let mut output = Vec::with_capacity(kept.len() + data.len() + extra);
                output.extend(kept);
                let before = (output.as_ptr(), output.capacity());
                options.decompress_into(&file, &mut output).unwrap();
                assert_eq!((output.as_ptr(), output.capacity()), before, "{options:?}");
                assert!(output == [kept, &data].concat());
            }
        }
        let mut too_small = Vec::with_capacity(data.len() / 2);
        Options::new().threads(1).decompress_into(&file, &mut too_small).unwrap();
        assert!(too_small == data);
    }
}

#[test]
fn a_slice_is_filled_from_its_start_and_must_be_long_enough() {
    for (data, file) in files() {
        let expected = Options::new().decompress_into(&file, &mut Vec::new()).unwrap();
        for options in every_path() {
            let mut slice = vec![0xA5; data.len() + 100];
            for length in [data.len(), slice.len()] {
                let summary = options.decompress_to_slice(&file, &mut slice[..length]).unwrap();
                assert_eq!(summary, expected);
                assert!(slice == [&data[..], &[0xA5; 100]].concat());
            }
            let Some(short) = data.len().checked_sub(1) else { continue };
            for refused in [
                options.decompress_to_slice(&file, &mut slice[..short]),
                options.max_output(short as u64).decompress_to_slice(&file, &mut slice),
            ] {
                let short = short as u64;
                assert!(matches!(refused, Err(Error::OutputLimit { limit, .. }) if limit == short));
            }
        }
    }
}

#[test]
fn a_coder_does_not_grow_a_vector_with_enough_room() {
    for data in [prose(1), prose(150), prose(5000), noise(300), prose(200_000), vec![7; 30_000]] {
        for options in zap::internal::at_each_level(Options::new()) {
            let coder = zap::internal::coder_at_level_of(options, &zap::Coder::train([&data]));
            let mut codes = Vec::new();
            let bits = coder.encode(&data, &mut codes).unwrap();
            let tenths = (10..100).map(|tenths| data.len() * tenths / 10);
            for room in tenths.chain([data.len() + 64, bits as usize + 2048]) {
                let mut output = Vec::with_capacity(room);
                coder.decode(&codes, bits, &mut output).unwrap();
                assert!(output == data && output.capacity() == room, "{} in {room}", data.len());
            }
        }
    }
}

#[test]
fn compressing_to_a_slice_gives_the_same_bytes_and_needs_no_more_room() {
    for data in [Vec::new(), prose(1000), noise(70_000), prose(5 << 19)] {
        for (format, threads) in FORMATS.into_iter().zip([1, 3].into_iter().cycle()) {
            let (options, file) =
                (Options::new().format(format).threads(threads), packed(format, &data));
            let mut slice = vec![0xA5; file.len() + 9];
            for length in [file.len(), slice.len()] {
                options.compress_to_slice(&data, &mut slice[..length]).unwrap();
                assert!(slice == [&file[..], &[0xA5; 9]].concat());
            }
            let too_short = options.compress_to_slice(&data, &mut slice[..file.len() - 1]);
            assert!(matches!(too_short, Err(Error::OutputLimit { .. })));
        }
    }
}

#[test]
fn the_bound_is_what_noise_takes() {
    use zap::blocks::compress_bound;
    for length in [0, 1, 2, 1000, 1 << 20, (1 << 20) + 1, 3 << 20] {
        for format in [Format::Blocks, Format::Fast] {
            assert_eq!(packed(format, &noise(length)).len(), compress_bound(length));
        }
    }
    assert_eq!(compress_bound(usize::MAX), usize::MAX);
}

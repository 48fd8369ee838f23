//! Reading part of a large file, and decoding into memory that the caller owns.

use std::fs::File;
use std::hint::black_box;
use std::io::{Read, Seek, SeekFrom, Write};

use zap::blocks::{Reader, Writer};
use zap::{Format, Options};

use crate::inputs::Sample;
use crate::measure::{Row, race, time};

const FILE_BYTES: u64 = 1_000_000_000;
const WANTED_BYTES: usize = 4000;

/// Opening a fast file that is in the page cache and reading from its middle, against decoding all
/// of it with the default threads.
pub fn seek_row(Sample { name, data, .. }: &Sample) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = Writer::with_options(file.as_file_mut(), &Options::new().format(Format::Fast));
    let mut copies = 0;
    while writer.get_ref().metadata().unwrap().len() < FILE_BYTES {
        writer.write_all(data).unwrap();
        copies += 1;
    }
    writer.finish().unwrap();

    let read_middle = || {
        let (mut reader, mut wanted) = (Reader::new(File::open(&file).unwrap()), [0; WANTED_BYTES]);
        reader.seek(SeekFrom::Start((copies / 2 * data.len()) as u64)).unwrap();
        reader.read_exact(&mut wanted).unwrap();
        assert!(data.starts_with(&wanted));
    };
    let decode_all = || _ = Options::new().decompress_file(&file, "/dev/null").unwrap();
    let race = race(11, || time(1, read_middle), || time(1, decode_all));
    let (input, peer) = (&format!("{name} in 1 GB"), "decoding it all");
    Row {
        case: "fast, seek",
        input,
        bytes: WANTED_BYTES,
        pieces: 1,
        peer,
        target: Some([50.0; 2]),
    }
    .print([None, Some(race)]);
}

/// Decoding into a slice, against decoding into a vector that is reused.
pub fn slice_rows(Sample { name, data, .. }: &Sample) {
    for format in [Format::Zap, Format::Blocks, Format::Huf, Format::Fast] {
        for bytes in [32_000, 1_000_000, data.len()] {
            let (options, data) = (Options::new().format(format), &data[..bytes]);
            let (packed, repeats) =
                (options.compress(data).unwrap(), 4_000_000usize.div_ceil(bytes));
            let (mut slice, mut vector) = (vec![0; bytes], Vec::new());
            let mut to_slice = || _ = black_box(options.decompress_to_slice(&packed, &mut slice));
            let mut to_vector = || {
                vector.clear();
                _ = black_box(options.decompress_into(&packed, &mut vector));
            };
            let race = race(15, || time(repeats, &mut to_slice), || time(repeats, &mut to_vector));
            assert!(slice == data && vector == data);
            let case = format!("{format}, slice");
            Row::of_pieces(&case, name, &[data], "decompress_into", Some([0.9; 2]))
                .print([None, Some(race)]);
        }
    }
}

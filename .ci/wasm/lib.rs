//! Round trips for round-trip.js to call. A failure panics, which traps.

use std::io::{Read, Write};

use zap::blocks::{Reader, Writer};
use zap::{Format, Options};

const SAMPLE: &[u8] = include_bytes!("../../testdata/golden/sample.bin");

macro_rules! golden {
    ($name:literal) => {
        &include_bytes!(concat!("../../testdata/golden/", $name))[..]
    };
}

/// Returns the number of bytes that came back.
#[unsafe(no_mangle)]
pub extern "C" fn in_memory(copies: usize) -> usize {
    let data = SAMPLE.repeat(copies);
    let formats = [
        (Format::Zap, golden!("sample.zap")),
        (Format::Blocks, golden!("sample.blocks-v1")),
        (Format::Fast, golden!("sample.quick.blocks-v2")),
        (Format::Huf, golden!("sample.huf")),
    ];
    let round_trip = |(format, golden)| {
        let options = Options::new().format(format).threads(4);
        assert_eq!(options.compress(SAMPLE).unwrap(), golden);
        let copy = options.decompress(&options.compress(&data).unwrap()).unwrap();
        assert!(copy == data);
        copy.len()
    };
    formats.map(round_trip).into_iter().min().unwrap()
}

/// Returns the number of bytes that came back.
#[unsafe(no_mangle)]
pub extern "C" fn streamed(copies: usize) -> usize {
    let (data, mut copy) = (SAMPLE.repeat(copies), Vec::new());
    let mut writer = Writer::new(Vec::new());
    writer.write_all(&data).unwrap();
    Reader::new(&writer.finish().unwrap()[..]).read_to_end(&mut copy).unwrap();
    assert!(copy == data);
    assert!(Options::new().compress_file("in", "out").is_err());
    copy.len()
}

//! The public items that version 0.1.2 added, with their exact signatures.

use zap::{Error, Format, Options, Summary, blocks};

#[test]
fn compressing_into_a_slice_that_is_long_enough() {
    let bound: fn(usize) -> usize = blocks::compress_bound;
    type ToSlice = fn(&Options, &[u8], &mut [u8]) -> Result<Summary, Error>;
    let encode: ToSlice = Options::compress_to_slice;
    let (fast, mut packed) = (Options::new().format(Format::Fast), vec![0; bound(6)]);
    let length = encode(&fast, b"BaNana", &mut packed).unwrap().output_bytes as usize;
    assert_eq!(zap::decompress(&packed[..length]).unwrap(), b"BaNana");
    let too_short = encode(&fast, b"BaNana", &mut packed[..5]);
    assert!(matches!(too_short, Err(Error::OutputLimit { limit: 5, .. })));
}

//! Every public item that commit 57ced10 added, with its exact signature and traits.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use zap::steps::{self, Tree};
use zap::{Coder, Error, Format, Options, Ties};

#[test]
fn a_coder_from_a_tree() {
    fn plain<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    plain::<Coder>();

    type Encode = fn(&Coder, &[u8], &mut Vec<u8>) -> Result<u64, Error>;
    type Decode = fn(&Coder, &[u8], u64, &mut Vec<u8>) -> Result<(), Error>;
    let (encode, decode): (Encode, Decode) = (Coder::encode, Coder::decode);
    let new: fn(&Tree) -> Coder = Coder::new;
    let to_bytes: fn(&Coder) -> Vec<u8> = Coder::to_bytes;
    let from_bytes: fn(&[u8]) -> Result<Coder, Error> = Coder::from_bytes;

    let coder = new(&Tree::build(&steps::count(b"BaNana"), Ties::Stable).unwrap());
    assert_eq!(to_bytes(&coder), b"ILaILnILBLN");
    let (mut packed, mut message) = (Vec::new(), Vec::new());
    assert_eq!(encode(&coder, b"BaNana", &mut packed).unwrap(), 11);
    assert_eq!(packed, b"\xce\x80");
    decode(&from_bytes(b"ILaILnILBLN").unwrap(), &packed, 11, &mut message).unwrap();
    assert_eq!(message, b"BaNana");
    assert!(matches!(encode(&coder, b"x", &mut packed), Err(Error::Uncoded { byte: b'x', .. })));
    assert!(matches!(
        decode(&coder, &packed, 9, &mut message),
        Err(Error::Mismatch { bit: 8, .. })
    ));
    assert!(matches!(decode(&coder, &packed, 17, &mut message), Err(Error::Truncated { .. })));
}

#[test]
fn the_same_samples_train_the_same_code() {
    let coder = Coder::train(["BaNana", "bandana"]);
    let mut packed = Vec::new();
    assert_eq!(coder.encode(b"banana?", &mut packed).unwrap(), 26);
    assert_eq!(packed, [120, 132, 82, 192]);
}

#[test]
fn the_fast_format() {
    let mut packed = Vec::new();
    let summary =
        Options::new().format(Format::Fast).compress_into(b"BaNana", &mut packed).unwrap();
    let input_grew: bool = summary.input_grew;
    assert_eq!((summary.format, input_grew), (Format::Fast, false));
    assert_eq!(Format::Fast.to_string(), "fast");
    assert_eq!(zap::decompress(&packed).unwrap(), b"BaNana");
}

//! The public items that version 0.1.1 added, with their exact signatures.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use zap::blocks::{self, Reader, Writer};
use zap::{Coder, Error, Format, Options, Summary};

fn packed() -> Vec<u8> {
    Options::new().format(Format::Fast).compress(b"BaNana").unwrap()
}

#[test]
fn decoding_into_a_slice_of_the_right_length() {
    let length: fn(&[u8]) -> Result<u64, Error> = blocks::decompressed_len;
    type ToSlice = fn(&Options, &[u8], &mut [u8]) -> Result<Summary, Error>;
    let decode: ToSlice = Options::decompress_to_slice;
    let mut text = vec![0; length(&packed()).unwrap() as usize];
    assert_eq!(decode(&Options::new(), &packed(), &mut text).unwrap().output_bytes, 6);
    assert_eq!(text, b"BaNana");
    let too_short = decode(&Options::new(), &packed(), &mut text[..5]);
    assert!(matches!(too_short, Err(Error::OutputLimit { limit: 5, .. })));
}

#[test]
fn the_writer() {
    type Bytes = Vec<u8>;
    let get_ref: fn(&Writer<Bytes>) -> &Bytes = Writer::get_ref;
    let get_mut: fn(&mut Writer<Bytes>) -> &mut Bytes = Writer::get_mut;
    let try_finish: fn(&mut Writer<Bytes>) -> io::Result<()> = Writer::try_finish;

    let mut writer = Writer::with_options(Vec::new(), &Options::new().format(Format::Fast));
    get_mut(&mut writer).push(b'>');
    writer.write_all(b"BaNana").unwrap();
    try_finish(&mut writer).and_then(|()| try_finish(&mut writer)).unwrap();
    assert_eq!(*get_ref(&writer), [b">", &packed()[..]].concat());
}

#[test]
fn the_reader() {
    type File = Cursor<Vec<u8>>;
    let single_stream: fn(Reader<File>) -> Reader<File> = Reader::single_stream;
    let get_ref: fn(&Reader<File>) -> &File = Reader::get_ref;
    let get_mut: fn(&mut Reader<File>) -> &mut File = Reader::get_mut;
    let into_inner: fn(Reader<File>) -> File = Reader::into_inner;
    fn seekable<R: Read + Seek>(reader: Reader<R>) -> impl Read + Seek {
        reader
    }

    let mut reader = single_stream(Reader::new(Cursor::new(packed())));
    get_mut(&mut reader).get_mut().extend(b"more");
    assert_eq!(io::read_to_string(&mut reader).unwrap(), "BaNana");
    assert_eq!(get_ref(&reader).position(), packed().len() as u64);
    assert_eq!(io::read_to_string(into_inner(reader)).unwrap(), "more");

    let mut reader = seekable(Reader::new(Cursor::new([packed(), vec![0; 9], packed()].concat())));
    assert_eq!(reader.seek(SeekFrom::End(-8)).unwrap(), 4);
    assert_eq!(io::read_to_string(reader).unwrap(), "naBaNana");
}

#[test]
fn a_coder_can_be_cloned() {
    let coder = Coder::train(["BaNana"]);
    let (clone, mut codes, mut text): (Coder, _, _) = (coder.clone(), Vec::new(), Vec::new());
    let bits = coder.encode(b"aNa", &mut codes).unwrap();
    clone.decode(&codes, bits, &mut text).unwrap();
    assert_eq!(text, b"aNa");
}

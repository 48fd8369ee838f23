//! Every public item of commit 5e290db, with its exact signature and traits.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, BufRead, Read, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use zap::blocks::{Reader, Writer};
use zap::steps::{self, Code, Tree};
use zap::{Error, Format, Options, Summary, Ties};

const TEXT: &[u8] = b"BaNana";
const PACKED: &[u8] = b"ZAP\x0b\0\0\0ILaILnILBLN\x0b\0\0\0\xce\x80";

#[test]
fn traits() {
    fn plain<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn key<T: Copy + Eq + Hash + Display>() {}
    fn error<T: std::error::Error + Send + Sync + Unpin + Into<io::Error> + 'static>() {}
    fn copied<T: Copy>() {}
    fn compared<T: Copy + Eq>() {}
    fn cloned<T: Clone>() {}

    plain::<(Options, Format, Ties, Summary, Tree, Code)>();
    plain::<(Reader<&[u8]>, Writer<Vec<u8>>)>();
    key::<Format>();
    key::<Ties>();
    key::<Code>();
    error::<Error>();
    copied::<Options>();
    compared::<Summary>();
    cloned::<Tree>();
    assert_eq!(Ties::default(), Ties::Stable);
    assert!(Code::default().is_empty());
    assert_eq!(Options::default().compress(TEXT).unwrap(), PACKED);
}

#[test]
fn names_and_numbers_of_variants() {
    let formats = [Format::Zap, Format::Zap2022, Format::Blocks, Format::Huf];
    assert_eq!(formats.map(|format| format.to_string()), ["zap", "zap-2022", "blocks", "huf"]);
    assert_eq!(formats.map(|format| format as u8), [0, 1, 2, 3]);
    let rules = [Ties::Stable, Ties::Reference, Ties::Llvm, Ties::Newest];
    assert_eq!(rules.map(|ties| ties.to_string()), ["stable", "reference", "llvm", "newest"]);
    assert_eq!(rules.map(|ties| ties as u8), [0, 1, 2, 3]);
}

#[test]
fn free_functions() {
    let compress: fn(&[u8]) -> Vec<u8> = zap::compress;
    let decompress: fn(&[u8]) -> zap::Result<Vec<u8>> = zap::decompress;
    assert_eq!(compress(TEXT), PACKED);
    let decompressed: zap::Result<Vec<u8>, Error> = decompress(PACKED);
    assert_eq!(decompressed.unwrap(), TEXT);
}

#[test]
fn options_in_memory() {
    type Whole = fn(&Options, &[u8]) -> Result<Vec<u8>, Error>;
    type Appending = fn(&Options, &[u8], &mut Vec<u8>) -> Result<Summary, Error>;
    let [compress, decompress]: [Whole; 2] = [Options::compress, Options::decompress];
    let [compress_into, decompress_into]: [Appending; 2] =
        [Options::compress_into, Options::decompress_into];
    let options: Options =
        Options::new().format(Format::Zap).ties(Ties::Stable).threads(1usize).max_output(99u64);
    assert_eq!(compress(&options, TEXT).unwrap(), PACKED);
    assert_eq!(decompress(&options, PACKED).unwrap(), TEXT);

    let mut output = b">".to_vec();
    let Summary { format, bits, output_bytes, tree_without_bits, .. } =
        compress_into(&options, TEXT, &mut output).unwrap();
    let fields: (Format, u64, u64, bool) = (format, bits, output_bytes, tree_without_bits);
    assert_eq!(fields, (Format::Zap, 11, 24, false));
    assert_eq!(decompress_into(&options, PACKED, &mut output).unwrap().output_bytes, 6);
    assert_eq!(output, [b">", PACKED, TEXT].concat());
    let lost = decompress_into(&options, b"ZAP\x02\0\0\0La\0\0\0\0", &mut output).unwrap();
    assert!(lost.tree_without_bits);
}

#[test]
fn options_on_files() {
    let folder = assert_fs::TempDir::new().unwrap();
    let [text, packed, copy] = ["a", "b", "c"].map(|name| folder.join(name));
    std::fs::write(&text, TEXT).unwrap();
    let summary: Result<Summary, Error> = Options::new().compress_file(&text, packed.clone());
    assert_eq!(summary.unwrap().bits, 11);
    Options::new().decompress_file(packed.to_str().unwrap(), copy.as_path()).unwrap();
    assert_eq!(std::fs::read(copy).unwrap(), TEXT);

    let same = Options::new().compress_file(&text, &text).unwrap_err();
    assert!(matches!(&same, Error::InFile { path, .. } if *path == text));
    let inner: &Error = same.without_path();
    assert!(matches!(inner, Error::SameFile));
    let absent = Options::new().compress_file(Path::new("absent"), &packed).unwrap_err();
    assert_eq!(absent.to_string(), "Unable to open file absent");
}

#[test]
fn streams() {
    let mut writer: Writer<Vec<u8>> = Writer::new(Vec::new());
    writer.write_all(b"one\n").and_then(|()| writer.flush()).unwrap();
    let first: Result<Vec<u8>, Error> = writer.finish();
    // The format in the options has no effect on this writer.
    let mut writer = Writer::with_options(first.unwrap(), &Options::new().format(Format::Huf));
    writer.write_all(b"two").unwrap();
    let stream = writer.finish().unwrap();
    assert!(stream.starts_with(b"\x89ZPB\x01"));

    let mut reader: Reader<&[u8]> = Reader::new(&stream[..]);
    let mut text = String::new();
    reader.read_line(&mut text).unwrap();
    assert_eq!(text, "one\n");
    reader.read_to_string(&mut text).unwrap();
    assert_eq!(text, "one\ntwo");
    let rest: Result<&[u8], Error> = reader.finish();
    assert!(rest.unwrap().is_empty());
    let capped = Reader::with_options(&stream[..], &Options::new().max_output(2)).finish();
    assert!(matches!(capped, Err(Error::OutputLimit { limit: 2, .. })));
}

#[test]
fn steps() {
    let counts: [u64; 256] = steps::count(TEXT);
    let tree: Option<Tree> = Tree::build(&counts, Ties::Stable);
    let serial: Vec<u8> = tree.unwrap().serialize();
    assert_eq!(serial, b"ILaILnILBLN");
    let tree: Result<Tree, Error> = Tree::deserialize(&serial);
    let tree = tree.unwrap();
    let digits: Result<String, Error> = tree.encode(TEXT);
    assert_eq!(digits.unwrap(), "11001110100");
    let text: Result<Vec<u8>, Error> = tree.decode("11001110100");
    assert_eq!(text.unwrap(), TEXT);

    let codes: Vec<(u8, Code)> = tree.codes();
    let (byte, code) = codes[1];
    let facts: (u8, usize, bool) = (byte, code.len(), code.is_empty());
    assert_eq!(facts, (b'n', 2, false));
    assert_eq!(format!("{code} {code:?}"), "10 Code(10)");
    // The iterator does not borrow its code.
    let bits = tree.codes()[1].1.bits();
    assert_eq!(bits.collect::<Vec<bool>>(), [true, false]);
}

/// Names every variant, and the type of every field.
fn variant(error: &Error) -> &'static str {
    fn typed<T>(name: &'static str, _fields: T) -> &'static str {
        name
    }
    match error {
        Error::Open { path, source, .. } => typed::<(&PathBuf, &io::Error)>("Open", (path, source)),
        Error::Mismatch { bit, path, .. } => {
            typed::<(&u64, &Option<PathBuf>)>("Mismatch", (bit, path))
        }
        Error::InFile { path, error, .. } => {
            typed::<(&PathBuf, &Box<Error>)>("InFile", (path, error))
        }
        Error::Read(cause) => typed::<&io::Error>("Read", cause),
        Error::Write(cause) => typed::<&io::Error>("Write", cause),
        Error::Spool(cause) => typed::<&io::Error>("Spool", cause),
        Error::SameFile => "SameFile",
        Error::InputChanged => "InputChanged",
        Error::NotZap { looks_like, .. } => typed::<&Option<&'static str>>("NotZap", looks_like),
        Error::Truncated { length, part, .. } => {
            typed::<(&u64, &&'static str)>("Truncated", (length, part))
        }
        Error::OversizedTree { length, .. } => typed::<&u32>("OversizedTree", length),
        Error::MalformedTree { offset, problem, .. } => {
            typed::<(&u64, &String)>("MalformedTree", (offset, problem))
        }
        Error::TrailingBytes { offset, .. } => typed::<&u64>("TrailingBytes", offset),
        Error::Damaged { offset, problem, .. } => {
            typed::<(&u64, &String)>("Damaged", (offset, problem))
        }
        Error::Unsupported { field, value, .. } => {
            typed::<(&&'static str, &u8)>("Unsupported", (field, value))
        }
        Error::WrongTies { tried, fitting, .. } => {
            typed::<(&Ties, &Vec<Ties>)>("WrongTies", (tried, fitting))
        }
        Error::TooLarge { format, .. } => typed::<&Format>("TooLarge", format),
        Error::OutputLimit { limit, .. } => typed::<&u64>("OutputLimit", limit),
        Error::Uncoded { byte, .. } => typed::<&u8>("Uncoded", byte),
        Error::Invalid { line, problem, .. } => {
            typed::<(&Option<usize>, &String)>("Invalid", (line, problem))
        }
        _ => "later",
    }
}

#[test]
fn errors() {
    let files: [(&[u8], &str); 8] = [
        (b"ZAP\x08\0\0\0ILaILbLc\x01\0\0\0\x80", "Mismatch"),
        (b"plain text", "NotZap"),
        (b"ZAP\x02", "Truncated"),
        (b"ZAP\0\x10\0\0", "OversizedTree"),
        (b"ZAP\x01\0\0\0X\0\0\0\0", "MalformedTree"),
        (b"ZAP\0\0\0\0\0\0\0\0!", "TrailingBytes"),
        (b"{97:0}", "Damaged"),
        (b"\x89ZPB\xFF", "Unsupported"),
    ];
    for (file, name) in files {
        assert_eq!(variant(&zap::decompress(file).unwrap_err()), name);
    }
    let mismatch = zap::decompress(files[0].0).unwrap_err();
    assert_eq!(mismatch.to_string(), "Encoding did not match Huffman tree.");
    assert!(matches!(io::Error::from(mismatch).downcast(), Ok(Error::Mismatch { bit: 0, .. })));

    let tree = Tree::deserialize(b"ILaLb").unwrap();
    assert_eq!(variant(&tree.encode(b"c").unwrap_err()), "Uncoded");
    assert_eq!(variant(&tree.decode("2").unwrap_err()), "Invalid");

    let cause = || io::Error::other("cause");
    let built = [
        Error::Read(cause()),
        Error::Write(cause()),
        Error::Spool(cause()),
        Error::SameFile,
        Error::InputChanged,
    ];
    let names = ["Read", "Write", "Spool", "SameFile", "InputChanged"];
    assert_eq!(built.each_ref().map(variant), names);
}

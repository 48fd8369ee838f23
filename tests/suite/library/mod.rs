//! The public API's own promises.

mod adapters;
mod memory;
mod seeking;

use std::io::{self, Write};

use zap::{Error, Format, Options};

use crate::kit::data::prose;
use crate::support::{FORMATS, Folder, packed};

/// A stream in which each part ends a block.
fn flushed(format: Format, parts: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut writer = zap::blocks::Writer::with_options(Vec::new(), &Options::new().format(format));
    for part in parts {
        writer.write_all(part.as_ref()).and_then(|()| writer.flush()).unwrap();
    }
    writer.finish().unwrap()
}

/// The streams, each followed by so many zeros.
fn padded(streams: &[Vec<u8>], zeros: usize) -> Vec<u8> {
    streams.iter().flat_map(|stream| [&stream[..], &vec![0; zeros]].concat()).collect()
}

#[test]
fn the_cap_is_exact_and_a_failure_leaves_the_vector_as_it_was() {
    let text = prose(2 << 20);
    for format in FORMATS {
        let (file, mut output) = (packed(format, &text), b"kept".to_vec());
        let capped = |bytes: usize| Options::new().format(format).max_output(bytes as u64);
        assert!(matches!(
            capped(text.len() - 1).decompress_into(&file, &mut output),
            Err(Error::OutputLimit { .. })
        ));
        assert!(matches!(
            capped(file.len() - 1).compress_into(&text, &mut output),
            Err(Error::OutputLimit { .. })
        ));
        assert_eq!(output, b"kept");

        let summary = capped(text.len()).decompress_into(&file, &mut output).unwrap();
        assert_eq!((summary.format, summary.output_bytes), (format, text.len() as u64));
        assert!(output[4..] == text);
    }
}

#[test]
fn paths_round_trip_in_every_format() {
    let text = prose(3 << 20);
    let folder = Folder::with("in", &text);
    for format in FORMATS {
        let written = Options::new()
            .format(format)
            .compress_file(folder.path("in"), folder.path("packed"))
            .unwrap();
        let read =
            Options::new().decompress_file(folder.path("packed"), folder.path("out")).unwrap();
        assert_eq!(
            (written.bits, written.output_bytes),
            (read.bits, folder.read("packed").len() as u64)
        );
        assert!(folder.read("out") == text);
    }
}

#[test]
fn path_errors_name_the_file() {
    let folder = Folder::with("in", "text");
    let error = Options::new().compress_file("absent", folder.path("out")).unwrap_err();
    assert_eq!(error.to_string(), "Unable to open file absent");
    assert_eq!(io::Error::from(error).kind(), io::ErrorKind::NotFound);

    let error = Options::new().decompress_file(folder.path("in"), folder.path("out")).unwrap_err();
    assert!(error.to_string().ends_with("in: not a zap file"));
    assert!(matches!(error.without_path(), Error::NotZap { .. }));
    assert_eq!(folder.names(), ["in"]);
}

#[test]
fn errors_survive_a_trip_through_io_error() {
    let error =
        io::Error::from(zap::decompress(&packed(Format::Blocks, b"text")[..12]).unwrap_err());
    assert_eq!(error.kind(), io::ErrorKind::UnexpectedEof);
    assert!(matches!(error.downcast(), Ok(Error::Truncated { length: 12, .. })));
}

#[test]
fn the_adapters_can_move_between_threads() {
    let writer = zap::blocks::Writer::new(Vec::new());
    let stream = std::thread::spawn(move || writer.finish()).join().unwrap().unwrap();
    let reader = zap::blocks::Reader::new(io::Cursor::new(stream));
    assert_eq!(std::thread::spawn(move || io::read_to_string(reader)).join().unwrap().unwrap(), "");
}

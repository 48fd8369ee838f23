//! `Reader` and `Writer` on streams that pause, stay open or hold other data.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use zap::blocks::{Reader, Writer, decompressed_len};
use zap::{Error, Format, Options};
use zap_testkit::data::{noise, prose};
use zap_testkit::unsteady::{Unsteady, is_pause, patiently};

use super::{flushed, padded};
use crate::support::packed;

fn write_patiently(writer: &mut impl Write, mut data: &[u8]) {
    while !data.is_empty() {
        data = &data[patiently(|| writer.write(data)).unwrap()..];
    }
}

fn socket_pair() -> (TcpStream, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let sender = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    sender.set_nodelay(true).unwrap();
    (sender, listener.accept().unwrap().0)
}

#[test]
fn a_reader_goes_on_after_a_timeout_at_every_byte_of_a_socket() {
    let parts: [&[u8]; 3] = [&prose(200), b"xxxx", b"abc"];
    let streams = [Format::Blocks, Format::Fast].map(|format| flushed(format, &parts));
    let (mut sender, receiver) = socket_pair();
    receiver.set_read_timeout(Some(Duration::from_millis(1))).unwrap();
    let (mut reader, mut data) = (Reader::new(receiver), Vec::new());
    for byte in padded(&streams, 7) {
        assert!(is_pause(&reader.read_to_end(&mut data).unwrap_err()));
        sender.write_all(&[byte]).unwrap();
    }
    drop(sender);
    patiently(|| reader.read_to_end(&mut data)).unwrap();
    assert_eq!(data, parts.concat().repeat(2));
}

#[test]
fn a_writer_goes_on_after_a_full_socket() {
    let (sender, mut receiver) = socket_pair();
    sender.set_nonblocking(true).unwrap();
    let (mut writer, piece, mut data) = (Writer::new(sender), noise(1 << 20), Vec::new());
    // Nobody is reading yet, so the socket must fill.
    let full = loop {
        match writer.write(&piece) {
            Ok(taken) => data.extend(&piece[..taken]),
            Err(error) => break error,
        }
    };
    assert_eq!(full.kind(), ErrorKind::WouldBlock);
    let received = std::thread::spawn(move || {
        let mut stream = Vec::new();
        receiver.read_to_end(&mut stream).map(|_| stream)
    });
    patiently(|| writer.try_finish()).unwrap();
    drop(writer);
    assert!(received.join().unwrap().unwrap() == packed(Format::Blocks, &data));
}

#[test]
fn pauses_never_change_what_is_written_or_read() {
    let (large, small) = (prose(5 << 19), prose(300));
    let parts = [&large[..], b"x", &small];
    for seed in 0..8 {
        let format = [Format::Blocks, Format::Fast][seed as usize % 2];
        let (parts, largest_power) = if seed < 2 { (&parts[..], 17) } else { (&parts[1..], 1) };
        let inner = Unsteady::new(Vec::new(), largest_power, seed);
        let mut writer = Writer::with_options(inner, &Options::new().format(format));
        for part in parts {
            write_patiently(&mut writer, part);
            patiently(|| writer.flush()).unwrap();
        }
        for _ in 0..2 {
            patiently(|| writer.try_finish()).unwrap();
            assert!(writer.get_ref().inner == flushed(format, parts));
        }

        let file = padded(&[flushed(format, parts), flushed(format, parts)], 5000);
        let mut reader = Reader::new(Unsteady::new(&file[..], largest_power, seed));
        let mut data = Vec::new();
        patiently(|| reader.read_to_end(&mut data)).unwrap();
        assert!(data == parts.concat().repeat(2));
    }
}

#[test]
fn a_finished_writer_takes_no_more_but_is_still_whole() {
    let mut writer = Writer::new(Vec::new());
    writer.write_all(b"text").and_then(|()| writer.try_finish()).unwrap();
    assert!(writer.write(b"more").unwrap_err().to_string().contains("is finished"));
    writer.flush().unwrap();
    assert_eq!(writer.finish().unwrap(), packed(Format::Blocks, b"text"));
}

#[test]
fn single_streams_can_share_a_socket_that_stays_open() {
    let (mut sender, mut receiver) = socket_pair();
    // Only a reader that wrongly waits for more can meet this.
    receiver.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    for message in [&prose(3000)[..], b"", b"a"] {
        sender.write_all(&[&packed(Format::Fast, message)[..], b"\0\0ok"].concat()).unwrap();
        let (mut reader, mut data) = (Reader::new(&mut receiver).single_stream(), Vec::new());
        reader.read_to_end(&mut data).unwrap();
        assert_eq!((&data[..], reader.read(&mut [0]).unwrap()), (message, 0));
        let mut after = [9; 4];
        reader.finish().unwrap().read_exact(&mut after).unwrap();
        assert_eq!(&after, b"\0\0ok");
    }
}

#[test]
fn another_format_is_named() {
    for format in [Format::Zap, Format::Zap2022, Format::Huf] {
        let file = packed(format, b"BaNana");
        let read = io::read_to_string(Reader::new(&file[..])).unwrap_err();
        assert_eq!(read.kind(), ErrorKind::InvalidData);
        for message in [read.to_string(), decompressed_len(&file).unwrap_err().to_string()] {
            assert!(message.starts_with(&format!("this is the {format} format")), "{message}");
            assert!(message.ends_with("zap::decompress"), "{message}");
        }
    }
    let gzip = Reader::new(&b"\x1F\x8B\x08\0\0"[..]).finish();
    assert!(matches!(gzip, Err(Error::NotZap { looks_like: Some(_), .. })));
}

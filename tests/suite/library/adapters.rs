//! `Reader` and `Writer` on streams that pause, stay open or hold other data.

use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use crate::kit::data::{noise, prose};
use crate::kit::unsteady::{Unsteady, is_pause, patiently};
use zap::blocks::{Reader, Writer, decompressed_len};
use zap::{Error, Format, Options};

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

#[test]
fn no_way_of_reading_text_loses_any_to_a_pause() {
    let text = "one\ntwo é\n\n漢字 😀\r\nlast".repeat(3);
    // Every byte is a block, so there are pauses inside lines and characters.
    let file = flushed(Format::Fast, &Vec::from_iter(text.as_bytes().chunks(1)));
    for seed in 0..20 {
        let reader = || Reader::new(Unsteady::new(&file[..], 4, seed));
        let lines = reader().lines().filter(|line| !line.as_ref().is_err_and(is_pause));
        assert_eq!(Vec::from_iter(lines.map(Result::unwrap)), Vec::from_iter(text.lines()));

        let (mut reader, mut read, mut word) = (reader(), String::new(), [0; 6]);
        patiently(|| reader.read_line(&mut read)).unwrap();
        patiently(|| reader.read_exact(&mut word)).unwrap();
        read += std::str::from_utf8(&word).unwrap();
        patiently(|| reader.read_to_string(&mut read)).unwrap();
        assert_eq!(read, text);
    }
}

#[test]
fn a_read_exact_of_several_blocks_loses_nothing_to_a_pause() {
    let data = prose(4 << 20);
    let file = packed(Format::Fast, &data);
    let (mut reader, mut read) =
        (Reader::new(Unsteady::new(&file[..], 17, 1)), vec![0; data.len()]);
    for part in read.chunks_mut(7 << 19) {
        patiently(|| reader.read_exact(part)).unwrap();
    }
    assert!(read == data);
    let beyond = patiently(|| reader.read_exact(&mut [0])).unwrap_err();
    assert_eq!(beyond.kind(), ErrorKind::UnexpectedEof);
}

#[test]
fn bytes_that_are_not_text_are_refused_as_text() {
    for bytes in [&b"ab\xFFcd"[..], b"ab\xC3"] {
        let (file, mut text) =
            (flushed(Format::Fast, &[&bytes[..1], &bytes[1..]]), "kept".to_owned());
        let whole = Reader::new(&file[..]).read_to_string(&mut text).unwrap_err();
        let line = Reader::new(&file[..]).read_line(&mut text).unwrap_err();
        assert_eq!([whole.kind(), line.kind()], [ErrorKind::InvalidData; 2]);
        assert_eq!(text, "kept");
    }
}

#[test]
fn junk_fails_at_its_first_byte_on_a_socket_that_stays_open() {
    for before in [Vec::new(), padded(&[packed(Format::Fast, b"text")], 2)] {
        for junk in [&b"j"[..], b"\x89j", b"\x89ZPj"] {
            let (mut sender, receiver) = socket_pair();
            // Only a reader that wrongly waits for more can meet this.
            receiver.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
            sender.write_all(&[&before, junk].concat()).unwrap();
            let error = Reader::new(receiver).read_to_end(&mut Vec::new()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::InvalidData);
        }
    }
}

#[test]
fn a_later_call_fails_with_the_first_error_s_kind() {
    let file = packed(Format::Fast, b"text");
    let (mut reader, mut room) = (Reader::new(&file[..12]), [0; 3]);
    let mut writer = Writer::new(&mut room[..]);
    for _ in 0..2 {
        assert_eq!(reader.read(&mut [0]).unwrap_err().kind(), ErrorKind::UnexpectedEof);
        assert_eq!(writer.try_finish().unwrap_err().kind(), ErrorKind::WriteZero);
    }
}

#[test]
fn a_finish_that_timed_out_lets_no_more_be_written() {
    let mut pauses = 0;
    for seed in 0..20 {
        let mut writer = Writer::new(Unsteady::new(Vec::new(), 2, seed));
        writer.write_all(b"text").unwrap();
        while writer.try_finish().is_err() {
            pauses += 1;
            assert!(writer.write(b"more").unwrap_err().to_string().contains("is finished"));
        }
        assert_eq!(writer.get_ref().inner, packed(Format::Blocks, b"text"));
    }
    assert!(pauses > 20);
}

#[test]
fn a_full_block_is_sent_by_the_next_call() {
    let mut writer = Writer::new(Vec::new());
    writer.write_all(&prose(1 << 20)).unwrap();
    assert!(writer.get_ref().is_empty());
    writer.write_all(b"x").unwrap();
    assert!(Reader::new(&writer.get_ref()[..]).fill_buf().unwrap() == prose(1 << 20));
}

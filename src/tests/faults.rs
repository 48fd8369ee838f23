//! Readers and writers that fail midway.

use std::io::{self, Read};

use super::{FORMATS, packed};
use crate::format::Direction;
use crate::kit::data::prose;
use crate::stream::{Input, PipeReader, Sink};
use crate::{Error, Options};

/// A reader or writer that always fails.
pub(crate) struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("injected"))
    }
}

/// Each format, in each direction, with its input.
fn jobs() -> impl Iterator<Item = (Direction, Options, Vec<u8>)> {
    FORMATS.into_iter().flat_map(|format| {
        let (text, options) = (prose(5 << 20), Options::new().format(format).threads(3));
        let decoding = (Direction::Decompress, options, packed(format, &text));
        [decoding, (Direction::Compress, options, text)]
    })
}

#[test]
fn a_read_that_fails_midway_is_reported() {
    for (direction, options, input) in jobs() {
        let mut input = Input::from_reader(input[..input.len() / 2].chain(Broken));
        let error = direction.code(&mut input, &mut Sink::discarding(), &options.0).unwrap_err();
        assert_eq!(error.to_string(), "cannot read: injected");
    }
}

#[test]
fn a_write_that_fails_midway_is_reported() {
    for (direction, options, input) in jobs() {
        let mut room = io::Cursor::new(vec![0; 1 << 20].into_boxed_slice());
        let result = direction.code(
            &mut Input::from_slice(&input),
            &mut Sink::calling(|pieces| {
                io::Write::write_all(&mut room, &pieces.concat()).map_err(Error::Write)
            }),
            &options.0,
        );
        assert!(matches!(result, Err(Error::Write(_))));
    }
}

#[test]
fn a_pipe_that_has_ended_is_not_asked_again() {
    // A file that grows stands in for a pipe that would not report its end a second time.
    let folder = assert_fs::TempDir::new().unwrap();
    let path = folder.join("pipe");
    std::fs::write(&path, "Q").unwrap();
    let mut pipe = PipeReader::new(std::fs::File::open(&path).unwrap());
    assert_eq!(pipe.read(&mut []).unwrap(), 0);
    assert_eq!(io::read_to_string(&mut pipe).unwrap(), "Q");
    std::fs::write(&path, "Q and more").unwrap();
    assert_eq!(io::read_to_string(&mut pipe).unwrap(), "");
}

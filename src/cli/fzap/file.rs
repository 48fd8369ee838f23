//! Doing what was asked to one file.

use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::args::{Action, Args};
use super::sources::destination;
use crate::cli::messages;
use crate::cli::paths::{self, is_standard};
use crate::format::{self, Direction};
use crate::os::{self, Place, command::Standard};
use crate::stream::{Input, Manner, Origin, Output, Sink};
use crate::value::escape::ShownPath;
use crate::value::{Error, Format, InFile, Result, Settings};

pub(super) struct Done {
    pub format: Format,
    pub compressed_bytes: u64,
    pub data_bytes: u64,
    /// The name of what was written, if anything was.
    pub output: Option<PathBuf>,
    pub warning: Option<&'static str>,
}

pub(super) fn open(path: &Path, args: &Args) -> Result<Input<'static>> {
    let is_terminal =
        || os::command::standard(Standard::Input).is_ok_and(|input| input.is_terminal());
    if is_standard(path) && args.action() != Action::Compress && is_terminal() {
        return Err(Error::invalid(
            "compressed data cannot be typed; name a file, or see fzap --help",
        ));
    }
    paths::open_input(path)
}

pub(super) fn process(
    path: &Path,
    input: &mut Input,
    args: &Args,
    settings: &Settings,
) -> Result<Done> {
    let done = |format, data_bytes, warning, input: &Input| Done {
        format,
        compressed_bytes: input.known_len().unwrap_or(0),
        data_bytes,
        output: None,
        warning,
    };
    match args.action() {
        Action::List => {
            input.store(u64::MAX)?;
            format::measure(input, settings).map(|(format, bytes)| done(format, bytes, None, input))
        }
        Action::Test => {
            let summary = Direction::Decompress.code(input, &mut Sink::discarding(), settings)?;
            let doubt =
                "it decodes, but its format has no checksum, so its contents cannot be verified";
            let warning = (!summary.format.has_checksum()).then_some(doubt);
            Ok(done(summary.format, summary.output_bytes, warning, input))
        }
        Action::Compress => convert(Direction::Compress, path, input, args, settings),
        Action::Decompress => convert(Direction::Decompress, path, input, args, settings),
    }
}

fn convert(
    direction: Direction,
    path: &Path,
    input: &mut Input,
    args: &Args,
    settings: &Settings,
) -> Result<Done> {
    let destination = destination(path, args)?;
    let is_stream =
        is_standard(&destination) || (args.output.is_some() && names_a_stream(&destination));
    let regular_file = input.origin.file.as_ref().filter(|_| !is_standard(path));
    let regular_file =
        regular_file.filter(|file| os::kind(file).is_ok_and(|kind| kind == os::Kind::Regular));
    let doomed = regular_file
        .filter(|_| args.rm && !is_stream)
        .map(watch)
        .transpose()
        .map_err(Error::Read)?;
    let output = match is_stream {
        true => paths::create_output(&destination, &[input])?,
        false => {
            check_room(&destination, input, args.force)?;
            let manner = Manner { may_replace: args.force, is_synced: doomed.is_some() };
            Output::create_like(&destination, regular_file, manner)?
        }
    };
    let name = output.name().to_owned();
    if direction == Direction::Compress {
        paths::refuse_terminal(&output).map_err(Error::Write).in_file(&name)?;
    }
    let summary = format::transfer(direction, input, output, settings)?;
    doomed.as_ref().map_or(Ok(()), |origin| remove(path, origin))?;
    let is_kept = args.rm && doomed.is_none() && !is_standard(path) && !args.stdout;
    let warning = messages::doubt_about(&summary)
        .or(is_kept.then_some("it is kept, since it or its result is not a regular file"));
    let (read, written) = (input.known_len().unwrap_or(0), summary.output_bytes);
    let (compressed_bytes, data_bytes) =
        if direction == Direction::Compress { (written, read) } else { (read, written) };
    Ok(Done { format: summary.format, compressed_bytes, data_bytes, output: Some(name), warning })
}

/// Whether `path` is a device, a FIFO or a descriptor, which is written to and not replaced.
fn names_a_stream(path: &Path) -> bool {
    !matches!(os::locate(path), Ok(Place::Entry(_)) | Err(_))
        || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Whether `path` is now the regular file that `origin` has open.
fn leads_to(path: &Path, origin: &Origin) -> bool {
    origin.file.as_ref().is_some_and(|file| {
        path.is_file() && File::open(path).is_ok_and(|found| os::is_same_file(&found, file))
    })
}

/// Fails before any work is done if `destination` is taken.
fn check_room(destination: &Path, input: &Input, may_replace: bool) -> Result<()> {
    let Ok(old) = destination.symlink_metadata() else { return Ok(()) };
    let shown = ShownPath(destination);
    match leads_to(destination, &input.origin) {
        true => Err(Error::SameFile),
        false if old.is_dir() => Err(Error::invalid(format!("{shown} is a folder"))),
        false if may_replace => Ok(()),
        false => Err(Error::invalid(format!("{shown} exists already; use -f to replace it"))),
    }
}

/// An input looks for changes only in a large file, but one that is to be removed may have any size.
fn watch(file: &File) -> io::Result<Origin> {
    Ok(Origin::new(file.try_clone()?, Some(&file.metadata()?)))
}

fn remove(path: &Path, origin: &Origin) -> Result<()> {
    if origin.check_unchanged().is_err() || !leads_to(path, origin) {
        return Err(Error::invalid(
            "it changed while it was being read, so it is kept beside its result",
        ));
    }
    fs::remove_file(path).map_err(|cause| {
        Error::invalid(format!("its result is whole, but it cannot be removed: {cause}"))
    })
}

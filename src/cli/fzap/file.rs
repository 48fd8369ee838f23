//! Doing what was asked to one file.

use std::fs::File;
use std::io::{IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use super::args::{Action, Args};
use super::destination;
use super::mirror::Mirror;
use super::removal::{self, Removal, leads_to};
use super::sources::SourceFile;
use crate::cli::messages;
use crate::cli::paths::{self, is_standard};
use crate::format::{self, Direction, huf};
use crate::os::{self, Place, command::Standard};
use crate::stream::{Input, Manner, Output, Sink};
use crate::value::escape::ShownPath;
use crate::value::{Error, Format, InFile, Result, Settings};

/// The most files that the work on one source has open at once.
pub(super) const DESCRIPTORS: usize = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct Sizes {
    pub compressed_bytes: u64,
    pub data_bytes: u64,
}

impl Sizes {
    pub(super) fn add(&mut self, more: Self) {
        self.compressed_bytes = self.compressed_bytes.saturating_add(more.compressed_bytes);
        self.data_bytes = self.data_bytes.saturating_add(more.data_bytes);
    }
}

pub(super) struct Done {
    /// `None` for a plain file that was copied through.
    pub format: Option<Format>,
    pub sizes: Sizes,
    /// The name of what was written, if anything was.
    pub output: Option<PathBuf>,
    pub warnings: Vec<String>,
    /// Whether the source grew, so that the result lacks its end. One of the warnings says so.
    pub is_incomplete: bool,
}

impl Done {
    /// For a compressed `input` that has been read to its end.
    fn reading(input: &Input, format: Option<Format>, data_bytes: u64) -> Self {
        let sizes = Sizes { compressed_bytes: input.known_len().unwrap_or(0), data_bytes };
        Self { format, sizes, output: None, warnings: Vec::new(), is_incomplete: false }
    }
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

/// The work on one source.
pub(super) struct Job<'a> {
    pub source: &'a SourceFile,
    pub args: &'a Args,
    pub settings: Settings,
    pub mirror: Option<&'a Mirror<'a>>,
}

impl Job<'_> {
    pub(super) fn run(&self, input: &mut Input) -> Result<Done> {
        match self.args.action() {
            Action::List => {
                input.store(u64::MAX)?;
                let (format, data_bytes) = format::measure(input, &self.settings)?;
                Ok(Done::reading(input, Some(format), data_bytes))
            }
            Action::Test => self.test(input),
            Action::Compress => self.convert(Direction::Compress, input),
            Action::Decompress => self.convert(Direction::Decompress, input),
        }
    }

    fn test(&self, input: &mut Input) -> Result<Done> {
        let summary = Direction::Decompress.code(input, &mut Sink::discarding(), &self.settings)?;
        let mut done = Done::reading(input, Some(summary.format), summary.output_bytes);
        done.warnings.extend(messages::doubt_about(&summary).map(String::from));
        if !summary.format.has_checksum() {
            done.warnings.push(
                "it decodes, but its format has no checksum, so its contents cannot be verified"
                    .into(),
            );
        }
        Ok(done)
    }

    fn convert(&self, direction: Direction, input: &mut Input) -> Result<Done> {
        let (path, args) = (self.source.path.as_path(), self.args);
        let destination = destination::of(path, args)?;
        let may_be_plain =
            direction == Direction::Decompress && args.force && is_standard(&destination);
        if may_be_plain && format::is_plain(input)? {
            return copy_through(input);
        }
        let mut warnings = Vec::new();
        let mut removal = None;
        let is_stream =
            is_standard(&destination) || (args.output.is_some() && names_a_stream(&destination));
        let output = if is_stream {
            paths::create_output(&destination, &[input])?
        } else {
            self.create_file(&destination, input)?
        };
        if args.rm && !args.stdout && !is_standard(path) {
            let removable = if is_stream { None } else { self.regular_file(input) };
            if self.source.is_in_linked_folder {
                warnings
                    .push("it is not removed under this name, which goes through a link".into());
            } else if let Some(file) = removable {
                let prepared = Removal::prepare(path, file, &destination, output.file());
                removal = Some(prepared.map_err(Error::Read)?);
            } else {
                warnings.push("it is kept, since it or its result is not a regular file".into());
            }
        }
        let name = output.name().to_owned();
        if direction == Direction::Compress {
            paths::refuse_terminal(&output).map_err(Error::Write).in_file(&name)?;
        }

        let summary = format::transfer(direction, input, output, &self.settings)?;
        if summary.input_grew && removal.is_some() {
            // It may have grown before the removal began to watch it.
            return Err(removal::source_changed());
        }
        let mut doubt = messages::doubt_about(&summary).map(String::from);
        if summary.format == Format::Huf && args.ties.is_none() {
            doubt = self.doubt_about_ties(input)?.or(doubt);
        }
        if let Some(mut doubt) = doubt {
            if removal.is_some() && !args.force {
                removal = None;
                doubt += "; it is kept, unless -f is given";
            }
            warnings.push(doubt);
        }
        if let Some(removal) = removal {
            warnings.extend(removal.carry_out()?.map(String::from));
        }

        let (read, written) = (input.known_len().unwrap_or(0), summary.output_bytes);
        let sizes = match direction {
            Direction::Compress => Sizes { compressed_bytes: written, data_bytes: read },
            Direction::Decompress => Sizes { compressed_bytes: read, data_bytes: written },
        };
        let (format, is_incomplete) = (Some(summary.format), summary.input_grew);
        Ok(Done { format, sizes, output: Some(name), warnings, is_incomplete })
    }

    /// The file behind `input`, if it was named and is a regular one.
    fn regular_file<'i>(&self, input: &'i Input) -> Option<&'i File> {
        let file = input.origin.file.as_ref()?;
        let is_regular = os::kind(file).is_ok_and(|kind| kind == os::Kind::Regular);
        if is_regular && !is_standard(&self.source.path) { Some(file) } else { None }
    }

    fn create_file(&self, destination: &Path, input: &Input) -> Result<Output> {
        if let (Some(mirror), Some(folder)) = (self.mirror, self.source.path.parent()) {
            mirror.make_folders(folder)?;
        }
        check_name_is_free(destination, input, self.args.force)?;
        let manner = Manner {
            may_replace: self.args.force,
            is_synced: self.args.rm || self.args.synchronous,
        };
        Output::create_like(destination, self.regular_file(input), manner)
    }

    /// A huf file does not say which tie rule it was made with, and a wrong rule can fit.
    fn doubt_about_ties(&self, input: &mut Input) -> Result<Option<String>> {
        let rivals = huf::rival_rules(input, &self.settings)?;
        if rivals.is_empty() {
            return Ok(None);
        }
        let rivals: Vec<String> = rivals.iter().map(|ties| format!("--ties {ties}")).collect();
        Ok(Some(format!(
            "it was read with --ties {}, but {} would give another text, so say which rule it was made with",
            self.settings.ties,
            rivals.join(" or ")
        )))
    }
}

/// Writes `input` to standard output as it is, and as it comes.
fn copy_through(input: &mut Input) -> Result<Done> {
    let mut output = paths::create_output(Path::new("-"), &[input])?;
    let name = output.name().to_owned();
    let mut buffer = vec![0; 128 << 10];
    let mut copied = 0;
    loop {
        let length = input.read(&mut buffer).map_err(Error::Read)?;
        if length == 0 {
            break;
        }
        output.write_all(&buffer[..length]).map_err(Error::Write).in_file(&name)?;
        copied += length as u64;
    }
    output.seal()?.publish()?;
    Ok(Done { output: Some(name), ..Done::reading(input, None, copied) })
}

/// Whether `path` is a device, a FIFO or a descriptor, which is written to and not replaced.
fn names_a_stream(path: &Path) -> bool {
    matches!(os::locate(path), Ok(Place::Descriptor(_) | Place::Foreign))
        || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Fails before any work is done if `destination` is taken.
fn check_name_is_free(destination: &Path, input: &Input, may_replace: bool) -> Result<()> {
    let Ok(old) = destination.symlink_metadata() else { return Ok(()) };
    let shown = ShownPath(destination);
    if input.origin.file.as_ref().is_some_and(|file| leads_to(destination, file)) {
        Err(Error::SameFile)
    } else if old.is_dir() {
        Err(Error::invalid(format!("{shown} is a folder")))
    } else if may_replace {
        Ok(())
    } else {
        Err(Error::invalid(format!("{shown} exists already; use -f to replace it")))
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[test]
    fn a_source_that_grows_as_soon_as_it_is_opened_is_not_removed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("log");
        // A file this long is read only up to the length that it had when it was opened.
        std::fs::write(&path, vec![b'a'; 1 << 20]).unwrap();
        let args = Args::parse_from(["fzap", "--rm"]);
        let mut input = open(&path, &args).unwrap();
        File::options().append(true).open(&path).unwrap().write_all(b"more").unwrap();

        let source = SourceFile::new(path.clone(), Ok(None));
        let job = Job { source: &source, args: &args, settings: args.settings(), mirror: None };
        let error = job.run(&mut input).err().unwrap();
        assert!(error.to_string().contains("so it is kept beside its result"), "{error}");
        assert!(std::fs::read(&path).unwrap().ends_with(b"more"));
    }
}

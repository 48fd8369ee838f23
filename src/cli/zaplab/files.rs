//! Reading a whole file, writing several files as one step, and printing data.

use std::io::{self, BufWriter, IsTerminal};
use std::path::{Path, PathBuf};

use crate::lab::files::Files;
use crate::lab::stored::Stored;
use crate::stream::{Input, Output};
use crate::value::escape::for_terminal;
use crate::value::{Error, InFile, Result};

use crate::cli::messages;
use crate::cli::paths::create_output;
pub(crate) use crate::cli::paths::open_input as open;
use crate::os::{self, command::Standard};

/// A file held in memory.
pub(crate) struct Loaded {
    pub input: Input<'static>,
    pub bytes: Vec<u8>,
}

impl Loaded {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let mut input = open(path)?;
        let bytes = input.read_all().in_file(input.name())?;
        Ok(Self { input, bytes })
    }

    /// Applies `parser`, and names this file in its error.
    pub(crate) fn parse<T>(&self, parser: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
        parser(&self.bytes).in_file(self.input.name())
    }
}

/// The system's own files.
pub(super) struct OnDisk;

impl Files<'static> for OnDisk {
    fn has(&self, path: &Path) -> bool {
        path.exists() && !path.is_dir()
    }

    fn open(&self, path: &Path) -> Result<Stored<'static>> {
        Stored::new(open(path)?)
    }
}

/// Produces a file's contents.
pub(crate) type Contents<'a> = &'a dyn Fn(&mut BufWriter<Output>) -> io::Result<()>;

/// Writes files made from `inputs`. None appears until all are complete.
pub(super) fn write_together(inputs: &[&Input], files: &[(PathBuf, Contents)]) -> Result<()> {
    let draft = |(path, contents): &(PathBuf, Contents)| {
        let output = create_output(path, inputs)?;
        let name = output.name().to_owned();
        let mut writer = BufWriter::with_capacity(128 << 10, output);
        let written = contents(&mut writer).and_then(|()| writer.into_inner().map_err(Into::into));
        written.map_err(Error::Write).in_file(&name)?.seal()
    };
    let drafts: Vec<_> = files.iter().map(draft).collect::<Result<_>>()?;
    drafts.into_iter().try_for_each(|draft| draft.publish())
}

/// Notes that the command's result will be data on standard output, which warnings must avoid.
pub(super) fn expect_printing() {
    if let Ok(output) = os::command::standard(Standard::Output) {
        messages::keep_clear_of(&output);
    }
}

/// Writes to standard output: exactly, unless that is a terminal, where control bytes are escaped.
pub(crate) fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    if io::stdout().is_terminal() {
        messages::print(for_terminal(bytes.as_ref()))
    } else {
        messages::print(bytes)
    }
}

/// Warns that `bits` is empty though its table is not.
pub(super) fn warn_of_no_bits(bits: &Loaded) {
    let doubt = "it has no bits though the table has codes, so the output is empty";
    messages::warn_about("zaplab", bits.input.name(), doubt);
}

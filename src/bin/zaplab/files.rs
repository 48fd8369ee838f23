//! Whole files in, and groups of files out.

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use zap::internal::InFile;
use zap::internal::escape::for_terminal;
use zap::internal::file::{Access, Input, Output};
use zap::{Error, Result};

use crate::common::{create_output, open_input};

/// Opens a file, or standard input for `-`.
pub fn open(path: &Path) -> Result<Input<'static>> {
    open_input(path, Access::Read)
}

/// A file held in memory.
pub struct Loaded {
    pub input: Input<'static>,
    pub bytes: Vec<u8>,
}

impl Loaded {
    pub fn read(path: &Path) -> Result<Self> {
        let mut input = open(path)?;
        let bytes = input.read_all().in_file(input.name())?;
        Ok(Self { input, bytes })
    }

    /// Applies `parser`, and names this file in its error.
    pub fn parse<T>(&self, parser: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
        parser(&self.bytes).in_file(self.input.name())
    }
}

/// `path` with `suffix` appended.
pub fn suffixed(path: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(path);
    name.push(suffix);
    name.into()
}

/// Produces a file's contents.
pub type Contents<'a> = &'a dyn Fn(&mut BufWriter<Output>) -> io::Result<()>;

/// Writes files made from `inputs`. None appears until all are complete.
pub fn write_together(inputs: &[&Input], files: &[(PathBuf, Contents)]) -> Result<()> {
    let draft = |(path, contents): &(PathBuf, Contents)| {
        let output = create_output(path, inputs)?;
        let name = output.name().to_owned();
        let mut writer = BufWriter::with_capacity(128 << 10, output);
        let written = contents(&mut writer).and_then(|()| writer.into_inner().map_err(Into::into));
        written.map_err(Error::Write).in_file(&name)
    };
    let drafts: Vec<Output> = files.iter().map(draft).collect::<Result<_>>()?;
    drafts.into_iter().try_for_each(Output::publish)
}

/// Writes to standard output: exactly, unless that is a terminal, where control bytes are escaped.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    let written = if stdout.is_terminal() {
        stdout.write_all(for_terminal(bytes.as_ref()).as_bytes())
    } else {
        stdout.write_all(bytes.as_ref())
    };
    finish_printing(written)
}

/// Flushes standard output, and names it in any error.
pub fn finish_printing(written: io::Result<()>) -> Result<()> {
    written
        .and_then(|()| io::stdout().flush())
        .map_err(Error::Write)
        .in_file(Path::new("standard output"))
}

//! Opening the files that a command line names, where `-` is a standard stream.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::messages;
use crate::os::{self, command::Standard};
use crate::stream::{Input, Output};
use crate::value::Result;

pub(super) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Opens a file, or standard input for `-`.
pub(crate) fn open_input(path: &Path) -> Result<Input<'static>> {
    if is_standard(path) {
        Input::from_file(os::command::standard(Standard::Input), Path::new("standard input"))
    } else {
        Input::open(path)
    }
}

/// Starts a file, or standard output for `-`. It must not be one of the `inputs`.
///
/// From here on, no line or warning is printed where this output's data goes.
pub(super) fn create_output(path: &Path, inputs: &[&Input]) -> Result<Output> {
    let sources: Vec<_> = inputs.iter().filter_map(|input| input.origin.file.as_ref()).collect();
    let output = if is_standard(path) {
        Output::direct(
            os::command::standard(Standard::Output),
            Path::new("standard output"),
            &sources,
        )
    } else {
        Output::create(path, &sources)
    }?;
    if let Some(file) = output.existing() {
        messages::keep_clear_of(file);
    }
    Ok(output)
}

pub(super) fn is_terminal(output: &Output) -> bool {
    output.existing().is_some_and(IsTerminal::is_terminal)
}

/// Fails unless `output` is fit for compressed bytes.
pub(super) fn refuse_terminal(output: &Output) -> io::Result<()> {
    if is_terminal(output) {
        return Err(io::Error::other(
            "compressed bytes would garble the terminal; redirect them or name a file",
        ));
    }
    Ok(())
}

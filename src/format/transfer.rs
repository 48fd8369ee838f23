//! Coding one file into another.

use super::Direction;
use crate::stream::{Input, Output};
use crate::value::{Error, InFile, Result, Settings, Summary};

/// Codes all of `input`, and puts `output` in place only if all went well. An error names the file
/// at fault.
pub(crate) fn transfer(
    direction: Direction,
    input: &mut Input,
    output: Output,
    settings: &Settings,
) -> Result<Summary> {
    let result = direction.code(input, &mut output.sink(), settings);
    if let Err(error @ Error::Write(_)) = result {
        return Err(error.in_file(output.name()));
    }
    // If the input changed during the work, that is the likely cause of any other error, so it is
    // reported first.
    input.origin.check_unchanged().in_file(input.name())?;
    let summary = result.in_file(input.name())?;
    output.seal()?.publish()?;
    Ok(summary)
}

//! Coding one file into another.

use super::Direction;
use crate::stream::{Change, Input, Output};
use crate::value::{Error, Format, InFile, Result, Settings, Summary};

/// Codes all of `input`, and puts `output` in place only if all went well. An error names the file
/// at fault.
pub(crate) fn transfer(
    direction: Direction,
    mut input: Input,
    output: Output,
    settings: &Settings,
) -> Result<Summary> {
    let result = direction.code(&mut input, &mut output.sink(), settings);
    if let Err(error @ Error::Write(_)) = result {
        return Err(error.in_file(output.name()));
    }
    let is_one_pass = matches!(settings.format, Some(Format::Blocks | Format::Fast));
    // If the input changed during the work, that is the likely cause of any other error, so it is
    // reported first.
    match input.origin.change().in_file(input.name())? {
        Change::None => {}
        Change::Grew if direction == Direction::Compress && !is_one_pass => {
            let advice = "; to take what a growing file held at the start, use --format blocks";
            let error = Box::new(Error::InputChanged);
            return Err(Error::InFile { path: input.name().into(), error, advice });
        }
        Change::Grew | Change::Other => return Err(Error::InputChanged.in_file(input.name())),
    }
    let summary = result.in_file(input.name())?;
    output.seal()?.publish()?;
    Ok(summary)
}

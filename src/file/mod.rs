//! Getting bytes in and out: mapped or piped input, and all-or-nothing output.

#![allow(unsafe_code)]

mod input;
mod mapper;
mod output;
mod permissions;
pub mod signals;
mod sink;
mod window;

pub use input::{Input, Progress};
pub use mapper::Access;
pub use output::Output;
pub use sink::Sink;
pub use window::Window;

use std::path::Path;

use crate::error::InFile;
use crate::{Error, Result};

/// Runs `work` from `input` to `output`, and publishes the output only if all went well.
/// Errors name the file at fault.
pub fn transfer<T>(
    mut input: Input,
    mut output: Output,
    work: impl FnOnce(&mut Input, &mut Sink) -> Result<T>,
) -> Result<T> {
    let result = work(&mut input, &mut Sink::stream(&mut output));
    // A change explains whatever else went wrong, so it is reported first.
    input.check_unchanged().in_file(input.name())?;
    let value = result.map_err(|error| {
        let culprit: &Path =
            if matches!(error, Error::Write(_)) { output.name() } else { input.name() };
        error.in_file(culprit)
    })?;
    output.publish()?;
    Ok(value)
}

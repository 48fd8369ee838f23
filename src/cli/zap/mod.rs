//! The `zap` command: two verbs, with the course's lines and exit codes.

mod advice;
pub(super) mod args;
mod request;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use request::{Refusal, Request};

use super::messages::{self, announce, warn};
use super::{mapping, paths, progress};
use crate::format::{self, Direction};
use crate::os;
use crate::value::escape::ShownPath;
use crate::value::{Error, Format, InFile, Result, Summary, success_line};

/// Runs `zap` with this process's arguments.
pub fn main() -> ExitCode {
    match Request::parse() {
        Ok(request) => match run(&request) {
            Ok(()) => ExitCode::SUCCESS,
            Err(error) => messages::report("zap", &error, 1),
        },
        Err(Refusal::Help(help)) => {
            let _ = help.print();
            ExitCode::SUCCESS
        }
        Err(Refusal::Misuse(lines)) => {
            messages::complain(lines);
            ExitCode::FAILURE
        }
    }
}

fn run(request: &Request) -> Result<()> {
    let is_compressing = request.direction == Direction::Compress;
    let guarded = os::command::guard();
    let mut input = paths::open_input(&request.input)?;
    mapping::allow(&mut input, "zap", guarded);
    if let Some(problem) = &request.unusable_ties {
        if format::sniff(&mut input).in_file(input.name())? == Format::Huf {
            return Err(Error::invalid(problem));
        }
    }
    if request.acts_as_reference && input.head(1).in_file(input.name())?.is_empty() {
        let refusal = format!("{} is empty and cannot be compressed.", ShownPath(input.name()));
        // Standard output may be where the data was to go.
        if paths::is_standard(&request.output) {
            return Err(Error::invalid(refusal));
        }
        return announce(refusal);
    }
    let output = paths::create_output(&request.output, &[&input])?;
    if is_compressing {
        paths::refuse_terminal(&output).map_err(Error::Write).in_file(output.name())?;
    }
    let is_watched =
        !request.is_quiet && !paths::is_terminal(&output) && io::stderr().is_terminal();
    if is_watched {
        input.watch(progress::watcher());
    }
    let suits_fast = is_watched
        && is_compressing
        && request.settings.format.is_none()
        && !request.acts_as_reference
        && advice::is_large_and_not_text(&mut input).in_file(input.name())?;
    let name = ShownPath(input.name()).to_string();
    let summary = format::transfer(request.direction, &mut input, output, &request.settings);
    let summary = summary.map_err(|error| advice::for_growth(error, request, &input))?;
    // This clears the progress bar away.
    drop(input);

    if let Some(doubt) = messages::doubt_about(&summary) {
        warn(format_args!("zap: {name}: warning: {doubt}"));
    } else if let Some(warning) = warning(request, &summary) {
        warn(format_args!("zap: {name}: {warning}"));
    }
    if suits_fast {
        warn(format_args!("zap: {name}: {}", advice::USE_FAST));
    }
    if is_compressing && !request.is_quiet {
        // The file is in place, so the run has succeeded whether or not anyone is listening.
        let _ = announce(success_line(summary.bits));
    }
    Ok(())
}

fn warning(request: &Request, summary: &Summary) -> Option<&'static str> {
    if request.direction == Direction::Decompress {
        return None;
    }
    let is_zap = matches!(summary.format, Format::Zap | Format::Zap2022);
    if request.settings.format.is_none() && !is_zap {
        Some("too large for the zap format, so it was written as --format blocks")
    } else if is_zap && summary.bits > i32::MAX as u64 && !request.is_quiet {
        Some("warning: the course's reader cannot open a file of 2^31 bits or more")
    } else {
        None
    }
}

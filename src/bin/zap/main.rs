//! The `zap` command: two verbs, with the course's lines and exit codes.

#[path = "../common/mod.rs"]
mod common;
mod progress;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, FromArgMatches};
use zap::internal::escape::ShownPath;
use zap::internal::file::{self, Access, signals};
use zap::internal::{InFile, format};
use zap::{Error, Format, Options, Result, Summary};

use common::print_stderr;
use common::zap_args::{Args, Verb};

const USAGE: &str = "Usage: ./zap [zap | unzip] inputFile outputFile";

fn main() -> ExitCode {
    match parse_args() {
        Ok(args) => {
            run(&args).map_or_else(|error| common::report("zap", &error, 1), |()| ExitCode::SUCCESS)
        }
        Err(error) => refuse(&error),
    }
}

fn parse_args() -> Result<Args, clap::Error> {
    // A variable that is set but empty counts as unset.
    let command = Args::command().mut_args(|arg| {
        let is_empty =
            arg.get_env().and_then(std::env::var_os).is_some_and(|value| value.is_empty());
        if is_empty { arg.env(None) } else { arg }
    });
    Args::from_arg_matches(&command.try_get_matches()?)
}

/// A bad option value gets clap's explanation. Any other mistake gets the course's line alone.
fn refuse(error: &clap::Error) -> ExitCode {
    if matches!(error.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion) {
        let _ = error.print();
        return ExitCode::SUCCESS;
    }
    let is_bad_value = matches!(error.kind(), ErrorKind::InvalidValue | ErrorKind::ValueValidation);
    let names_option =
        error.get(ContextKind::InvalidArg).is_some_and(|arg| arg.to_string().starts_with("--"));
    if is_bad_value && names_option {
        let _ = error.print();
    } else {
        print_stderr(USAGE);
    }
    ExitCode::FAILURE
}

fn options(args: &Args) -> Options {
    let options = Options::new()
        .ties(args.ties.map(Into::into).unwrap_or_default())
        .threads(args.threads.map_or(0, Into::into));
    args.format.map_or(options, |format| options.format(format.into()))
}

fn run(args: &Args) -> Result<()> {
    let mut input = common::open_input(&args.input, Access::Map(signals::install()))?;
    let output = common::create_output(&args.output, &[&input])?;
    let to_terminal = output.is_terminal();
    if args.verb == Verb::Zap && to_terminal {
        let cause = io::Error::other(
            "compressed bytes would garble the terminal; redirect them or name a file",
        );
        return Err(Error::Write(cause).in_file(output.name()));
    }
    if !args.quiet && !to_terminal && io::stderr().is_terminal() {
        input.watch(progress::watcher());
    }
    let name = ShownPath(input.name()).to_string();
    let data_on_stdout = output.shares_stdout();
    let code: format::Coder = match args.verb {
        Verb::Zap => format::compress,
        Verb::Unzip => format::decompress,
    };
    let summary = file::transfer(input, output, |input, sink| code(input, sink, &options(args)))?;

    if let Some(warning) = warning(args, &summary) {
        print_stderr(format_args!("zap: {name}: {warning}"));
    }
    if args.verb == Verb::Zap && !args.quiet {
        let line = format!("Success! Encoded given text using {} bits.", summary.bits);
        if data_on_stdout {
            print_stderr(line);
        } else {
            // The file is in place, so the run has succeeded whether or not anyone is listening.
            let _ = writeln!(io::stdout(), "{line}");
        }
    }
    Ok(())
}

fn warning(args: &Args, summary: &Summary) -> Option<&'static str> {
    let is_classic = matches!(summary.format, Format::Zap | Format::Zap2022);
    match args.verb {
        Verb::Unzip if summary.tree_without_bits => {
            Some("warning: it has a tree but no bits, so the output is empty")
        }
        Verb::Zap if args.format.is_none() && !is_classic => {
            Some("too large for the zap format, so it was written as --format blocks")
        }
        Verb::Zap if is_classic && summary.bits > i32::MAX as u64 && !args.quiet => {
            Some("warning: the course's reader cannot open a file of 2^31 bits or more")
        }
        _ => None,
    }
}

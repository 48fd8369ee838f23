//! The `zaplab` command: the other courses' formats, and tools that explain a file.

#[path = "../common/mod.rs"]
mod common;
mod files;
mod huffencode;
mod shrink_it;
mod symbols;
mod words;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use zap::Result;
use zap::internal::file::signals;

use common::zap_args::Ties;

/// Check, inspect and draw Huffman files, and speak four courses' formats
#[derive(Parser)]
#[command(name = "zaplab", version, disable_help_subcommand = true)]
struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run Stanford's Shrink-It menu
    ShrinkIt {
        /// How equal weights are ordered
        #[arg(long, default_value = "stable")]
        ties: Ties,
    },
    /// Code prose word by word (Sonoma State CS 315)
    #[command(subcommand)]
    Words(words::Command),
    /// Make frequency lists, legends and tree specs (NYU CSCI-UA 102)
    Symbols(symbols::Args),
    /// Write a bit string, its table and its packed form (UCT CSC3022H)
    Huffencode(huffencode::EncodeArgs),
    /// Decode what huffencode, or a student's version of it, wrote
    Huffdecode(huffencode::DecodeArgs),
}

fn main() -> ExitCode {
    let command = Args::parse().command;
    signals::install();
    run(command).unwrap_or_else(|error| common::report("zaplab", &error, 1))
}

fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::ShrinkIt { ties } => return shrink_it::run(ties.into()),
        Command::Words(command) => words::run(command),
        Command::Symbols(args) => symbols::run(args),
        Command::Huffencode(args) => huffencode::encode(args),
        Command::Huffdecode(args) => huffencode::decode(args),
    }
    .map(|()| ExitCode::SUCCESS)
}

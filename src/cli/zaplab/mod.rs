//! The `zaplab` command: the other courses' formats, and tools that explain a file.

mod bits;
mod check;
mod files;
mod grading;
mod huffencode;
mod inspect;
mod manuals;
mod shrink_it;
mod style;
mod symbols;
mod tree;
mod words;

use std::path::PathBuf;
use std::process::ExitCode;

use super::choices::{OneOf, TIES};
use super::zap::args as zap_args;
use super::{messages, variables};
use crate::huffman::Ties;
use crate::lab::Terms;
use crate::os;
use crate::value::{Error, Result};
use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  zaplab grade .                             build and grade the source in this folder
  zaplab test ./zap                          grade a built program
  zaplab check --original book.txt *.zap     grade files against their text
  zaplab inspect book.zap                    show sizes, counts and codes
  zaplab tree --as svg book.zap > tree.svg   draw the tree";

/// What this command's reports call the things that a user can give or choose.
const FLAGS: Terms = Terms {
    original: "--original",
    original_file: "the --original file",
    frequencies: "--frequencies",
    ties: "--ties",
    edition: "--edition",
    name_table: "with --table",
    give_table: "as --table",
};

/// Grade zap programs; check, inspect and draw Huffman files; and speak four courses' formats
#[derive(Parser)]
#[command(name = "zaplab", version, after_help = EXAMPLES, args_override_self = true)]
struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Grade CS 15 zap programs by running them
    Test(grading::TestArgs),
    /// Grade CS 15 submissions from their source, in either phase
    Grade(grading::GradeArgs),
    /// Say whether the files that a program made are right, and if not, where and why
    Check(check::Args),
    /// Show a file's sizes, entropy, counts and codes
    Inspect(inspect::Args),
    /// Draw a Huffman tree
    Tree(tree::Args),
    /// Print a bit string, decode one, or make a zap file of one
    Bits(bits::Args),
    /// Run Stanford's Shrink-It menu
    ShrinkIt {
        /// How equal weights are ordered when building a tree
        #[arg(long, default_value = "stable", value_parser = OneOf(TIES))]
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
    /// Write manual pages and shell completions for zap, zaplab and fzap
    Manuals {
        /// The folder to write under, such as /usr/local/share
        share: PathBuf,
    },
}

/// Runs `zaplab` with this process's arguments.
pub fn main() -> ExitCode {
    let command = match Args::try_parse_from(wild::args_os()) {
        Ok(args) => args.command,
        Err(error) => {
            if error.use_stderr() {
                grading::print_refusal(error.render());
            }
            error.exit()
        }
    };
    os::command::guard();
    let gives_verdict = matches!(command, Command::Check(_) | Command::Test(_) | Command::Grade(_));
    run(command).unwrap_or_else(|error| {
        grading::print_refusal(&error);
        messages::report("zaplab", &error, if gives_verdict { check::TROUBLE } else { 1 })
    })
}

fn run(command: Command) -> Result<ExitCode> {
    variables::check_cpu().map_err(Error::invalid)?;
    match command {
        Command::Test(args) => return grading::test(args),
        Command::Grade(args) => return grading::grade(args),
        Command::Check(args) => return check::run(args),
        Command::Inspect(args) => inspect::run(args),
        Command::Tree(args) => tree::run(args),
        Command::Bits(args) => bits::run(args),
        Command::Manuals { share } => manuals::write(
            &share,
            [zap_args::Args::command(), Args::command(), super::fzap::args::Args::command()],
        ),
        Command::ShrinkIt { ties } => return shrink_it::run(ties),
        Command::Words(command) => words::run(command),
        Command::Symbols(args) => symbols::run(args),
        Command::Huffencode(args) => huffencode::encode(args),
        Command::Huffdecode(args) => huffencode::decode(args),
    }
    .map(|()| ExitCode::SUCCESS)
}
